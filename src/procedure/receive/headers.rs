//! Step 1: reads the method and the headers of a request.

use super::number::number;
use super::subscription_state::{SubscriptionState, Substate};
use crate::caseless;
use crate::diagnostic::{ErrorCode, ParseError, Quoted};
use crate::mime::{Part, before_parameters, parameter, split_unquoted};
use crate::procedure::{POC_SETTINGS_EVENT, PRESENCE_EVENT};
use crate::value::Service;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SipMethod {
    Publish,
    Subscribe,
    Notify,
    Other,
    /// No request at all. The body of a response is read as that of a request is.
    Response,
}

impl SipMethod {
    fn named(name: &str) -> Self {
        let known =
            [("PUBLISH", Self::Publish), ("SUBSCRIBE", Self::Subscribe), ("NOTIFY", Self::Notify)];
        look_up(&known, name).unwrap_or(Self::Other)
    }

    /// Whether no procedure here has it.
    pub(super) fn is_other(self) -> bool {
        matches!(self, Self::Other | Self::Response)
    }
}

/// What the procedures use of a request's method and headers.
#[derive(Debug)]
pub(super) struct RequestHeaders {
    pub(super) method: SipMethod,
    /// `presence` or `poc-settings`. Any other event package is `None`.
    pub(super) event: Option<&'static str>,
    /// The `id` parameter of Event.
    pub(super) event_id: Option<String>,
    pub(super) expires: Option<u32>,
    /// The text of an Expires that is no number, for a message to quote.
    pub(super) unreadable_expires: Option<String>,
    /// The service whose ICSI stands in P-Asserted-Service, or else in P-Preferred-Service.
    pub(super) service: Option<Service>,
    /// Whether no P-Asserted-Service stands beside a P-Preferred-Service, as when a client sends.
    pub(super) has_only_preferred_service: bool,
    /// Whether there is a SIP-If-Match.
    pub(super) has_entity_tag: bool,
    /// Whether To has a tag, as it has within a dialog. `None` if the caller passed no To.
    pub(super) has_to_tag: Option<bool>,
    pub(super) subscription_state: Option<SubscriptionState>,
    pub(super) content_length: Option<u32>,
    /// Content-Type and the other headers of the body, as a part with no bytes.
    pub(super) content: Part,
}

/// The compact forms of RFC 3261, 7.3.3 and RFC 6665, 8.2.1.
const COMPACT_FORMS: [(&str, &str); 5] = [
    ("c", "Content-Type"),
    ("e", "Content-Encoding"),
    ("l", "Content-Length"),
    ("o", "Event"),
    ("t", "To"),
];

/// A header has two values. Another parser on the way may have acted on the other one, so neither
/// can be chosen.
struct TwoValues;

