//! Splits a body, and reads each of our parts.

use super::findings::Findings;
use super::head::{Head, Verb};
use super::judge::is_harmless;
use super::part::ExaminedPart;
use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted, Repairs};
use crate::format::info::names::Names;
use crate::format::parser::Parser;
use crate::format::root;
use crate::limits::Budget;
use crate::mime::{Gap, Leaf, Split, split};
use crate::rules::{Integrity, Rule};

/// A request whose parts are read, and not yet checked.
pub(super) struct Reading<'a> {
    /// The caller's parser, told the request's service.
    pub(super) parser: Parser,
    pub(super) head: &'a Head,
    pub(super) repairs: Repairs,
    pub(super) gap: Option<(Gap, Location)>,
    pub(super) parts: Vec<ExaminedPart>,
    pub(super) findings: Findings,
    pub(super) integrity: Integrity,
}

impl<'a> Reading<'a> {
    /// Reads a request with no keys.
    pub(super) fn unchecked(
        parser: &Parser,
        head: &'a Head,
        body: &[u8],
    ) -> Result<Self, ParseError> {
        let (mut this, _) = Self::new(parser, head, body)?;
        if let Some(at) =
            this.parts.iter().position(|it| it.raw.media_type() == root::SIGNATURES_MEDIA_TYPE)
        {
            this.integrity = Integrity::Unchecked;
            this.report_signature(
                false,
                (at, "was not checked, since no key was given".to_owned()),
            );
        }
        Ok(this)
    }

    /// Says what is the matter with the signing of the part at an index.
    pub(super) fn report_signature(&mut self, is_error: bool, (at, cause): (usize, String)) {
        let ExaminedPart { raw, place, .. } = &self.parts[at];
        let message = format_args!("part {} ({}) {cause}", at + 1, Quoted(raw.shown_type()));
        self.findings.about(None).add_at(Rule::RequestSigned.error_if(is_error), *place, message);
    }

    /// Also returns the elements that are left to the request.
    pub(super) fn new(
        parser: &Parser,
        head: &'a Head,
        body: &[u8],
    ) -> Result<(Self, Budget), ParseError> {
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
        let mut parts = Vec::with_capacity(leaves.len());
        for leaf in leaves {
            parts.push(ExaminedPart::read(&parser, leaf, &mut budget));
        }
        let (findings, integrity) = (Findings::default(), Integrity::Unsigned);
        Ok((Self { parser, head, repairs, gap, parts, findings, integrity }, budget))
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
        return split(&head.content, body, limits, is_harmless);
    }
    // With no body the request would pass for a refresh. A stack may have trimmed a line end.
    if head.promised_bytes as usize > body.len() + "\r\n".len() {
        let message = "the body that the headers announce is missing".to_owned();
        return Err(ParseError::at_start(ErrorCode::Truncated, message));
    }
    Ok(Split::default())
}
