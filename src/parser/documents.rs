//! Each document's `parse`, which is short for the lenient [`Parser`].

use super::Parser;
use crate::diagnostic::ParseError;
use crate::format::document::Document;
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::presence::model::Presence;
use crate::format::settings::model::PocSettings;

impl Document {
    /// Reads leniently, and drops the list of repairs; [`Parser`] returns it.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, ParseError> {
        Parser::lenient().parse(input).map(|parsed| parsed.document)
    }
}

impl Presence {
    /// Reads leniently, and drops the list of repairs; [`Parser`] returns it.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, ParseError> {
        Parser::lenient().parse_presence(input).map(|parsed| parsed.document)
    }
}

impl PocSettings {
    /// Reads leniently, and drops the list of repairs; [`Parser`] returns it.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, ParseError> {
        Parser::lenient().parse_settings(input).map(|parsed| parsed.document)
    }
}

impl Info {
    /// Reads leniently, and drops the list of repairs; [`Parser::examine`] returns it.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, ParseError> {
        Parser::lenient().parse_info(input.as_ref()).map(|parsed| parsed.document)
    }
}

impl Filter {
    /// Reads leniently, and drops the list of repairs; [`Parser::examine`] returns it.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, ParseError> {
        Parser::lenient().parse_filter(input.as_ref()).map(|parsed| parsed.document)
    }
}
