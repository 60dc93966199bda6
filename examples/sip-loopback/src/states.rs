//! The server's store, and which state gets each request. There is no SIP here.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use anyhow::{Result, bail};
use chrono::{DateTime, Utc};
use mcptt_codec::procedure::{
    AliasFacts, FilteredTopic, Incoming, Message, Received, ResponseMessage, Topic,
};
use mcptt_codec::server::{
    Action, Config, ControlledAlias, ControlledGroup, Membership, Publication, Sender, ServedUser,
    Update, UserProfile,
};
use mcptt_codec::{AliasId, GroupId, PublishId, Service, UserId, ValueError};

/// A state is made when it is first needed, and dropped once it is empty.
pub struct States {
    profile: UserProfile,
    users: HashMap<(Service, UserId), ServedUser>,
    groups: HashMap<(Service, GroupId), ControlledGroup>,
    aliases: HashMap<(Service, AliasId), ControlledAlias>,
}

fn get_or_make<K: Eq + Hash, V>(
    map: &mut HashMap<K, V>,
    key: K,
    make: impl FnOnce() -> Result<V, ValueError>,
) -> Result<&mut V> {
    Ok(match map.entry(key) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(make()?),
    })
}

impl States {
    /// Every user gets this profile.
    pub fn new(profile: UserProfile) -> Self {
        Self { profile, users: HashMap::new(), groups: HashMap::new(), aliases: HashMap::new() }
    }

    pub fn user(&mut self, service: Service, id: &UserId) -> Result<&mut ServedUser> {
        let make = || {
            ServedUser::new(
                service,
                id.clone(),
                self.profile.clone(),
                Config::default(),
                PublishId::fresh(),
            )
        };
        get_or_make(&mut self.users, (service, id.clone()), make)
    }

    fn group(&mut self, service: Service, id: &GroupId) -> Result<&mut ControlledGroup> {
        get_or_make(&mut self.groups, (service, id.clone()), || {
            ControlledGroup::new(service, id.clone())
        })
    }

    fn alias(&mut self, service: Service, id: &AliasId) -> Result<&mut ControlledAlias> {
        get_or_make(&mut self.aliases, (service, id.clone()), || {
            ControlledAlias::new(service, id.clone())
        })
    }

    /// The user whose state has sent a request about `topic`.
    pub fn requesting_user(&mut self, service: Service, topic: &Topic) -> Result<&mut ServedUser> {
        match topic {
            Topic::GroupMember(_, user) | Topic::AliasHolder(_, user) => self.user(service, user),
            _ => bail!("no state subscribes to {topic:?}"),
        }
    }

    /// Every group takes everyone. Each alias has room for one holder, and may be taken over.
    pub fn handle_request(
        &mut self,
        received: &Received,
        sender: &Sender,
        now: DateTime<Utc>,
    ) -> Result<ResponseMessage> {
        let service = received.service;
        let facts = AliasFacts::default()
            .with_user_is_allowed(true)
            .with_take_over_is_allowed(true)
            .with_max_activations(1);
        Ok(match (&received.request, sender) {
            (
                Incoming::PublishGroupAffiliation { group, .. }
                | Incoming::Subscribe(Topic::GroupMember(group, _) | Topic::GroupData(group, _)),
                _,
            ) => self.group(service, group)?.handle_request(
                received,
                sender,
                Membership::Member,
                now,
            ),
            (
                Incoming::PublishAliasStatus { alias, .. }
                | Incoming::Subscribe(Topic::AliasHolder(alias, _) | Topic::AliasHolders(alias)),
                _,
            ) => self.alias(service, alias)?.handle_request(received, sender, Some(facts), now),
            // A real server learns the user of a service authorisation from its token.
            (request, Sender::User(user)) => self
                .user(service, request.served_user().unwrap_or(user))?
                .handle_request(received, sender, now),
            _ => bail!("a server has sent a client's request"),
        })
    }

    pub fn handle_refresh(
        &mut self,
        service: Service,
        publication: &Publication,
        expires: Option<u32>,
        now: DateTime<Utc>,
    ) -> Result<ResponseMessage> {
        Ok(match publication {
            Publication::Settings(user, _)
            | Publication::Groups(user, _)
            | Publication::Aliases(user) => {
                self.user(service, user)?.handle_refresh(publication, expires, now)
            }
            Publication::GroupMember(group, _) => {
                self.group(service, group)?.handle_refresh(publication, expires, now)
            }
            Publication::AliasHolder(alias, _) => {
                self.alias(service, alias)?.handle_refresh(publication, expires, now)
            }
            _ => bail!("no state has {publication:?}"),
        })
    }

    pub fn notification(
        &mut self,
        service: Service,
        watched: &FilteredTopic,
        cause: Option<&Update>,
    ) -> Result<Message> {
        Ok(match watched.topic() {
            Topic::GroupData(group, _) | Topic::GroupMember(group, _) => {
                self.group(service, group)?.notification(watched, cause)
            }
            Topic::AliasHolders(alias) | Topic::AliasHolder(alias, _) => {
                self.alias(service, alias)?.notification(watched, cause)
            }
            per_user => {
                self.user(service, &per_user.target().clone().into())?.notification(watched, cause)
            }
        })
    }

    /// Lets time pass, and takes all that the states want done. This looks at every state. A large
    /// server polls only the one that it has just called, and keeps each `poll_timeout` in a timer queue.
    pub fn poll_actions(&mut self, now: DateTime<Utc>) -> Vec<(Service, Action)> {
        let mut actions = Vec::new();
        let mut take_all = |service: Service, poll: &mut dyn FnMut() -> Option<Action>| {
            actions.extend(std::iter::from_fn(poll).map(|action| (service, action)));
        };
        self.users.retain(|&(service, _), user| {
            user.handle_timeout(now);
            take_all(service, &mut || user.poll_action());
            !user.is_empty()
        });
        self.groups.retain(|&(service, _), group| {
            group.handle_timeout(now);
            take_all(service, &mut || group.poll_action());
            !group.is_empty()
        });
        self.aliases.retain(|&(service, _), alias| {
            alias.handle_timeout(now);
            take_all(service, &mut || alias.poll_action());
            !alias.is_empty()
        });
        actions
    }

    pub fn poll_timeout(&self) -> Option<DateTime<Utc>> {
        let of_users = self.users.values().filter_map(ServedUser::poll_timeout);
        let of_groups = self.groups.values().filter_map(ControlledGroup::poll_timeout);
        of_users
            .chain(of_groups)
            .chain(self.aliases.values().filter_map(ControlledAlias::poll_timeout))
            .min()
    }
}
