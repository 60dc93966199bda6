//! How a user's server keeps groups and aliases alike (9.2.2.2 †, 9A.2.2.2 †).

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use chrono::{DateTime, Utc};

use super::outcome::{Outcome, after, lasts};
use crate::body::{Entries, Entry};
use crate::procedure::follow::Change;
use crate::procedure::response::Response;
use crate::value::{ClientId, PublishId};

/// Twice timer F (RFC 3261, 17.1.2.2).
const LEAVING_SECONDS: i64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    Joining,
    Joined,
    Leaving,
    /// `take-over-possible`.
    Offered,
}

impl Phase {
    pub(super) fn is_held(self) -> bool {
        matches!(self, Self::Joining | Self::Joined)
    }
}

/// A group or an alias in a user's list.
pub(super) trait Slot: Entry<Id: Clone + Eq + Hash> + Sized {
    fn new(id: Self::Id, phase: Phase, expires: Option<DateTime<Utc>>) -> Self;
    fn phase(&self) -> Phase;
    fn expires(&self) -> Option<DateTime<Utc>>;
}

pub(super) type Id<B> = <<B as Lists>::Slot as Entry>::Id;
pub(super) type OutcomeOf<B> =
    Outcome<<B as Lists>::Key, <B as Lists>::State, <B as Lists>::Forward>;

/// A user's body: a list for each client, or one for all.
pub(super) trait Lists: Clone {
    type Slot: Slot;
    type Key;
    type State;
    type Forward;

    fn lists(&self) -> impl Iterator<Item = (&ClientId, &Entries<Self::Slot>)>;
    fn edit(&mut self, edit: impl FnMut(&ClientId, &mut Entries<Self::Slot>));
    fn publish_id(&mut self) -> &mut Option<PublishId>;
    fn changes(&self, before: &Self) -> Vec<Change<Self::Key, Self::State>>;
    /// The PUBLISH that tells the owner of `id` which clients hold it.
    fn forward(&self, id: &Id<Self>, clients: Vec<&ClientId>) -> Self::Forward;
}

/// What an owner's NOTIFY says of one client: its phase there, and its expiry.
pub(super) type Listing = Option<(Phase, Option<DateTime<Utc>>)>;

/// One change of a stored body.
pub(super) struct Step<'a, B: Lists> {
    pub(super) stored: &'a mut B,
    before: B,
    now: DateTime<Utc>,
    /// Those whose owners are to be told.
    to_tell: Vec<Id<B>>,
    publish_again: Option<DateTime<Utc>>,
}

impl<'a, B: Lists> Step<'a, B> {
    /// Starts by dropping what has expired.
    pub(super) fn new(stored: &'a mut B, now: DateTime<Utc>) -> Self {
        let (before, mut to_tell) = (stored.clone(), Vec::new());
        stored.edit(|_, list| {
            let ended = list.iter().filter(|it| it.phase().is_held() && !lasts(it.expires(), now));
            to_tell.extend(ended.map(|it| it.id().clone()));
            list.retain(|it| lasts(it.expires(), now));
        });
        Self { stored, before, now, to_tell, publish_again: None }
    }

    /// Makes `wanted` all that `client` wants, for `seconds`. The user holds at most `limit`: what is
    /// held stays, and what is new is taken in order.
    pub(super) fn publish(
        &mut self,
        client: &ClientId,
        wanted: &Entries<B::Slot>,
        seconds: u32,
        limit: usize,
    ) {
        let is_wanted = |id: &Id<B>| seconds > 0 && wanted.contains(id);
        let mut held: HashSet<Id<B>> = HashSet::new();
        for (owner, list) in self.stored.lists() {
            let stays =
                |it: &&B::Slot| it.phase().is_held() && (owner != client || is_wanted(it.id()));
            held.extend(list.iter().filter(stays).map(|it| it.id().clone()));
        }
        let [until, gone] = [seconds.into(), LEAVING_SECONDS].map(|it| Some(after(self.now, it)));
        self.stored.edit(|owner, list| {
            if owner != client {
                return;
            }
            list.retain(|it| it.phase() != Phase::Offered || is_wanted(it.id()));
            let unwanted = list.iter().filter(|it| it.phase().is_held() && !is_wanted(it.id()));
            for id in unwanted.map(|it| it.id().clone()).collect::<Vec<_>>() {
                self.to_tell.push(id.clone());
                list.insert(Slot::new(id, Phase::Leaving, gone));
            }
            for id in wanted.iter().map(Entry::id).filter(|_| seconds > 0) {
                let phase = list.get(id).map(Slot::phase).filter(|it| it.is_held());
                if phase.is_none() {
                    if held.len() >= limit && !held.contains(id) {
                        continue;
                    }
                    held.insert(id.clone());
                    self.to_tell.push(id.clone());
                }
                list.insert(Slot::new(id.clone(), phase.unwrap_or(Phase::Joining), until));
            }
        });
    }

