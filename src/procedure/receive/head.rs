//! What the method and the headers of a request say.

use crate::caseless;
use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted};
use crate::mime::{Part, before_parameters};
use crate::procedure::{POC_SETTINGS_EVENT, PRESENCE_EVENT};
use crate::value::Service;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Publish,
    Subscribe,
    Notify,
    Other,
}

#[derive(Debug)]
pub(super) struct Head {
    pub(super) verb: Verb,
    /// `None` unless it is one of our two.
    pub(super) event: Option<&'static str>,
    pub(super) expires: Option<u32>,
    pub(super) service: Option<Service>,
    pub(super) has_entity_tag: bool,
    /// `None` if the caller gave no To.
    pub(super) is_in_dialog: Option<bool>,
    pub(super) promised_bytes: u32,
    /// The headers of the body.
    pub(super) content: Part,
}

/// The compact forms of RFC 3261, 7.3.3 and RFC 6665, 8.2.1.
const COMPACT: [(&str, &str); 5] = [
    ("c", "Content-Type"),
    ("e", "Content-Encoding"),
    ("l", "Content-Length"),
    ("o", "Event"),
    ("t", "To"),
];

impl Head {
    pub(super) fn read(
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, ParseError> {
        let verbs =
            [("PUBLISH", Verb::Publish), ("SUBSCRIBE", Verb::Subscribe), ("NOTIFY", Verb::Notify)];
        let verb = find(&verbs, method).unwrap_or(Verb::Other);
        let (mut event, mut expires, mut preferred, mut asserted) = (None, None, None, None);
        let (mut has_entity_tag, mut is_in_dialog, mut promised_bytes, mut content) =
            (false, None, 0, Part::UNLABELLED);
        for (name, value) in headers {
            let (name, value) = (name.as_ref().trim_ascii(), value.as_ref().trim_ascii());
            let name = find(&COMPACT, name).unwrap_or(name);
            let is = |known: &str| caseless::eq(name, known);
            let mut is_consistent = true;
            if is("Event") {
                let package = before_parameters(value);
                is_consistent = set_once(
                    &mut event,
                    [PRESENCE_EVENT, POC_SETTINGS_EVENT]
                        .into_iter()
                        .find(|ours| ours.eq_ignore_ascii_case(package)),
                );
            } else if is("Expires") {
                is_consistent = set_once(&mut expires, number(value));
            } else if is("P-Preferred-Service") {
                preferred = preferred.or(service(value));
            } else if is("P-Asserted-Service") {
                asserted = asserted.or(service(value));
            } else if is("SIP-If-Match") {
                has_entity_tag = true;
            } else if is("To") {
                is_in_dialog = Some(has_tag(value));
            } else if is("Content-Length") {
                promised_bytes = number(value).unwrap_or(0);
            } else {
                is_consistent = content.read_header(name, value).is_ok();
            }
            if !is_consistent {
                return Err(refusal(
                    ErrorCode::Malformed,
                    format!("the header {} stands twice, with two values", Quoted(name)),
                ));
            }
        }
        let (event, expires, service) =
            (event.flatten(), expires.flatten(), asserted.or(preferred));
        Ok(Self {
            verb,
            event,
            expires,
            service,
            has_entity_tag,
            is_in_dialog,
            promised_bytes,
            content,
        })
    }
}

/// A refusal that has no place in the body stands at its start.
pub(super) fn refusal(code: ErrorCode, message: String) -> ParseError {
    ParseError::new(code, Location::new(0..0, 1, 1), message)
}

fn find<T: Copy>(table: &[(&str, T)], key: &str) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|&(_, value)| value)
}

/// Tells whether any earlier value is the same.
fn set_once<T: Copy + PartialEq>(field: &mut Option<T>, value: T) -> bool {
    field.replace(value).is_none_or(|earlier| earlier == value)
}

/// A number that is too large counts as the largest (RFC 3261, 20.19).
fn number(text: &str) -> Option<u32> {
    let append = |number: u32, digit: u8| {
        Some(number.saturating_mul(10).saturating_add(char::from(digit).to_digit(10)?))
    };
    text.bytes().try_fold(0, append).filter(|_| !text.is_empty())
}

/// The header is a list, and an identifier may go on to name a part of its service (RFC 6050, 4.4).
fn service(value: &str) -> Option<Service> {
    value.split(',').find_map(|id| {
        let names = |icsi| caseless::strip_prefix(id.trim_ascii_start(), icsi).is_some();
        Service::ALL.iter().copied().find(|service| names(service.icsi()))
    })
}

fn has_tag(to: &str) -> bool {
    let mut parameters = to.rsplit('>').next().unwrap_or(to).split(';').skip(1);
    parameters.any(|parameter| {
        parameter.split_once('=').is_some_and(|(name, _)| name.trim().eq_ignore_ascii_case("tag"))
    })
}
