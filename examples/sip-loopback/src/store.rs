//! All that the server remembers: how a PUBLISH changes it, and what a NOTIFY says of it. No SIP here.

use std::collections::BTreeMap;

use mcptt_codec::body::{
    AliasStatus, Body, GroupDynamicData, GroupMembership, Member, UserAffiliation, UserAliases,
    UserSettings,
};
use mcptt_codec::procedure::{
    AliasAction, AliasFacts, Incoming, MAX_EXPIRES, Message, Topic, decide_alias_publish, notify,
    notify_nothing,
};
use mcptt_codec::{ActivationStatus, AffiliationStatus, AliasId, Filter, GroupId, Service, UserId};

#[derive(Default)]
pub struct Store {
    settings: BTreeMap<UserId, UserSettings>,
    affiliations: BTreeMap<UserId, UserAffiliation>,
    aliases: BTreeMap<UserId, UserAliases>,
}

impl Store {
    /// Tells whether the request is allowed. No token is checked: `sender` is taken at its word.
    pub fn apply(&mut self, sender: &UserId, request: Incoming, is_ending: bool) -> bool {
        match request {
            Incoming::AuthoriseService { client, .. }
            | Incoming::PublishSettings { client, .. }
            | Incoming::RemoveSettings { client, .. }
                if is_ending =>
            {
                self.settings.entry(sender.clone()).or_default().clients.remove(&client);
            }
            Incoming::AuthoriseService { settings, .. }
            | Incoming::PublishSettings { settings, .. } => {
                self.settings.entry(sender.clone()).or_default().clients.extend(settings.clients);
            }
            Incoming::PublishAffiliations(body) | Incoming::LeaveAllGroups(body) => {
                self.affiliate(body, is_ending)
            }
            Incoming::PublishAliases(mut body) | Incoming::DeactivateAliases(mut body) => {
                body.aliases.retain(|_| !is_ending);
                return self.activate(body);
            }
            _ => return false,
        }
        true
    }

    /// Grants every group. A client's new list replaces its old one.
    fn affiliate(&mut self, body: UserAffiliation, is_ending: bool) {
        let stored = self.affiliations.entry(body.user.clone()).or_insert(body.clone());
        stored.clients.retain(|_| !is_ending || !body.clients.is_empty());
        for mut client in body.clients {
            let groups = client.groups.into_iter().filter(|_| !is_ending);
            client.groups =
                groups.map(|group| group.with_status(AffiliationStatus::Affiliated)).collect();
            stored.clients.insert(client);
        }
        stored.publish_id = body.publish_id;
    }

    /// Plays both the participating and the controlling function. Each alias has one holder, and may
    /// be taken over; nobody may be a signaller.
    fn activate(&mut self, mut body: UserAliases) -> bool {
        if body.aliases.iter().any(|alias| alias.id.as_str().contains("signaller")) {
            return false;
        }
        for alias in body.aliases.clone() {
            let mut forwarded = AliasStatus::for_user(alias.id.clone(), body.user.clone());
            forwarded.take_over = body.take_over;
            let holders = self.holders(&alias.id).holders;
            let facts = AliasFacts::default()
                .with_user_is_allowed(true)
                .with_take_over_is_allowed(true)
                .with_max_activations(1);
            let facts = facts
                .with_activations(holders.len())
                .with_user_is_holder(holders.contains(body.user.as_ref()));
            let action = decide_alias_publish(
                &alias.id,
                &body.user,
                Some(MAX_EXPIRES),
                &forwarded,
                Some(facts),
            )
            .action;
            for other in self.aliases.values_mut().filter(|_| action == AliasAction::TakeOver) {
                other.publish_id.take_if(|_| other.aliases.remove(&alias.id).is_some());
            }
            let is_held = action == AliasAction::Ignore;
            body.aliases.insert(alias.with_status(if is_held {
                ActivationStatus::TakeOverPossible
            } else {
                ActivationStatus::Activated
            }));
        }
        body.take_over = false;
        self.aliases.insert(body.user.clone(), body);
        true
    }

    fn holders(&self, alias: &AliasId) -> AliasStatus {
        let holds = |it: &&UserAliases| {
            it.aliases.get(alias).is_some_and(|it| it.status == Some(ActivationStatus::Activated))
        };
        self.aliases
            .values()
            .filter(holds)
            .map(|it| it.user.clone())
            .fold(AliasStatus::new(alias.clone()), AliasStatus::with_holder)
    }

    fn group(&self, group: &GroupId) -> GroupDynamicData {
        let members = self.affiliations.values().map(|it| {
            let clients = it.clients.iter().filter(|client| client.groups.contains(group));
            clients
                .map(|client| client.id.clone())
                .fold(Member::new(it.user.clone()), Member::with_client)
        });
        let empty = GroupDynamicData::new(group.clone()).with_call_ongoing(false);
        members
            .filter(|member| !member.clients.is_empty())
            .fold(empty, GroupDynamicData::with_member)
    }

    pub fn tell(&self, service: Service, topic: &Topic, filter: Option<&Filter>) -> Message {
        fn narrowed<B: Body>(body: B, filter: Option<&Filter>) -> Message {
            notify(&filter.into_iter().fold(body, |body, filter| filter.narrow(body)))
        }
        let message = match topic {
            Topic::Settings(user) => self.settings.get(user).map(notify),
            Topic::Affiliations(user) | Topic::ClientAffiliations(user, _) => {
                self.affiliations.get(user).map(|it| narrowed(it.clone(), filter))
            }
            Topic::Aliases(user) => self.aliases.get(user).map(notify),
            Topic::AliasHolders(alias) | Topic::AliasHolder(alias, _) => {
                Some(narrowed(self.holders(alias).with_service(service), filter))
            }
            Topic::GroupData(group, _) => {
                Some(narrowed(self.group(group).with_service(service), filter))
            }
            Topic::GroupMember(group, user) => {
                let ended = GroupMembership::new(group.clone()).with_service(service);
                Some(notify(
                    &self
                        .group(group)
                        .members
                        .remove(user)
                        .into_iter()
                        .fold(ended, GroupMembership::with_member),
                ))
            }
            _ => None,
        };
        message.unwrap_or_else(|| notify_nothing(topic.kind()))
    }
}
