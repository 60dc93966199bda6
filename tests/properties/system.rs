//! Clients, their server and the owners of groups and aliases, joined by real messages that are late.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::*;
use mcptt_codec::procedure::*;
use mcptt_codec::{ActivationStatus, AliasId, ClientId, GroupId, Kind, Parser, Service, UserId};

use crate::support::choices::Choices;

const N2: usize = 3;
const OWNERS: usize = 5;
const HOLDERS: usize = 2;
const USERS: usize = 3;

fn id<T: std::str::FromStr<Err: std::fmt::Debug>>(kind: &str, number: usize) -> T {
    format!("sip:{kind}{number}@example.org").parse().unwrap()
}

fn client(number: usize) -> ClientId {
    uuid::Uuid::from_u128(number as u128).into()
}

fn receive(message: &Message, kind: Kind) -> Received {
    let received = Parser::strict().subscription(kind).parse_request(
        message.method(),
        message.headers(),
        message.body(),
    );
    // Servers say that a member has left with a body that has no tuple.
    let is_expected =
        |it: &mcptt_codec::Violation| it.rule() == mcptt_codec::Rule::GroupAffiliationTuples;
    received
        .inspect(|it| assert!(it.warnings.iter().all(is_expected), "{:?}", it.warnings))
        .unwrap()
}

/// A user, whether an alias is meant, and the owner's number.
type Link = (usize, bool, usize);

enum Reply {
    /// To the PUBLISH with this number on its link.
    Refusal(usize, bool),
    Notify(Message),
}

#[derive(Default)]
struct Channel {
    up: VecDeque<(usize, Message)>,
    down: VecDeque<Reply>,
    /// How many were forwarded, and the last.
    count: usize,
    last: Option<Incoming>,
    again: Option<DateTime<Utc>>,
}

struct User {
    groups: UserAffiliation,
    aliases: UserAliases,
    /// What a client has made of the changes alone, and the last NOTIFYs.
    followed: BTreeMap<String, String>,
    notified: (UserAffiliation, UserAliases),
}

struct System {
    now: DateTime<Utc>,
    service: Service,
    users: Vec<User>,
    groups: Vec<GroupDynamicData>,
    aliases: Vec<AliasStatus>,
    channels: BTreeMap<Link, Channel>,
}

impl System {
    fn new(service: Service) -> Self {
        let user = |number| {
            let groups = UserAffiliation::new(id("user", number)).with_service(service);
            let aliases = UserAliases::new(id("user", number), client(0)).with_service(service);
            User {
                notified: (groups.clone(), aliases.clone()),
                groups,
                aliases,
                followed: BTreeMap::new(),
            }
        };
        Self {
            now: "2031-03-04T05:06:07.5Z".parse().unwrap(),
            service,
            users: (0..USERS).map(user).collect(),
            groups: (0..OWNERS)
                .map(|it| GroupDynamicData::new(id("group", it)).with_service(service))
                .collect(),
            aliases: (0..OWNERS)
                .map(|it| AliasStatus::new(id("alias", it)).with_service(service))
                .collect(),
            channels: BTreeMap::new(),
        }
    }

    fn forward(&mut self, user: usize, message: Message) {
        let request = receive(&message, Kind::GroupAffiliation).request;
        let link = match &request {
            Incoming::PublishGroupAffiliation { group, .. } => {
                (user, false, self.groups.iter().position(|it| it.group == *group).unwrap())
            }
            Incoming::PublishAliasStatus { alias, .. } => {
                (user, true, self.aliases.iter().position(|it| it.alias == *alias).unwrap())
            }
            other => panic!("{other:?}"),
        };
        let channel = self.channels.entry(link).or_default();
        (channel.count, channel.last) = (channel.count + 1, Some(request));
        channel.up.push_back((channel.count, message));
    }

    fn after_groups(
        &mut self,
        user: usize,
        outcome: Outcome<(ClientId, GroupId), AffiliationState, Request<GroupAffiliation>>,
    ) {
        outcome.to_forward.iter().for_each(|it| self.forward(user, it.to_message()));
        let User { groups, followed, notified, .. } = &mut self.users[user];
        let slots = || {
            groups.clients.iter().flat_map(|it| it.groups.iter().map(move |group| (&it.id, group)))
        };
        let held = slots().filter(|(client, it)| {
            groups.state_of(client, &it.id) >= AffiliationState::Affiliating
        });
        assert!(held.map(|it| &it.1.id).collect::<BTreeSet<_>>().len() <= N2);
        assert_eq!(outcome.next_due, slots().map(|it| it.1.expires.unwrap()).min());
        assert!(
            outcome.next_due.is_none_or(|it| it > self.now && it.timestamp_subsec_nanos() == 0)
        );
        if outcome.should_notify {
            let Incoming::NotifyAffiliations(now) =
                receive(&notify(groups), Kind::UserAffiliation).request
            else {
                panic!()
            };
            assert_eq!(now.changes_since(&notified.0), outcome.changes);
            followed.extend(
                outcome.changes.iter().map(|it| (format!("{:?}", it.id), it.now.to_string())),
            );
            notified.0 = now;
        }
    }

