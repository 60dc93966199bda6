//! What a server does after its state has changed.

use chrono::{DateTime, Utc};

use crate::procedure::follow::Change;
use crate::procedure::response::Response;

/// The result of a stored body's `apply`, `hear` or `advance` †. Store the body, then act on this.
///
/// ```
/// use mcptt_codec::body::UserAliases;
/// use mcptt_codec::procedure::{AliasState, OwnerAnswer, set_aliases};
/// use mcptt_codec::{ClientId, Service};
///
/// let (user, client, now) = ("sip:alice@example.org".parse()?, ClientId::fresh(), chrono::DateTime::UNIX_EPOCH);
/// let wanted = set_aliases(Service::Mcptt, &user, &client, ["sip:driver-42@example.org".parse()?]);
/// let mut stored = UserAliases::new(user, client).with_service(Service::Mcptt);
///
/// let outcome = stored.apply(&wanted.body, wanted.headers.expires, now, |_| true);
/// assert_eq!((outcome.response.status, outcome.changes[0].now), (200, AliasState::Activating));
///
/// // `sent.to_message()` goes to the alias's server, which refuses it.
/// let sent = &outcome.to_forward[0];
/// assert_eq!(stored.hear(&sent.body, OwnerAnswer::Refused, now).changes[0].now, AliasState::NotActivated);
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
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
    /// From a user's server, a PUBLISH for the server of each group or alias. Send those for one of
    /// them in order, and keep the last for `hear`. From an owner, the body of a NOTIFY for each user's server.
    pub to_forward: Vec<Forward>,
    /// When to call `advance`, unless an earlier call gave an earlier time.
    pub next_due: Option<DateTime<Utc>>,
    /// After `hear`: when to name that group or alias to `advance`, so that its owner keeps it.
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

/// What became of the last PUBLISH that a user's server forwarded for a group or an alias.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OwnerAnswer<'a, B> {
    /// The owner's NOTIFY, which may come at any later time too.
    Notified(&'a B),
    /// It was refused, or timed out. The refusal of an earlier PUBLISH is no answer.
    Refused,
    /// It was refused for want of room, and the user may take the alias over.
    TakeOverPossible,
}

/// In whole seconds.
pub(super) fn after(now: DateTime<Utc>, seconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp(now.timestamp().saturating_add(seconds), 0)
        .unwrap_or(DateTime::<Utc>::MAX_UTC)
}

/// An entry whose time has passed counts as absent.
pub(super) fn lasts(expires: Option<DateTime<Utc>>, now: DateTime<Utc>) -> bool {
    expires.is_none_or(|end| end > now)
}
