//! A group's members at its controlling function (9.2.2.3.3 †).

use chrono::{DateTime, Utc};

use super::outcome::Outcome;
use crate::body::{GroupAffiliation, GroupDynamicData, GroupMembership, Member};
use crate::procedure::follow::{AffiliationState, Change};
use crate::procedure::response::Response;
use crate::procedure::serve::expiry::has_expired;
use crate::procedure::serve::group_decision::{MemberFacts, decide_group_publish};
use crate::value::UserId;

type GroupOutcome = Outcome<UserId, AffiliationState, (UserId, GroupMembership)>;

fn change_of(
    user: &UserId,
    before: AffiliationState,
    now: AffiliationState,
) -> Option<Change<UserId, AffiliationState>> {
    if before == now { None } else { Some(Change { id: user.clone(), before, now }) }
}

impl GroupDynamicData {
    /// Takes the PUBLISH of a participating function: the `user` and `body` of
    /// [`Incoming::PublishGroupAffiliation`](crate::procedure::Incoming::PublishGroupAffiliation), and its Expires.
    /// The list replaces the member's clients, and no other member is looked at.
    ///
    /// The answer is 423 as from [`decide_expires`](crate::procedure::decide_expires), and 403 unless the user
    /// `is_member` or only leaves. It is 500 if `body` is of another service than this one. For a group that
    /// does not exist, use a new body and `false`. A body about another group or user changes nothing.
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ControlledGroup::handle_request`")]
    pub fn apply(
        &mut self,
        user: &UserId,
        body: &GroupAffiliation,
        expires: Option<u32>,
        now: DateTime<Utc>,
        is_member: bool,
    ) -> GroupOutcome {
        let facts = MemberFacts { is_member, stored: self.members.get(user) };
        let decision = decide_group_publish(&self.group, user, body, expires, facts, now);
        let Some(member) = decision.member else { return Outcome::unchanged(decision.response) };
        if body.service != self.service {
            return Outcome::unchanged(Response::WRONG_STATE);
        }
        let (state, has_left) = (member.state(), member.clients.is_empty());
        let next_due = if has_left { None } else { member.first_expiry() };
        let before = if has_left { self.members.remove(user) } else { self.members.insert(member) };
        let before = before.as_ref().map_or(AffiliationState::NotAffiliated, Member::state);
        let membership =
            GroupMembership { publish_id: body.publish_id.clone(), ..self.membership_of(user) };
        Outcome {
            changes: change_of(user, before, state).into_iter().collect(),
            should_notify: true,
            to_forward: vec![(user.clone(), membership)],
            next_due,
            ..Outcome::unchanged(decision.response)
        }
    }

    /// Drops the clients whose time has passed, and each member that then has none.
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ControlledGroup::handle_timeout`")]
    pub fn advance(&mut self, now: DateTime<Utc>) -> GroupOutcome {
        let (mut changed_users, mut changes) = (Vec::new(), Vec::new());
        for mut member in std::mem::take(&mut self.members) {
            if has_expired(member.first_expiry(), now) {
                let before = member.state();
                member.drop_expired(now);
                changed_users.push(member.id.clone());
                changes.extend(change_of(&member.id, before, member.state()));
                if member.clients.is_empty() {
                    continue;
                }
            }
            self.members.insert(member);
        }
        Outcome {
            changes,
            should_notify: !changed_users.is_empty(),
            to_forward: changed_users
                .iter()
                .map(|user| (user.clone(), self.membership_of(user)))
                .collect(),
            next_due: self.members.iter().filter_map(Member::first_expiry).min(),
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
