//! All that the server remembers. It plays the user's server and the owners, so what one forwards to
//! the other waits in a queue in place of a network. No SIP here.

use std::collections::{HashMap, VecDeque};

use chrono::{DateTime, Utc};
use mcptt_codec::body::{
    AliasStatus, Body, GroupAffiliation, GroupDynamicData, UserAffiliation, UserAliases,
    UserSettings,
};
use mcptt_codec::procedure::{
    AliasFacts, Incoming, Message, OwnerAnswer, Request, Response, Topic, notify, notify_nothing,
};
use mcptt_codec::{AliasId, Filter, GroupId, Service, UserId};

/// What a real server has in its users' profiles.
const N2: usize = 3;
const MAX_CLIENTS: usize = 2;

pub type Stores = HashMap<Service, Store>;

/// The state of one service.
#[derive(Default)]
pub struct Store {
    settings: HashMap<UserId, UserSettings>,
    affiliations: HashMap<UserId, UserAffiliation>,
    aliases: HashMap<UserId, UserAliases>,
    groups: HashMap<GroupId, GroupDynamicData>,
    holders: HashMap<AliasId, AliasStatus>,
    to_groups: VecDeque<Request<GroupAffiliation>>,
    to_aliases: VecDeque<Request<AliasStatus>>,
    /// The last PUBLISH that went to an alias for each user, since another's take-over is its answer too.
    sent: HashMap<(UserId, AliasId), AliasStatus>,
}

impl Store {
    /// `None` for a request that is not a client's. No token is checked: `sender` is taken at its word.
    pub fn apply(
        &mut self,
        service: Service,
        sender: &UserId,
        request: &Incoming,
        expires: Option<u32>,
        now: DateTime<Utc>,
    ) -> Option<Response> {
        let none = UserSettings::default();
        let mut set = |client, wanted| {
            self.settings.entry(sender.clone()).or_default().apply(
                service,
                client,
                wanted,
                expires,
                MAX_CLIENTS,
            )
        };
        Some(match request {
            Incoming::AuthoriseService { client, settings, .. }
            | Incoming::PublishSettings { client, settings, .. } => set(client, settings),
            Incoming::RemoveSettings { client, .. } => set(client, &none),
            Incoming::PublishAffiliations(wanted) | Incoming::LeaveAllGroups(wanted) => {
                let new = UserAffiliation::new(wanted.user.clone()).with_service(service);
                let outcome = self
                    .affiliations
                    .entry(wanted.user.clone())
                    .or_insert(new)
                    .apply(wanted, expires, now, N2);
                self.to_groups.extend(outcome.to_forward);
                outcome.response
            }
            Incoming::PublishAliases(wanted) | Incoming::DeactivateAliases(wanted) => {
                let new = UserAliases::new(wanted.user.clone(), wanted.client.clone())
                    .with_service(service);
                let is_in_profile = |alias: &AliasId| !alias.as_str().contains("signaller");
                let outcome = self.aliases.entry(wanted.user.clone()).or_insert(new).apply(
                    wanted,
                    expires,
                    now,
                    is_in_profile,
                );
                self.to_aliases.extend(outcome.to_forward);
                outcome.response
            }
            _ => return None,
        })
    }

    /// Has the owners answer all that was forwarded. Every group takes everyone. Each alias has one
    /// holder, and may be taken over.
    pub fn ask_owners(&mut self, now: DateTime<Utc>) {
        while let Some(Request { headers, body, .. }) = self.to_groups.pop_front() {
            let new = GroupDynamicData::new(body.group.clone())
                .with_service(body.service)
                .with_call_ongoing(false);
            let group = self.groups.entry(body.group.clone()).or_insert(new);
            for (user, notified) in
                group.apply(&body.member.id, &body, headers.expires, now, true).to_forward
            {
                let heard = self
                    .affiliations
                    .get_mut(&user)
                    .map(|it| it.hear(&body, OwnerAnswer::Notified(&notified), now));
                self.to_groups.extend(heard.into_iter().flat_map(|it| it.to_forward));
            }
        }
        let facts = AliasFacts::default()
            .with_user_is_allowed(true)
            .with_take_over_is_allowed(true)
            .with_max_activations(1);
        while let Some(Request { headers, body, .. }) = self.to_aliases.pop_front() {
            let (user, alias) = (UserId::from(body.tuple_id.clone()), body.alias.clone());
            let new = AliasStatus::new(alias.clone()).with_service(body.service);
            let outcome = self.holders.entry(alias.clone()).or_insert(new).apply(
                &user,
                &body,
                headers.expires,
                now,
                Some(facts),
            );
            self.sent.insert((user.clone(), alias.clone()), body);
            let refusal =
                (!outcome.response.is_success()).then_some((&user, OwnerAnswer::TakeOverPossible));
            for (user, answer) in outcome
                .to_forward
                .iter()
                .map(|(user, it)| (user, OwnerAnswer::Notified(it)))
                .chain(refusal)
            {
                let known =
                    self.aliases.get_mut(user).zip(self.sent.get(&(user.clone(), alias.clone())));
                if let Some((stored, sent)) = known {
                    self.to_aliases.extend(stored.hear(sent, answer, now).to_forward);
                }
            }
        }
    }

    /// Drops what has expired. A large server would keep each outcome's `next_due` in a timer, and
    /// `publish_again` too: its owners may grant less than these, which outlast the users' entries.
    pub fn advance(&mut self, now: DateTime<Utc>) {
        self.to_groups
            .extend(self.affiliations.values_mut().flat_map(|it| it.advance(&[], now).to_forward));
        self.to_aliases
            .extend(self.aliases.values_mut().flat_map(|it| it.advance(&[], now).to_forward));
    }

    pub fn tell(&self, service: Service, topic: &Topic, filter: Option<&Filter>) -> Message {
        fn narrowed<B: Body + Clone>(body: &B, filter: Option<&Filter>) -> Message {
            notify(&filter.into_iter().fold(body.clone(), |body, filter| filter.narrow(body)))
        }
        let group = |id: &GroupId| {
            self.groups
                .get(id)
                .cloned()
                .unwrap_or(GroupDynamicData::new(id.clone()).with_service(service))
        };
        let alias = |id: &AliasId| {
            self.holders
                .get(id)
                .cloned()
                .unwrap_or(AliasStatus::new(id.clone()).with_service(service))
        };
        let message = match topic {
            Topic::Settings(user) => self.settings.get(user).map(notify),
            Topic::Affiliations(user) | Topic::ClientAffiliations(user, _) => {
                self.affiliations.get(user).map(|it| narrowed(it, filter))
            }
            Topic::Aliases(user) => self.aliases.get(user).map(notify),
            Topic::AliasHolders(id) => Some(narrowed(&alias(id), filter)),
            Topic::AliasHolder(id, user) => Some(notify(&alias(id).status_of(user))),
            Topic::GroupData(id, _) => Some(narrowed(&group(id), filter)),
            Topic::GroupMember(id, user) => Some(notify(&group(id).membership_of(user))),
            _ => None,
        };
        message.unwrap_or_else(|| notify_nothing(topic.kind()))
    }
}
