//! Clients, participating functions and controlling functions, which exchange real bytes over a bad
//! network in simulated time. `guarantees` checks what `docs/agreement.md` promises.

mod guarantees;
mod node;
mod stack;

use std::collections::BTreeMap;
use std::str::FromStr;

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::{ClientSettings, Profile};
use mcptt_codec::client::{Client, Config};
use mcptt_codec::procedure::{publish_settings, remove_settings};
use mcptt_codec::server::{ControlledAlias, ControlledGroup, Sender, ServedUser, UserProfile};
use mcptt_codec::*;

use super::choices::Choices;
use guarantees::Guarantees;
pub use node::State;
use node::{Address, Node};
use stack::Packet;

const USERS: usize = 2;
const CLIENTS: usize = 2;
const GROUPS: usize = 3;
const ALIASES: usize = 2;
/// The group that a settings PUBLISH brings.
const IMPLICIT: usize = GROUPS - 1;

/// Times are in milliseconds.
const TIMER_F: i64 = 32_000;
const HOUR: i64 = 3_600_000;
const HEALS_AT: i64 = 1_000_000;
const ENDS_AT: i64 = HEALS_AT + 3 * HOUR;

fn id<T: FromStr<Err: std::fmt::Debug>>(name: &str, number: usize) -> T {
    format!("sip:{name}-{number}@example.org").parse().unwrap()
}

fn client_id(user: usize, client: usize) -> ClientId {
    format!("urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b{user}{client}").parse().unwrap()
}

/// How the controlling functions behave.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Peer {
    Willing,
    /// Expels users and withdraws their membership.
    Expels,
    /// Refuses every PUBLISH for a group after a while, leaves too.
    RefusesAll,
    TakesOneClient,
    MergesLists,
    RefusesSubscribe,
}

#[derive(Clone, Copy, Debug)]
struct Conditions {
    service: Service,
    /// In percent.
    loss: u64,
    duplication: u64,
    /// How often a proxy answers 408 or 503, whether or not it has passed the request on.
    proxy_errors: u64,
    longest_delay: i64,
    participating_echoes: bool,
    controlling_echoes: bool,
    peer: Peer,
    n2: usize,
    /// Whether a restart loses the stack's memory too.
    stacks_crash: bool,
    /// How many of a user's clients set its aliases.
    alias_clients: usize,
    is_protected: bool,
    /// What the clients ask for, so that some meet a 423.
    expires: u32,
}

impl Conditions {
    fn any(choices: &mut Choices) -> Self {
        let loss = choices.pick(&[0, 0, 5, 30]);
        let is_lossy = loss > 0;
        Self {
            service: choices.pick(Service::ALL),
            loss,
            duplication: choices.pick(&[0, 20]),
            proxy_errors: if is_lossy { choices.pick(&[0, 10]) } else { 0 },
            longest_delay: choices.pick(&[200, TIMER_F / 4 - 1, 30_000]),
            participating_echoes: choices.any(),
            controlling_echoes: choices.any(),
            peer: choices.pick(&[
                Peer::Willing,
                Peer::Willing,
                Peer::Willing,
                Peer::Expels,
                Peer::RefusesAll,
                Peer::TakesOneClient,
                Peer::MergesLists,
                Peer::RefusesSubscribe,
            ]),
            n2: choices.pick(&[GROUPS, GROUPS, 2]),
            stacks_crash: is_lossy && choices.any(),
            alias_clients: choices.pick(&[1, CLIENTS]),
            is_protected: choices.below(8) == 7,
            expires: choices.pick(&[u32::MAX, u32::MAX, u32::MAX, 3600]),
        }
    }

    fn profile(&self, n2: usize) -> UserProfile {
        UserProfile::new(n2).with_any_alias().with_profile_index(1, [id("group", IMPLICIT)])
    }
}

/// What users and operators do.
#[derive(Clone, Copy, Debug)]
enum Deed {
    Join { user: usize, client: usize, group: usize },
    Leave { user: usize, client: usize, group: usize },
    Activate { user: usize, client: usize, alias: usize, takes_over: bool },
    Deactivate { user: usize, client: usize, alias: usize },
    LogOn { user: usize, client: usize },
    LogOff { user: usize, client: usize },
    LowerN2 { user: usize },
    Expel { user: usize, group: usize, ends_membership: bool },
    Restart(Address),
}

