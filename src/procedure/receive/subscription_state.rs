//! The Subscription-State of a NOTIFY (RFC 6665, 8.2.3).

use super::number::number;
use crate::caseless;
use crate::mime::{parameter, skip_comments};

/// What a NOTIFY says of its subscription (RFC 6665, 4.1.3). A parameter that cannot be read is `None`.
///
/// ```
/// use mcptt_codec::procedure::{SubscriptionState, Substate};
///
/// let header = SubscriptionState::read("Terminated; reason=probation; retry-after=600");
/// assert_eq!((&header.substate, header.retry_after), (&Substate::Terminated, Some(600)));
/// assert!(!header.is_rejection());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubscriptionState {
    /// Whether the subscription is in force.
    pub substate: Substate,
    /// Why it was terminated, in lower case.
    pub reason: Option<String>,
    /// The seconds that it has left.
    pub expires: Option<u32>,
    /// The seconds to wait before subscribing again.
    pub retry_after: Option<u32>,
}

/// The first word of a [`SubscriptionState`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Substate {
    /// The subscription is in force.
    Active,
    /// It has not been authorised yet, so the NOTIFY's body tells nothing.
    Pending,
    /// It has ended.
    Terminated,
    /// Another word, as it came. The states take it as `active`.
    Other(String),
}

impl SubscriptionState {
    /// Reads the header's value, in any letter case, and with white space or comments around its pieces.
    #[must_use]
    pub fn read(value: &str) -> Self {
        let is_in_word = |letter: char| !letter.is_whitespace() && !";,(".contains(letter);
        let word = skip_comments(value).split(|letter| !is_in_word(letter)).next().unwrap_or("");
        let substate = if caseless::eq(word, "active") {
            Substate::Active
        } else if caseless::eq(word, "pending") {
            Substate::Pending
        } else if caseless::eq(word, "terminated") {
            Substate::Terminated
        } else {
            Substate::Other(word.to_owned())
        };
        let text = |name: &str| parameter(value, name).ok().flatten();
        Self {
            substate,
            reason: text("reason").map(|reason| reason.to_ascii_lowercase()),
            expires: text("expires").and_then(|seconds| number(&seconds)),
            retry_after: text("retry-after").and_then(|seconds| number(&seconds)),
        }
    }

    /// Whether it is terminated for a reason after which subscribing again is no use: `rejected`,
    /// `noresource` or `invariant` (RFC 6665, 4.1.3).
    #[must_use]
    pub fn is_rejection(&self) -> bool {
        self.substate == Substate::Terminated
            && matches!(self.reason.as_deref(), Some("rejected" | "noresource" | "invariant"))
    }

    /// Of two headers in one NOTIFY, the one that promises less. A subscriber that starts a new dialog
    /// for nothing loses little, and one that trusts a dead dialog misses an expulsion.
    pub(super) fn or_weaker(self, other: Self) -> Self {
        let weakness = |header: &Self| match header.substate {
            Substate::Active | Substate::Other(_) => 0,
            Substate::Pending => 1,
            Substate::Terminated => 2,
        };
        if weakness(&other) > weakness(&self) { other } else { self }
    }
}
