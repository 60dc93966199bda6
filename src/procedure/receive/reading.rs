//! Splits a body, and reads each of our parts.

use super::findings::Findings;
use super::head::{Head, Verb};
use super::judge::is_harmless;
use super::part::ExaminedPart;
use crate::diagnostic::{ErrorCode, Location, ParseError, Repairs};
use crate::format::info::names::Names;
use crate::format::parser::Parser;
use crate::format::root;
use crate::limits::Budget;
use crate::mime::{Gap, Leaf, Split, split};

/// A request whose parts are read, and not yet checked.
pub(super) struct Reading<'a> {
    /// The caller's parser, told the request's service.
    pub(super) parser: Parser,
    pub(super) head: &'a Head,
    pub(super) repairs: Repairs,
    pub(super) gap: Option<(Gap, Location)>,
    pub(super) parts: Vec<ExaminedPart>,
    pub(super) findings: Findings,
}

impl<'a> Reading<'a> {
    pub(super) fn new(parser: &Parser, head: &'a Head, body: &[u8]) -> Result<Self, ParseError> {
        let Split { leaves, repairs, gap } = split_body(parser, head, body)?;
        parser.allow(&repairs)?;
        let names = |leaf: &Leaf| {
            Names::ALL.into_iter().find(|names| names.media_type == leaf.part.media_type())
        };
        let service = leaves.iter().find_map(names).map(|names| names.service);
        let mut parser = parser.clone();
        parser.service = service.or(head.service).or(parser.service);
        let mut budget = match head.verb {
            Verb::Notify => Budget::UNLIMITED,
            _ => Budget::of_request(&parser.limits),
        };
        let parts =
            leaves.into_iter().map(|leaf| ExaminedPart::read(&parser, leaf, &mut budget)).collect();
        Ok(Self { parser, head, repairs, gap, parts, findings: Findings::default() })
    }
}

fn split_body(parser: &Parser, head: &Head, body: &[u8]) -> Result<Split, ParseError> {
    let limits = &parser.limits;
    let is_small = matches!(head.verb, Verb::Publish | Verb::Subscribe);
    let limit = if is_small { limits.request_bytes } else { limits.body_bytes };
    if body.len() > limit {
        let message = format!("past the limit of {limit} bytes in the body of this request");
        return Err(ParseError::at_start(ErrorCode::Limit, message));
    }
    if !body.trim_ascii().is_empty() {
        return split(&head.content, body, limits, &root::MEDIA_TYPES, is_harmless);
    }
    // With no body the request would pass for a refresh. A stack may have trimmed a line end.
    if head.promised_bytes as usize > body.len() + "\r\n".len() {
        let message = "the body that the headers announce is missing".to_owned();
        return Err(ParseError::at_start(ErrorCode::Truncated, message));
    }
    Ok(Split::default())
}
