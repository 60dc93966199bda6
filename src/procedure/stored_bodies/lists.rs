//! How a participating function edits a stored list of groups, or of aliases (9.2.2.2 †, 9A.2.2.2 †).

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use chrono::{DateTime, Utc};

use super::outcome::Outcome;
use crate::body::{Entries, Entry};
use crate::procedure::follow::Change;
use crate::procedure::response::Response;
use crate::procedure::serve::expiry::{expiry_after, has_expired};
use crate::procedure::serve::list_decision::left_out_by_n2;
use crate::value::{ClientId, Identifier, PublishId};

/// RFC 3261, 17.1.2.2. An entry is leaving for twice as long.
const TIMER_F_SECONDS: u32 = 32;

/// The status of a group or an alias, in words that fit both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    Joining,
    Joined,
    Leaving,
    TakeOverPossible,
}

impl Phase {
    pub(super) fn is_held(self) -> bool {
        matches!(self, Self::Joining | Self::Joined)
    }
}

/// A group or an alias in a user's list.
pub(super) trait ListEntry: Entry<Id: Clone + Eq + Hash> + Sized {
    fn new(id: Self::Id, phase: Phase, expires: Option<DateTime<Utc>>) -> Self;
    fn phase(&self) -> Phase;
    fn expires(&self) -> Option<DateTime<Utc>>;
}

/// The ID of a group or of an alias.
pub(super) type Target<B> = <<B as UserBody>::Entry as Entry>::Id;

/// A user's body. It has a list of groups for each client, or one list of aliases.
pub(super) trait UserBody: Clone {
    type Entry: ListEntry;
    type ChangeId;
    type State;
    type Publish;

    fn lists(&self) -> impl Iterator<Item = (&ClientId, &Entries<Self::Entry>)>;
    fn lists_mut(&mut self) -> impl Iterator<Item = (&ClientId, &mut Entries<Self::Entry>)>;
    /// Makes the list if the client has none.
    fn list_of(&mut self, client: &ClientId) -> &mut Entries<Self::Entry>;
    fn set_publish_id(&mut self, publish_id: Option<PublishId>);
    fn changes(&self, before: &Self) -> Vec<Change<Self::ChangeId, Self::State>>;
    /// The PUBLISH that tells the controlling function of `target` which clients hold it.
    fn publish_for(&self, target: &Target<Self>, clients: Vec<&ClientId>) -> Self::Publish;
}

/// What a controlling function's NOTIFY says of one client.
pub(super) struct Notified<'a> {
    pub(super) client: &'a ClientId,
    pub(super) phase: Phase,
    pub(super) expires: Option<DateTime<Utc>>,
}

/// Which PUBLISH a NOTIFY names by its `p-id`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Echo {
    Last,
    Earlier,
    Missing,
}

impl Echo {
    pub(super) fn of(echoed: &Option<PublishId>, last_sent: &Option<PublishId>) -> Self {
        match echoed {
            None => Self::Missing,
            _ if echoed == last_sent => Self::Last,
            _ => Self::Earlier,
        }
    }
}

/// One change of a stored body, from the first edit to the `Outcome`.
pub(super) struct Edit<'a, B: UserBody> {
    pub(super) stored: &'a mut B,
    before: B,
    now: DateTime<Utc>,
    /// The groups or aliases whose controlling functions get a PUBLISH.
    to_publish: Vec<Target<B>>,
    publish_again: Option<DateTime<Utc>>,
}

impl<'a, B: UserBody> Edit<'a, B> {
    /// Starts by dropping what has expired.
    pub(super) fn new(stored: &'a mut B, now: DateTime<Utc>) -> Self {
        let (before, mut to_publish) = (stored.clone(), Vec::new());
        for (_, list) in stored.lists_mut() {
            let expired = list
                .iter()
                .filter(|entry| entry.phase().is_held() && has_expired(entry.expires(), now));
            to_publish.extend(expired.map(|entry| entry.id().clone()));
            list.retain(|entry| !has_expired(entry.expires(), now));
        }
        Self { stored, before, now, to_publish, publish_again: None }
    }

