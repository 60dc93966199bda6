//! All that can be said of one body, for tools.

use memchr::memchr;

use super::{Parsed, Parser};
use crate::diagnostic::{ParseError, Repairs};
use crate::format::part::PartDocument;
use crate::format::root;
use crate::rules::{Confidentiality, Path, Violations, find_encrypted};
use crate::value::{Kind, Method, Service};

/// A body of any format, with its findings, whether or not it is valid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExaminedBody {
    /// What was read.
    pub document: PartDocument,
    /// The kind that it was checked as. An info part, a filter and ordinary presence have none.
    pub kind: Option<Kind>,
    /// The service that it shows, or for settings the one that was named.
    pub service: Option<Service>,
    /// Whether it came encrypted.
    pub confidentiality: Confidentiality,
    /// The repairs that reading it took.
    pub repairs: Repairs,
    /// The rules that it breaks.
    pub violations: Violations,
}

impl Parser {
    /// Reads a body of any of the four formats, checks it as [`Document::validate`](crate::Document::validate)
    /// does, and finds where each violation stands.
    ///
    /// ```
    /// let input = "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='sip:a@example.org'>\n<tuple/></presence>";
    /// let examined = mcptt_codec::Parser::lenient().examine(input, None, None)?;
    /// assert_eq!(examined.violations[0].location().unwrap().line(), 2);
    /// # Ok::<(), mcptt_codec::ParseError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The input is refused, as it is if its root is not that of `kind`.
    pub fn examine(
        &self,
        input: impl AsRef<[u8]>,
        kind: impl Into<Option<Kind>>,
        method: impl Into<Option<Method>>,
    ) -> Result<ExaminedBody, ParseError> {
        let (input, kind) = (input.as_ref(), kind.into());
        let mut body = self.read_as(input, kind)?;
        body.check(method.into());
        self.locate(&mut body.violations, input, None);
        Ok(body)
    }

    pub(crate) fn read_as(
        &self,
        input: &[u8],
        kind: Option<Kind>,
    ) -> Result<ExaminedBody, ParseError> {
        let roots: &[_] = match kind {
            None => &root::ANY,
            Some(Kind::Settings) => &[root::SETTINGS],
            Some(_) => &[root::PRESENCE],
        };
        let body = ExaminedBody::unchecked(self.parse_part(input, roots, kind)?, input);
        Ok(ExaminedBody { kind: kind.or(body.kind), ..body })
    }
}

impl ExaminedBody {
    pub(crate) fn unchecked(
        Parsed { mut document, repairs, service }: Parsed<PartDocument>,
        input: &[u8],
    ) -> Self {
        let (kind, service) = match &document {
            PartDocument::Presence(presence) => (presence.kind(), presence.service()),
            PartDocument::Settings(_) => (Some(Kind::Settings), service),
            PartDocument::Info(info) => (None, Some(info.service)),
            PartDocument::Filter(filter) => (None, filter.services().next()),
        };
        // An encrypted URI has a `;`, even if that is written as `&#59;`. Most lists have none, and
        // need no walk over their entries.
        let may_be_encrypted =
            matches!(document, PartDocument::Info(_)) || memchr(b';', input).is_some();
        let found = |_: Path<'_>, key_name| Confidentiality::Encrypted { key_name };
        let encrypted = if may_be_encrypted { find_encrypted(&mut document, found) } else { None };
        let confidentiality = encrypted.unwrap_or(Confidentiality::Clear);
        Self {
            document,
            kind,
            service,
            confidentiality,
            repairs,
            violations: Violations::default(),
        }
    }

    pub(crate) fn check(&mut self, method: Option<Method>) {
        self.repairs.name_items(self.kind);
        self.violations = match &self.document {
            PartDocument::Presence(presence) => presence.validate(self.kind, method),
            PartDocument::Settings(settings) => {
                settings.validate(self.service.unwrap_or_default(), method)
            }
            PartDocument::Info(info) => info.validate(),
            PartDocument::Filter(filter) => filter.validate(),
        };
    }

    /// Whether it is ordinary presence: PIDF with no MC element or namespace.
    pub(crate) fn is_non_mc_pidf(&self) -> bool {
        matches!(self.document, PartDocument::Presence(_))
            && self.kind.is_none()
            && self.service.is_none()
    }
}
