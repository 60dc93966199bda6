//! The error of reading a body.

use std::fmt;

use super::{Location, RepairCode, Repairs, Rule};
use crate::macros::display_as_str;

/// Why a body was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorCode {
    /// The input is empty, or ends before its root element or its closing delimiter.
    Truncated,
    /// The input is not well-formed XML 1.0 with namespaces, or not MIME.
    Malformed,
    /// The input has a DOCTYPE.
    Doctype,
    /// The bytes are invalid in their encoding, or a character, transfer or content encoding is not supported.
    Encoding,
    /// The root is not the expected element.
    WrongRoot,
    /// The input is past one of the [`Limits`](crate::Limits).
    Limit,
    /// The strict reader met what the lenient reader would repair.
    NeedsRepair(RepairCode),
}

impl ErrorCode {
    /// The code as text, such as `wrong-root`. A needed repair gives the repair's own code.
    #[must_use]
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Truncated => "truncated",
            Self::Malformed => "malformed",
            Self::Doctype => "doctype",
            Self::Encoding => "encoding",
            Self::WrongRoot => "wrong-root",
            Self::Limit => "limit",
            Self::NeedsRepair(code) => code.as_str(),
        }
    }
}

display_as_str!(ErrorCode);

/// A body that could not be read. No part of it is returned.
///
/// ```
/// use mcptt_codec::{ErrorCode, Presence};
///
/// let error = Presence::parse("<presence><tuple>").unwrap_err();
/// assert_eq!(error.code(), ErrorCode::Truncated);
/// assert_eq!(error.to_string(), "truncated at line 1, column 18: the input ends inside `tuple`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ParseError(Box<Refusal>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Refusal {
    code: ErrorCode,
    location: Location,
    message: String,
    rule: Option<Rule>,
}

impl fmt::Display for ParseError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.code())?;
        if let Some(rule) = self.rule() {
            write!(formatter, " ({rule})")?;
        }
        write!(formatter, " at {}: {}", self.location(), self.message())
    }
}

impl ParseError {
    pub(crate) fn new(code: ErrorCode, location: Location, message: String) -> Self {
        Self(Box::new(Refusal { code, location, message, rule: None }))
    }

    /// For a fault that has no place of its own in the body.
    pub(crate) fn at_start(code: ErrorCode, message: String) -> Self {
        Self::new(code, Location::new(0..0, 1, 1), message)
    }

    pub(crate) fn within(mut self, part: Location) -> Self {
        self.0.location = self.0.location.within(part);
        self
    }

    /// The kind of refusal.
    #[must_use]
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// From the strict reader, the [item](crate::Repair::rule) that the needed repair would have mended.
    #[must_use]
    pub fn rule(&self) -> Option<Rule> {
        self.0.rule
    }

    /// Where the fault stands.
    #[must_use]
    pub fn location(&self) -> Location {
        self.0.location
    }

    /// The cause, on one line. Its wording may change between releases.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl Repairs {
    /// What the strict reader makes of these repairs.
    pub(crate) fn refuse_any(&self) -> Result<(), ParseError> {
        let Some(first) = self.first() else { return Ok(()) };
        let code = ErrorCode::NeedsRepair(first.code());
        let (location, message) = (first.location(), first.message().to_owned());
        Err(ParseError(Box::new(Refusal { code, location, message, rule: first.rule() })))
    }
}