    /// Makes `wanted` all that `client` has, for `seconds`. The user holds at most `limit`.
    pub(super) fn set_list(
        &mut self,
        client: &ClientId,
        wanted: &Entries<B::Entry>,
        seconds: u32,
        limit: usize,
    ) {
        let is_wanted = |target: &Target<B>| seconds > 0 && wanted.contains(target);
        let mut staying: HashSet<&Identifier> = HashSet::new();
        for (holder, list) in self.stored.lists() {
            let stays = |entry: &&B::Entry| {
                entry.phase().is_held() && (holder != client || is_wanted(entry.id()))
            };
            staying.extend(list.iter().filter(stays).map(|entry| entry.id().as_ref()));
        }
        let left_out =
            left_out_by_n2(staying, wanted.iter().map(|entry| entry.id().as_ref()), limit);
        let left_out: HashSet<&Identifier> = left_out.iter().collect();

        let list = self.stored.list_of(client);
        list.retain(|entry| entry.phase() != Phase::TakeOverPossible || is_wanted(entry.id()));
        for entry in list.items_mut() {
            if entry.phase().is_held() && !is_wanted(entry.id()) {
                self.to_publish.push(entry.id().clone());
                *entry = leaving(entry.id(), self.now);
            }
        }
        let until = Some(expiry_after(self.now, seconds));
        for target in wanted.iter().map(Entry::id) {
            if !is_wanted(target) || left_out.contains(target.as_ref()) {
                continue;
            }
            let held_phase = list.get(target).map(ListEntry::phase).filter(|phase| phase.is_held());
            list.insert(ListEntry::new(
                target.clone(),
                held_phase.unwrap_or(Phase::Joining),
                until,
            ));
            if held_phase.is_none() {
                self.to_publish.push(target.clone());
            }
        }
    }

    /// A client that asks again for what is still joining may do so because the first PUBLISH was lost.
    pub(super) fn retry_joins(&mut self, client: &ClientId) {
        let joining =
            self.stored.list_of(client).iter().filter(|entry| entry.phase() == Phase::Joining);
        self.to_publish.extend(joining.map(|entry| entry.id().clone()));
    }

    /// Gives each client's entry for `target` its next phase, or with `None` drops it.
    pub(super) fn change_phases(
        &mut self,
        target: &Target<B>,
        next: impl Fn(&ClientId, Phase) -> Option<Phase>,
    ) {
        for (client, list) in self.stored.lists_mut() {
            let Some(entry) = list.get(target) else { continue };
            match next(client, entry.phase()) {
                Some(phase) => list.insert(ListEntry::new(target.clone(), phase, entry.expires())),
                None => list.remove(target),
            };
        }
    }

    /// A timeout counts as a refusal here, so it must not end what an earlier PUBLISH was granted.
    pub(super) fn take_refusal(&mut self, target: &Target<B>) {
        self.change_phases(target, |_, phase| (phase == Phase::Joined).then_some(phase));
    }

    pub(super) fn take_notify(
        &mut self,
        target: &Target<B>,
        echo: Echo,
        mut listed: Vec<Notified<'_>>,
    ) {
        // A client that joins, leaves and joins again causes three NOTIFYs. The second does not list
        // it, and must not end the third attempt.
        let mut entries = self.stored.lists().filter_map(|(_, list)| list.get(target));
        if echo == Echo::Earlier
            && entries.any(|entry| matches!(entry.phase(), Phase::Joining | Phase::Leaving))
        {
            return;
        }
        drop(entries);
        listed.retain(|notified| !has_expired(notified.expires, self.now));

        let phases: HashMap<&ClientId, Phase> =
            listed.iter().map(|notified| (notified.client, notified.phase)).collect();
        self.change_phases(target, |client, phase| match (phase, phases.get(client)) {
            (Phase::Joining, Some(Phase::Joined)) => Some(Phase::Joined),
            (Phase::Joining | Phase::Joined, Some(Phase::TakeOverPossible)) => {
                Some(Phase::TakeOverPossible)
            }
            (Phase::Joining, _) if echo != Echo::Last => Some(phase),
            (Phase::TakeOverPossible, _) | (_, Some(Phase::Joining | Phase::Joined)) => Some(phase),
            _ => None,
        });
        for notified in listed.iter().filter(|notified| notified.phase.is_held()) {
            self.renew_or_correct(target, notified);
        }
    }

