//! The requests that a group's controlling function answers.

use chrono::{DateTime, Utc};

use super::{ControlledGroup, Membership};
use crate::body::{Entries, GroupAffiliation, Member, MemberAlias, MemberClient};
use crate::procedure::{
    Incoming, Received, Response, ResponseMessage, Topic, decide_expires, decide_subscribe,
};
use crate::server::controlling::{decide_user_subscribe, expiry_after};
use crate::server::refusals::{check_right_state, granted_seconds, refuse_other, to_response};
use crate::server::{Publication, Sender};
use crate::value::{AffiliationStatus, UserId};

impl ControlledGroup {
    /// Answers a PUBLISH (9.2.2.3.3 †) or an initial SUBSCRIBE about this group. `membership` is that
    /// of the calling user, or of the sender of a SUBSCRIBE to the group's data.
    ///
    /// A list replaces the user's clients, and Expires 0 removes the user. One who is no member gets
    /// 403, unless it only leaves or shortens its list. After a refusal, nothing has changed.
    pub fn handle_request(
        &mut self,
        received: &Received,
        sender: &Sender,
        membership: Membership,
        now: DateTime<Utc>,
    ) -> ResponseMessage {
        self.handle_timeout(now);
        to_response(self.answer(received, sender, membership, now))
    }

    /// Answers a PUBLISH that has an entity tag and no body (RFC 3903, 4.3 and 4.5). It renews the
    /// user's clients, or with Expires 0 removes them. If the user has been removed, the answer is 412.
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
        membership: Membership,
        now: DateTime<Utc>,
    ) -> Result<Response, Response> {
        let check_group =
            |group| check_right_state((group, received.service) == (&self.id, self.service));
        match &received.request {
            Incoming::PublishGroupAffiliation { group, user, body } => {
                check_group(group)?;
                sender.check(received, user)?;
                self.publish(user, body, received.expires, membership, now)
            }
            Incoming::PublishAboutAnother { named: Topic::GroupMember(group, user), .. } => {
                check_group(group)?;
                sender.check(received, user)?;
                granted_seconds(received.expires)?;
                Ok(if membership == Membership::Member {
                    decide_expires(received.expires)
                } else {
                    Response::FORBIDDEN
                })
            }
            Incoming::Subscribe(Topic::GroupMember(group, user)) => {
                check_group(group)?;
                decide_user_subscribe(received, sender, user)
            }
            Incoming::Subscribe(Topic::GroupData(group, _)) => {
                check_group(group)?;
                sender.check_key(received)?;
                if matches!(sender, Sender::User(_)) && membership == Membership::NotMember {
                    return Err(Response::FORBIDDEN);
                }
                Ok(decide_subscribe(received.expires, received.filter.as_ref()))
            }
            other => Err(refuse_other(other)),
        }
    }

    fn publish(
        &mut self,
        user: &UserId,
        body: &GroupAffiliation,
        expires: Option<u32>,
        membership: Membership,
        now: DateTime<Utc>,
    ) -> Result<Response, Response> {
        let seconds = granted_seconds(expires)?;
        let (stored, until) = (self.members.get(user), Some(expiry_after(now, seconds)));
        let is_staying =
            |client: &&MemberClient| client.status != Some(AffiliationStatus::Deaffiliating);
        let staying = body.member.clients.iter().filter(is_staying);
        let mut member = Member::new(user.clone());
        member.clients = staying
            .map(|client| MemberClient { id: client.id.clone(), status: None, expires: until })
            .collect();

        // Our own choice: one who has lost its membership can still leave, or else it would stay for good.
        let adds_nothing = stored.is_some_and(|stored| {
            member.clients.iter().all(|client| stored.clients.contains(&client.id))
        });
        if membership == Membership::NotMember && !adds_nothing {
            return Err(Response::FORBIDDEN);
        }

        if body.group != self.id || body.member.id != *user {
            return Ok(decide_expires(expires));
        }

        member.aliases = if body.member.aliases.is_empty() {
            // They may be the operator's doing, of which a participating function knows nothing.
            stored.map_or_else(Entries::new, |stored| stored.aliases.clone())
        } else {
            let stored_form = |alias: &MemberAlias| MemberAlias {
                id: alias.id.clone(),
                expires: alias.expires.or(until),
            };
            body.member.aliases.iter().map(stored_form).collect()
        };
        member.drop_expired(now);
        if !member.has_only_short_ids() {
            return Err(Response::ID_TOO_LONG);
        }
        let has_room = member.clients.is_empty() || self.members.has_room_for(user);
        if !has_room || !member.is_within_bounds() {
            return Err(Response::PAST_BOUND);
        }
        self.set_member(member, &body.publish_id, now);
        Ok(decide_expires(expires))
    }

    fn refresh(
        &mut self,
        publication: &Publication,
        expires: Option<u32>,
        now: DateTime<Utc>,
    ) -> Result<Response, Response> {
        let user = match publication {
            Publication::GroupMember(group, user) if *group == self.id => user,
            _ => return Err(Response::WRONG_STATE),
        };
        let seconds = granted_seconds(expires)?;
        let mut member = self.members.get(user).cloned().ok_or(Response::NO_PUBLICATION)?;
        for client in member.clients.items_mut() {
            client.expires = Some(expiry_after(now, seconds));
        }
        member.drop_expired(now);
        self.set_member(member, &None, now);
        Ok(decide_expires(expires))
    }
}
