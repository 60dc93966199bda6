//! All that the server remembers, and how each PUBLISH changes it. No SIP here.

use std::collections::HashMap;

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::{Alias, AliasStatus, Group, UserAffiliation, UserAliases, UserSettings};
use mcptt_codec::procedure::{
    AliasAction, AliasDecision, AliasFacts, AliasStep, MAX_EXPIRES, Response, decide_alias_publish,
};
use mcptt_codec::{ActivationStatus, AffiliationStatus, AliasId, UserId};

/// An alias that one user holds at a time, and that any allowed user may take over.
pub struct Role {
    pub allowed: Vec<UserId>,
    pub holder: Option<UserId>,
}

#[derive(Default)]
pub struct Store {
    pub roles: HashMap<AliasId, Role>,
    pub settings: HashMap<UserId, UserSettings>,
    pub affiliations: HashMap<UserId, UserAffiliation>,
    pub aliases: HashMap<UserId, UserAliases>,
}

fn expiry() -> DateTime<Utc> {
    Utc::now() + TimeDelta::seconds(MAX_EXPIRES.into())
}

impl Store {
    pub fn publish_settings(&mut self, user: &UserId, published: UserSettings) {
        let stored = self.settings.entry(user.clone()).or_insert(published.clone());
        stored.clients.extend(published.clients);
    }

    /// Grants every group. A client's new list replaces its old one.
    pub fn publish_affiliations(&mut self, published: UserAffiliation) {
        let user = published.user;
        let stored = self.affiliations.entry(user.clone()).or_insert(UserAffiliation::new(user));
        let grant =
            |group: Group| group.with_status(AffiliationStatus::Affiliated).with_expires(expiry());
        for mut client in published.clients {
            client.groups = client.groups.into_iter().map(grant).collect();
            stored.clients.insert(client);
        }
        stored.publish_id = published.publish_id;
    }

    /// Plays both the participating and the controlling function. Returns the users whose aliases
    /// changed, or the refusal, in which case nothing has.
    pub fn publish_aliases(
        &mut self,
        published: &UserAliases,
        expires: Option<u32>,
    ) -> Result<Vec<UserId>, Response> {
        let decide = |alias: &Alias| self.decide(&alias.id, published, expires);
        let decisions: Vec<AliasDecision> = published.aliases.iter().map(decide).collect();
        // A full alias is no refusal to the user, who is told that it can be taken over.
        let is_refusal = |decision: &&AliasDecision| {
            !decision.response.is_success() && decision.step != AliasStep::Full
        };
        if let Some(refusal) = decisions.iter().find(is_refusal) {
            return Err(refusal.response);
        }

        let user = &published.user;
        for role in self.roles.values_mut() {
            role.holder.take_if(|holder| holder == user);
        }
        let mut changed = vec![user.clone()];
        let mut state = UserAliases::new(user.clone(), published.client.clone());
        state.publish_id = published.publish_id.clone();
        for (alias, decision) in published.aliases.iter().zip(decisions) {
            let entry = Alias::new(alias.id.clone());
            if matches!(decision.action, AliasAction::Store | AliasAction::TakeOver) {
                changed.extend(self.assign(&alias.id, user));
                state
                    .aliases
                    .insert(entry.with_status(ActivationStatus::Activated).with_expires(expiry()));
            } else if decision.step == AliasStep::Full {
                state.aliases.insert(entry.with_status(ActivationStatus::TakeOverPossible));
            }
        }
        self.aliases.insert(user.clone(), state);
        Ok(changed)
    }

    fn decide(
        &self,
        alias: &AliasId,
        published: &UserAliases,
        expires: Option<u32>,
    ) -> AliasDecision {
        let user = &published.user;
        let mut forwarded = AliasStatus::for_user(alias.clone(), user.clone());
        forwarded.take_over = published.take_over;
        let facts = |role: &Role| {
            AliasFacts::default()
                .with_user_is_allowed(role.allowed.contains(user))
                .with_user_is_holder(role.holder.as_ref() == Some(user))
                .with_activations(role.holder.iter().count())
                .with_max_activations(1)
                .with_take_over_is_allowed(true)
        };
        decide_alias_publish(alias, user, expires, &forwarded, self.roles.get(alias).map(facts))
    }

    /// Returns the user who loses the alias, if there is one.
    fn assign(&mut self, alias: &AliasId, user: &UserId) -> Option<UserId> {
        let displaced = self.roles.get_mut(alias)?.holder.replace(user.clone())?;
        let state = self.aliases.get_mut(&displaced)?;
        state.aliases.remove(alias);
        state.publish_id = None;
        Some(displaced)
    }
}
