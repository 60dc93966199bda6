//! Clients, participating functions and controlling functions, which exchange real bytes over a bad
//! network in simulated time. `guarantees` checks what `docs/agreement.md` promises.

mod epilogue;
mod guarantees;
mod missed_change;
mod node;
mod pace;
mod stack;
mod story;
pub mod wire;

use std::collections::BTreeMap;
use std::str::FromStr;

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::{ClientSettings, Profile};
use mcptt_codec::client::{Client, Config};
use mcptt_codec::procedure::{publish_affiliations, publish_settings, remove_settings};
use mcptt_codec::server::{
    ControlledAlias, ControlledGroup, Publication, Sender, ServedUser, UserProfile,
};
use mcptt_codec::*;

use super::choices::Choices;
use epilogue::{Epilogue, Fault};
use guarantees::Guarantees;
pub use node::State;
use node::{Address, Node};
use pace::Pace;
use stack::Packet;
use story::*;
use wire::{Envelope, Wire};

const USERS: usize = 2;
const CLIENTS: usize = 2;
const GROUPS: usize = 3;
const ALIASES: usize = 2;
/// The group that a settings PUBLISH brings.
const IMPLICIT: usize = GROUPS - 1;

/// Times are in milliseconds.
const TIMER_F: i64 = 32_000;
const HOUR: i64 = 3_600_000;
/// When single messages stop being lost. An outage may last longer.
const HEALS_AT: i64 = 1_000_000;
/// Some 90 years. A server that is 136 behind lists each entry as expired, so its peers refresh without end.
const MOST_BEHIND: i64 = 800_000 * HOUR;

fn id<T: FromStr<Err: std::fmt::Debug>>(name: &str, number: usize) -> T {
    format!("sip:{name}-{number}@example.org").parse().unwrap()
}

fn client_id(user: usize, client: usize) -> ClientId {
    format!("urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b{user}{client}").parse().unwrap()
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
    /// The clients that get 404, until they are authorised again.
    unauthorised: Vec<Address>,
    fault: Option<Fault>,
    /// Three hours after the network has healed.
    ends_at: i64,
    guarantees: Guarantees,
    pace: Pace,
    wire: Option<Wire>,
}

impl World {
    fn new(conditions: Conditions, seed: u64) -> Self {
        let mut world = Self {
            conditions,
            now: 0,
            random: seed | 1,
            serial: 0,
            agenda: BTreeMap::new(),
            nodes: BTreeMap::new(),
            former_members: Vec::new(),
            unauthorised: Vec::new(),
            fault: None,
            ends_at: HEALS_AT + 3 * HOUR,
            guarantees: Guarantees::new(conditions.n2),
            pace: Pace::default(),
            wire: None,
        };
        let clients =
            (0..USERS * CLIENTS).map(|each| Address::Client(each / CLIENTS, each % CLIENTS));
        let servers = (0..USERS).map(Address::User).chain((0..GROUPS).map(Address::Group));
        for address in clients.chain(servers).chain((0..ALIASES).map(Address::Alias)) {
            let state = world.new_state(address, DateTime::UNIX_EPOCH);
            world.nodes.insert(address, Node::new(state));
        }
        world
    }

    fn new_state(&mut self, address: Address, now: DateTime<Utc>) -> State {
        let (conditions, config) = (self.conditions, self.conditions.config());
        let service = conditions.service;
        let seed = format!("s{}", self.random_below(u64::MAX)).parse().unwrap();
        match address {
            Address::Client(user, client) => {
                let (client, config) =
                    (client_id(user, client), config.expires(conditions.expires));
                State::Client(
                    Client::new(service, id("user", user), client, config, seed, now).unwrap(),
                )
            }
            Address::User(user) => {
                let profile = conditions.profile(self.guarantees.n2[user]);
                State::User(
                    ServedUser::new(service, id("user", user), profile, config, seed).unwrap(),
                )
            }
            Address::Group(group) => {
                State::Group(ControlledGroup::new(service, id("group", group)).unwrap())
            }
            Address::Alias(alias) => {
                State::Alias(ControlledAlias::new(service, id("alias", alias)).unwrap())
            }
        }
    }

