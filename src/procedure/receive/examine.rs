//! Checks every part of a request, and keeps all that it finds.

use super::head::{Head, Verb};
use super::judge::{Roles, Row, judge};
use super::part::{ExaminedPart, for_part};
use super::reading::Reading;
use crate::diagnostic::{ParseError, Quoted, Repairs};
use crate::format::info::names::ENCRYPTED_DATA;
use crate::format::parser::Parser;
use crate::rules::{Confidentiality, Integrity, Path, Rule, Violations, find_encrypted, key_name};
use crate::value::{Identifier, Kind, Method, Service};

/// A request with all its findings, whether or not it is valid. Each place counts from the start of its body.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExaminedRequest {
    /// The kind of body that it carries or subscribes to.
    pub kind: Option<Kind>,
    /// The service that its parts show, else the one that its headers name.
    pub service: Option<Service>,
    /// The user, group or alias that a PUBLISH or SUBSCRIBE is about.
    pub target: Option<Identifier>,
    /// Expires; a larger number counts as 4294967295.
    pub expires: Option<u32>,
    /// Whether it came encrypted.
    pub confidentiality: Confidentiality,
    /// Whether it came signed. Its `violations` say which part differs.
    pub integrity: Integrity,
    /// The repairs to its multipart.
    pub repairs: Repairs,
    /// The rules that it breaks as a whole. Each part has its own too.
    pub violations: Violations,
    /// Its parts, in order, with nested multiparts opened.
    pub parts: Vec<ExaminedPart>,
    is_ours: bool,
}

impl ExaminedRequest {
    /// Whether it is a request of these procedures, valid or not.
    #[must_use]
    pub fn is_ours(&self) -> bool {
        self.is_ours
    }
}

impl Parser {
    /// Reads a request as [`parse_request`](Self::parse_request) does, for a tool that shows what
    /// is wrong with it: each part has its document or refusal, and each finding its place.
    ///
    /// ```
    /// use mcptt_codec::{Kind, Parser, Rule};
    ///
    /// let headers = [("Event", "presence"), ("Content-Type", "application/pidf+xml")];
    /// # let body = include_bytes!("../../../examples/samples/alias-status.xml");
    /// let examined = Parser::lenient().examine_request("PUBLISH", headers, body)?;
    /// assert_eq!(examined.kind, Some(Kind::AliasStatus));
    /// assert_eq!(examined.violations.errors().next().unwrap().rule(), Rule::RequestInfo);
    /// # Ok::<(), mcptt_codec::ParseError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The body cannot be split into parts, or two headers contradict each other.
    pub fn examine_request(
        &self,
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<ExaminedRequest, ParseError> {
        let head = Head::read(method, headers)?;
        Ok(Reading::unchecked(self, &head, body.as_ref())?.judge(true).examined)
    }
}

pub(super) struct Judged {
    pub(super) examined: ExaminedRequest,
    /// `None` if the request lacks what its row needs, or hides it.
    pub(super) row: Option<Row>,
    pub(super) roles: Roles,
}

impl Reading<'_> {
    /// Finding the places of violations takes a second reading.
    pub(super) fn judge(mut self, should_locate: bool) -> Judged {
        let confidentiality = self.confidentiality();
        let Self { parser, head, repairs, gap, mut parts, mut findings, integrity } = self;
        let is_opaque = matches!(confidentiality, Confidentiality::Encrypted { .. });
        let verdict = judge(head, (&parts, gap), parser.subscription, is_opaque, &mut findings);
        let is_ours = !verdict.row.as_ref().is_some_and(Row::is_not_ours);
        let method = match (head.event, head.verb) {
            (Some(_), Verb::Publish) => Some(Method::Publish),
            (Some(_), Verb::Notify) => Some(Method::Notify),
            _ => None,
        };
        let mut violations = findings.take(None);
        for (index, part) in parts.iter_mut().enumerate() {
            let mut about = findings.take(Some(index));
            if let Some(Ok(body)) = &mut part.body {
                if verdict.roles.list == Some(index)
                    && ![body.kind, verdict.kind].contains(&Some(Kind::Settings))
                {
                    body.kind = verdict.kind.or(body.kind);
                }
                if !body.is_plain_pidf() {
                    body.check(method);
                }
                if is_ours && verdict.roles.info == Some(index) {
                    body.violations.refuse_losses();
                }
                if should_locate && let Ok(parser) = for_part(&parser, &part.raw) {
                    for list in [&mut body.violations, &mut about] {
                        list.locate(&parser, part.raw.bytes(), Some(part.place));
                    }
                }
            }
            violations.append(about);
        }
        let examined = ExaminedRequest {
            kind: verdict.kind,
            service: verdict.service.or(parser.service),
            target: verdict.target,
            expires: head.expires,
            confidentiality,
            integrity,
            repairs,
            violations,
            parts,
            is_ours,
        };
        Judged { examined, row: verdict.row, roles: verdict.roles }
    }

    /// Warns of encrypted values, unless a failure to decrypt them is already reported.
    fn confidentiality(&mut self) -> Confidentiality {
        let mut found = Confidentiality::Clear;
        for (index, part) in self.parts.iter_mut().enumerate() {
            let mut warn = |path: Path<'_>, key_name: Option<String>| {
                if !self.findings.has_errors() {
                    let key =
                        key_name.as_ref().map(|name| format!(" under the key {}", Quoted(name)));
                    let key = key.unwrap_or_default();
                    let message = format_args!("values are encrypted{key}, and no key was given");
                    self.findings.about(Some(index)).add(
                        Rule::RequestDecrypted.warning(),
                        path,
                        message,
                    );
                }
                Confidentiality::Encrypted { key_name }
            };
            let hidden = match (&part.sealed, &mut part.body) {
                (Some(data), _) => Some(warn(Path::root(ENCRYPTED_DATA), key_name(data))),
                (_, Some(Ok(body))) if body.confidentiality != Confidentiality::Clear => {
                    found = body.confidentiality.clone();
                    find_encrypted(&mut body.document, warn)
                }
                _ => None,
            };
            if let Some(hidden) = hidden {
                return hidden;
            }
        }
        found
    }
}
