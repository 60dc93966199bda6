//! What a subscriber asks of a NOTIFY's body: each state, the changes, and the refresh that it calls for.

use chrono::{DateTime, Utc};

use super::{AffiliationState, AliasState, Change, changes};
use crate::body::{
    Alias, AliasStatus, Client, Group, GroupDynamicData, GroupMembership, Holder, Member,
    UserAffiliation, UserAliases,
};
use crate::procedure::send::{Request, publish_affiliations, set_aliases};
use crate::value::{AffiliationStatus, AliasId, ClientId, GroupId, PublishId, UserId};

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
        let states = |body: &Self| {
            let state = |holder: &Holder| {
                (holder.id.clone().into(), AliasState::of(holder.status.as_ref()))
            };
            body.holders.iter().map(state).collect()
        };
        changes(states(before), states(self), AliasState::NotActivated)
    }
}

/// A blank `p-id` names no PUBLISH.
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
        let aliases: Vec<AliasId> = self.wanted().map(|alias| alias.id.clone()).collect();
        if aliases.is_empty() {
            return None;
        }
        Some(set_aliases(self.service, &self.user, client, aliases))
    }

    /// The aliases whose state has changed (9A.2.1.3). [`Change`] has an example.
    #[must_use]
    pub fn changes_since(&self, before: &Self) -> Vec<Change<AliasId, AliasState>> {
        let states = |body: &Self| {
            let state = |alias: &Alias| (alias.id.clone(), AliasState::of(alias.status.as_ref()));
            body.aliases.iter().map(state).collect()
        };
        changes(states(before), states(self), AliasState::NotActivated)
    }

    fn wanted(&self) -> impl Iterator<Item = &Alias> {
        use AliasState::{Activated, Activating, Unstated};
        self.aliases.iter().filter(|alias| {
            matches!(AliasState::of(alias.status.as_ref()), Activating | Activated | Unstated)
        })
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
        let groups: Vec<GroupId> = self.wanted(client).map(|group| group.id.clone()).collect();
        if groups.is_empty() {
            return None;
        }
        Some(publish_affiliations(self.service, &self.user, client, groups))
    }

    /// Each client and group whose state has changed.
    #[must_use]
    pub fn changes_since(
        &self,
        before: &Self,
    ) -> Vec<Change<(ClientId, GroupId), AffiliationState>> {
        let states = |client: Option<&Client>| {
            let state =
                |group: &Group| (group.id.clone(), AffiliationState::of(group.status.as_ref()));
            client.into_iter().flat_map(|client| &client.groups).map(state).collect()
        };
        // Client by client, so that a long client ID is hashed once, and not for each of its groups.
        let gone = before.clients.iter().filter(|client| !self.clients.contains(&client.id));
        let mut all = Vec::new();
        for Client { id: client, .. } in self.clients.iter().chain(gone) {
            let (earlier, later) =
                (states(before.clients.get(client)), states(self.clients.get(client)));
            for Change { id: group, before, now } in
                changes(earlier, later, AffiliationState::NotAffiliated)
            {
                all.push(Change { id: (client.clone(), group), before, now });
            }
        }
        // The entries that are gone come last, as `Change` promises.
        all.sort_by_key(|change| change.now == AffiliationState::NotAffiliated);
        all
    }

    fn wanted(&self, client: &ClientId) -> impl Iterator<Item = &Group> {
        let groups = self.clients.get(client).into_iter().flat_map(|client| &client.groups);
        groups.filter(|group| {
            use AffiliationState::{Affiliated, Affiliating, Unstated};
            matches!(
                AffiliationState::of(group.status.as_ref()),
                Affiliating | Affiliated | Unstated
            )
        })
    }
}

impl Member {
    /// The state of the client that is nearest to being affiliated. A per-group body lists affiliated clients
    /// with no status (9.3.1.2).
    #[must_use]
    pub fn state(&self) -> AffiliationState {
        let states = self.clients.iter().map(|client| {
            AffiliationState::of(client.status.as_ref().or(Some(&AffiliationStatus::Affiliated)))
        });
        states.max().unwrap_or(AffiliationState::NotAffiliated)
    }
}

fn member_changes(before: &[Member], now: &[Member]) -> Vec<Change<UserId, AffiliationState>> {
    let states = |members: &[Member]| {
        members.iter().map(|member| (member.id.clone(), member.state())).collect()
    };
    changes(states(before), states(now), AffiliationState::NotAffiliated)
}

/// Reading a NOTIFY (9.2.1.6 †).
impl GroupDynamicData {
    /// The members whose [state](Member::state) has changed.
    #[must_use]
    pub fn changes_since(&self, before: &Self) -> Vec<Change<UserId, AffiliationState>> {
        member_changes(&before.members, &self.members)
    }
}

/// Reading a NOTIFY between servers.
impl GroupMembership {
    /// The member, if its [state](Member::state) has changed.
    #[must_use]
    pub fn changes_since(&self, before: &Self) -> Vec<Change<UserId, AffiliationState>> {
        member_changes(before.member.as_slice(), self.member.as_slice())
    }
}
