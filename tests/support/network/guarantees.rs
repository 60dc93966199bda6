//! What must hold, checked against what the users wished for.

use std::collections::{BTreeMap, BTreeSet};

use mcptt_codec::client::{Event, EventKind};
use mcptt_codec::procedure::{AffiliationState, AliasState, Incoming, Received};
use mcptt_codec::server::Transaction;
use mcptt_codec::*;

use super::node::{Address, State};
use super::*;

/// A user, one of its clients, and a group or an alias.
type Wish = (usize, usize, usize);

#[derive(Default)]
pub(super) struct Guarantees {
    pub n2: [usize; USERS],
    /// What each client last asked for.
    wished_groups: BTreeSet<Wish>,
    wished_aliases: BTreeSet<Wish>,
    /// Groups that a client may have without asking, and groups that it may lack though it asked.
    implicit: BTreeSet<Wish>,
    left_out: BTreeSet<Wish>,
    /// Users whose entries an operator or a log-off has ended.
    disturbed_users: BTreeSet<usize>,
    /// The machines that have lost their state, and those whose clocks were stepped.
    wiped: BTreeSet<Address>,
    stepped: BTreeSet<Address>,
    alias_askers: [BTreeSet<usize>; ALIASES],
    /// The last list of aliases that each participating function took.
    taken_aliases: BTreeMap<UserId, Vec<AliasId>>,

    /// Since when the client and both functions have had a group as affiliated.
    agreed_since: BTreeMap<Wish, i64>,
    /// Since when a state has shown a group as pending.
    pending_since: BTreeMap<(Address, Wish), (AffiliationState, i64)>,
    /// The PUBLISHes that are unanswered, with the time at which they were sent.
    under_way: Vec<(Address, Transaction, i64)>,
    last_publish: i64,
    pub publishes: usize,
}

fn all_wishes(count: usize) -> impl Iterator<Item = Wish> {
    (0..USERS).flat_map(move |user| {
        (0..CLIENTS).flat_map(move |client| (0..count).map(move |item| (user, client, item)))
    })
}

impl Guarantees {
    pub fn new(n2: usize) -> Self {
        Self { n2: [n2; USERS], ..Self::default() }
    }

    pub fn note_deed(&mut self, deed: Deed) {
        match deed {
            Deed::Join { user, client, group } => {
                self.wished_groups.insert((user, client, group));
                // A join has its full time, even if the group was pending as an implicit one.
                self.pending_since.remove(&(Address::Client(user, client), (user, client, group)));
            }
            Deed::Leave { user, client, group } => {
                self.wished_groups.remove(&(user, client, group));
                self.agreed_since.remove(&(user, client, group));
            }
            Deed::Activate { user, client, alias, .. } => {
                self.wished_aliases.insert((user, client, alias));
                self.alias_askers[alias].insert(user);
            }
            Deed::Deactivate { user, client, alias } => {
                _ = self.wished_aliases.remove(&(user, client, alias))
            }
            Deed::LogOn { user, client } => _ = self.implicit.insert((user, client, IMPLICIT)),
            Deed::SetN2 { user, n2 } => {
                self.n2[user] = n2;
                self.disturbed_users.insert(user);
            }
            Deed::LogOff { user, .. } | Deed::Expel { user, .. } => {
                _ = self.disturbed_users.insert(user)
            }
            Deed::Dispatch(_) => _ = self.disturbed_users.insert(0),
            Deed::LoseState(address) => _ = self.wiped.insert(address),
            Deed::StepClock { at, .. } => _ = self.stepped.insert(at),
            _ => {}
        }
    }

    /// Whether its state has counted all the time that has passed, and no more.
    pub fn is_steady(&self, address: Address) -> bool {
        !self.wiped.contains(&address) && !self.stepped.contains(&address)
    }

    fn has_lost_state(&self, user: usize) -> bool {
        self.wiped.iter().any(|address| match *address {
            Address::Client(other, _) | Address::User(other) => other == user,
            Address::Group(_) | Address::Alias(_) => true,
        })
    }

