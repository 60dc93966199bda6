//! The requests that an alias's controlling function answers.

use chrono::{DateTime, Utc};

use super::{ControlledAlias, Until};
use crate::body::AliasStatus;
use crate::procedure::{
    AliasAction, AliasFacts, AliasStep, Incoming, Received, Response, ResponseMessage, Topic,
    decide_alias_publish, decide_expires, decide_subscribe,
};
use crate::server::controlling::{
    TAKE_OVER_POSSIBLE, decide_user_subscribe, expiry_after, is_news,
};
use crate::server::refusals::{check_right_state, granted_seconds, refuse_other, to_response};
use crate::server::{Publication, Sender};
use crate::state::bounds::id_fits;
use crate::state::echo_of;
use crate::value::{PublishId, UserId};

impl ControlledAlias {
    /// Answers a PUBLISH, as [`decide_alias_publish`] decides, or an initial SUBSCRIBE about this alias.
    /// `facts` are those of the calling user, or of the sender of a SUBSCRIBE to all the holders. They
    /// are `None` if the alias does not exist. The state counts the holders itself.
    ///
    /// Two things are our own choice. A take-over displaces the holder whose entry ends first. A user
    /// who is refused for want of room and may take over gets a 403 with the Warning
    /// `take-over-possible`. It is not listed, since other servers read any listed user as a holder.
    pub fn handle_request(
        &mut self,
        received: &Received,
        sender: &Sender,
        facts: Option<AliasFacts>,
        now: DateTime<Utc>,
    ) -> ResponseMessage {
        self.handle_timeout(now);
        to_response(self.answer(received, sender, facts, now))
    }

    /// Answers a PUBLISH that has an entity tag and no body (RFC 3903, 4.3 and 4.5). It renews the
    /// user's activation, or with Expires 0 ends it. If the user has lost the alias, the answer is 412.
    pub fn handle_refresh(
        &mut self,
        publication: &Publication,
        expires: Option<u32>,
        now: DateTime<Utc>,
    ) -> ResponseMessage {
        self.handle_timeout(now);
        to_response(self.refresh(publication, expires, now))
    }

    fn answer(
        &mut self,
        received: &Received,
        sender: &Sender,
        facts: Option<AliasFacts>,
        now: DateTime<Utc>,
    ) -> Result<Response, Response> {
        let check_alias =
            |alias| check_right_state((alias, received.service) == (&self.id, self.service));
        match &received.request {
            Incoming::PublishAliasStatus { alias, user, body } => {
                check_alias(alias)?;
                sender.check(received, user)?;
                self.publish(user, body, received.expires, facts, now)
            }
            Incoming::PublishAboutAnother { named: Topic::AliasHolder(alias, user), take_over } => {
                check_alias(alias)?;
                sender.check(received, user)?;
                // A body about no user goes through steps 3 to 7, and ends at step 9.
                let body = AliasStatus { take_over: *take_over, ..AliasStatus::new(alias.clone()) };
                self.publish(user, &body, received.expires, facts, now)
            }
            Incoming::Subscribe(Topic::AliasHolder(alias, user)) => {
                check_alias(alias)?;
                decide_user_subscribe(received, sender, user)
            }
            Incoming::Subscribe(Topic::AliasHolders(alias)) => {
                check_alias(alias)?;
                sender.check_key(received)?;
                let may_watch = facts.is_some_and(|facts| {
                    facts.user_is_allowed || matches!(sender, Sender::Authorised(_))
                });
                if !may_watch {
                    return Err(Response::FORBIDDEN);
                }
                Ok(decide_subscribe(received.expires, received.filter.as_ref()))
            }
            other => Err(refuse_other(other)),
        }
    }

    /// Steps 3 to 14 of 9A.2.2.3.3.
    fn publish(
        &mut self,
        user: &UserId,
        body: &AliasStatus,
        expires: Option<u32>,
        facts: Option<AliasFacts>,
        now: DateTime<Utc>,
    ) -> Result<Response, Response> {
        if !id_fits(user) {
            return Err(Response::ID_TOO_LONG);
        }
        let is_holder = self.holders.get(user).is_some();
        let facts = facts
            .map(|facts| facts.with_activations(self.holders.len()).with_user_is_holder(is_holder));
        let decision = decide_alias_publish(&self.id, user, expires, body, facts);
        match decision.action {
            AliasAction::Ignore => {
                // With a limit of 0 there is no room, and no one to displace either.
                let could_take_over = decision.step == AliasStep::Full
                    && facts.is_some_and(|facts| facts.take_over_is_allowed)
                    && !self.holders.is_empty();
                return Ok(if could_take_over {
                    decision.response.warning(TAKE_OVER_POSSIBLE)
                } else {
                    decision.response
                });
            }
            AliasAction::Store if !self.holders.has_room_for(user) => {
                return Err(Response::PAST_BOUND);
            }
            AliasAction::TakeOver => {
                if let Some(displaced) = self.holders.first().cloned() {
                    self.remove(&displaced);
                }
            }
            AliasAction::Store | AliasAction::Remove => {}
        }
        self.set_holder(user, granted_seconds(expires)?, &decision.publish_id, now);
        Ok(decision.response)
    }

    fn refresh(
        &mut self,
        publication: &Publication,
        expires: Option<u32>,
        now: DateTime<Utc>,
    ) -> Result<Response, Response> {
        let user = match publication {
            Publication::AliasHolder(alias, user) if *alias == self.id => user,
            _ => return Err(Response::WRONG_STATE),
        };
        let seconds = granted_seconds(expires)?;
        self.holders.get(user).ok_or(Response::NO_PUBLICATION)?;
        self.set_holder(user, seconds, &None, now);
        Ok(decide_expires(expires))
    }

    /// Makes the user a holder for `seconds`, or with 0 removes it (steps 11 to 13).
    fn set_holder(
        &mut self,
        user: &UserId,
        seconds: u32,
        publish_id: &Option<PublishId>,
        now: DateTime<Utc>,
    ) {
        let has_changed = if seconds == 0 {
            self.holders.remove(user).is_some()
        } else {
            let until = expiry_after(now, seconds).into();
            let before = self.holders.insert(user.clone(), Until(until));
            before.is_none_or(|before| is_news(Some(before.0), Some(until), now.into()))
        };
        // The user's participating function waits for the echo, even if nothing has changed.
        self.changed_users.add(user, publish_id);
        if has_changed {
            (self.have_holders_changed, self.holders_echo) = (true, echo_of(publish_id));
        }
    }
}
