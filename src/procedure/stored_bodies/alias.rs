//! An alias's holders at its controlling function (9A.2.2.3.3).

use chrono::{DateTime, Utc};

use super::outcome::Outcome;
use crate::body::{AliasStatus, Holder};
use crate::procedure::serve::expiry::{expiry_after, has_expired};
use crate::procedure::{AliasAction, AliasFacts, AliasState, Response, decide_alias_publish};
use crate::value::{ActivationStatus, UserId};

type AliasOutcome = Outcome<UserId, AliasState, (UserId, AliasStatus)>;

impl AliasStatus {
    /// Takes the PUBLISH of a participating function, as [`decide_alias_publish`] decides (steps 10 to 14).
    /// The holders in `facts` are counted here. A take-over displaces the holder whose entry ends first.
    /// The answer is 500 if `body` is of another service than this one.
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ControlledAlias::handle_request`")]
    pub fn apply(
        &mut self,
        user: &UserId,
        body: &Self,
        expires: Option<u32>,
        now: DateTime<Utc>,
        facts: Option<AliasFacts>,
    ) -> AliasOutcome {
        let is_activated = |holder: &&Holder| {
            !has_expired(holder.expires, now)
                && holder.status != Some(ActivationStatus::TakeOverPossible)
        };
        let is_holder = self.holders.get(user.as_ref()).as_ref().is_some_and(is_activated);
        let activations = self.holders.iter().filter(is_activated).count();
        let facts =
            facts.map(|facts| facts.with_activations(activations).with_user_is_holder(is_holder));
        let decision = decide_alias_publish(&self.alias, user, expires, body, facts);
        if decision.action == AliasAction::Ignore {
            return Outcome::unchanged(decision.response);
        }
        if body.service != self.service {
            return Outcome::unchanged(Response::WRONG_STATE);
        }

        let before = self.clone();
        let activated = before.holders.iter().filter(is_activated);
        let first_to_expire =
            activated.min_by_key(|holder| holder.expires.unwrap_or(DateTime::<Utc>::MAX_UTC));
        if decision.action == AliasAction::TakeOver
            && let Some(displaced) = first_to_expire
        {
            self.holders.remove(&displaced.id);
        }
        // With Expires 0, this entry has expired at once.
        let until = expiry_after(now, expires.unwrap_or(0));
        self.holders.insert(
            Holder::new(user.clone()).with_status(ActivationStatus::Activated).with_expires(until),
        );
        let mut outcome = self.drop_expired_and_compare(&before, now);

        // The calling user is notified even if nothing has changed for it, and gets the echo.
        self.publish_id.clone_from(&decision.publish_id);
        outcome.to_forward.retain(|(other, _)| other != user);
        outcome
            .to_forward
            .push((user.clone(), Self { publish_id: decision.publish_id, ..self.status_of(user) }));
        Outcome { response: decision.response, should_notify: true, ..outcome }
    }

    /// Drops the holders whose time has passed.
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ControlledAlias::handle_timeout`")]
    pub fn advance(&mut self, now: DateTime<Utc>) -> AliasOutcome {
        self.drop_expired_and_compare(&self.clone(), now)
    }

    /// The NOTIFY's body for a subscription to [`Topic::AliasHolder`](crate::procedure::Topic::AliasHolder).
    #[must_use]
    pub fn status_of(&self, user: &UserId) -> Self {
        let holders = self.holders.get(user.as_ref()).cloned().into_iter().collect();
        Self {
            service: self.service,
            tuple_id: user.clone().into(),
            holders,
            ..Self::new(self.alias.clone())
        }
    }

    fn drop_expired_and_compare(&mut self, before: &Self, now: DateTime<Utc>) -> AliasOutcome {
        self.holders.retain(|holder| !has_expired(holder.expires, now));
        let changes = self.changes_since(before);
        if !changes.is_empty() {
            self.publish_id = None;
        }
        Outcome {
            should_notify: !changes.is_empty(),
            to_forward: changes
                .iter()
                .map(|change| (change.id.clone(), self.status_of(&change.id)))
                .collect(),
            changes,
            next_due: self.holders.iter().filter_map(|holder| holder.expires).min(),
            ..Outcome::unchanged(Response::OK)
        }
    }
}
