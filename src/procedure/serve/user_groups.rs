//! The groups at a user's server (9.2.2.2 †).

use std::borrow::Cow;

use chrono::{DateTime, Utc};

use super::lists::{Lists, Phase, Slot, Step};
use super::outcome::{Outcome, OwnerAnswer};
use crate::body::{
    Client, Entries, Group, GroupAffiliation, GroupMembership, Member, UserAffiliation,
};
use crate::procedure::constants::MAX_EXPIRES;
use crate::procedure::follow::{AffiliationState, Change};
use crate::procedure::response::{Response, decide_expires};
use crate::procedure::send::{Request, publish_group_affiliation};
use crate::value::{AffiliationStatus, ClientId, GroupId, PublishId};

type Served = Outcome<(ClientId, GroupId), AffiliationState, Request<GroupAffiliation>>;

/// A user's server stores this body, and it is the NOTIFY too. [`Outcome`] has an example.
impl UserAffiliation {
    /// Takes a client's PUBLISH (9.2.2.2.3 †), with its Expires. The user gets at most `n2` groups over
    /// all its clients: what is held stays, and new groups are taken in the order listed.
    ///
    /// The answer is 423 as from [`decide_expires`], 400 if `wanted` names several clients, or none while
    /// several have groups, and 500 if it is of another user or service than this body.
    pub fn apply(
        &mut self,
        wanted: &Self,
        expires: Option<u32>,
        now: DateTime<Utc>,
        n2: usize,
    ) -> Served {
        let response = decide_expires(expires)
            .if_stored_for((&self.user, self.service) == (&wanted.user, wanted.service));
        let Some(seconds) = response.expires else { return Outcome::unchanged(response) };
        let mut active = self.clients.iter().filter(|it| !it.groups.is_empty());
        let client = match (&wanted.clients[..], active.next(), active.next()) {
            ([named], ..) => Some(Cow::Borrowed(named)),
            ([], only, None) => only.map(|it| Cow::Owned(Client::new(it.id.clone()))),
            _ => return Outcome::unchanged(Response::BAD_REQUEST),
        };
        let mut step = Step::new(self, now);
        step.stored.clients.retain(|it| !it.groups.is_empty());
        if let Some(Client { id, groups }) = client.as_deref() {
            if !step.stored.clients.contains(id) {
                step.stored.clients.insert(Client::new(id.clone()));
            }
            step.publish(id, groups, seconds, n2);
        }
        step.finish(Some((response, &wanted.publish_id)))
    }

    /// Adds the `ImplicitAffiliations` of a profile to a client's groups, within `n2` (7.3.3 step 13).
    pub fn apply_implicit(
        &mut self,
        client: &ClientId,
        groups: &[GroupId],
        now: DateTime<Utc>,
        n2: usize,
    ) -> Served {
        let mut step = Step::new(self, now);
        let own =
            step.stored.clients.get(client).cloned().unwrap_or_else(|| Client::new(client.clone()));
        let held = own.groups.iter().filter(|it| it.phase().is_held()).map(|it| &it.id);
        let wanted = held.chain(groups).cloned().map(Group::new).collect();
        step.stored.clients.insert(own);
        step.publish(client, &wanted, MAX_EXPIRES, n2);
        step.finish(None)
    }

    /// Takes the answer of a group's server (9.2.2.2.7 †). `sent` is the last PUBLISH that was forwarded to it.
    pub fn hear(
        &mut self,
        sent: &GroupAffiliation,
        answer: OwnerAnswer<'_, GroupMembership>,
        now: DateTime<Utc>,
    ) -> Served {
        let mut step = Step::new(self, now);
        match answer {
            OwnerAnswer::Notified(GroupMembership { group, member, publish_id, .. }) => {
                let listing = |client: &ClientId| {
                    let client = member.as_ref()?.clients.get(client)?;
                    Some((phase(client.status.as_ref()), client.expires))
                };
                if *group == sent.group
                    && member.as_ref().is_none_or(|it| it.id == step.stored.user)
                {
                    step.notified(
                        group,
                        [&sent.publish_id, publish_id],
                        sent.member.clients.iter().map(|it| &it.id),
                        listing,
                    );
                }
            }
            OwnerAnswer::Refused | OwnerAnswer::TakeOverPossible => {
                step.settle(&sent.group, |_, _| None)
            }
        }
        step.finish(None)
    }

    /// Drops what has expired, and publishes again the groups that are `due` by [`Outcome::publish_again`].
    pub fn advance(&mut self, due: &[GroupId], now: DateTime<Utc>) -> Served {
        let mut step = Step::new(self, now);
        step.renew(due);
        step.finish(None)
    }
}

fn phase(status: Option<&AffiliationStatus>) -> Phase {
    match status {
        Some(AffiliationStatus::Affiliating) => Phase::Joining,
        Some(AffiliationStatus::Deaffiliating) => Phase::Leaving,
        _ => Phase::Joined,
    }
}

impl Slot for Group {
    fn new(id: GroupId, phase: Phase, expires: Option<DateTime<Utc>>) -> Self {
        let status = match phase {
            Phase::Joining => AffiliationStatus::Affiliating,
            Phase::Joined => AffiliationStatus::Affiliated,
            Phase::Leaving | Phase::Offered => AffiliationStatus::Deaffiliating,
        };
        Self { id, status: Some(status), expires }
    }

    fn phase(&self) -> Phase {
        phase(self.status.as_ref())
    }

    fn expires(&self) -> Option<DateTime<Utc>> {
        self.expires
    }
}

impl Lists for UserAffiliation {
    type Slot = Group;
    type Key = (ClientId, GroupId);
    type State = AffiliationState;
    type Forward = Request<GroupAffiliation>;

    fn lists(&self) -> impl Iterator<Item = (&ClientId, &Entries<Group>)> {
        self.clients.iter().map(|it| (&it.id, &it.groups))
    }

    fn edit(&mut self, mut edit: impl FnMut(&ClientId, &mut Entries<Group>)) {
        self.clients.items_mut().iter_mut().for_each(|it| edit(&it.id, &mut it.groups));
    }

    fn publish_id(&mut self) -> &mut Option<PublishId> {
        &mut self.publish_id
    }

    fn changes(&self, before: &Self) -> Vec<Change<Self::Key, AffiliationState>> {
        self.changes_since(before)
    }

    fn forward(&self, group: &GroupId, clients: Vec<&ClientId>) -> Self::Forward {
        let member =
            clients.into_iter().cloned().fold(Member::new(self.user.clone()), Member::with_client);
        publish_group_affiliation(self.service, group, member)
    }
}