    fn after_aliases(
        &mut self,
        user: usize,
        outcome: Outcome<AliasId, AliasState, Request<AliasStatus>>,
    ) {
        outcome.to_forward.iter().for_each(|it| self.forward(user, it.to_message()));
        let User { aliases, followed, notified, .. } = &mut self.users[user];
        if outcome.should_notify {
            let Incoming::NotifyAliases(now) = receive(&notify(aliases), Kind::UserAliases).request
            else {
                panic!()
            };
            followed.extend(
                now.changes_since(&notified.1)
                    .iter()
                    .map(|it| (it.id.to_string(), it.now.to_string())),
            );
            notified.1 = now;
        }
    }

    fn tell_users<B: Body>(&mut self, is_alias: bool, owner: usize, bodies: Vec<(UserId, B)>) {
        for (user, body) in bodies {
            let user = self.users.iter().position(|it| it.groups.user == user).unwrap();
            self.channels
                .get_mut(&(user, is_alias, owner))
                .unwrap()
                .down
                .push_back(Reply::Notify(notify(&body)));
        }
    }

    /// Returns how many PUBLISHes were forwarded.
    fn client_publishes(&mut self, user: usize, message: &Message) -> usize {
        let (received, User { groups, aliases, .. }) =
            (receive(message, Kind::UserAffiliation), &mut self.users[user]);
        match &received.request {
            Incoming::PublishAffiliations(wanted) | Incoming::LeaveAllGroups(wanted) => {
                let outcome = groups.apply(wanted, received.expires, self.now, N2);
                assert!(groups.answers(wanted) && outcome.response.status == 200);
                assert!(outcome.changes.iter().all(|it| it.id.0 == wanted.clients[0].id));
                let count = outcome.to_forward.len();
                self.after_groups(user, outcome);
                count
            }
            Incoming::PublishAliases(wanted) | Incoming::DeactivateAliases(wanted) => {
                let outcome = aliases.apply(wanted, received.expires, self.now, |_| true);
                let count = outcome.to_forward.len();
                self.after_aliases(user, outcome);
                count
            }
            other => panic!("{other:?}"),
        }
    }

    /// A user is no member of the group with its own number, and may not have that alias. If it
    /// `times_out`, the PUBLISH arrives and its answer does not.
    fn owner_receives(&mut self, link @ (number, is_alias, owner): Link, times_out: bool) {
        let channel = self.channels.get_mut(&link).unwrap();
        let Some((count, message)) = channel.up.pop_front() else { return };
        channel.down.extend(times_out.then_some(Reply::Refusal(count, false)));
        let (received, is_allowed) = (receive(&message, Kind::GroupAffiliation), number != owner);
        let response = match received.request {
            Incoming::PublishGroupAffiliation { user, body, .. } => {
                let outcome =
                    self.groups[owner].apply(&user, &body, received.expires, self.now, is_allowed);
                self.tell_users(false, owner, outcome.to_forward);
                outcome.response
            }
            Incoming::PublishAliasStatus { user, body, .. } => {
                let facts = AliasFacts::default()
                    .with_user_is_allowed(is_allowed)
                    .with_max_activations(HOLDERS);
                let outcome = self.aliases[owner].apply(
                    &user,
                    &body,
                    received.expires,
                    self.now,
                    Some(facts.with_take_over_is_allowed(true)),
                );
                assert!(self.aliases[owner].holders.len() <= HOLDERS);
                self.tell_users(true, owner, outcome.to_forward);
                outcome.response
            }
            other => panic!("{other:?}"),
        };
        let refusal =
            (!response.is_success()).then_some(Reply::Refusal(count, is_alias && is_allowed));
        self.channels.get_mut(&link).unwrap().down.extend(refusal);
    }

    fn server_hears(&mut self, link @ (user, is_alias, _): Link) {
        let channel = self.channels.get_mut(&link).unwrap();
        let (notified, is_full) = match channel.down.pop_front() {
            Some(Reply::Notify(message)) => (
                Some(
                    receive(
                        &message,
                        if is_alias { Kind::AliasStatus } else { Kind::GroupAffiliation },
                    )
                    .request,
                ),
                false,
            ),
            Some(Reply::Refusal(count, is_full)) if count == channel.count => (None, is_full),
            _ => return,
        };
        match channel.last.as_ref().unwrap() {
            Incoming::PublishGroupAffiliation { body, .. } => {
                let answer = if let Some(Incoming::NotifyGroupMember(it)) = &notified {
                    OwnerAnswer::Notified(it)
                } else {
                    OwnerAnswer::Refused
                };
                let outcome = self.users[user].groups.hear(body, answer, self.now);
                channel.again = outcome.publish_again.or(channel.again);
                self.after_groups(user, outcome);
            }
            Incoming::PublishAliasStatus { body, .. } => {
                let refusal =
                    if is_full { OwnerAnswer::TakeOverPossible } else { OwnerAnswer::Refused };
                let answer = if let Some(Incoming::NotifyAliasStatus(it)) = &notified {
                    OwnerAnswer::Notified(it)
                } else {
                    refusal
                };
                let outcome = self.users[user].aliases.hear(body, answer, self.now);
                channel.again = outcome.publish_again.or(channel.again);
                self.after_aliases(user, outcome);
            }
            other => panic!("{other:?}"),
        }
    }