    pub fn note_left_out(&mut self, client: &ClientId, groups: &[GroupId]) {
        let is_named = |&(user, number, group): &Wish| {
            client_id(user, number) == *client && groups.contains(&id("group", group))
        };
        self.left_out.extend(all_wishes(GROUPS).filter(is_named));
    }

    /// RFC 3903, 4 allows one PUBLISH at a time.
    pub fn note_publish(&mut self, from: Address, transaction: &Transaction, now: i64) {
        self.under_way.retain(|(_, _, sent)| now - sent < TIMER_F);
        let mut others = self.under_way.iter();
        assert!(
            !self.is_steady(from)
                || !others
                    .any(|(sender, other, _)| *sender == from
                        && other.topic() == transaction.topic()),
            "two PUBLISHes overlap"
        );
        self.under_way.push((from, transaction.clone(), now));
        self.last_publish = now;
        self.publishes += 1;
    }

    pub fn note_answer(&mut self, address: Address, transaction: &Transaction) {
        self.under_way.retain(|(sender, other, _)| (*sender, other) != (address, transaction));
    }

    pub fn note_taken(&mut self, received: &Received) {
        if let Incoming::PublishAliases(list) | Incoming::DeactivateAliases(list) =
            &received.request
        {
            self.taken_aliases.insert(
                list.user.clone(),
                list.aliases.iter().map(|alias| alias.id.clone()).collect(),
            );
        }
    }
}

/// One group of one client, as each of the three parties has it.
#[derive(Debug)]
pub(super) struct Views {
    client: AffiliationState,
    participating: AffiliationState,
    is_listed: bool,
}

impl Views {
    pub fn all_have_it(&self) -> bool {
        [self.client, self.participating] == [AffiliationState::Affiliated; 2] && self.is_listed
    }

    pub fn none_has_it(&self) -> bool {
        [self.client, self.participating] == [AffiliationState::NotAffiliated; 2] && !self.is_listed
    }
}

impl World {
    pub(super) fn views_of(&self, user: usize) -> Vec<(Wish, Views)> {
        let State::User(served) = &self.nodes[&Address::User(user)].state else { unreachable!() };
        let (affiliations, mut views) = (served.affiliations(), Vec::new());
        let clients =
            (0..CLIENTS).filter(|&client| !self.nodes[&Address::Client(user, client)].is_off());
        for (client, group) in
            clients.flat_map(|client| (0..GROUPS).map(move |group| (client, group)))
        {
            let State::Client(radio) = &self.nodes[&Address::Client(user, client)].state else {
                unreachable!()
            };
            let State::Group(controlled) = &self.nodes[&Address::Group(group)].state else {
                unreachable!()
            };
            views.push((
                (user, client, group),
                Views {
                    client: radio.group_state(controlled.id()),
                    participating: affiliations.state_of(radio.id(), controlled.id()),
                    is_listed: controlled
                        .member(served.id())
                        .is_some_and(|member| member.clients.contains(radio.id())),
                },
            ));
        }
        views
    }

    /// What has to hold after every event. `changed` is the node at which it happened.
    pub(super) fn check_invariants(&mut self, changed: Address) {
        let users = match changed {
            Address::Client(user, client) => {
                self.check_events(user, client);
                user..user + 1
            }
            Address::User(user) => user..user + 1,
            Address::Group(_) => 0..USERS,
            Address::Alias(_) => {
                let State::Alias(alias) = &self.nodes[&changed].state else { unreachable!() };
                return assert!(alias.holders().count() <= 1, "an alias's limit is exceeded");
            }
        };
        for user in users {
            let views = self.views_of(user);
            let is_held = |views: &Views| {
                matches!(
                    views.participating,
                    AffiliationState::Affiliating | AffiliationState::Affiliated
                )
            };
            let held: BTreeSet<usize> = views
                .iter()
                .filter(|(_, views)| is_held(views))
                .map(|((_, _, group), _)| *group)
                .collect();
            assert!(held.len() <= self.guarantees.n2[user], "N2 is exceeded");
            for (wish, views) in views {
                self.check_settled_group_stays(wish, &views);
                self.check_not_pending_too_long(Address::User(user), wish, views.participating);
                self.check_not_pending_too_long(Address::Client(user, wish.1), wish, views.client);
            }
        }
    }

