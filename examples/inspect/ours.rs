//! Tells the messages that are shown from those that are only counted.

use mcptt_codec::ExaminedBody;
use mcptt_codec::procedure::{ExaminedRequest, POC_SETTINGS_EVENT, PRESENCE_EVENT};
use memchr::memmem;

use crate::input::message::{Message, Opening, shows_mc};

fn is_of_our_events(message: &Message<'_>) -> bool {
    let package =
        message.value("Event").and_then(|event| event.split(';').next()).unwrap_or_default().trim();
    matches!(message.method(), Some("PUBLISH" | "SUBSCRIBE" | "NOTIFY"))
        && [PRESENCE_EVENT, POC_SETTINGS_EVENT]
            .iter()
            .any(|ours| ours.eq_ignore_ascii_case(package))
}

/// Whether it is of our events or names one of our media types. If such a message is broken, that is reported.
pub fn may_be_ours(message: &Message<'_>) -> bool {
    let names_ours = |text: &[u8]| {
        let text = text.to_ascii_lowercase();
        [
            "/pidf+xml",
            "/poc-settings+xml",
            "/simple-filter+xml",
            ".mcptt-info+xml",
            ".mcdata-info+xml",
            ".mcvideo-info+xml",
        ]
        .iter()
        .any(|ours| memmem::find(&text, ours.as_bytes()).is_some())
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
        || is_of_our_events(message)
        || names_ours(if is_multipart { &message.body.bytes } else { content_type })
}

/// Whether a message that may be ours proved to be, or is too broken to tell.
pub fn is_ours(message: &Message<'_>, request: Option<&ExaminedRequest>) -> bool {
    is_of_our_events(message)
        || request.is_none_or(|it| it.parts.iter().any(|part| part.body.is_some()))
}

/// Whether it is ordinary presence, which shares an event and a media type with ours.
pub fn is_plain_presence(request: &ExaminedRequest) -> bool {
    !request.is_ours() && bodies(request).all(|body| body.service.is_none() && body.kind.is_none())
}

/// Those of our parts that could be read.
pub fn bodies(request: &ExaminedRequest) -> impl DoubleEndedIterator<Item = &ExaminedBody> {
    request.parts.iter().filter_map(|part| part.body.as_ref()?.as_ref().ok())
}