    /// What that machine's clock shows.
    fn date_at(&self, address: Address) -> DateTime<Utc> {
        DateTime::UNIX_EPOCH + TimeDelta::milliseconds(self.now + self.nodes[&address].clock_error)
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
        let address = deed.address();
        let now = self.date_at(address);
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
                if let Some(wire) = &mut self.wire {
                    self.serial += 1;
                    let envelope = Envelope {
                        user,
                        method: "PUBLISH",
                        transaction: self.serial,
                        dialog: self.serial,
                        is_in_dialog: false,
                    };
                    wire.add_request(&envelope, &message, None, self.now);
                    wire.add_response(&envelope, &response, self.now);
                    wire.note_wish(user, client, &message);
                }
                self.schedule(
                    self.now,
                    Happening::Deed(Deed::SwitchOn(Address::Client(user, client))),
                );
                self.unauthorised.retain(|other| *other != Address::Client(user, client));
            }
            Deed::SetN2 { user, n2 } => {
                let profile = self.conditions.profile(n2);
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
            Deed::Dispatch(groups) => {
                let groups = groups.iter().map(|&group| id("group", group));
                let message = publish_affiliations(
                    self.conditions.service,
                    &id("user", 0),
                    &client_id(0, 0),
                    groups,
                )
                .to_message();
                let received = Parser::strict()
                    .parse_request("PUBLISH", message.headers(), message.body())
                    .unwrap();
                let dispatcher = Sender::Authorised(id("dispatcher", 0));
                assert!(
                    self.served_user(0).handle_request(&received, &dispatcher, now).is_success()
                );
                self.node(address)
                    .stack
                    .forget_tag(&Publication::Groups(id("user", 0), client_id(0, 0)));
            }
            Deed::AffiliateImplicitly(group) => {
                self.served_user(0)
                    .affiliate_implicitly(&client_id(0, 0), &id("group", group), now)
                    .unwrap();
                self.node(address)
                    .stack
                    .forget_tag(&Publication::Groups(id("user", 0), client_id(0, 0)));
            }
            Deed::SwitchOn(_) => {}
            Deed::Restart(_) => {
                let crashes = self.conditions.stacks_crash;
                self.node(address).restart(crashes);
            }
            Deed::Resubscribe(_) => {
                self.pace.excuse(address);
                self.node(address).state.resubscribe(now);
            }
            Deed::Republish { user, client } => {
                self.pace.excuse(address);
                self.client(user, client).republish(now);
            }
            Deed::Outage { length, .. } => {
                let end = (self.now + length).max(self.node(address).cut_off_until);
                self.node(address).cut_off_until = end;
                self.ends_at = self.ends_at.max(end + 3 * HOUR);
            }
            Deed::LoseState(_) => {
                self.pace.excuse(address);
                self.node(address).state = self.new_state(address, now);
                self.node(address).restart(true);
            }
            Deed::StepClock { by, .. } => {
                self.node(address).state.handle_timeout(now);
                let error = &mut self.node(address).clock_error;
                *error = (*error + by).max(-MOST_BEHIND);
                let stepped = self.date_at(address);
                self.node(address).state.handle_timeout(stepped);
                if by > 0 {
                    self.pace.excuse(address);
                }
            }
            Deed::EndSubscriptions { retry_after, .. } => {
                self.end_subscriptions(address, retry_after)
            }
            Deed::Move(_) => {
                self.node(address).stack.subscriptions.clear();
                self.node(address).first_live_dialog = self.next_serial();
            }
        }
        address
    }

    /// Does the next thing that happens before `end`. Returns whether there was one.
    fn step(&mut self, end: i64) -> bool {
        let timers = self.nodes.iter().filter_map(|(&address, node)| Some((node.timer?, address)));
        let (timer, due) = timers.min().unwrap_or((i64::MAX, Address::User(0)));
        let planned = self.agenda.first_key_value().map_or(i64::MAX, |((time, _), _)| *time);
        if timer.min(planned) >= end {
            return false;
        }
        self.now = timer.min(planned);
        let changed = if timer <= planned {
            let now = self.date_at(due);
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
            if choices.have_run_out() {
                break;
            }
            // Deeds come in bursts, so that a change often finds another under way.
            let burst = choices.pick(&[0, 200_000, 600_000]);
            let time = burst + world.random_below(4 * conditions.longest_delay as u64) as i64;
            world.schedule(time, Happening::Deed(Deed::any(choices, &conditions)));
        }
        world
    }

    fn run_to_the_end(&mut self) {
        self.run_until(HEALS_AT);
        self.run_until(self.ends_at);
        self.now = self.ends_at;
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
    let epilogue = Epilogue::any(choices);
    let mut world = World::any(choices);
    world.run_to_the_end();
    world.check_outcome();
    world.pace.check_spread();
    if matches!(world.conditions.peer, Peer::Willing | Peer::Expels) {
        world.check_epilogue(epilogue);
    }
}

/// The states in the middle of a story, with all that is pending.
pub fn busy_states(choices: &mut Choices) -> Vec<State> {
    let mut world = World::any(choices);
    world.run_until(choices.pick(&[0, 200_000, 600_000]) + 2 * world.conditions.longest_delay);
    world.nodes.into_values().map(|node| node.state).collect()
}