    /// The participating functions refuse nothing here, so a refusal can only be a timeout that was taken for one.
    fn check_events(&mut self, user: usize, client: usize) {
        while let Some(event) = self.client(user, client).poll_event() {
            if event == Event::NotAuthorised {
                self.schedule(self.now, Happening::Deed(Deed::LogOn { user, client }));
                self.schedule(self.now, Happening::Deed(Deed::Republish { user, client }));
                continue;
            }
            let (Event::Group(_, kind) | Event::Alias(_, kind)) = &event else {
                panic!("{event:?}")
            };
            assert!(
                !(self.conditions.keeps_trying && *kind == EventKind::TimedOut),
                "a client gives up"
            );
            assert!(
                !matches!(kind, EventKind::Refused { .. }),
                "a timeout is taken for a refusal: {event:?}"
            );
        }
    }

    /// A group counts as settled once no leave that was sent before can still be on its way.
    fn check_settled_group_stays(&mut self, wish @ (user, ..): Wish, views: &Views) {
        let guarantees = &mut self.guarantees;
        if views.all_have_it() {
            guarantees.agreed_since.entry(wish).or_insert(self.now);
        } else if let Some(since) = guarantees.agreed_since.remove(&wish) {
            let is_excused = guarantees.disturbed_users.contains(&user)
                || guarantees.has_lost_state(user)
                || self.now - since <= 2 * TIMER_F;
            assert!(
                is_excused,
                "a settled group has ended: {wish:?} {views:?} {:?}",
                self.conditions
            );
        }
    }

    fn check_not_pending_too_long(
        &mut self,
        address: Address,
        wish: Wish,
        state: AffiliationState,
    ) {
        if self.conditions.keeps_trying || !self.guarantees.is_steady(address) {
            return;
        }
        let (earlier, since) =
            self.guarantees.pending_since.entry((address, wish)).or_insert((state, self.now));
        if *earlier != state {
            (*earlier, *since) = (state, self.now);
        }
        let longest = match state {
            AffiliationState::Affiliating => 4 * TIMER_F,
            AffiliationState::Deaffiliating if matches!(address, Address::User(_)) => 2 * TIMER_F,
            _ => return,
        };
        assert!(self.now - *since <= longest, "{address:?} has {wish:?} {state} for too long");
    }

    /// What has to hold three hours after the network has healed.
    pub(super) fn check_outcome(&self) {
        let conditions = self.conditions;
        assert!(
            self.guarantees.last_publish < self.ends_at - HOUR
                || conditions.peer == Peer::GrantsAnHour,
            "the PUBLISHes do not stop: {conditions:?}"
        );
        for user in 0..USERS {
            for (wish, views) in self.views_of(user) {
                self.check_group(wish, &views);
            }
            for alias in 0..ALIASES {
                self.check_alias(user, alias);
            }
            self.check_links_are_forgotten(user);
        }
    }

    /// Whether nothing stood between a user and what it asked for.
    fn is_calm_for(&self, user: usize) -> bool {
        let Conditions { loss, longest_delay, peer, hardship, keeps_trying, .. } = self.conditions;
        let grants_all = matches!(peer, Peer::Willing | Peer::MergesLists | Peer::GrantsAnHour);
        loss == 0
            && longest_delay < TIMER_F / 4
            && (grants_all || peer.never_notifies())
            && (hardship == Hardship::None || keeps_trying)
            && !self.guarantees.has_lost_state(user)
            && !self.guarantees.disturbed_users.contains(&user)
    }

