//! What the controlling functions of a group and of an alias do alike.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use super::refusals::granted_seconds;
use super::sender::Sender;
use crate::procedure::{MAX_EXPIRES, Received, Response, decide_subscribe};
use crate::state::bounds::MAX_MEMBERS;
use crate::state::{Time, earliest, echo_of};
#[cfg(feature = "serde")]
use crate::stored::{Damage, check_bound, check_new_id, check_stored_id, v2};
use crate::value::{PublishId, UserId};

/// The Warning of a 403 to a user who could displace a holder of an alias.
pub(super) const TAKE_OVER_POSSIBLE: &str = "take-over-possible";

/// In whole seconds, since one peer misreads the fraction of an `expires`.
pub(super) fn expiry_after(now: DateTime<Utc>, seconds: u32) -> DateTime<Utc> {
    DateTime::from_timestamp(now.timestamp().saturating_add(seconds.into()), 0)
        .unwrap_or(DateTime::<Utc>::MAX_UTC)
}

/// Whether watchers have to hear that an entry's `expires` has moved. Each PUBLISH renews its entries
/// for 136 years, which is no news while the old date has more than half of that left.
pub(super) fn is_news(before: Option<Time>, after: Option<Time>, now: Time) -> bool {
    let far_off = now.plus_seconds(MAX_EXPIRES / 2);
    before != after && earliest([before, after]).is_some_and(|first| first <= far_off)
}

/// Only a caller that never polls reaches this bound.
const MAX_CHANGED_USERS: usize = 2 * MAX_MEMBERS;

/// The users whose participating functions are still to be notified, each with the `p-id` to echo.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ChangedUsers(BTreeMap<UserId, Option<PublishId>>);

impl ChangedUsers {
    /// `publish_id` is that of the PUBLISH that caused the change.
    pub(super) fn add(&mut self, user: &UserId, publish_id: &Option<PublishId>) {
        if self.0.len() >= MAX_CHANGED_USERS {
            self.0.pop_first();
        }
        let echo = self.0.entry(user.clone()).or_default();
        *echo = echo_of(publish_id).or(echo.take());
    }

    pub(super) fn pop(&mut self) -> Option<(UserId, Option<PublishId>)> {
        self.0.pop_first()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[cfg(feature = "serde")]
impl ChangedUsers {
    pub(super) fn store(&self) -> Vec<v2::ChangedUser> {
        self.0.clone().into_iter().map(|(user, echo)| v2::ChangedUser { user, echo }).collect()
    }

    pub(super) fn open(forms: Vec<v2::ChangedUser>) -> Result<Self, Damage> {
        check_bound(forms.len(), MAX_CHANGED_USERS)?;
        let mut users = BTreeMap::new();
        for v2::ChangedUser { user, echo } in forms {
            if let Some(echo) = &echo {
                check_stored_id(echo.as_str())?;
            }
            check_new_id(user.as_ref(), users.insert(user.clone(), echo).is_none())?;
        }
        Ok(Self(users))
    }
}

/// The answer to a participating function's SUBSCRIBE for its `user` (9.2.2.3.4 †, 9A.2.2.3.4 †).
///
/// Our own choice: it is accepted even if the user may not have the group or the alias. It tells
/// only of that user, and a function that has lost the NOTIFY of an expulsion has no other way to learn of it.
pub(super) fn decide_user_subscribe(
    received: &Received,
    sender: &Sender,
    user: &UserId,
) -> Result<Response, Response> {
    sender.check(received, user)?;
    // Step 3 of both clauses.
    granted_seconds(received.expires)?;
    Ok(decide_subscribe(received.expires, received.filter.as_ref()))
}
