//! A user's links to the controlling functions of its groups, or to those of its aliases.

use std::collections::HashSet;

use crate::link::{Link, LinkEntry, Numbering, Side, TakeOver};
use crate::procedure::Response;
use crate::state::bounds::{MAX_HELD, MAX_HELD_AND_LEFT, id_fits};
use crate::state::{Clock, Time, Timed, Timetable};
use crate::value::Identifier;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct RankedLink {
    /// Higher for a group or an alias that the user has asked for more lately.
    pub(super) rank: u64,
    pub(super) link: Link,
}

impl Timed for RankedLink {
    fn due(&self) -> Option<Time> {
        self.link.due()
    }
}

/// By the group or the alias, which is called the target. A group's link has clients as its
/// entries, and an alias's link has only the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Links {
    pub(super) table: Table,
    /// How many of them have an entry that is joining or leaving, so that no answer has to look at them all.
    unsettled: usize,
}

/// A map's nodes have room for twice their values, and a link is large.
type Table = Timetable<Identifier, Box<RankedLink>, MAX_HELD_AND_LEFT>;

/// All the groups of one client, or all the aliases of the user.
pub(super) struct List<'a> {
    /// The client or the user, which is its entry's ID in each link.
    pub(super) entry_id: &'a Identifier,
    pub(super) targets: Vec<&'a Identifier>,
    pub(super) take_over: TakeOver,
    pub(super) expires: Time,
}

impl Links {
    pub(super) fn new(table: Table) -> Self {
        let unsettled = table.iter().filter(|(_, ranked)| ranked.link.is_unsettled()).count();
        Self { table, unsettled }
    }

    pub(super) fn has_unsettled(&self) -> bool {
        self.unsettled > 0
    }

    pub(super) fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    pub(super) fn next_due(&self) -> Option<Time> {
        self.table.next_due()
    }

    pub(super) fn get(&self, target: &Identifier) -> Option<&Link> {
        self.table.get(target).map(|ranked| &ranked.link)
    }

    /// Each entry of each link, with the link's target.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&Identifier, &LinkEntry)> {
        self.table.iter().flat_map(|(target, ranked)| {
            ranked.link.entries().iter().map(move |entry| (target, entry))
        })
    }

    pub(super) fn held_by<'a>(
        &'a self,
        entry_id: &Identifier,
    ) -> impl Iterator<Item = &'a Identifier> {
        self.table
            .iter()
            .filter(|(_, ranked)| ranked.link.holds(entry_id))
            .map(|(target, _)| target)
    }

    pub(super) fn held_oldest_first(&self) -> Vec<Identifier> {
        let mut held: Vec<_> =
            self.table.iter().filter(|(_, ranked)| ranked.link.holds_any()).collect();
        held.sort_by_key(|(_, ranked)| ranked.rank);
        held.into_iter().map(|(target, _)| target.clone()).collect()
    }

    /// The targets that are held now, and that still will be once `list` is set.
    pub(super) fn staying(&self, list: &List<'_>) -> HashSet<&Identifier> {
        let wanted: HashSet<&Identifier> = list.targets.iter().copied().collect();
        let stays = |(target, entry): &(&Identifier, &LinkEntry)| {
            entry.is_held() && (entry.id != *list.entry_id || wanted.contains(target))
        };
        self.entries().filter(stays).map(|(target, _)| target).collect()
    }

    /// A list that only leaves always passes.
    pub(super) fn check_bounds(&self, list: &List<'_>) -> Result<(), Response> {
        if !list.targets.iter().all(id_fits) {
            return Err(Response::ID_TOO_LONG);
        }
        let staying = self.staying(list);
        let added = list.targets.iter().filter(|target| !staying.contains(*target));
        let new_links = added.clone().filter(|target| self.table.get(target).is_none());
        if staying.len() + added.count() > MAX_HELD
            || self.table.len() + new_links.count() > MAX_HELD_AND_LEFT
        {
            return Err(Response::PAST_BOUND);
        }
        Ok(())
    }

    /// Makes the list's entry join each listed target, and leave any other. It has passed `check_bounds`.
    pub(super) fn set_list(&mut self, list: &List<'_>, numbering: &mut Numbering, clock: &Clock) {
        let wanted: HashSet<&Identifier> = list.targets.iter().copied().collect();
        let unwanted: Vec<Identifier> = self
            .held_by(list.entry_id)
            .filter(|target| !wanted.contains(target))
            .cloned()
            .collect();
        for target in &unwanted {
            self.update(target, |link| link.leave(list.entry_id, clock));
        }
        for &target in &list.targets {
            let mut join = |ranked: &mut RankedLink| {
                if !ranked.link.holds_any() {
                    ranked.rank = numbering.next();
                }
                ranked.link.join(list.entry_id, list.take_over, Some(list.expires), clock);
            };
            if self.update_ranked(target, &mut join).is_none() {
                let mut new = RankedLink { rank: 0, link: Link::new(Side::Server, clock) };
                join(&mut new);
                self.table.insert(target.clone(), Box::new(new));
                self.unsettled += 1;
            }
        }
    }

    pub(super) fn leave_all(&mut self, target: &Identifier, clock: &Clock) {
        self.update(target, |link| {
            let entry_ids: Vec<Identifier> = link.held().map(|entry| entry.id.clone()).collect();
            for entry_id in &entry_ids {
                link.leave(entry_id, clock);
            }
        });
    }

    pub(super) fn update<R>(
        &mut self,
        target: &Identifier,
        change: impl FnOnce(&mut Link) -> R,
    ) -> Option<R> {
        self.update_ranked(target, |ranked| change(&mut ranked.link))
    }

    fn update_ranked<R>(
        &mut self,
        target: &Identifier,
        change: impl FnOnce(&mut RankedLink) -> R,
    ) -> Option<R> {
        self.table.update(target, |ranked| {
            self.unsettled -= usize::from(ranked.link.is_unsettled());
            let result = change(ranked);
            self.unsettled += usize::from(ranked.link.is_unsettled());
            result
        })
    }

    /// For a change of timers, which settles no entry.
    pub(super) fn update_all(&mut self, change: impl Fn(&mut Link)) {
        self.table.update_all(|ranked| change(&mut ranked.link));
    }

    /// For a link that has no entry.
    pub(super) fn remove(&mut self, target: &Identifier) -> Option<Link> {
        self.table.remove(target).map(|ranked| ranked.link)
    }

    /// Returns whether any entry has changed.
    pub(super) fn handle_timeout(&mut self, clock: &Clock) -> bool {
        let due: Vec<Identifier> = self.table.due_at(clock.now).cloned().collect();
        let mut has_changed = false;
        for target in &due {
            has_changed |=
                self.update(target, |link| !link.handle_timeout(clock).is_empty()) == Some(true);
        }
        has_changed
    }

    /// The first target whose link has something to send, or is to be forgotten.
    pub(super) fn first_to_act(&self, clock: &Clock) -> Option<&Identifier> {
        self.table
            .due_at(clock.now)
            .find(|target| self.get(target).is_some_and(|link| link.has_action(clock)))
    }
}
