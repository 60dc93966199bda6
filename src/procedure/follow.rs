//! Following a subscription: what a NOTIFY says, what has changed, and the refresh that it calls for.

use std::collections::HashMap;
use std::hash::Hash;

use chrono::{DateTime, Utc};

use super::send::{Request, publish_affiliations, set_aliases};
use crate::body::{
    Alias, AliasStatus, Entries, Group, GroupDynamicData, GroupMembership, Member, UserAffiliation,
    UserAliases,
};
use crate::macros::keywords;
use crate::value::{
    ActivationStatus, AffiliationStatus, AliasId, ClientId, GroupId, PublishId, UserId,
};

/// One entry whose state differs between two NOTIFYs. A new expiry alone is no change.
///
/// A list of changes has those of the later NOTIFY's entries in their order, then the entries that are gone.
///
/// ```
/// use mcptt_codec::body::{Alias, UserAliases};
/// use mcptt_codec::{ActivationStatus, ClientId, procedure::AliasState};
///
/// let driver = Alias::new("sip:driver-42@example.org".parse()?).with_status(ActivationStatus::Activated);
/// let now = UserAliases::new("sip:alice@example.org".parse()?, ClientId::fresh());
/// let before = now.clone().with_alias(driver);
/// let changes = now.changes_since(&before);
/// assert_eq!((changes[0].before, changes[0].now), (AliasState::Activated, AliasState::NotActivated));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change<Id, State> {
    /// What changed.
    pub id: Id,
    /// Its state in the earlier NOTIFY.
    pub before: State,
    /// Its state in the later one.
    pub now: State,
}

/// `states` lists a body's entries, and `unlisted` is the state of all others.
fn changes<B, Id: Clone + Eq + Hash, State: Copy + Eq>(
    [now, before]: [&B; 2],
    unlisted: State,
    states: fn(&B) -> Vec<(Id, State)>,
) -> Vec<Change<Id, State>> {
    let before = states(before);
    let mut left: HashMap<&Id, State> = before.iter().map(|(id, state)| (id, *state)).collect();
    let listed = |(id, now)| Change { before: left.remove(&id).unwrap_or(unlisted), id, now };
    let mut changes: Vec<_> = states(now).into_iter().map(listed).collect();
    let gone = before.iter().filter(|(id, _)| left.contains_key(id));
    changes.extend(gone.map(|(id, before)| Change {
        id: id.clone(),
        before: *before,
        now: unlisted,
    }));
    changes.retain(|change| change.before != change.now);
    changes
}

keywords! {
    /// What a NOTIFY says of one affiliation (9.2.1.3 †).
    #[non_exhaustive]
    pub enum AffiliationState as "the state of an affiliation" {
        /// It is not listed.
        NotAffiliated = "not-affiliated",
        /// It is listed with an unlisted status, or in a per-user body with none.
        Unstated = "unstated",
        /// See [`AffiliationStatus::Deaffiliating`].
        Deaffiliating = "deaffiliating",
        /// See [`AffiliationStatus::Affiliating`].
        Affiliating = "affiliating",
        /// See [`AffiliationStatus::Affiliated`].
        Affiliated = "affiliated",
    }
}

impl AffiliationState {
    fn of(status: Option<&AffiliationStatus>) -> Self {
        match status {
            Some(AffiliationStatus::Affiliating) => Self::Affiliating,
            Some(AffiliationStatus::Affiliated) => Self::Affiliated,
            Some(AffiliationStatus::Deaffiliating) => Self::Deaffiliating,
            Some(AffiliationStatus::Other(_)) | None => Self::Unstated,
        }
    }
}

keywords! {
    /// What a NOTIFY says of one alias (9A.2.1.3).
    #[non_exhaustive]
    pub enum AliasState as "the state of an alias" {
        /// The alias is not listed.
        NotActivated = "not-activated",
        /// See [`ActivationStatus::Activating`].
        Activating = "activating",
        /// See [`ActivationStatus::Activated`].
        Activated = "activated",
        /// See [`ActivationStatus::Deactivating`].
        Deactivating = "deactivating",
        /// See [`ActivationStatus::TakeOverPossible`].
        TakeOverPossible = "take-over-possible",
        /// The alias is listed with an unlisted status, or with none, which item 9 of 9A.3.1.2 allows.
        Unstated = "unstated",
    }
}

