//! Step 9: runs the checks of the whole request and of each part, and keeps all that they find.

use super::key_owner::KeyOwner;

use super::body::ReadBody;
use super::classify::{Classified, certain_kind, classify, kind_of};
use super::consistency::check_consistency;
use super::contents::{Contents, PartIndexes};
use super::findings::Findings;
use super::headers::{RequestHeaders, SipMethod};
use super::part::{ExaminedPart, parser_for};
use super::required::check_required;
use super::role::check_role;
use super::unread_parts::check_all_is_read;
use crate::diagnostic::{ParseError, Quoted, Repairs, Rule};
use crate::format::info::names::ENCRYPTED_DATA;
use crate::parser::Parser;
use crate::rules::{Confidentiality, Integrity, Path, Violations, find_encrypted, key_name};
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
    /// Which request it is; `None` if it fits no procedure, or a part that would show it was refused.
    pub classified: Option<Classified>,
    /// For a NOTIFY whose body fits two kinds, `kind` is the likelier, and this is `None`.
    pub(super) certain_kind: Option<Kind>,
    pub(super) indexes: PartIndexes,
    pub(super) key_owner: Option<KeyOwner>,
}

impl ExaminedRequest {
    /// Whether it is a request of these procedures, valid or not.
    #[must_use]
    pub fn is_ours(&self) -> bool {
        self.classified != Some(Classified::NotMc)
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
        let headers = RequestHeaders::read(method, headers)?;
        let body = ReadBody::read_without_keys(self, &headers, body.as_ref())?;
        Ok(body.examine(&headers, Places::Find))
    }
}

/// Whether to find the line and column of each violation, which takes a second reading of its part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Places {
    Find,
    Skip,
}

/// What steps 4 to 8 make of a request.
struct Summary {
    classified: Option<Classified>,
    indexes: PartIndexes,
    kind: Option<Kind>,
    certain_kind: Option<Kind>,
    service: Option<Service>,
    target: Option<Identifier>,
}

impl ReadBody {
    pub(super) fn examine(mut self, headers: &RequestHeaders, places: Places) -> ExaminedRequest {
        let confidentiality = self.check_confidentiality();
        let summary = self.check_request(headers, &confidentiality);
        let violations = self.check_parts(headers, &summary, places);
        ExaminedRequest {
            kind: summary.kind,
            service: summary.service.or(self.parser.service),
            target: summary.target,
            expires: headers.expires,
            confidentiality,
            integrity: self.integrity,
            repairs: self.repairs,
            violations,
            parts: self.parts,
            classified: summary.classified,
            certain_kind: summary.certain_kind,
            indexes: summary.indexes,
            key_owner: self.key_owner,
        }
    }

    /// Steps 4 to 8.
    fn check_request(
        &mut self,
        headers: &RequestHeaders,
        confidentiality: &Confidentiality,
    ) -> Summary {
        // One fault gives one finding: an info part that was refused is not also reported as missing.
        let mut discarded = Findings::default();
        let has_unreadable_part = self.parts.iter().any(ExaminedPart::is_unreadable);
        let findings = if has_unreadable_part { &mut discarded } else { &mut self.findings };

        let is_encrypted = matches!(confidentiality, Confidentiality::Encrypted { .. });
        let contents = Contents::pick(headers, &self.parts, &self.parser, is_encrypted, findings);
        let service = contents.check_service(findings);
        let kind_of_main_body = contents.main_body.and_then(|main_body| main_body.kind);

        let (classified, kind) = if headers.method.is_other() {
            // Only the caller can know the kind of a list that travels outside these procedures.
            let named = if contents.main_body.is_some() { self.parser.subscription } else { None };
            (Some(Classified::NotMc), named.or(kind_of_main_body))
        } else if !contents.check_event(findings) || contents.is_resource_list {
            (Some(Classified::NotMc), kind_of_main_body)
        } else if !check_all_is_read(&contents, self.gap, findings) {
            (None, kind_of_main_body)
        } else {
            let classified = classify(&contents, findings);
            (classified, kind_of(classified, &contents))
        };
        if let Some(classified) = classified {
            check_role(classified, kind, &contents, findings);
            check_required(classified, &contents, findings);
        }
        if classified != Some(Classified::NotMc) {
            check_consistency(&contents, kind, service, findings);
        }
        let target = target_of(&contents, kind).cloned();
        // Without its list, an alias deactivation would pass for "leave all groups".
        let classified = match classified {
            Some(Classified::NotMc | Classified::Refresh) => classified,
            _ if has_unreadable_part => None,
            _ => classified,
        };
        let certain_kind = match (classified, kind) {
            (Some(Classified::Notify), Some(likeliest)) => certain_kind(&contents, likeliest),
            _ => kind,
        };
        Summary { classified, indexes: contents.indexes, kind, certain_kind, service, target }
    }

