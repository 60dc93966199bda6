//! The NOTIFY requests.

use super::message::Message;
use crate::body::Body;
use crate::format::document::Document;
use crate::procedure::headers::Headers;
use crate::value::Kind;

/// The whole NOTIFY that carries a body of any kind. The stack adds Subscription-State.
/// If the subscription has a filter, [`narrow`](crate::Filter::narrow) the body first.
///
/// ```
/// use mcptt_codec::{body::UserAffiliation, procedure};
///
/// let message = procedure::notify(&UserAffiliation::new("sip:alice@example.org".parse()?));
/// assert!(message.headers().eq([("Event", "presence"), ("Content-Type", "application/pidf+xml")]));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
pub fn notify<B: Body>(body: &B) -> Message {
    notify_xml(B::KIND, body.to_xml())
}

/// The whole NOTIFY that carries a document, with the extensions that a typed body has no room for.
/// No rule is checked; [`Document::validate`] does that.
pub fn notify_document(document: &Document) -> Message {
    // All five kinds of PIDF have one Event and one media type.
    let kind = match document {
        Document::Presence(_) => Kind::UserAffiliation,
        Document::Settings(_) => Kind::Settings,
    };
    notify_xml(kind, document.to_xml())
}

fn notify_xml(kind: Kind, xml: String) -> Message {
    Message::new("NOTIFY", Headers::new(kind.event()), None, Some((kind.media_type(), xml)))
}

/// The NOTIFY with no body, as for a subscription that is pending or has ended (RFC 6665).
pub fn notify_nothing(kind: Kind) -> Message {
    Message::new("NOTIFY", Headers::new(kind.event()), None, None)
}