impl Deed {
    fn any(choices: &mut Choices, conditions: &Conditions) -> Self {
        let (user, client) = (choices.pick(&[0, 0, 1]), choices.below(CLIENTS));
        // Most deeds are about one group and one alias, so that they get in each other's way.
        let (group, alias) = (choices.pick(&[0, 0, 0, 1, 2]), choices.pick(&[0, 0, 1]));
        let alias_client = client % conditions.alias_clients;
        match choices.below(24) {
            0..=7 => Self::Join { user, client, group },
            8..=12 => Self::Leave { user, client, group },
            13..=15 => {
                Self::Activate { user, client: alias_client, alias, takes_over: choices.any() }
            }
            16 | 17 => Self::Deactivate { user, client: alias_client, alias },
            18 => choices.pick(&[
                Self::LogOn { user, client },
                Self::LogOff { user, client },
                Self::LowerN2 { user },
            ]),
            19 | 20 if conditions.peer == Peer::Expels => {
                Self::Expel { user, group, ends_membership: choices.any() }
            }
            _ => Self::Restart(choices.pick(&[
                Address::Client(user, client),
                Address::User(user),
                Address::Group(group),
                Address::Alias(alias),
            ])),
        }
    }
}

enum Happening {
    Deed(Deed),
    Arrival(Box<Packet>),
    /// A NOTIFY got no answer, which ends its subscription at the notifier.
    NotifyTimeout {
        notifier: Address,
        dialog: u64,
    },
}

struct World {
    conditions: Conditions,
    now: i64,
    /// The state of a xorshift generator.
    random: u64,
    serial: u64,
    agenda: BTreeMap<(i64, u64), Happening>,
    nodes: BTreeMap<Address, Node>,
    /// The users who are no longer members, with their groups.
    former_members: Vec<(usize, usize)>,
    guarantees: Guarantees,
}

impl World {
    fn new(conditions: Conditions, seed: u64) -> Self {
        let (service, start) = (conditions.service, DateTime::UNIX_EPOCH);
        let mut states = Vec::new();
        for user in 0..USERS {
            let seed = |name: String| name.parse::<PublishId>().unwrap();
            let profile = conditions.profile(conditions.n2);
            let served = ServedUser::new(
                service,
                id("user", user),
                profile,
                Config::default(),
                seed(format!("u{user}")),
            );
            states.push((Address::User(user), State::User(served.unwrap())));
            for client in 0..CLIENTS {
                let (config, seed) = (
                    Config::default().expires(conditions.expires),
                    seed(format!("c{user}{client}")),
                );
                let radio = Client::new(
                    service,
                    id("user", user),
                    client_id(user, client),
                    config,
                    seed,
                    start,
                );
                states.push((Address::Client(user, client), State::Client(radio.unwrap())));
            }
        }
        for group in 0..GROUPS {
            states.push((
                Address::Group(group),
                State::Group(ControlledGroup::new(service, id("group", group)).unwrap()),
            ));
        }
        for alias in 0..ALIASES {
            states.push((
                Address::Alias(alias),
                State::Alias(ControlledAlias::new(service, id("alias", alias)).unwrap()),
            ));
        }
        Self {
            conditions,
            now: 0,
            random: seed | 1,
            serial: 0,
            agenda: BTreeMap::new(),
            nodes: states.into_iter().map(|(address, state)| (address, Node::new(state))).collect(),
            former_members: Vec::new(),
            guarantees: Guarantees::new(conditions.n2),
        }
    }

    fn date(&self) -> DateTime<Utc> {
        DateTime::UNIX_EPOCH + TimeDelta::milliseconds(self.now)
    }