impl AliasState {
    fn of(status: Option<&ActivationStatus>) -> Self {
        match status {
            Some(ActivationStatus::Activating) => Self::Activating,
            Some(ActivationStatus::Activated) => Self::Activated,
            Some(ActivationStatus::Deactivating) => Self::Deactivating,
            Some(ActivationStatus::TakeOverPossible) => Self::TakeOverPossible,
            Some(ActivationStatus::Other(_)) | None => Self::Unstated,
        }
    }
}

/// Reading a NOTIFY about an alias.
impl AliasStatus {
    /// The state of this alias for a user.
    #[must_use]
    pub fn state_of(&self, user: &UserId) -> AliasState {
        self.holders
            .get(user.as_ref())
            .map_or(AliasState::NotActivated, |holder| AliasState::of(holder.status.as_ref()))
    }

    /// The users whose hold on this alias has changed.
    #[must_use]
    pub fn changes_since(&self, before: &Self) -> Vec<Change<UserId, AliasState>> {
        changes([self, before], AliasState::NotActivated, |body| {
            body.holders
                .iter()
                .map(|it| (it.id.clone().into(), AliasState::of(it.status.as_ref())))
                .collect()
        })
    }
}

fn echoes(notify: Option<&PublishId>, publish: Option<&PublishId>) -> bool {
    notify.is_some_and(|id| !id.is_blank()) && notify == publish
}

/// Reading a NOTIFY (9A.2.1.3).
impl UserAliases {
    /// The state of an alias for this user.
    ///
    /// ```
    /// use mcptt_codec::body::{Alias, UserAliases};
    /// use mcptt_codec::{ActivationStatus, AliasId, ClientId, procedure::AliasState};
    ///
    /// let driver: AliasId = "sip:driver-42@rail.example.org".parse()?;
    /// let notify = UserAliases::new("sip:alice@example.org".parse()?, ClientId::fresh());
    /// assert_eq!(notify.state_of(&driver), AliasState::NotActivated);
    /// let notify = notify.with_alias(Alias::new(driver.clone()).with_status(ActivationStatus::Activated));
    /// assert_eq!(notify.state_of(&driver), AliasState::Activated);
    /// # Ok::<(), mcptt_codec::ValueError>(())
    /// ```
    #[must_use]
    pub fn state_of(&self, alias: &AliasId) -> AliasState {
        self.aliases
            .get(alias)
            .map_or(AliasState::NotActivated, |alias| AliasState::of(alias.status.as_ref()))
    }

    /// Whether `publish` is the request that caused this NOTIFY, by their `p-id-fa`.
    #[must_use]
    pub fn answers(&self, publish: &Self) -> bool {
        echoes(self.publish_id.as_ref(), publish.publish_id.as_ref())
    }

    /// The time before which the client has to refresh its aliases (9A.2.1.2). It leaves out
    /// those that are being deactivated, and those that someone else holds.
    #[must_use]
    pub fn earliest_expiry(&self) -> Option<DateTime<Utc>> {
        self.wanted().filter_map(|alias| alias.expires).min()
    }

    /// The PUBLISH to send before then, with those same aliases; `None` if there is none.
    /// `client` is the sender's own ID.
    ///
    /// # Panics
    ///
    /// As [`PublishId::fresh`] does.
    #[must_use]
    pub fn refresh(&self, client: &ClientId) -> Option<Request<Self>> {
        self.wanted().next()?;
        Some(set_aliases(
            self.service,
            &self.user,
            client,
            self.wanted().map(|alias| alias.id.clone()),
        ))
    }

    /// The aliases whose state has changed (9A.2.1.3). [`Change`] has an example.
    #[must_use]
    pub fn changes_since(&self, before: &Self) -> Vec<Change<AliasId, AliasState>> {
        changes([self, before], AliasState::NotActivated, |body| {
            body.aliases
                .iter()
                .map(|it| (it.id.clone(), AliasState::of(it.status.as_ref())))
                .collect()
        })
    }

    fn wanted(&self) -> impl Iterator<Item = &Alias> {
        use ActivationStatus::{Deactivating, TakeOverPossible};
        self.aliases
            .iter()
            .filter(|alias| !matches!(alias.status, Some(Deactivating | TakeOverPossible)))
    }
}

