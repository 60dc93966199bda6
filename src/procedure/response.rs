//! The responses that the procedures fix.

use super::constants::MAX_EXPIRES;
use super::headers::present;
use super::warning::Warning;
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
    /// The text of its Warning (4.4).
    pub warning_text: Option<&'static str>,
    /// The header that says what would have been accepted.
    pub(crate) offer: Option<(&'static str, &'static str)>,
}

impl Response {
    pub(crate) const OK: Self = Self::new(200, "OK");
    pub(crate) const BAD_REQUEST: Self = Self::new(400, "Bad Request");
    pub(crate) const FORBIDDEN: Self = Self::new(403, "Forbidden");
    pub(crate) const NOT_DECRYPTED: Self =
        Self::FORBIDDEN.warning("140 unable to decrypt XML content");
    pub(crate) const NOT_INTACT: Self =
        Self::FORBIDDEN.warning("139 integrity protection check failed");
    pub(crate) const USER_UNKNOWN: Self =
        Self::new(404, "Not Found").warning("141 user unknown to the participating function");
    pub(crate) const NO_PUBLICATION: Self = Self::new(412, "Conditional Request Failed");
    pub(crate) const NO_SUBSCRIPTION: Self = Self::new(481, "Subscription Does Not Exist");
    pub(crate) const BUSY: Self = Self::new(486, "Busy Here");
    /// The server took the state of another user, group, alias or service from its store.
    pub(crate) const WRONG_STATE: Self = Self::new(500, "Server Internal Error");
    pub(crate) const ID_TOO_LONG: Self =
        Self::BAD_REQUEST.warning("an identifier has more than 256 bytes");
    pub(crate) const PAST_BOUND: Self = Self::BUSY.warning("the server holds no more entries");
    pub(crate) const FILTER_NOT_ACCEPTED: Self = Self::new(488, "Not Acceptable Here");

    pub(crate) const fn new(status: u16, reason: &'static str) -> Self {
        Self { status, reason, expires: None, min_expires: None, warning_text: None, offer: None }
    }

    pub(crate) const fn warning(self, text: &'static str) -> Self {
        Self { warning_text: Some(text), ..self }
    }

    pub(crate) const fn offering(self, header: &'static str, value: &'static str) -> Self {
        Self { offer: Some((header, value)), ..self }
    }

    /// Whether the status is 2xx.
    #[must_use]
    pub const fn is_success(&self) -> bool {
        self.status / 100 == 2
    }

    /// Expires, Min-Expires and Warning if they are set, Accept or Accept-Encoding in a 415, and Allow-Events
    /// in a 489, each as its name and value.
    pub fn headers(&self) -> impl Iterator<Item = (&'static str, String)> + use<> {
        let values = [("Expires", self.expires), ("Min-Expires", self.min_expires)];
        present(values.map(|(name, seconds)| (name, seconds.map(|seconds| seconds.to_string()))))
            .chain(self.warning_text.map(|text| ("Warning", Warning::of_text(text).to_string())))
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