    /// Gives each client's entry for `id` its next phase, or drops it.
    pub(super) fn settle(&mut self, id: &Id<B>, next: impl Fn(&ClientId, Phase) -> Option<Phase>) {
        self.stored.edit(|client, list| {
            match list.get(id).map(|it| (next(client, it.phase()), it.expires())) {
                Some((Some(phase), expires)) => {
                    _ = list.insert(Slot::new(id.clone(), phase, expires))
                }
                Some((None, _)) => _ = list.remove(id),
                None => {}
            }
        });
    }

    /// Takes the owner's NOTIFY. `asked` are the clients that the last PUBLISH listed.
    pub(super) fn notified<'c>(
        &mut self,
        id: &Id<B>,
        [sent, echoed]: [&Option<PublishId>; 2],
        mut asked: impl Iterator<Item = &'c ClientId>,
        listing: impl Fn(&ClientId) -> Listing,
    ) {
        let (now, is_echo) = (self.now, echoed.is_some() && echoed == sent);
        let listed = |client: &ClientId| listing(client).filter(|it| lasts(it.1, now));
        let phases: HashMap<&ClientId, Phase> = self
            .stored
            .lists()
            .filter_map(|(client, list)| Some((client, list.get(id)?.phase())))
            .collect();
        // Were an older NOTIFY believed, the next older one would end what was just asked for again.
        if echoed.is_some()
            && !is_echo
            && phases.values().any(|it| matches!(it, Phase::Joining | Phase::Leaving))
        {
            return;
        }
        // A PUBLISH that timed out may have arrived after all.
        let is_held = |client: &ClientId| phases.get(client).is_some_and(|it| it.is_held());
        if asked.any(|client| !is_held(client) && listed(client).is_some_and(|it| it.0.is_held())) {
            self.to_tell.push(id.clone());
        }
        let ends = phases
            .keys()
            .filter(|it| is_held(it))
            .filter_map(|client| listed(client).filter(|it| it.0.is_held())?.1);
        self.publish_again =
            ends.min().map(|end| after(now, ((end - now).num_seconds() / 2).max(1)));
        self.settle(id, |client, phase| match (phase, listed(client).map(|it| it.0)) {
            (Phase::Joining, Some(Phase::Joined)) => Some(Phase::Joined),
            (Phase::Joining | Phase::Joined, Some(Phase::Offered)) => Some(Phase::Offered),
            (Phase::Joining, _) if !is_echo => Some(phase),
            (Phase::Offered, _) | (_, Some(Phase::Joining | Phase::Joined)) => Some(phase),
            _ => None,
        });
    }

    /// Tells the owners of those of `due` that are still held.
    pub(super) fn renew(&mut self, due: &[Id<B>]) {
        let is_held = |id: &&Id<B>| {
            self.stored.lists().any(|(_, list)| list.get(id).is_some_and(|it| it.phase().is_held()))
        };
        self.to_tell.extend(due.iter().filter(is_held).cloned());
    }

    /// `publish` is the answer to a PUBLISH, with the `p-id` to echo.
    pub(super) fn finish(self, publish: Option<(Response, &Option<PublishId>)>) -> OutcomeOf<B> {
        let changes = self.stored.changes(&self.before);
        let should_notify = publish.is_some() || !changes.is_empty();
        if should_notify {
            *self.stored.publish_id() = publish.and_then(|(_, id)| id.clone());
        }
        let mut holders: HashMap<&Id<B>, Vec<&ClientId>> =
            self.to_tell.iter().map(|id| (id, Vec::new())).collect();
        let slots = || {
            self.stored
                .lists()
                .flat_map(|(client, list)| list.iter().map(move |slot| (client, slot)))
        };
        for (client, slot) in slots().filter(|(_, slot)| slot.phase().is_held()) {
            holders.entry(slot.id()).and_modify(|clients| clients.push(client));
        }
        Outcome {
            response: publish.map_or(Response::OK, |(response, _)| response),
            changes,
            should_notify,
            to_forward: self
                .to_tell
                .iter()
                .filter_map(|id| Some(self.stored.forward(id, holders.remove(id)?)))
                .collect(),
            next_due: slots().filter_map(|(_, slot)| slot.expires()).min(),
            publish_again: self.publish_again,
        }
    }
}
