//! The controlling function of one group (9.2.2.3 †).

mod notifications;
mod operator;
mod requests;
#[cfg(feature = "serde")]
mod stored;

use chrono::{DateTime, Utc};

use super::controlling::{ChangedUsers, is_news};
use crate::body::{GroupAlert, Member, MemberAlias, MemberClient};
use crate::diagnostic::ValueError;
use crate::format::filter::model::Selector;
use crate::state::bounds::{MAX_CLIENTS, MAX_HELD, MAX_MEMBERS, check_id, id_fits};
use crate::state::{Time, Timed, Timetable};
use crate::value::{AliasId, GroupId, PublishId, Service, UserId};

/// Whether the group's document lists a user, which the caller looks up for each request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_enums, reason = "a user is a member or is not")]
pub enum Membership {
    /// The user may affiliate.
    Member,
    /// It may not, or the group does not exist.
    NotMember,
}

/// One group in one service: who is affiliated, and the rest of its dynamic data. The
/// [module](crate::server) has the calling contract.
///
/// ```
/// use mcptt_codec::body::Member;
/// use mcptt_codec::server::{ControlledGroup, Membership, Sender};
/// use mcptt_codec::{ClientId, GroupId, Parser, Service, UserId, procedure};
///
/// let (fire, alice): (GroupId, UserId) = ("sip:fire-1@example.org".parse()?, "sip:alice@example.org".parse()?);
/// let (mut group, now) = (ControlledGroup::new(Service::Mcptt, fire.clone())?, chrono::DateTime::UNIX_EPOCH);
///
/// let member = Member::new(alice.clone()).with_client(ClientId::fresh());
/// let join = procedure::publish_group_affiliation(Service::Mcptt, &fire, member).to_message();
/// let received = Parser::lenient().parse_request("PUBLISH", join.headers(), join.body())?;
/// let sender = Sender::Authorised("sip:participating.example.org".parse()?);
/// assert_eq!(group.handle_request(&received, &sender, Membership::Member, now).status(), 200);
/// assert!(group.member(&alice).is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ControlledGroup {
    service: Service,
    id: GroupId,
    members: Timetable<UserId, Member, MAX_MEMBERS>,
    alert: Option<GroupAlert>,
    broadcast_alias: Option<AliasId>,
    regroup_alias: Option<AliasId>,
    call_ongoing: Option<bool>,
    changed_users: ChangedUsers,
    /// The items of the dynamic data whose subscribers are still to be notified.
    changed_items: Vec<Selector>,
}

impl ControlledGroup {
    /// Makes a group to which no one is affiliated.
    ///
    /// # Errors
    ///
    /// `id` is longer than [`MAX_ID_BYTES`](super::MAX_ID_BYTES).
    pub fn new(service: Service, id: GroupId) -> Result<Self, ValueError> {
        check_id(&id)?;
        Ok(Self {
            service,
            id,
            members: Timetable::new(),
            alert: None,
            broadcast_alias: None,
            regroup_alias: None,
            call_ongoing: None,
            changed_users: ChangedUsers::default(),
            changed_items: Vec::new(),
        })
    }

    /// The group's ID.
    #[must_use]
    pub fn id(&self) -> &GroupId {
        &self.id
    }

    /// The service.
    #[must_use]
    pub fn service(&self) -> Service {
        self.service
    }

    /// A user's clients and aliases, if it is affiliated.
    #[must_use]
    pub fn member(&self, user: &UserId) -> Option<&Member> {
        self.members.get(user)
    }

    /// The affiliated users, in the order of their IDs.
    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().map(|(_, member)| member)
    }

    /// Whether it holds nothing that a new state would not, so that it need not be stored.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        Self::new(self.service, self.id.clone()).is_ok_and(|new| new == *self)
    }

    /// Drops each client and alias whose time has passed. Calling it early does no harm.
    pub fn handle_timeout(&mut self, now: DateTime<Utc>) {
        let due: Vec<UserId> = self.members.due_at(now.into()).cloned().collect();
        for user in due {
            if let Some(mut member) = self.members.get(&user).cloned() {
                member.drop_expired(now);
                self.set_member(member, &None, now);
            }
        }
    }

    /// When to call [`handle_timeout`](Self::handle_timeout).
    #[must_use]
    pub fn poll_timeout(&self) -> Option<DateTime<Utc>> {
        self.members.next_due().and_then(Time::to_date)
    }

    /// Replaces a user's entry, or removes it if it has no client. `publish_id` is that of the cause.
    fn set_member(&mut self, member: Member, publish_id: &Option<PublishId>, now: DateTime<Utc>) {
        let user = member.id.clone();
        let has_changed = if member.clients.is_empty() {
            self.members.remove(&user).is_some()
        } else {
            let before = self.members.insert(user.clone(), member);
            let differs = |before: Member| {
                self.member(&user).is_some_and(|member| member.differs_from(&before, now.into()))
            };
            before.is_none_or(differs)
        };
        // The user's participating function waits for the echo, even if nothing has changed.
        self.changed_users.add(&user, publish_id);
        if has_changed {
            self.note_change(Selector::AffiliatedMembers);
        }
    }

    fn note_change(&mut self, item: Selector) {
        if !self.changed_items.contains(&item) {
            self.changed_items.push(item);
        }
    }
}

impl Member {
    /// Whether a watcher of the group has to be told.
    fn differs_from(&self, before: &Self, now: Time) -> bool {
        let has_moved = |before: Option<DateTime<Utc>>, after: Option<DateTime<Utc>>| {
            is_news(before.map(Time::of_expiry), after.map(Time::of_expiry), now)
        };
        let is_new_client = |client: &MemberClient| {
            before.clients.get(&client.id).is_none_or(|old| has_moved(old.expires, client.expires))
        };
        let is_new_alias = |alias: &MemberAlias| {
            before.aliases.get(&alias.id).is_none_or(|old| has_moved(old.expires, alias.expires))
        };
        self.clients.len() != before.clients.len()
            || self.aliases.len() != before.aliases.len()
            || self.clients.iter().any(is_new_client)
            || self.aliases.iter().any(is_new_alias)
    }

    fn drop_expired(&mut self, now: DateTime<Utc>) {
        self.clients.retain(|client| client.expires.is_none_or(|end| now < end));
        self.aliases.retain(|alias| alias.expires.is_none_or(|end| now < end));
    }

    fn has_only_short_ids(&self) -> bool {
        id_fits(&self.id)
            && self.clients.iter().all(|client| id_fits(&client.id))
            && self.aliases.iter().all(|alias| id_fits(&alias.id))
    }

    fn is_within_bounds(&self) -> bool {
        self.clients.len() <= MAX_CLIENTS && self.aliases.len() <= MAX_HELD
    }
}

impl Timed for Member {
    fn due(&self) -> Option<Time> {
        let of_clients = self.clients.iter().filter_map(|client| client.expires);
        of_clients
            .chain(self.aliases.iter().filter_map(|alias| alias.expires))
            .min()
            .map(Time::of_expiry)
    }
}
