//! What the controlling functions of a group and of an alias do alike.

use std::collections::BTreeMap;

use super::refusals::granted_seconds;
use super::sender::Sender;
use crate::procedure::{Received, Response, decide_subscribe};
use crate::state::bounds::MAX_MEMBERS;
use crate::state::echo_of;
use crate::value::{PublishId, UserId};

/// The users whose participating functions are still to be notified, each with the `p-id` to echo.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ChangedUsers(BTreeMap<UserId, Option<PublishId>>);

impl ChangedUsers {
    /// `publish_id` is that of the PUBLISH that caused the change.
    pub(super) fn add(&mut self, user: &UserId, publish_id: &Option<PublishId>) {
        // Only a caller that never polls reaches this bound.
        if self.0.len() >= 2 * MAX_MEMBERS {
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
