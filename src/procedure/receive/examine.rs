//! Reads and checks every part of a request, and keeps all that it finds.

use std::borrow::Cow;

use mediatype::names::CHARSET;

use super::head::{Head, Verb, refusal};
use super::judge::{Action, Findings, Row, judge};
use super::part::ExaminedPart;
use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted, Repairs};
use crate::format::info::names::Names;
use crate::format::parser::Parser;
use crate::format::root;
use crate::mime::{Leaf, Part, split};
use crate::rules::{Confidentiality, ExaminedBody, Path, Rule, Violations, find_encrypted};
use crate::value::{Identifier, Kind, Method, Service};
use crate::xml::KnownName;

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
    /// The repairs to its multipart.
    pub repairs: Repairs,
    /// The rules that it breaks as a whole. Each part has its own too.
    pub violations: Violations,
    /// Its parts, in order, with nested multiparts opened.
    pub parts: Vec<ExaminedPart>,
    pub(super) row: Row,
    pub(super) event: Option<&'static str>,
}

impl ExaminedRequest {
    /// Whether it is a request of these procedures, valid or not.
    #[must_use]
    pub fn is_ours(&self) -> bool {
        self.row.action != Action::NotOurs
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
        Ok(Reading::new(self, &head, body.as_ref())?.judge(true))
    }
}

/// A request whose parts are read, and not yet checked.
pub(super) struct Reading<'a> {
    /// The caller's parser, told the request's service.
    pub(super) parser: Parser,
    head: &'a Head,
    repairs: Repairs,
    pub(super) parts: Vec<ExaminedPart>,
    pub(super) findings: Findings,
}

impl<'a> Reading<'a> {
    pub(super) fn new(parser: &Parser, head: &'a Head, body: &[u8]) -> Result<Self, ParseError> {
        let (leaves, repairs) = split_body(parser, head, body)?;
        parser.allow(&repairs)?;
        let names = |leaf: &Leaf| {
            Names::ALL.into_iter().find(|names| names.media_type == leaf.part.media_type())
        };
        let mut parser = parser.clone();
        parser.service = leaves
            .iter()
            .find_map(names)
            .map(|names| names.service)
            .or(head.service)
            .or(parser.service);
        let read = |Leaf { part, place, is_mixed }| {
            let body = root::of_media_type(part.media_type())
                .map(|root| read_part(&parser, &part, root, place));
            ExaminedPart { raw: part, body, place, is_mixed }
        };
        let parts = leaves.into_iter().map(read).collect();
        Ok(Self { parser, head, repairs, parts, findings: Findings::default() })
    }

    pub(super) fn bodies(
        parts: &mut [ExaminedPart],
    ) -> impl Iterator<Item = (usize, &mut ExaminedBody)> {
        parts
            .iter_mut()
            .enumerate()
            .filter_map(|(index, part)| Some((index, part.body.as_mut()?.as_mut().ok()?)))
    }

    /// Finding the places of violations takes a second reading.
    pub(super) fn judge(mut self, should_locate: bool) -> ExaminedRequest {
        let confidentiality = self.confidentiality();
        let Self { parser, head, repairs, mut parts, mut findings } = self;
        let is_opaque = matches!(confidentiality, Confidentiality::Encrypted { .. });
        let verdict = judge(head, &parts, parser.subscription, is_opaque, &mut findings);
        let method = match (head.event, head.verb) {
            (Some(_), Verb::Publish) => Some(Method::Publish),
            (Some(_), Verb::Notify) => Some(Method::Notify),
            _ => None,
        };
        for (index, body) in Self::bodies(&mut parts) {
            if verdict.row.list == Some(index)
                && body.kind != Some(Kind::Settings)
                && verdict.kind != Some(Kind::Settings)
            {
                body.kind = verdict.kind.or(body.kind);
            }
            if !body.is_plain_pidf() {
                body.check(method);
            }
        }
        let mut violations = findings.take(None);
        for (index, part) in parts.iter_mut().enumerate() {
            let mut about = findings.take(Some(index));
            if should_locate && let Some(Ok(body)) = &mut part.body {
                for list in [&mut body.violations, &mut about] {
                    list.locate(&for_part(&parser, &part.raw), part.raw.bytes(), Some(part.place));
                }
            }
            violations.append(about);
        }
        let (kind, service, target) =
            (verdict.kind, verdict.service.or(parser.service), verdict.target);
        ExaminedRequest {
            kind,
            service,
            target,
            expires: head.expires,
            confidentiality,
            repairs,
            violations,
            parts,
            row: verdict.row,
            event: head.event,
        }
    }

    /// Warns of encrypted values, unless a failure to decrypt them is already reported.
    fn confidentiality(&mut self) -> Confidentiality {
        let mut bodies = Self::bodies(&mut self.parts);
        let Some((index, body)) =
            bodies.find(|(_, body)| body.confidentiality != Confidentiality::Clear)
        else {
            return Confidentiality::Clear;
        };
        if self.findings.is_empty() {
            find_encrypted(&mut body.document, |path: Path<'_>, key_name: Option<String>| {
                let key = key_name
                    .map(|name| format!(" under the key {}", Quoted(&name)))
                    .unwrap_or_default();
                let message = format_args!("values are encrypted{key}, and no key was given");
                self.findings.about(Some(index)).add(
                    Rule::RequestDecrypted.warning(),
                    path,
                    message,
                );
            });
        }
        body.confidentiality.clone()
    }
}

fn split_body(
    parser: &Parser,
    head: &Head,
    body: &[u8],
) -> Result<(Vec<Leaf>, Repairs), ParseError> {
    let limits = &parser.limits;
    let is_small = head.event.is_some() && matches!(head.verb, Verb::Publish | Verb::Subscribe);
    let limit = if is_small { limits.request_bytes } else { limits.body_bytes };
    if body.len() > limit {
        return Err(refusal(
            ErrorCode::Limit,
            format!("past the limit of {limit} bytes in the body of this request"),
        ));
    }
    if !body.trim_ascii().is_empty() {
        return split(&head.content, body, limits, &root::MEDIA_TYPES);
    }
    // With no body the request would pass for a refresh. A stack may have trimmed a line end.
    if head.promised_bytes as usize > body.len() + "\r\n".len() {
        return Err(refusal(
            ErrorCode::Truncated,
            "the body that the headers announce is missing".to_owned(),
        ));
    }
    Ok(Default::default())
}

fn for_part<'a>(parser: &'a Parser, part: &Part) -> Cow<'a, Parser> {
    match part.parameter(CHARSET) {
        Some(charset) => Cow::Owned(parser.clone().charset(charset)),
        None => Cow::Borrowed(parser),
    }
}

fn read_part(
    parser: &Parser,
    part: &Part,
    root: KnownName,
    place: Location,
) -> Result<ExaminedBody, ParseError> {
    if let Some(encoding) = part.encoding() {
        let message =
            format!("the part is in the encoding {}, which is not supported", Quoted(encoding));
        return Err(refusal(ErrorCode::Encoding, message).within(place));
    }
    let parser = for_part(parser, part);
    // A part under the wrong type is read too, so that the request's rules can say what it is.
    let read = parser.parse_part(part.bytes(), &[root]).or_else(|error| match error.code() {
        ErrorCode::WrongRoot => parser.parse_part(part.bytes(), &root::ANY).map_err(|_| error),
        _ => Err(error),
    });
    let mut parsed = read.map_err(|error| error.within(place))?;
    parsed.repairs = parsed.repairs.within(place);
    Ok(ExaminedBody::unchecked(parsed, part.bytes()))
}
