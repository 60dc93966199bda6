//! The servers that own a group (9.2.2.3.3 †) or an alias (9A.2.2.3.3).

use chrono::{DateTime, Utc};

use super::alias_decision::{AliasAction, AliasFacts, decide_alias_publish};
use super::outcome::{Outcome, after, lasts};
use crate::body::{
    AliasStatus, GroupAffiliation, GroupDynamicData, GroupMembership, Holder, Member, MemberAlias,
    MemberClient,
};
use crate::procedure::follow::{AffiliationState, AliasState, Change};
use crate::procedure::response::{Response, decide_expires};
use crate::value::{ActivationStatus, AffiliationStatus, UserId};

type OfGroup = Outcome<UserId, AffiliationState, (UserId, GroupMembership)>;
type OfAlias = Outcome<UserId, AliasState, (UserId, AliasStatus)>;

/// A group's server stores this body, and it is the NOTIFY of the group's dynamic data too.
impl GroupDynamicData {
    /// Takes the PUBLISH of a user's server: the `user` and `body` of
    /// [`Incoming::PublishGroupAffiliation`](crate::procedure::Incoming::PublishGroupAffiliation), and its Expires.
    /// The list replaces the member's clients, and no other member is looked at.
    ///
    /// The answer is 423 as from [`decide_expires`], and then 403 unless the user `is_member`. For a group
    /// that does not exist, use a new body and `false`. A body about another group or user changes nothing.
    pub fn apply(
        &mut self,
        user: &UserId,
        body: &GroupAffiliation,
        expires: Option<u32>,
        now: DateTime<Utc>,
        is_member: bool,
    ) -> OfGroup {
        let response = decide_expires(expires);
        let response =
            if response.is_success() && !is_member { Response::FORBIDDEN } else { response };
        let Some(seconds) =
            response.expires.filter(|_| body.group == self.group && body.member.id == *user)
        else {
            return Outcome::unchanged(response);
        };
        let expires = Some(after(now, seconds.into()));
        let clients = body
            .member
            .clients
            .iter()
            .filter(|it| seconds > 0 && it.status != Some(AffiliationStatus::Deaffiliating));
        let member = Member {
            id: user.clone(),
            clients: clients
                .map(|it| MemberClient { id: it.id.clone(), status: None, expires })
                .collect(),
            aliases: body
                .member
                .aliases
                .iter()
                .map(|it| MemberAlias { id: it.id.clone(), expires: it.expires.or(expires) })
                .collect(),
        };
        let (state, stays) = (member.state(), !member.clients.is_empty());
        let before = if stays { self.members.insert(member) } else { self.members.remove(user) };
        let before = before.map_or(AffiliationState::NotAffiliated, |it| it.state());
        Outcome {
            changes: Vec::from_iter((before != state).then(|| Change {
                id: user.clone(),
                before,
                now: state,
            })),
            should_notify: true,
            to_forward: vec![(
                user.clone(),
                GroupMembership { publish_id: body.publish_id.clone(), ..self.membership_of(user) },
            )],
            next_due: expires.filter(|_| stays),
            ..Outcome::unchanged(response)
        }
    }

    /// Drops the members whose time has passed.
    pub fn advance(&mut self, now: DateTime<Utc>) -> OfGroup {
        let end = |member: &Member| member.clients.iter().map(|it| it.expires).min().flatten();
        let ended = self.members.iter().filter(|it| !lasts(end(it), now));
        let changes: Vec<_> = ended
            .map(|it| Change {
                id: it.id.clone(),
                before: it.state(),
                now: AffiliationState::NotAffiliated,
            })
            .collect();
        self.members.retain(|it| lasts(end(it), now));
        Outcome {
            should_notify: !changes.is_empty(),
            to_forward: changes
                .iter()
                .map(|it| (it.id.clone(), self.membership_of(&it.id)))
                .collect(),
            changes,
            next_due: self.members.iter().filter_map(end).min(),
            ..Outcome::unchanged(Response::OK)
        }
    }

    /// The NOTIFY's body for a subscription to [`Topic::GroupMember`](crate::procedure::Topic::GroupMember).
    #[must_use]
    pub fn membership_of(&self, user: &UserId) -> GroupMembership {
        let member = self.members.get(user).cloned();
        GroupMembership {
            service: self.service,
            group: self.group.clone(),
            member,
            publish_id: None,
        }
    }
}

/// An alias's server stores this body, and it is the NOTIFY of the alias's holders too.
impl AliasStatus {
    /// Takes the PUBLISH of a user's server, as [`decide_alias_publish`] decides (steps 10 to 14). The
    /// holders in `facts` are counted here. A take-over displaces the holder whose entry ends first.
    pub fn apply(
        &mut self,
        user: &UserId,
        body: &Self,
        expires: Option<u32>,
        now: DateTime<Utc>,
        facts: Option<AliasFacts>,
    ) -> OfAlias {
        let holds = |it: &&Holder| {
            lasts(it.expires, now) && it.status != Some(ActivationStatus::TakeOverPossible)
        };
        let is_holder = self.holders.get(user.as_ref()).as_ref().is_some_and(holds);
        let facts = facts.map(|it| {
            it.with_activations(self.holders.iter().filter(holds).count())
                .with_user_is_holder(is_holder)
        });
        let decision = decide_alias_publish(&self.alias, user, expires, body, facts);
        if decision.action == AliasAction::Ignore {
            return Outcome::unchanged(decision.response);
        }
        let before = self.clone();
        if decision.action == AliasAction::TakeOver {
            let first = before
                .holders
                .iter()
                .filter(holds)
                .min_by_key(|it| (it.expires.is_none(), it.expires));
            first.into_iter().for_each(|it| _ = self.holders.remove(&it.id));
        }
        // With Expires 0, it has ended at once.
        self.holders.insert(
            Holder::new(user.clone())
                .with_status(ActivationStatus::Activated)
                .with_expires(after(now, expires.unwrap_or(0).into())),
        );
        let mut outcome = self.settle(&before, now);
        outcome.to_forward.retain(|(other, _)| other != user);
        self.publish_id.clone_from(&decision.publish_id);
        outcome
            .to_forward
            .push((user.clone(), Self { publish_id: decision.publish_id, ..self.status_of(user) }));
        Outcome { response: decision.response, should_notify: true, ..outcome }
    }

    /// Drops the holders whose time has passed.
    pub fn advance(&mut self, now: DateTime<Utc>) -> OfAlias {
        self.settle(&self.clone(), now)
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

    fn settle(&mut self, before: &Self, now: DateTime<Utc>) -> OfAlias {
        self.holders.retain(|it| lasts(it.expires, now));
        let changes = self.changes_since(before);
        self.publish_id.take_if(|_| !changes.is_empty());
        Outcome {
            should_notify: !changes.is_empty(),
            to_forward: changes.iter().map(|it| (it.id.clone(), self.status_of(&it.id))).collect(),
            changes,
            next_due: self.holders.iter().filter_map(|it| it.expires).min(),
            ..Outcome::unchanged(Response::OK)
        }
    }
}
