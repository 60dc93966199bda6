//! A request while it is still typed.

use crate::body::Body;
use crate::procedure::headers::Headers;
use crate::value::Service;

/// A body, with the header values of the request that carries it. Change either if need be, then
/// make the [`Message`](crate::procedure::Message) to send.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Request<B> {
    /// The request's headers.
    pub headers: Headers,
    /// The body's Content-Type. Beside an info part, it goes on the body's own MIME part.
    pub content_type: &'static str,
    /// The typed body.
    pub body: B,
    /// The service of a PUBLISH; `None` for a NOTIFY.
    pub(super) service: Option<Service>,
}

impl<B: Body> Request<B> {
    pub(super) fn new(service: Option<Service>, headers: Headers, body: B) -> Self {
        Self { headers, content_type: B::KIND.media_type(), body, service }
    }
}
