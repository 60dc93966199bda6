//! What a server does after its state has changed.

use chrono::{DateTime, Utc};

use crate::procedure::follow::Change;
use crate::procedure::response::Response;

/// The result of a stored body's `apply`, `hear` or `advance` †. Store the body, then act on this.
#[deprecated(
    since = "0.1.0",
    note = "use the states in `server`, whose `poll_action` says what to do"
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Outcome<Id, State, Forward> {
    /// The answer to the PUBLISH; 200 if there was none. After a refusal, nothing has changed.
    pub response: Response,
    /// What has changed, as the body's `changes_since` tells it.
    pub changes: Vec<Change<Id, State>>,
    /// Whether to [`notify`](crate::procedure::notify) the body's subscribers. A renewal is notified too.
    pub should_notify: bool,
    /// From a participating function, a PUBLISH for each controlling function. Send those for one group or
    /// alias in order, and keep the last for `hear`. From a controlling function, the body of a NOTIFY for each user.
    pub to_forward: Vec<Forward>,
    /// When to call `advance`, unless an earlier call gave an earlier time.
    pub next_due: Option<DateTime<Utc>>,
    /// After `hear`: when to name that group or alias to `advance`, so that its controlling function keeps it.
    pub publish_again: Option<DateTime<Utc>>,
}

impl<Id, State, Forward> Outcome<Id, State, Forward> {
    pub(super) fn unchanged(response: Response) -> Self {
        let (changes, to_forward) = (Vec::new(), Vec::new());
        Self {
            response,
            changes,
            should_notify: false,
            to_forward,
            next_due: None,
            publish_again: None,
        }
    }
}

/// What became of the last PUBLISH that a participating function forwarded for a group or an alias.
#[deprecated(
    since = "0.1.0",
    note = "use `server::ServedUser::handle_response` and `handle_notify`"
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OwnerAnswer<'a, B> {
    /// The controlling function's NOTIFY, which may come at any later time too.
    Notified(&'a B),
    /// It was refused, or timed out. That ends what is pending, and no settled entry. The refusal of an earlier PUBLISH is no answer.
    Refused,
    /// It was refused for want of room, and the user may take the alias over.
    TakeOverPossible,
}
