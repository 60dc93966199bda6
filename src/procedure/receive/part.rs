//! One part of a request, as it was read.

use crate::diagnostic::{Location, ParseError};
use crate::mime::Part;
use crate::rules::ExaminedBody;

/// One part of an [`ExaminedRequest`](super::ExaminedRequest).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExaminedPart {
    /// The part as it came.
    pub raw: Part,
    /// What was read, or why it was refused; `None` for a type that the crate does not read.
    pub body: Option<Result<ExaminedBody, ParseError>>,
    pub(super) place: Location,
    pub(super) is_mixed: bool,
}