    /// Runs the construction rules on each part. Returns the violations of the request as a whole.
    fn check_parts(
        &mut self,
        headers: &RequestHeaders,
        summary: &Summary,
        places: Places,
    ) -> Violations {
        let method = match (headers.event, headers.method) {
            (Some(_), SipMethod::Publish) => Some(Method::Publish),
            (Some(_), SipMethod::Notify) => Some(Method::Notify),
            _ => None,
        };
        let mut violations = self.findings.take_of_request();
        for (index, part) in self.parts.iter_mut().enumerate() {
            let mut pointing_here = self.findings.take_of_part(index);
            if let Some(Ok(body)) = &mut part.body {
                // The request shows the kind of an empty list. It cannot turn PIDF into settings.
                let is_settings = [body.kind, summary.kind].contains(&Some(Kind::Settings));
                if summary.indexes.main_body == Some(index) && !is_settings {
                    body.kind = summary.kind.or(body.kind);
                }
                // A 400 for a placeholder would end the subscription that it stands in for.
                if !body.is_non_mc_pidf() && !headers.is_pending() {
                    body.check(method);
                }
                // A parameter that was not read could make this another request.
                let is_mc = summary.classified != Some(Classified::NotMc);
                if is_mc && summary.indexes.info == Some(index) {
                    body.violations.make_unread_content_an_error();
                }
                if places == Places::Find
                    && let Ok(parser) = parser_for(&self.parser, &part.raw)
                {
                    parser.locate(&mut body.violations, part.raw.bytes(), Some(part.place));
                    parser.locate(&mut pointing_here, part.raw.bytes(), Some(part.place));
                }
            }
            violations.append(pointing_here);
        }
        violations
    }

    /// Finds whether any value is, or was, encrypted. Warns of the first that still is.
    fn check_confidentiality(&mut self) -> Confidentiality {
        let mut confidentiality = Confidentiality::Clear;
        for (index, part) in self.parts.iter_mut().enumerate() {
            let mut still_encrypted = |path: Path<'_>, key_name: Option<String>| {
                warn_of_missing_key(&mut self.findings, index, path, key_name.as_deref());
                Confidentiality::Encrypted { key_name }
            };
            if let Some(data) = &part.encrypted_data {
                return still_encrypted(Path::root(ENCRYPTED_DATA), key_name(data));
            }
            if let Some(Ok(body)) = &mut part.body
                && body.confidentiality != Confidentiality::Clear
            {
                if let Some(encrypted) = find_encrypted(&mut body.document, still_encrypted) {
                    return encrypted;
                }
                confidentiality = body.confidentiality.clone();
            }
        }
        confidentiality
    }
}

fn warn_of_missing_key(
    findings: &mut Findings,
    index: usize,
    path: Path<'_>,
    key_name: Option<&str>,
) {
    // Step 3 had keys, and has said why it did not decrypt.
    if findings.has_errors() {
        return;
    }
    let key = key_name.map(|name| format!(" under the key {}", Quoted(name))).unwrap_or_default();
    let message = format_args!("values are encrypted{key}, and no key was given");
    findings.of_part(index).add(Rule::RequestDecrypted.warning(), path, message);
}

/// The info part's request URI. A per-user PUBLISH that has no info part is about its `entity`.
fn target_of<'a>(contents: &Contents<'a>, kind: Option<Kind>) -> Option<&'a Identifier> {
    let is_per_user_publish = contents.headers.method == SipMethod::Publish
        && matches!(kind, Some(Kind::UserAffiliation | Kind::UserAliases));
    if is_per_user_publish && contents.info.is_none() && !contents.is_encrypted {
        return contents.presence()?.entity.as_ref();
    }
    contents.target()
}
