//! The parts of SIP requests and responses that the procedures fix.

use crate::body::Body;

/// The header values that a procedure fixes for a request.
///
/// ```
/// use mcptt_codec::Service;
/// use mcptt_codec::procedure::{Package, Subscription, subscribe};
///
/// let headers = subscribe(Service::Mcptt, Package::Settings, Subscription::End);
/// let lines: Vec<String> = headers.iter().map(|(name, value)| format!("{name}: {value}")).collect();
/// assert_eq!(lines, ["Event: poc-settings", "Expires: 0", "Accept: application/poc-settings+xml"]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Headers {
    /// Event.
    pub event: &'static str,
    /// Expires; a NOTIFY has none.
    pub expires: Option<u32>,
    /// P-Preferred-Service; a request within a dialog has none.
    pub preferred_service: Option<&'static str>,
    /// Accept; only a SUBSCRIBE has it.
    pub accept: Option<&'static str>,
}

impl Headers {
    pub(super) const fn new(event: &'static str) -> Self {
        Self { event, expires: None, preferred_service: None, accept: None }
    }

    /// Each header that is set, as its name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, String)> + use<> {
        present([
            ("Event", Some(self.event.to_owned())),
            ("Expires", self.expires.map(|seconds| seconds.to_string())),
            ("P-Preferred-Service", self.preferred_service.map(str::to_owned)),
            ("Accept", self.accept.map(str::to_owned)),
        ])
    }
}

/// A body, with the header values of the request that carries it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Request<B> {
    /// The request's headers.
    pub headers: Headers,
    /// The body's Content-Type. Beside an mcptt-info part, it goes on the body's own MIME part.
    pub content_type: &'static str,
    /// The typed body; send its `to_xml()`.
    pub body: B,
}

impl<B: Body> Request<B> {
    pub(super) fn new(headers: Headers, body: B) -> Self {
        Self { headers, content_type: B::KIND.media_type(), body }
    }
}

/// The final response that a procedure asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Response {
    /// The status code.
    pub status: u16,
    /// The reason phrase.
    pub reason: &'static str,
    /// Expires, where the procedure fixes it.
    pub expires: Option<u32>,
    /// Min-Expires, in a 423.
    pub min_expires: Option<u32>,
    /// The text for a Warning header, whose code and agent the caller adds (4.4).
    pub warning_text: Option<&'static str>,
}

impl Response {
    pub(super) const OK: Self = Self::new(200, "OK");
    pub(super) const FORBIDDEN: Self = Self::new(403, "Forbidden");
    pub(super) const NOT_FOUND: Self = Self::new(404, "Not Found");
    pub(super) const TOO_BRIEF: Self = Self::new(423, "Interval Too Brief");

    const fn new(status: u16, reason: &'static str) -> Self {
        Self { status, reason, expires: None, min_expires: None, warning_text: None }
    }

    /// Whether the status is 2xx.
    #[must_use]
    pub const fn is_success(&self) -> bool {
        self.status / 100 == 2
    }

    /// Expires and Min-Expires, if they are set, each as its name and value.
    pub fn headers(&self) -> impl Iterator<Item = (&'static str, String)> + use<> {
        let values = [("Expires", self.expires), ("Min-Expires", self.min_expires)];
        present(values.map(|(name, seconds)| (name, seconds.map(|seconds| seconds.to_string()))))
    }
}

fn present<const N: usize>(
    headers: [(&'static str, Option<String>); N],
) -> impl Iterator<Item = (&'static str, String)> {
    headers.into_iter().filter_map(|(name, value)| Some((name, value?)))
}
