//! Safeguard 2: what a final response says of the request that it answers.

use crate::procedure::ReceivedResponse;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// The other side has taken the request.
    Accepted,
    /// Nobody knows whether it has. The request is sent again.
    Unknown,
    /// It has not, and it would not if it were asked again.
    Refused,
}

impl Answer {
    pub(super) fn of(response: &ReceivedResponse) -> Self {
        match response.status {
            200..=299 => Self::Accepted,
            // Not Implemented is the one 5xx that will not pass.
            501 => Self::Refused,
            // With Retry-After, these say "not now" (RFC 3261, 20.33).
            404 | 413 | 486 | 600 | 603 if response.retry_after.is_some() => Self::Unknown,
            408 | 480 | 500..=599 => Self::Unknown,
            // The stack meets these. If it could not, the request itself has still not been refused.
            300..=399 | 401 | 407 => Self::Unknown,
            _ => Self::Refused,
        }
    }
}

/// What a request that got no answer within timer F counts as (RFC 3261, 8.1.3.1).
pub(super) fn timeout() -> ReceivedResponse {
    ReceivedResponse::new(408)
}

/// The Expires with which to try again after a 423, unless it is the one that was `asked` for.
pub(super) fn demanded_expires(response: &ReceivedResponse, asked: u32) -> Option<u32> {
    response
        .min_expires
        .filter(|&seconds| response.status == 423 && seconds != asked && seconds > 0)
}
