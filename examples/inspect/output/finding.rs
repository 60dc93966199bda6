//! Refusals, repairs and violations in one form, each at its place in the user's file.

use std::ops::Range;

use mcptt_codec::procedure::ExaminedRequest;
use mcptt_codec::{
    ErrorCode, ExaminedBody, Location, ParseError, Repairs, Rule, Severity, Violation, Violations,
};

use super::source::Source;
use crate::input::message::{Flaw, Message};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    Repair,
    Warning,
    Error,
    Refusal,
}

#[derive(Clone)]
pub struct Finding<'a> {
    pub weight: Weight,
    pub code: &'static str,
    pub message: &'a str,
    pub span: Range<usize>,
    /// The item that a repair has mended, or that the strict reader's refusal would.
    pub mended: Option<Rule>,
    pub violation: Option<&'a Violation>,
    pub help: Option<&'a str>,
}

impl<'a> From<&'a Flaw> for Finding<'a> {
    fn from(Flaw { is_fatal, code, cause, help, span }: &'a Flaw) -> Self {
        let weight = if *is_fatal { Weight::Refusal } else { Weight::Warning };
        Self { help: Some(help), ..Self::new(weight, code, cause, span.clone()) }
    }
}

impl<'a> Finding<'a> {
    fn new(weight: Weight, code: &'static str, message: &'a str, span: Range<usize>) -> Self {
        Self { weight, code, message, span, mended: None, violation: None, help: None }
    }
}

/// Maps the library's places to the file.
pub struct Places<'a> {
    pub source: Source<'a>,
    /// `None` for a bare body.
    pub message: Option<&'a Message<'a>>,
    /// Whether a bare body's text is not its bytes, so that only lines and columns hold.
    pub is_decoded: bool,
}

impl Places<'_> {
    fn span(&self, location: Location) -> Range<usize> {
        let (span, text) = (location.span(), self.source.text);
        match self.message {
            Some(message) if span.end > 0 => {
                match (message.body.in_text(span.start), message.body.in_text(span.end)) {
                    (Some(start), Some(end)) => start..end,
                    _ => message.span.clone(),
                }
            }
            Some(message) if message.body.bytes.is_empty() => self.header("Content-Length"),
            Some(_) => self.header("Content-Type"),
            None if self.is_decoded => {
                let start = self.source.offset(location.line(), location.column());
                let word = text[start..].iter().take_while(|byte| !b" \t\r\n<>".contains(byte));
                start..start + word.count().min(span.len())
            }
            None => span.start.min(text.len())..span.end.min(text.len()),
        }
    }

    /// A header that is missing is shown at the start line.
    fn header(&self, name: &str) -> Range<usize> {
        self.message.map_or(0..0, |message| {
            message.header(name).map_or(&message.span, |header| &header.span).clone()
        })
    }

    pub fn refusal<'a>(&self, error: &'a ParseError) -> Finding<'a> {
        let help = match error.code() {
            ErrorCode::Truncated if self.message.is_some_and(|message| message.body.fits) => {
                Some("Content-Length fits, so the body is as its sender wrote it")
            }
            ErrorCode::Truncated => {
                Some("check the Content-Length, and whether a UDP datagram or the log cut it short")
            }
            ErrorCode::Encoding if self.message.is_none() => {
                Some("if the Content-Type has a charset, give it with --charset")
            }
            ErrorCode::NeedsRepair(_) => Some("without --strict, this is repaired"),
            _ => None,
        };
        let (code, span) = (error.code().as_str(), self.span(error.location()));
        Finding {
            mended: error.rule(),
            help,
            ..Finding::new(Weight::Refusal, code, error.message(), span)
        }
    }

    pub fn repairs<'a>(&self, repairs: &'a Repairs) -> impl Iterator<Item = Finding<'a>> {
        repairs.iter().map(|repair| {
            let (code, message, span) =
                (repair.code().as_str(), repair.message(), self.span(repair.location()));
            Finding { mended: repair.rule(), ..Finding::new(Weight::Repair, code, message, span) }
        })
    }

    pub fn violations<'a>(&self, violations: &'a Violations) -> impl Iterator<Item = Finding<'a>> {
        violations.iter().map(|violation| Finding {
            weight: if violation.severity() == Severity::Error {
                Weight::Error
            } else {
                Weight::Warning
            },
            code: violation.rule().as_str(),
            message: violation.message(),
            span: violation
                .location()
                .map_or_else(|| self.header(violation.path()), |location| self.span(location)),
            mended: None,
            violation: Some(violation),
            help: (violation.rule() == Rule::RequestSigned && violation.severity() == Severity::Error && self.message.is_some_and(|message| !message.body.is_exact))
                .then_some("the log changed the line ends, which are signed too; a capture has them as they were sent"),
        })
    }

    pub fn of_body<'a>(&self, body: Result<&'a ExaminedBody, &'a ParseError>) -> Vec<Finding<'a>> {
        match body {
            Ok(body) => {
                self.repairs(&body.repairs).chain(self.violations(&body.violations)).collect()
            }
            Err(error) => vec![self.refusal(error)],
        }
    }

    pub fn of_request<'a>(&self, request: &'a ExaminedRequest) -> Vec<Finding<'a>> {
        let parts = request.parts.iter().filter_map(|part| part.body.as_ref());
        let mut findings: Vec<_> =
            self.repairs(&request.repairs).chain(self.violations(&request.violations)).collect();
        findings.extend(parts.flat_map(|body| self.of_body(body.as_ref())));
        findings
    }
}

/// How many findings there are of each weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    counts: [usize; 4],
    /// Those past the hundred that a list holds.
    pub omitted: usize,
}

impl Tally {
    pub fn add(&mut self, weight: Weight) {
        self.counts[weight as usize] += 1;
    }

    pub fn of(&self, weight: Weight) -> usize {
        self.counts[weight as usize]
    }

    pub fn status(&self, denies_warnings: bool) -> u8 {
        match self.of(Weight::Refusal) {
            0 => (self.of(Weight::Error) > 0 || (denies_warnings && self.of(Weight::Warning) > 0))
                .into(),
            _ => super::terminal::REFUSED,
        }
    }
}
