//! Each document's `parse`, which is short for the lenient [`Parser`].

use super::document::Document;
use super::filter::model::Filter;
use super::info::model::Info;
use super::parser::Parser;
use super::presence::model::Presence;
use super::settings::model::PocSettings;
use crate::diagnostic::ParseError;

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
