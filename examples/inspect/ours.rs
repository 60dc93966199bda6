//! Tells the messages that are shown from those that are only counted.

use mcptt_codec::procedure::{ExaminedRequest, POC_SETTINGS_EVENT, PRESENCE_EVENT};
use mcptt_codec::{ExaminedBody, Filter, Info, PartDocument, PocSettings, Presence, Service};
use memchr::memmem;

use crate::input::message::{Message, OUR_METHODS, Opening, shows_mc};

pub fn is_our_event(package: &str) -> bool {
    [PRESENCE_EVENT, POC_SETTINGS_EVENT].iter().any(|event| event.eq_ignore_ascii_case(package))
}

fn method_of_events(message: &Message<'_>) -> Option<&'static str> {
    OUR_METHODS.into_iter().find(|&method| message.method() == Some(method))
}

/// The method, if it is a PUBLISH, SUBSCRIBE or NOTIFY of our two events.
pub fn method_of_our_events(message: &Message<'_>) -> Option<&'static str> {
    let package = message.value("Event")?.split(';').next()?.trim();
    if is_our_event(package) { method_of_events(message) } else { None }
}

/// The service that a request names by its ICSI, by a feature tag, or by the type of a part.
pub fn marked_service(message: &Message<'_>) -> Option<Service> {
    let service_in = |text: &[u8]| {
        let text = text.to_ascii_lowercase();
        // As in `+g.3gpp.mcptt`, `vnd.3gpp.mcptt-info`, `ims.icsi.mcptt` and `urn:3gpp:ns:mcpttPresInfo`.
        let starts = ["3gpp.", "icsi.", "3gpp:ns:"].into_iter();
        let mut rests = starts
            .flat_map(|start| memmem::find_iter(&text, start).map(move |at| at + start.len()));
        rests.find_map(|at| {
            let is_named = |service: &Service| text[at..].starts_with(service.as_str().as_bytes());
            Service::ALL.iter().copied().find(is_named)
        })
    };
    let names =
        ["P-Asserted-Service", "P-Preferred-Service", "Accept-Contact", "Contact", "Content-Type"];
    let mut headers = names.into_iter().flat_map(|name| message.headers_named(name));
    headers
        .find_map(|header| service_in(header.value.as_bytes()))
        .or_else(|| service_in(&message.body.bytes))
}

pub fn is_marked(message: &Message<'_>) -> bool {
    marked_service(message).is_some()
}

/// The method of a request that can keep a user off a group, or that logs one off.
pub fn followed_method(message: &Message<'_>) -> Option<&'static str> {
    if message.method() == Some("REGISTER") {
        let has_token = memmem::find(&message.body.bytes, b"-access-token").is_some();
        return (has_token || message.deregisters()).then_some("REGISTER");
    }
    let method = method_of_events(message)?;
    (method_of_our_events(message).is_some() || is_marked(message)).then_some(method)
}

/// Whether it has to be examined.
pub fn is_wanted(message: &Message<'_>) -> bool {
    may_be_ours(message)
        || followed_method(message).is_some()
        || message.method() == Some("REGISTER")
}

/// Whether it is of our events or names one of our media types. If such a message is broken, that is reported.
pub fn may_be_ours(message: &Message<'_>) -> bool {
    let names_ours = |text: &[u8]| {
        let text = text.to_ascii_lowercase();
        let types = [
            "/pidf+xml",
            "/poc-settings+xml",
            "/simple-filter+xml",
            ".mcptt-info",
            ".mcdata-info",
            ".mcvideo-info",
        ];
        types.iter().any(|ours| memmem::find(&text, ours.as_bytes()).is_some())
    };
    let content_type = message.value("Content-Type").unwrap_or_default().as_bytes();
    let is_multipart =
        content_type.get(..10).is_some_and(|start| start.eq_ignore_ascii_case(b"multipart/"));
    // What is lost may have been the Event.
    let is_broken = message.flaw.as_ref().is_some_and(|flaw| flaw.is_fatal);
    let may_lack_event = matches!(
        message.opening,
        Opening::Lost | Opening::Request("PUBLISH" | "SUBSCRIBE" | "NOTIFY")
    );
    (is_broken
        && ((may_lack_event && message.header("Event").is_none()) || shows_mc(&message.body.bytes)))
        || method_of_our_events(message).is_some()
        || names_ours(if is_multipart { &message.body.bytes } else { content_type })
}

/// Whether a message that may be ours proved to be, or is too broken to tell.
pub fn is_ours(message: &Message<'_>, request: Option<&ExaminedRequest>) -> bool {
    method_of_our_events(message).is_some()
        || request.map_or_else(
            || may_be_ours(message),
            |request| request.parts.iter().any(|part| part.body.is_some()),
        )
}

/// Whether it is ordinary presence, which shares an event and a media type with ours.
pub fn is_plain_presence(request: &ExaminedRequest) -> bool {
    !request.is_ours() && bodies(request).all(|body| body.service.is_none() && body.kind.is_none())
}

/// Whether it has a body, and none of that is a part of ours.
pub fn has_only_other_parts(request: &ExaminedRequest) -> bool {
    !request.parts.is_empty() && request.parts.iter().all(|part| part.body.is_none())
}

/// Those of our parts that could be read.
pub fn bodies(request: &ExaminedRequest) -> impl DoubleEndedIterator<Item = &ExaminedBody> {
    request.parts.iter().filter_map(|part| part.body.as_ref()?.as_ref().ok())
}

/// The first document of each type in a request.
#[derive(Clone, Copy, Default)]
pub struct Documents<'a> {
    pub info: Option<&'a Info>,
    pub presence: Option<&'a Presence>,
    pub settings: Option<&'a PocSettings>,
    pub filter: Option<&'a Filter>,
}

impl<'a> Documents<'a> {
    pub fn of(request: &'a ExaminedRequest) -> Self {
        let mut documents = Self::default();
        for body in bodies(request).rev() {
            match &body.document {
                PartDocument::Info(info) => documents.info = Some(info),
                PartDocument::Presence(presence) => documents.presence = Some(presence),
                PartDocument::Settings(settings) => documents.settings = Some(settings),
                PartDocument::Filter(filter) => documents.filter = Some(filter),
                _ => {}
            }
        }
        documents
    }
}
