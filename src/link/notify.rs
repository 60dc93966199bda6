//! Safeguard 3: what a NOTIFY does to a link's entries.

use super::entry::{Changes, LinkEntry, Phase, Progress, TakeOver};
use super::listing::{Listed, ListedAs, Listing};
use super::numbering::Numbering;
use super::{Link, Side, deadlines};
use crate::state::bounds::{MAX_HELD, MAX_HELD_AND_LEFT, id_fits};
use crate::state::{Clock, EventKind, earliest};

impl Link {
    pub(crate) fn handle_notify(
        &mut self,
        listing: &Listing<'_>,
        numbering: &Numbering,
        clock: &Clock,
    ) -> Changes {
        self.subscription.handle_notify(clock);
        self.publication.end_first_wait();
        let echoed = listing.publish_id.and_then(|id| numbering.number_in(id));
        let is_current = self.publication.handle_notify(echoed, clock);

        let mut changes = Changes::new();
        self.confirm_joins_and_leaves(listing, &mut changes);
        // A client keeps what the network gave it, such as an implicit affiliation. Otherwise its next
        // list would end that.
        if self.side == Side::Client {
            let new: Vec<&Listed> =
                listing.held().filter(|listed| !self.entries.contains(&listed.id)).collect();
            self.adopt(&new, clock, &mut changes);
        }
        if is_current {
            self.end_unlisted_entries(listing, &mut changes);
            self.correct_surplus(listing, clock, &mut changes);
            let held = listing.held().filter(|listed| self.holds(&listed.id));
            if let Some(first_expiry) = earliest(held.map(|listed| listed.expires)) {
                self.publication.refresh_before(first_expiry, clock);
            }
        }
        self.tidy(clock);
        changes
    }

    /// A NOTIFY with no body is not an empty list. It only shows that asking again would be no use.
    pub(crate) fn handle_notify_without_body(&mut self, clock: &Clock) {
        self.subscription.handle_notify(clock);
        self.publication.end_first_wait();
        self.publication.handle_notify(None, clock);
        self.tidy(clock);
    }

    /// Any NOTIFY can do this, since it changes nothing that the link will publish.
    fn confirm_joins_and_leaves(&mut self, listing: &Listing<'_>, changes: &mut Changes) {
        for entry in self.entries.items_mut() {
            let listed_as = listing.listed.get(&entry.id).map(|listed| listed.status);
            match (&mut entry.phase, listed_as) {
                // This NOTIFY is about an earlier join, which was left since.
                (Phase::Joining { progress: Progress::Unsent, .. }, _) => {}
                (Phase::Joining { .. }, Some(ListedAs::Granted)) => {
                    entry.change(Phase::Joined, EventKind::Granted, changes);
                }
                (Phase::Joining { progress, .. }, Some(ListedAs::Pending)) => {
                    *progress = Progress::Listed.max(*progress)
                }
                (Phase::Leaving, None) => entry.change(Phase::Left, EventKind::Left, changes),
                _ => {}
            }
        }
    }

    fn end_unlisted_entries(&mut self, listing: &Listing<'_>, changes: &mut Changes) {
        for entry in self.entries.items_mut() {
            let cause = match entry.phase {
                _ if listing.listed.contains(&entry.id) => continue,
                Phase::Joined => EventKind::Ended,
                Phase::Joining { progress, .. } if progress >= Progress::Listed => {
                    EventKind::Declined
                }
                Phase::Joining { .. } => EventKind::LeftOut,
                Phase::Leaving | Phase::Left | Phase::Ended => continue,
            };
            entry.change(Phase::Ended, cause, changes);
        }
    }

    /// Publishes the list again if the other side holds an entry that was left.
    fn correct_surplus(&mut self, listing: &Listing<'_>, clock: &Clock, changes: &mut Changes) {
        // What a client has no entry for, it had no room to adopt. Its user has not left that.
        let was_left = |listed: &&Listed| match self.entries.get(&listed.id) {
            Some(entry) => !entry.is_held(),
            None => self.side == Side::Server,
        };
        let surplus: Vec<&Listed> = listing.held().filter(was_left).collect();
        if surplus.is_empty() {
            self.publication.corrections = 0;
        } else if !self.publication.correct(clock) && self.side == Side::Client {
            // The network will not let go, and the user has to know that it is still on the group.
            self.adopt(&surplus, clock, changes);
        }
    }

    /// Passes over what is past a bound.
    fn adopt(&mut self, listed: &[&Listed], clock: &Clock, changes: &mut Changes) {
        let room = MAX_HELD.saturating_sub(self.held().count());
        for Listed { id, status, .. } in
            listed.iter().filter(|listed| id_fits(&listed.id)).take(room)
        {
            if self.entries.len() >= MAX_HELD_AND_LEFT && !self.entries.contains(id) {
                continue;
            }
            let phase = if *status == ListedAs::Granted {
                changes.push((id.clone(), EventKind::Granted));
                Phase::Joined
            } else {
                let give_up_at = deadlines::of_join(clock);
                Phase::Joining { progress: Progress::Adopted, take_over: TakeOver::No, give_up_at }
            };
            self.entries.insert(LinkEntry { id: id.clone(), phase, expires: None });
        }
    }

    /// How many of the listed entries a client has had no room to adopt.
    pub(crate) fn count_unknown(&self, listing: &Listing<'_>) -> usize {
        listing.held().filter(|listed| !self.entries.contains(&listed.id)).count()
    }
}
