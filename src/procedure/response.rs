//! The responses that the procedures fix.

use super::constants::MAX_EXPIRES;
use super::headers::present;
use crate::format::filter::model::Filter;

/// The final response that a procedure asks for. [`ResponseMessage`](super::ResponseMessage) is made
/// from it, and can hold more.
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
    /// The header that says what would have been accepted.
    pub(super) offer: Option<(&'static str, &'static str)>,
}

impl Response {
    pub(super) const OK: Self = Self::new(200, "OK");
    pub(super) const BAD_REQUEST: Self = Self::new(400, "Bad Request");
    pub(super) const FORBIDDEN: Self = Self::new(403, "Forbidden");
    pub(super) const NOT_DECRYPTED: Self =
        Self::FORBIDDEN.warning("140 unable to decrypt XML content");
    pub(super) const NOT_INTACT: Self =
        Self::FORBIDDEN.warning("139 integrity protection check failed");
    pub(super) const USER_UNKNOWN: Self =
        Self::new(404, "Not Found").warning("141 user unknown to the participating function");
    pub(super) const FILTER_NOT_ACCEPTED: Self = Self::new(488, "Not Acceptable Here");

    pub(super) const fn new(status: u16, reason: &'static str) -> Self {
        Self { status, reason, expires: None, min_expires: None, warning_text: None, offer: None }
    }

    pub(super) const fn warning(self, text: &'static str) -> Self {
        Self { warning_text: Some(text), ..self }
    }

    pub(super) const fn offering(self, header: &'static str, value: &'static str) -> Self {
        Self { offer: Some((header, value)), ..self }
    }

    /// A server that took the wrong body from its store is at fault itself.
    pub(super) const fn if_stored_for(self, is_the_requests: bool) -> Self {
        if is_the_requests { self } else { Self::new(500, "Server Internal Error") }
    }

    /// Whether the status is 2xx.
    #[must_use]
    pub const fn is_success(&self) -> bool {
        self.status / 100 == 2
    }

    /// Expires and Min-Expires if they are set, Accept or Accept-Encoding in a 415, and Allow-Events
    /// in a 489, each as its name and value.
    pub fn headers(&self) -> impl Iterator<Item = (&'static str, String)> + use<> {
        let values = [("Expires", self.expires), ("Min-Expires", self.min_expires)];
        present(values.map(|(name, seconds)| (name, seconds.map(|seconds| seconds.to_string()))))
            .chain(self.offer.map(|(name, value)| (name, value.to_owned())))
    }
}

/// The check of Expires that the presence procedures share (9A.2.2.3.3 steps 3 and 7): 200 with
/// that Expires if it is 0 or 4294967295, else 423 with Min-Expires.
///
/// ```
/// use mcptt_codec::procedure::{MAX_EXPIRES, decide_expires};
///
/// assert!(decide_expires(Some(0)).is_success());
/// assert_eq!(decide_expires(Some(3600)).min_expires, Some(MAX_EXPIRES));
/// ```
pub fn decide_expires(expires: Option<u32>) -> Response {
    match expires {
        Some(0 | MAX_EXPIRES) => Response { expires, ..Response::OK },
        _ => {
            Response { min_expires: Some(MAX_EXPIRES), ..Response::new(423, "Interval Too Brief") }
        }
    }
}

/// The answer to a SUBSCRIBE that is authorised: 488 if its filter is not understood (RFC 4660, 5.4),
/// else 200 with Expires (RFC 6665, 4.2.1.1). One that names no time gets an hour (RFC 3856, 6.4).
///
/// ```
/// assert_eq!(mcptt_codec::procedure::decide_subscribe(Some(0), None).expires, Some(0));
/// ```
pub fn decide_subscribe(expires: Option<u32>, filter: Option<&Filter>) -> Response {
    if filter.is_none_or(Filter::is_understood) {
        Response { expires: expires.or(Some(3600)), ..Response::OK }
    } else {
        Response::FILTER_NOT_ACCEPTED
    }
}
