//! A user's groups at its participating function (9.2.2.2 †).

use chrono::{DateTime, Utc};

use super::lists::{Echo, Edit, ListEntry, Notified, Phase, UserBody};
use super::outcome::{Outcome, OwnerAnswer};
use crate::body::{
    Client, Entries, Group, GroupAffiliation, GroupMembership, Member, UserAffiliation,
};
use crate::procedure::serve::list_decision::client_of_list;
use crate::procedure::{
    AffiliationState, Change, MAX_EXPIRES, Request, Response, decide_expires,
    publish_group_affiliation,
};
use crate::value::{AffiliationStatus, ClientId, GroupId, PublishId};

type GroupsOutcome = Outcome<(ClientId, GroupId), AffiliationState, Request<GroupAffiliation>>;

impl UserAffiliation {
    /// Takes a client's PUBLISH (9.2.2.2.3 †), with its Expires. The user gets at most `n2` groups over
    /// all its clients: what is held stays, and new groups are taken in the order listed.
    ///
    /// The answer is 423 as from [`decide_expires`], 400 if `wanted` names several clients, or none while
    /// several have groups, and 500 if it is of another user or service than this body.
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ServedUser::handle_request`")]
    pub fn apply(
        &mut self,
        wanted: &Self,
        expires: Option<u32>,
        now: DateTime<Utc>,
        n2: usize,
    ) -> GroupsOutcome {
        if (&self.user, self.service) != (&wanted.user, wanted.service) {
            return Outcome::unchanged(Response::WRONG_STATE);
        }
        let response = decide_expires(expires);
        let Some(seconds) = response.expires else { return Outcome::unchanged(response) };
        let with_groups = self.clients.iter().filter(|client| !client.groups.is_empty());
        let client = match client_of_list(wanted, with_groups.map(|client| client.id.clone())) {
            Ok(client) => client,
            Err(refusal) => return Outcome::unchanged(refusal),
        };
        let mut edit = Edit::new(self, now);
        edit.stored.clients.retain(|client| !client.groups.is_empty());
        if let Some(client) = client {
            let no_groups = Entries::new();
            let groups = wanted.clients.first().map_or(&no_groups, |listed| &listed.groups);
            edit.set_list(&client, groups, seconds, n2);
            edit.retry_joins(&client);
        }
        edit.finish_publish(response, &wanted.publish_id)
    }

    /// Adds the `ImplicitAffiliations` of a profile to a client's groups, within `n2` (7.3.3 step 13).
    #[doc(hidden)]
    #[deprecated(
        since = "0.1.0",
        note = "use `server::ServedUser`, with `UserProfile::with_profile_index`"
    )]
    pub fn apply_implicit(
        &mut self,
        client: &ClientId,
        groups: &[GroupId],
        now: DateTime<Utc>,
        n2: usize,
    ) -> GroupsOutcome {
        let mut edit = Edit::new(self, now);
        let held = edit.stored.list_of(client).iter().filter(|group| group.phase().is_held());
        let wanted = held.map(|group| &group.id).chain(groups).cloned().map(Group::new).collect();
        edit.set_list(client, &wanted, MAX_EXPIRES, n2);
        edit.finish()
    }

    /// Takes the answer of a group's controlling function (9.2.2.2.7 †). `sent` is the last PUBLISH that
    /// was forwarded to it. If a NOTIFY lists a client that has left, the list is forwarded again.
    #[doc(hidden)]
    #[deprecated(
        since = "0.1.0",
        note = "use `server::ServedUser::handle_response` and `handle_notify`"
    )]
    pub fn hear(
        &mut self,
        sent: &GroupAffiliation,
        answer: OwnerAnswer<'_, GroupMembership>,
        now: DateTime<Utc>,
    ) -> GroupsOutcome {
        let mut edit = Edit::new(self, now);
        match answer {
            OwnerAnswer::Notified(GroupMembership { group, member, publish_id, .. }) => {
                if *group == sent.group
                    && member.as_ref().is_none_or(|member| member.id == edit.stored.user)
                {
                    let listed =
                        member.iter().flat_map(|member| &member.clients).map(|client| Notified {
                            client: &client.id,
                            phase: phase(client.status.as_ref()),
                            expires: client.expires,
                        });
                    edit.take_notify(
                        group,
                        Echo::of(publish_id, &sent.publish_id),
                        listed.collect(),
                    );
                }
            }
            OwnerAnswer::Refused | OwnerAnswer::TakeOverPossible => edit.take_refusal(&sent.group),
        }
        edit.finish()
    }

    /// Drops what has expired, and publishes again the groups that are `due` by [`Outcome::publish_again`].
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ServedUser::handle_timeout`")]
    pub fn advance(&mut self, due: &[GroupId], now: DateTime<Utc>) -> GroupsOutcome {
        let mut edit = Edit::new(self, now);
        edit.renew(due);
        edit.finish()
    }
}

fn phase(status: Option<&AffiliationStatus>) -> Phase {
    match status {
        Some(AffiliationStatus::Affiliating) => Phase::Joining,
        Some(AffiliationStatus::Deaffiliating) => Phase::Leaving,
        _ => Phase::Joined,
    }
}

impl ListEntry for Group {
    fn new(id: GroupId, phase: Phase, expires: Option<DateTime<Utc>>) -> Self {
        let status = match phase {
            Phase::Joining => AffiliationStatus::Affiliating,
            Phase::Joined => AffiliationStatus::Affiliated,
            Phase::Leaving | Phase::TakeOverPossible => AffiliationStatus::Deaffiliating,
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

impl UserBody for UserAffiliation {
    type Entry = Group;
    type ChangeId = (ClientId, GroupId);
    type State = AffiliationState;
    type Publish = Request<GroupAffiliation>;

    fn lists(&self) -> impl Iterator<Item = (&ClientId, &Entries<Group>)> {
        self.clients.iter().map(|client| (&client.id, &client.groups))
    }

    fn lists_mut(&mut self) -> impl Iterator<Item = (&ClientId, &mut Entries<Group>)> {
        self.clients.items_mut().iter_mut().map(|client| (&client.id, &mut client.groups))
    }

    fn list_of(&mut self, client: &ClientId) -> &mut Entries<Group> {
        &mut self.clients.get_or_insert(Client::new(client.clone())).groups
    }

    fn set_publish_id(&mut self, publish_id: Option<PublishId>) {
        self.publish_id = publish_id;
    }

    fn changes(&self, before: &Self) -> Vec<Change<Self::ChangeId, AffiliationState>> {
        self.changes_since(before)
    }

    fn publish_for(&self, group: &GroupId, clients: Vec<&ClientId>) -> Self::Publish {
        let member =
            clients.into_iter().cloned().fold(Member::new(self.user.clone()), Member::with_client);
        publish_group_affiliation(self.service, group, member)
    }
}