impl RequestHeaders {
    pub(super) fn read(
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, ParseError> {
        let mut seen = SeenHeaders::default();
        let mut content = Part::UNLABELLED;
        for (name, value) in headers {
            let name = long_form(name.as_ref());
            let malformed = |message: String| ParseError::at_start(ErrorCode::Malformed, message);
            seen.read(name, value.as_ref().trim_ascii()).map_err(|TwoValues| {
                malformed(format!("the header {} has two values", Quoted(name)))
            })?;
            content
                .read_header(name, value.as_ref())
                .map_err(|error| malformed(format!("the header {error}")))?;
        }
        let (event, event_id) = seen.event.unwrap_or_default();
        let (expires, unreadable_expires) = match seen.expires {
            Some(Ok(seconds)) => (Some(seconds), None),
            Some(Err(text)) => (None, Some(text)),
            None => (None, None),
        };
        Ok(Self {
            method: SipMethod::named(method),
            event,
            event_id,
            expires,
            unreadable_expires,
            service: seen.asserted_service.or(seen.preferred_service),
            has_only_preferred_service: seen.preferred_service.is_some()
                && seen.asserted_service.is_none(),
            has_entity_tag: seen.entity_tag.is_some(),
            has_to_tag: seen.has_to_tag,
            subscription_state: seen.subscription_state,
            content_length: seen.content_length.flatten(),
            content,
        })
    }

    /// `headers` are those of the response's body.
    pub(super) fn of_response(headers: &[(String, String)]) -> Result<Self, ParseError> {
        let headers = headers.iter().map(|(name, value)| (name, value));
        Ok(Self { method: SipMethod::Response, ..Self::read("", headers)? })
    }

    pub(super) fn is_about_settings(&self) -> bool {
        self.event == Some(POC_SETTINGS_EVENT)
    }

    /// Whether it is a NOTIFY whose body may be made up (RFC 3856, 6.6.2).
    pub(super) fn is_pending(&self) -> bool {
        self.method == SipMethod::Notify
            && self
                .subscription_state
                .as_ref()
                .is_some_and(|header| header.substate == Substate::Pending)
    }

    /// Whether Expires is 0, which removes a publication and ends a subscription.
    pub(super) fn expires_now(&self) -> bool {
        self.expires == Some(0)
    }
}

/// The headers that have been met so far. A field is `None` until its header comes.
#[derive(Default)]
struct SeenHeaders {
    /// The package and its `id`.
    event: Option<(Option<&'static str>, Option<String>)>,
    /// The seconds, or the text that is no number.
    expires: Option<Result<u32, String>>,
    preferred_service: Option<Service>,
    asserted_service: Option<Service>,
    entity_tag: Option<String>,
    has_to_tag: Option<bool>,
    subscription_state: Option<SubscriptionState>,
    content_length: Option<Option<u32>>,
}

impl SeenHeaders {
    fn read(&mut self, name: &str, value: &str) -> Result<(), TwoValues> {
        let is = |known: &str| caseless::eq(name, known);
        if is("Event") {
            set_once(&mut self.event, event_and_id(value)?)?;
        } else if is("Expires") {
            set_once(&mut self.expires, number(value).ok_or_else(|| value.to_owned()))?;
        } else if is("P-Preferred-Service") {
            self.preferred_service = self.preferred_service.or(service_in(value));
        } else if is("P-Asserted-Service") {
            self.asserted_service = self.asserted_service.or(service_in(value));
        } else if is("SIP-If-Match") {
            // RFC 3903, 6 step 3 allows one entity tag.
            for tag in value.split(',').map(str::trim_ascii).filter(|tag| !tag.is_empty()) {
                set_once(&mut self.entity_tag, tag.to_owned())?;
            }
        } else if is("To") {
            set_once(&mut self.has_to_tag, has_tag(value))?;
        } else if is("Subscription-State") {
            let both =
                self.subscription_state.take().into_iter().chain([SubscriptionState::read(value)]);
            self.subscription_state = both.reduce(SubscriptionState::or_weaker);
        } else if is("Content-Length") {
            set_once(&mut self.content_length, number(value))?;
        }
        Ok(())
    }
}

pub(super) fn long_form(name: &str) -> &str {
    let name = name.trim_ascii();
    look_up(&COMPACT_FORMS, name).unwrap_or(name)
}

fn look_up<T: Copy>(table: &[(&str, T)], key: &str) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|&(_, value)| value)
}

/// A header may stand twice, as long as it says the same.
fn set_once<T: PartialEq>(field: &mut Option<T>, value: T) -> Result<(), TwoValues> {
    match field {
        Some(earlier) if *earlier != value => return Err(TwoValues),
        _ => *field = Some(value),
    }
    Ok(())
}

fn event_and_id(value: &str) -> Result<(Option<&'static str>, Option<String>), TwoValues> {
    let package = before_parameters(value);
    let mut known = [PRESENCE_EVENT, POC_SETTINGS_EVENT].into_iter();
    let Some(event) = known.find(|event| caseless::eq(package, event)) else {
        return Ok((None, None));
    };
    let id = parameter(value, "id").or(Err(TwoValues))?;
    Ok((Some(event), id.map(String::from)))
}

/// The header is a list of ICSIs. An ICSI may go on after a dot to name a part of its service, as
/// `….mcdata.sds` does (RFC 6050, 4.4).
fn service_in(value: &str) -> Option<Service> {
    value.split(',').find_map(|icsi| {
        Service::ALL.iter().copied().find(|service| {
            caseless::strip_prefix(icsi.trim_ascii(), service.icsi())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        })
    })
}

/// A `tag` inside the angle brackets is a parameter of the URI, and not the dialog's tag.
fn has_tag(to: &str) -> bool {
    let after_uri = split_unquoted(to, b'>').last().unwrap_or(to);
    parameter(after_uri, "tag") != Ok(None)
}