    fn wait(&mut self, seconds: i64) {
        self.now += TimeDelta::seconds(seconds);
        let now = self.now;
        for owner in 0..OWNERS {
            let (of_group, of_alias) =
                (self.groups[owner].advance(now), self.aliases[owner].advance(now));
            self.tell_users(false, owner, of_group.to_forward);
            self.tell_users(true, owner, of_alias.to_forward);
        }
        let due: Vec<Link> = self
            .channels
            .iter_mut()
            .filter_map(|(link, it)| it.again.take_if(|it| *it <= now).and(Some(*link)))
            .collect();
        for user in 0..USERS {
            let owners = |is_alias| {
                due.iter().filter(move |it| (it.0, it.1) == (user, is_alias)).map(|it| it.2)
            };
            let outcome = self.users[user]
                .groups
                .advance(&owners(false).map(|it| id("group", it)).collect::<Vec<_>>(), now);
            self.after_groups(user, outcome);
            let outcome = self.users[user]
                .aliases
                .advance(&owners(true).map(|it| id("alias", it)).collect::<Vec<_>>(), now);
            self.after_aliases(user, outcome);
        }
    }

    fn deliver_all(&mut self) {
        for _ in 0..10_000 {
            let Some((&link, _)) =
                self.channels.iter().find(|it| it.1.up.len() + it.1.down.len() > 0)
            else {
                return;
            };
            self.owner_receives(link, false);
            self.server_hears(link);
        }
        panic!("the messages never end");
    }

    fn assert_agreement(&mut self) {
        for (user, owner) in (0..USERS).flat_map(|user| (0..OWNERS).map(move |owner| (user, owner)))
        {
            let (User { groups, aliases, followed, .. }, group, alias) =
                (&self.users[user], &self.groups[owner], &self.aliases[owner]);
            let follows = |key: String, state: String| {
                followed.get(&key).map_or(state.starts_with("not-"), |it| *it == state)
            };
            for client in [client(0), client(1)] {
                let is_listed =
                    group.members.get(&groups.user).is_some_and(|it| it.clients.contains(&client));
                let state = groups.state_of(&client, &group.group);
                assert_eq!(
                    state,
                    if is_listed {
                        AffiliationState::Affiliated
                    } else {
                        AffiliationState::NotAffiliated
                    }
                );
                assert!(follows(format!("{:?}", (client, &group.group)), state.to_string()));
            }
            let mut held = aliases.clone();
            held.aliases.retain(|it| it.status != Some(ActivationStatus::TakeOverPossible));
            assert_eq!(held.state_of(&alias.alias), alias.state_of(&aliases.user));
            assert!(follows(alias.alias.to_string(), aliases.state_of(&alias.alias).to_string()));
        }
        for user in 0..USERS {
            let (groups, aliases) = self.users[user].notified.clone();
            let refreshes =
                [0, 1].into_iter().filter_map(|it| Some(groups.refresh(&client(it))?.to_message()));
            for refresh in refreshes.chain(aliases.refresh(&client(0)).map(|it| it.to_message())) {
                assert_eq!(self.client_publishes(user, &refresh), 0);
            }
            assert!(self.users[user].groups.changes_since(&groups).is_empty());
        }
    }
}

pub fn check(choices: &mut Choices) {
    let mut system = System::new(choices.pick(Service::ALL));
    for _ in 0..80 {
        let (number, client, wanted): (_, _, Vec<usize>) = (
            choices.below(USERS),
            client(choices.below(2)),
            choices.up_to(4, |it| it.below(OWNERS)),
        );
        let (user, service) = (id("user", number), system.service);
        let busy: Vec<Link> = system
            .channels
            .iter()
            .filter(|it| it.1.up.len() + it.1.down.len() > 0)
            .map(|it| *it.0)
            .collect();
        let aliases = wanted.iter().map(|&it| id("alias", it));
        let message = match choices.below(12) {
            0 | 1 => publish_affiliations(
                service,
                &user,
                &client,
                wanted.iter().map(|&it| id("group", it)),
            )
            .to_message(),
            2 => set_aliases(service, &user, &client, aliases).to_message(),
            3 => take_over_aliases(service, &user, &client, aliases).to_message(),
            step => {
                match step {
                    _ if step == 4 || busy.is_empty() => {
                        system.wait(choices.pick(&[1, 1, 40, 40, 3 << 30]))
                    }
                    5..=7 => system.owner_receives(choices.pick(&busy), choices.below(8) == 7),
                    _ => system.server_hears(choices.pick(&busy)),
                }
                continue;
            }
        };
        system.client_publishes(number, &message);
    }
    system.deliver_all();
    system.assert_agreement();
}
