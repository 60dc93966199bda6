//! Step 2: splits the body of a request, and reads each part.

use super::key_owner::KeyOwner;

use super::findings::Findings;
use super::headers::{RequestHeaders, SipMethod};
use super::part::ExaminedPart;
use super::unread_parts::may_be_skipped;
use crate::diagnostic::{
    ErrorCode, Location, ParseError, Quoted, Repair, RepairCode, Repairs, Rule,
};
use crate::format::info::names::Names;
use crate::format::root::{SIGNATURES_MEDIA_TYPE, info_type_meant_by};
use crate::limits::{ElementBudget, Limits};
use crate::mime::{Gap, Split, SplitPart, split};
use crate::parser::Parser;
use crate::rules::{Check, Integrity};
use crate::value::Service;

/// A body whose MC parts are documents, on which no rule has run yet.
pub(super) struct ReadBody {
    /// The caller's parser, with the service of this request.
    pub(super) parser: Parser,
    /// The repairs to the multipart. Each part has its own too.
    pub(super) repairs: Repairs,
    /// Where the multipart has MC content outside any part.
    pub(super) gap: Option<(Gap, Location)>,
    pub(super) parts: Vec<ExaminedPart>,
    pub(super) findings: Findings,
    pub(super) integrity: Integrity,
    /// The identity of the key that has verified or decrypted it.
    pub(super) key_owner: Option<KeyOwner>,
    /// What the parts have left for signatures and decrypted XML.
    #[cfg(feature = "protection")]
    pub(super) budget: ElementBudget,
}

impl ReadBody {
    pub(super) fn read(
        parser: &Parser,
        headers: &RequestHeaders,
        body: &[u8],
    ) -> Result<Self, ParseError> {
        let Split { parts: mut split_parts, mut repairs, gap } =
            split_body(headers, body, &parser.limits)?;
        for SplitPart { part, place, .. } in &mut split_parts {
            if let Some(meant) = info_type_meant_by(part.media_type()) {
                part.set_media_type(meant);
                let repair = Repair::new(
                    RepairCode::MisspeltName,
                    place.start(),
                    format!("the media type of this part should be `{meant}`"),
                );
                repairs.append(Repairs::new(vec![repair], 0));
            }
        }
        parser.refuse_if_strict(&repairs)?;

        // Settings and an empty list do not show their service, so the info part or the ICSI has to.
        let mut parser = parser.clone();
        parser.service = service_of_info_part(&split_parts).or(headers.service).or(parser.service);

        // A NOTIFY may list a group of many thousands, and comes from a server that was asked for it.
        let mut budget = match headers.method {
            SipMethod::Notify => ElementBudget::UNLIMITED,
            _ => ElementBudget::of_request(&parser.limits),
        };
        let mut parts = Vec::with_capacity(split_parts.len());
        for part in split_parts {
            parts.push(ExaminedPart::read(&parser, part, &mut budget));
        }
        Ok(Self {
            parser,
            repairs,
            gap,
            parts,
            findings: Findings::default(),
            integrity: Integrity::Unsigned,
            key_owner: None,
            #[cfg(feature = "protection")]
            budget,
        })
    }

    /// For a receiver that has no keys, in the place of step 3.
    pub(super) fn read_without_keys(
        parser: &Parser,
        headers: &RequestHeaders,
        body: &[u8],
    ) -> Result<Self, ParseError> {
        let mut body = Self::read(parser, headers, body)?;
        let is_signatures = |part: &ExaminedPart| part.raw.media_type() == SIGNATURES_MEDIA_TYPE;
        if let Some(index) = body.parts.iter().position(is_signatures) {
            body.integrity = Integrity::Unchecked;
            let cause = "was not checked, since no key was given";
            body.report_signature(Rule::RequestSigned.warning(), index, cause);
        }
        Ok(body)
    }

    /// `cause` continues a sentence that starts with the part at `index`.
    pub(super) fn report_signature(&mut self, check: Check, index: usize, cause: &str) {
        let ExaminedPart { raw, place, .. } = &self.parts[index];
        let message = format_args!("part {} ({}) {cause}", index + 1, Quoted(raw.shown_type()));
        self.findings.of_request().add_at(check, *place, message);
    }
}

fn split_body(headers: &RequestHeaders, body: &[u8], limits: &Limits) -> Result<Split, ParseError> {
    let limit = match headers.method {
        SipMethod::Publish | SipMethod::Subscribe | SipMethod::Response => limits.request_bytes,
        SipMethod::Notify | SipMethod::Other => limits.body_bytes,
    };
    if body.len() > limit {
        let message = format!("past the limit of {limit} bytes in the body of this message");
        return Err(ParseError::at_start(ErrorCode::Limit, message));
    }
    if !body.trim_ascii().is_empty() {
        return split(&headers.content, body, limits, may_be_skipped);
    }
    // A PUBLISH that lost its body would pass for a refresh. A stack may have trimmed one line end.
    if headers.content_length.unwrap_or(0) as usize > body.len() + "\r\n".len() {
        let message = "the body that the headers announce is missing".to_owned();
        return Err(ParseError::at_start(ErrorCode::Truncated, message));
    }
    Ok(Split::default())
}

fn service_of_info_part(parts: &[SplitPart]) -> Option<Service> {
    parts.iter().find_map(|split| {
        let media_type = split.part.media_type();
        Names::ALL.iter().find(|names| names.media_type == media_type).map(|names| names.service)
    })
}