/// Reading a NOTIFY (9.2.1.3 †).
impl UserAffiliation {
    /// The state of a group at one of this user's clients.
    #[must_use]
    pub fn state_of(&self, client: &ClientId, group: &GroupId) -> AffiliationState {
        let group = self.clients.get(client).and_then(|client| client.groups.get(group));
        group.map_or(AffiliationState::NotAffiliated, |group| {
            AffiliationState::of(group.status.as_ref())
        })
    }

    /// Whether `publish` is the request that caused this NOTIFY, by their `p-id`.
    #[must_use]
    pub fn answers(&self, publish: &Self) -> bool {
        echoes(self.publish_id.as_ref(), publish.publish_id.as_ref())
    }

    /// The time before which `client` has to refresh its groups, without those that it is leaving.
    #[must_use]
    pub fn earliest_expiry(&self, client: &ClientId) -> Option<DateTime<Utc>> {
        self.wanted(client).filter_map(|group| group.expires).min()
    }

    /// The PUBLISH to send before then, with those same groups; `None` if there is none.
    ///
    /// # Panics
    ///
    /// As [`PublishId::fresh`] does.
    #[must_use]
    pub fn refresh(&self, client: &ClientId) -> Option<Request<Self>> {
        self.wanted(client).next()?;
        Some(publish_affiliations(
            self.service,
            &self.user,
            client,
            self.wanted(client).map(|group| group.id.clone()),
        ))
    }

    /// Each client and group whose state has changed.
    #[must_use]
    pub fn changes_since(
        &self,
        before: &Self,
    ) -> Vec<Change<(ClientId, GroupId), AffiliationState>> {
        // Client by client, so that a long ID is hashed once, and not for each of its groups.
        let mut earlier: HashMap<_, _> =
            before.clients.iter().map(|it| (&it.id, &it.groups)).collect();
        let none = Entries::new();
        let mut lists: Vec<_> = (self.clients.iter())
            .map(|it| (&it.id, [&it.groups, earlier.remove(&it.id).unwrap_or(&none)]))
            .collect();
        let gone = before.clients.iter().filter(|it| earlier.contains_key(&it.id));
        lists.extend(gone.map(|it| (&it.id, [&none, &it.groups])));
        let mut all = Vec::new();
        for (client, groups) in lists {
            let changes = changes(groups, AffiliationState::NotAffiliated, |groups| {
                groups
                    .iter()
                    .map(|it| (it.id.clone(), AffiliationState::of(it.status.as_ref())))
                    .collect()
            });
            all.extend(changes.into_iter().map(|Change { id, before, now }| Change {
                id: (client.clone(), id),
                before,
                now,
            }));
        }
        all.sort_by_key(|change| change.now == AffiliationState::NotAffiliated);
        all
    }

    fn wanted(&self, client: &ClientId) -> impl Iterator<Item = &Group> {
        let groups = self.clients.get(client).into_iter().flat_map(|client| &client.groups);
        groups.filter(|group| group.status != Some(AffiliationStatus::Deaffiliating))
    }
}

impl Member {
    /// The state of the client that is furthest in. A per-group body lists affiliated clients
    /// with no status (9.3.1.2).
    #[must_use]
    pub fn state(&self) -> AffiliationState {
        let states = self.clients.iter().map(|client| {
            AffiliationState::of(client.status.as_ref().or(Some(&AffiliationStatus::Affiliated)))
        });
        states.max().unwrap_or(AffiliationState::NotAffiliated)
    }
}

/// Reading a NOTIFY (9.2.1.6 †).
impl GroupDynamicData {
    /// The members whose [state](Member::state) has changed.
    #[must_use]
    pub fn changes_since(&self, before: &Self) -> Vec<Change<UserId, AffiliationState>> {
        changes([self, before], AffiliationState::NotAffiliated, |body| {
            body.members.iter().map(|it| (it.id.clone(), it.state())).collect()
        })
    }
}

/// Reading a NOTIFY between servers.
impl GroupMembership {
    /// The member, if its [state](Member::state) has changed.
    #[must_use]
    pub fn changes_since(&self, before: &Self) -> Vec<Change<UserId, AffiliationState>> {
        changes([self, before], AffiliationState::NotAffiliated, |body| {
            body.member.iter().map(|it| (it.id.clone(), it.state())).collect()
        })
    }
}
