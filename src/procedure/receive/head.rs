//! What the method and the headers of a request say.

use crate::caseless;
use crate::diagnostic::{ErrorCode, ParseError, Quoted};
use crate::mime::{Part, before_parameters, parameter, split_unquoted};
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
    pub(super) event_id: Option<String>,
    pub(super) expires: Option<u32>,
    /// An Expires that is no number.
    pub(super) unread_expires: Option<String>,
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
        let (mut event, mut expires, mut length, mut preferred, mut asserted) =
            (None, None, None, None, None);
        let (mut has_entity_tag, mut is_in_dialog, mut content) = (false, None, Part::UNLABELLED);
        for (name, value) in headers {
            let (name, value) = (name.as_ref().trim_ascii(), value.as_ref().trim_ascii());
            let name = find(&COMPACT, name).unwrap_or(name);
            let is = |known: &str| caseless::eq(name, known);
            let mut is_consistent = true;
            if is("Event") {
                let ours = [PRESENCE_EVENT, POC_SETTINGS_EVENT].into_iter();
                let package = { ours }.find(|ours| caseless::eq(before_parameters(value), ours));
                let id = package.map_or(Ok(None), |_| parameter(value, "id"));
                is_consistent =
                    id.is_ok_and(|id| set_once(&mut event, (package, id.map(String::from))));
            } else if is("Expires") {
                is_consistent =
                    set_once(&mut expires, number(value).ok_or_else(|| value.to_owned()));
            } else if is("P-Preferred-Service") {
                preferred = preferred.or(service(value));
            } else if is("P-Asserted-Service") {
                asserted = asserted.or(service(value));
            } else if is("SIP-If-Match") {
                has_entity_tag |= !value.is_empty();
            } else if is("To") {
                is_consistent = set_once(&mut is_in_dialog, has_tag(value));
            } else if is("Content-Length") {
                is_consistent = set_once(&mut length, number(value));
            } else {
                is_consistent = content.read_header(name, value).is_ok();
            }
            if !is_consistent {
                let message = format!("the header {} has two values", Quoted(name));
                return Err(ParseError::at_start(ErrorCode::Malformed, message));
            }
        }
        let (event, event_id) = event.unwrap_or_default();
        Ok(Self {
            verb,
            event,
            event_id,
            expires: expires.as_ref().and_then(|it| it.as_ref().ok().copied()),
            unread_expires: expires.and_then(Result::err),
            service: asserted.or(preferred),
            has_entity_tag,
            is_in_dialog,
            promised_bytes: length.flatten().unwrap_or(0),
            content,
        })
    }

    pub(super) fn is_about_settings(&self) -> bool {
        self.event == Some(POC_SETTINGS_EVENT)
    }
}

fn find<T: Copy>(table: &[(&str, T)], key: &str) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|&(_, value)| value)
}

/// Tells whether any earlier value is the same.
fn set_once<T: PartialEq>(field: &mut Option<T>, value: T) -> bool {
    field.replace(value).is_none_or(|earlier| Some(earlier) == *field)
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
        let names = |icsi| {
            caseless::strip_prefix(id.trim_ascii(), icsi)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        Service::ALL.iter().copied().find(|service| names(service.icsi()))
    })
}

/// The URI's own parameters stand in its angle brackets.
fn has_tag(to: &str) -> bool {
    parameter(split_unquoted(to, b'>').last().unwrap_or(to), "tag") != Ok(None)
}