    fn check_group(&self, wish @ (user, ..): Wish, views: &Views) {
        let (guarantees, shown) =
            (&self.guarantees, format!("{wish:?} {views:?} {:?}", self.conditions));
        let is_affiliated = views.participating == AffiliationState::Affiliated;
        assert!(
            is_affiliated || views.participating == AffiliationState::NotAffiliated,
            "stays pending: {shown}"
        );
        assert_eq!(
            views.client, views.participating,
            "client and participating function disagree: {shown}"
        );

        // A participating function cannot pass on a leave of what it no longer knows.
        let keeps_who_left = matches!(self.conditions.peer, Peer::MergesLists | Peer::RefusesAll)
            || guarantees.wiped.contains(&Address::User(user));
        let misses_lost_state = self.conditions.peer.never_notifies()
            && guarantees.wiped.contains(&Address::Group(wish.2));
        assert!(
            is_affiliated == views.is_listed
                || if views.is_listed { keeps_who_left } else { misses_lost_state },
            "the two functions disagree: {shown}"
        );

        let is_wished = guarantees.wished_groups.contains(&wish);
        assert!(
            !is_affiliated
                || is_wished
                || guarantees.implicit.contains(&wish)
                || guarantees.wiped.contains(&Address::Client(user, wish.1)),
            "one who left is still there: {shown}"
        );
        let is_owed = is_wished && self.is_calm_for(user) && !guarantees.left_out.contains(&wish);
        assert!(is_affiliated || !is_owed, "a wish is lost: {shown}");
    }

    fn check_alias(&self, user: usize, alias: usize) {
        let (guarantees, shown) =
            (&self.guarantees, format!("user {user}, alias {alias}, {:?}", self.conditions));
        let State::User(served) = &self.nodes[&Address::User(user)].state else { unreachable!() };
        let State::Alias(controlled) = &self.nodes[&Address::Alias(alias)].state else {
            unreachable!()
        };
        let state = served.aliases().state_of(controlled.id());
        assert!(
            !matches!(state, AliasState::Activating | AliasState::Deactivating),
            "stays pending: {shown}"
        );
        for client in
            (0..CLIENTS).filter(|&client| !self.nodes[&Address::Client(user, client)].is_off())
        {
            let State::Client(radio) = &self.nodes[&Address::Client(user, client)].state else {
                unreachable!()
            };
            assert_eq!(
                radio.alias_state(controlled.id()),
                state,
                "client and participating function disagree: {shown}"
            );
        }

        let is_activated = state == AliasState::Activated;
        let is_holder = controlled.holders().any(|holder| holder == served.id());
        let is_contested = guarantees.alias_askers[alias].len() > 1;
        let was_dropped = is_contested || guarantees.wiped.contains(&Address::Alias(alias));
        let misses_the_end = self.conditions.peer.never_notifies() && was_dropped && !is_holder;
        let has_forgotten = is_holder && guarantees.wiped.contains(&Address::User(user));
        assert!(
            is_activated == is_holder || misses_the_end || has_forgotten,
            "the two functions disagree: {shown}"
        );

        let is_in_last_list = guarantees
            .taken_aliases
            .get(served.id())
            .is_some_and(|list| list.contains(controlled.id()));
        let is_owed = self.is_calm_for(user) && !is_contested;
        assert!(
            is_activated == is_in_last_list || (!is_activated && !is_owed),
            "the last list does not stand: {shown}"
        );
        // With two clients, each publishes what it has heard of the other's aliases.
        if self.conditions.alias_clients == 1
            && !guarantees.wiped.contains(&Address::Client(user, 0))
        {
            let is_wished = guarantees.wished_aliases.contains(&(user, 0, alias));
            assert!(!is_activated || is_wished, "one who left is still there: {shown}");
            assert!(is_activated || !(is_wished && is_owed), "a wish is lost: {shown}");
        }
    }

    /// State is bounded: a user who has nothing keeps no link, and so no timer.
    fn check_links_are_forgotten(&self, user: usize) {
        let State::User(served) = &self.nodes[&Address::User(user)].state else { unreachable!() };
        let has_alias = served
            .aliases()
            .aliases
            .iter()
            .any(|alias| alias.status == Some(ActivationStatus::Activated));
        if !has_alias
            && served.affiliations().clients.is_empty()
            && served.settings().clients.is_empty()
        {
            assert_eq!(
                served.poll_timeout(),
                None,
                "a link is never forgotten: {:?}",
                self.conditions
            );
        }
    }
}