    fn random_below(&mut self, bound: u64) -> u64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 7;
        self.random ^= self.random << 17;
        (self.random >> 11) % bound
    }

    /// Whether a mishap that has this chance, in percent, happens. None does once the network has healed.
    fn mishap(&mut self, percent: u64) -> bool {
        self.now < HEALS_AT && self.random_below(100) < percent
    }

    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    fn schedule(&mut self, time: i64, happening: Happening) {
        let serial = self.next_serial();
        self.agenda.insert((time, serial), happening);
    }

    fn node(&mut self, address: Address) -> &mut Node {
        self.nodes.get_mut(&address).unwrap()
    }

    fn client(&mut self, user: usize, client: usize) -> &mut Client {
        let State::Client(state) = &mut self.node(Address::Client(user, client)).state else {
            unreachable!()
        };
        state
    }

    fn served_user(&mut self, user: usize) -> &mut ServedUser {
        let State::User(state) = &mut self.node(Address::User(user)).state else { unreachable!() };
        state
    }

    /// Returns the node whose state has changed.
    fn perform(&mut self, deed: Deed) -> Address {
        let now = self.date();
        self.guarantees.note_deed(deed);
        match deed {
            Deed::Join { user, client, group } => {
                self.client(user, client).join(&id("group", group), now).unwrap()
            }
            Deed::Leave { user, client, group } => {
                self.client(user, client).leave(&id("group", group), now)
            }
            Deed::Activate { user, client, alias, takes_over } => {
                let ask = if takes_over { Client::take_over } else { Client::activate };
                ask(self.client(user, client), &id("alias", alias), now).unwrap();
            }
            Deed::Deactivate { user, client, alias } => {
                self.client(user, client).deactivate(&id("alias", alias), now)
            }
            Deed::LogOn { user, client } | Deed::LogOff { user, client } => {
                let make = if matches!(deed, Deed::LogOn { .. }) {
                    publish_settings
                } else {
                    remove_settings
                };
                let settings = ClientSettings::new(
                    client_id(user, client),
                    Profile::new(SettingsNamespace::Mcs, 1),
                );
                let request =
                    make(self.conditions.service, settings.with_answer_mode(AnswerMode::Manual));
                let message = request.to_message_for_user(&id("user", user));
                let received = Parser::strict()
                    .parse_request("PUBLISH", message.headers(), message.body())
                    .unwrap();
                let response = self.served_user(user).handle_request(
                    &received,
                    &Sender::User(id("user", user)),
                    now,
                );
                assert_eq!(response.status(), 200);
            }
            Deed::LowerN2 { user } => {
                let profile = self.conditions.profile(1);
                self.served_user(user).set_profile(profile, now);
            }
            Deed::Expel { user, group, ends_membership } => {
                if ends_membership {
                    self.former_members.push((user, group));
                }
                let State::Group(state) = &mut self.node(Address::Group(group)).state else {
                    unreachable!()
                };
                state.remove_member(&id("user", user), now);
            }
            Deed::Restart(address) => {
                let crashes = self.conditions.stacks_crash;
                self.node(address).restart(crashes);
            }
        }
        match deed {
            Deed::Join { user, client, .. }
            | Deed::Leave { user, client, .. }
            | Deed::Activate { user, client, .. }
            | Deed::Deactivate { user, client, .. } => Address::Client(user, client),
            Deed::LogOn { user, .. } | Deed::LogOff { user, .. } | Deed::LowerN2 { user } => {
                Address::User(user)
            }
            Deed::Expel { group, .. } => Address::Group(group),
            Deed::Restart(address) => address,
        }
    }

    /// Does the next thing that happens before `end`. Returns whether there was one.
    fn step(&mut self, end: i64) -> bool {
        let timers = self.nodes.iter().filter_map(|(&address, node)| {
            Some((node.state.poll_timeout()?.timestamp_millis(), address))
        });
        let (timer, due) = timers.min().unwrap();
        let planned = self.agenda.first_key_value().map_or(i64::MAX, |((time, _), _)| *time);
        if timer.min(planned) >= end {
            return false;
        }
        self.now = timer.min(planned);
        let changed = if timer <= planned {
            let now = self.date();
            self.node(due).state.handle_timeout(now);
            due
        } else {
            match self.agenda.pop_first().unwrap().1 {
                Happening::Deed(deed) => self.perform(deed),
                Happening::Arrival(packet) => self.receive(*packet),
                Happening::NotifyTimeout { notifier, dialog } => {
                    self.node(notifier).stack.subscriptions.remove(&dialog);
                    return true;
                }
            }
        };
        self.do_actions(changed);
        self.check_invariants(changed);
        true
    }

    fn any(choices: &mut Choices) -> Self {
        let conditions = Conditions::any(choices);
        let mut world = Self::new(conditions, choices.any());
        for _ in 0..8 + choices.below(24) {
            // Deeds come in bursts, so that a change often finds another under way.
            let burst = choices.pick(&[0, 200_000, 600_000]);
            let time = burst + world.random_below(4 * conditions.longest_delay as u64) as i64;
            world.schedule(time, Happening::Deed(Deed::any(choices, &conditions)));
        }
        world
    }

    fn run_until(&mut self, end: i64) {
        let mut steps = 0;
        while self.step(end) {
            steps += 1;
            assert!(steps < 50_000, "the messages never end: {:?}", self.conditions);
        }
    }
}

/// Runs one story, and panics if a guarantee is broken.
pub fn check(choices: &mut Choices) {
    let mut world = World::any(choices);
    world.run_until(ENDS_AT);
    world.check_outcome();
}

/// The states in the middle of a story, with all that is pending.
pub fn busy_states(choices: &mut Choices) -> Vec<State> {
    let mut world = World::any(choices);
    world.run_until(choices.pick(&[0, 200_000, 600_000]) + 2 * world.conditions.longest_delay);
    world.nodes.into_values().map(|node| node.state).collect()
}