    /// For a client that the controlling function holds.
    fn renew_or_correct(&mut self, target: &Target<B>, notified: &Notified<'_>) {
        let (now, list) = (self.now, self.stored.list_of(notified.client));
        let is_leaving_lately = |entry: &B::Entry| {
            entry.phase() == Phase::Leaving
                && !has_expired(entry.expires(), expiry_after(now, TIMER_F_SECONDS))
        };
        match list.get(target) {
            Some(entry) if entry.phase().is_held() => {
                let halfway = notified.expires.map(|end| {
                    let seconds = ((end - now).num_seconds() / 2).max(1);
                    expiry_after(now, seconds.try_into().unwrap_or(u32::MAX))
                });
                self.publish_again = self.publish_again.into_iter().chain(halfway).min();
            }
            // Its leave may still be on the way. This also keeps a peer that merges lists from causing a loop.
            Some(entry) if is_leaving_lately(entry) => {}
            // Its leave was lost, or a join that timed out has arrived after all.
            _ => {
                list.insert(leaving(target, now));
                self.to_publish.push(target.clone());
            }
        }
    }

    /// Publishes again those of `due` that are still held.
    pub(super) fn renew(&mut self, due: &[Target<B>]) {
        let is_held = |target: &&Target<B>| {
            self.stored
                .lists()
                .any(|(_, list)| list.get(target).is_some_and(|entry| entry.phase().is_held()))
        };
        self.to_publish.extend(due.iter().filter(is_held).cloned());
    }

    /// Ends an edit that a client's PUBLISH caused. It is notified even if nothing has changed.
    pub(super) fn finish_publish(
        self,
        response: Response,
        publish_id: &Option<PublishId>,
    ) -> Outcome<B::ChangeId, B::State, B::Publish> {
        self.stored.set_publish_id(publish_id.clone());
        Outcome { response, should_notify: true, ..self.outcome() }
    }

    pub(super) fn finish(self) -> Outcome<B::ChangeId, B::State, B::Publish> {
        let outcome = self.outcome();
        if outcome.should_notify {
            self.stored.set_publish_id(None);
        }
        outcome
    }

    fn outcome(&self) -> Outcome<B::ChangeId, B::State, B::Publish> {
        let entries = || {
            self.stored
                .lists()
                .flat_map(|(client, list)| list.iter().map(move |entry| (client, entry)))
        };
        let mut holders: HashMap<&Target<B>, Vec<&ClientId>> =
            self.to_publish.iter().map(|target| (target, Vec::new())).collect();
        for (client, entry) in entries().filter(|(_, entry)| entry.phase().is_held()) {
            if let Some(clients) = holders.get_mut(entry.id()) {
                clients.push(client);
            }
        }
        // `remove` gives one PUBLISH for a target that was noted twice.
        let publish_once = |target| Some(self.stored.publish_for(target, holders.remove(target)?));
        let changes = self.stored.changes(&self.before);
        Outcome {
            response: Response::OK,
            should_notify: !changes.is_empty(),
            changes,
            to_forward: self.to_publish.iter().filter_map(publish_once).collect(),
            next_due: entries().filter_map(|(_, entry)| entry.expires()).min(),
            publish_again: self.publish_again,
        }
    }
}

fn leaving<E: ListEntry>(target: &E::Id, now: DateTime<Utc>) -> E {
    E::new(target.clone(), Phase::Leaving, Some(expiry_after(now, 2 * TIMER_F_SECONDS)))
}
