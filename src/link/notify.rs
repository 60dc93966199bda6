//! Safeguards 3 and 7: what a NOTIFY does to a link's entries.

use super::entry::{Changes, LinkEntry, Phase, Progress, TakeOver};
use super::listing::{Listed, Listing};
use super::numbering::Numbering;
use super::subscription::Standing;
use super::{Link, Side, deadlines};
use crate::procedure::{Incoming, Response, SubscriptionState};
use crate::state::bounds::{MAX_HELD, MAX_HELD_AND_LEFT, id_fits};
use crate::state::{Clock, EventKind, earliest};
use crate::value::Meaning;

/// What a NOTIFY has in its body.
pub(crate) enum Content<'a> {
    List(Listing<'a>),
    /// No body, which is not an empty list. It only shows that asking again would be no use.
    Nothing,
    /// A body that is not this link's list, or that is still encrypted.
    Unread,
}

impl Content<'_> {
    pub(crate) fn of_other(request: &Incoming) -> Self {
        if *request == Incoming::NotifyNothing { Self::Nothing } else { Self::Unread }
    }

    pub(crate) fn response(&self, request: &Incoming) -> Response {
        match self {
            Self::List(_) | Self::Nothing => Response::OK,
            Self::Unread if *request == Incoming::Encrypted => Response::NOT_DECRYPTED,
            Self::Unread => Response::BAD_REQUEST,
        }
    }
}

/// Safeguard 7: whether a NOTIFY that lists none of the settled entries means to end them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PeerMemory {
    /// It does.
    Trusted,
    /// The dialog is new, so the other side may have restarted with nothing.
    InDoubt,
    /// It had forgotten, and the list was published once more. The next current NOTIFY decides,
    /// unless it lists the entries as pending.
    Reminded,
}

impl Link {
    /// Whether a NOTIFY's body tells what the other side has. That of a subscription which is pending
    /// or rejected may be made up (RFC 3856, 6.6.2).
    pub(crate) fn believes(&self, header: Option<&SubscriptionState>) -> bool {
        matches!(self.subscription.standing(header), Standing::InForce | Standing::Ended)
    }

    pub(crate) fn handle_notify(
        &mut self,
        header: Option<&SubscriptionState>,
        content: &Content<'_>,
        numbering: &Numbering,
        clock: &Clock,
    ) -> Changes {
        let mut changes = Changes::new();
        let standing = self.subscription.standing(header);
        // Its sender may not have heard of the last PUBLISH, as after a move to another address.
        let is_in_old_dialog = standing != Standing::Ended && self.subscription.is_given_up();
        match (standing, content) {
            // The link goes on waiting for a NOTIFY that it can read.
            (Standing::InForce, Content::Unread) => return changes,
            _ => self.subscription.handle_notify(header, clock),
        }
        match (standing, content) {
            (Standing::Pending, _) if is_in_old_dialog => {}
            (Standing::Refused | Standing::Pending, _) => {
                self.handle_refused_subscription(clock, &mut changes)
            }
            (_, Content::List(listing)) => {
                let echoed = listing.publish_id.and_then(|id| numbering.number_in(id));
                let is_current = !is_in_old_dialog && self.publication.handle_notify(echoed, clock);
                self.handle_listing(listing, is_current, echoed.is_some(), clock, &mut changes);
                if !is_in_old_dialog {
                    self.hear_list(clock);
                }
            }
            (Standing::InForce, _) if !is_in_old_dialog => self.handle_missing_body(clock),
            _ => {}
        }
        let awaits_news = self.peer_memory == PeerMemory::Reminded
            || self.entries.iter().any(LinkEntry::awaits_grant);
        if awaits_news && !self.subscription.is_pending {
            self.subscription.ask_again(clock);
        } else {
            self.subscription.questions = 0;
        }
        self.tidy(clock);
        changes
    }

    fn handle_missing_body(&mut self, clock: &Clock) {
        if self.publication.handle_notify(None, clock) {
            self.remind_if_in_doubt(clock);
        }
        self.hear_no_body(clock);
    }

    fn handle_listing(
        &mut self,
        listing: &Listing<'_>,
        is_current: bool,
        echoes_own_list: bool,
        clock: &Clock,
        changes: &mut Changes,
    ) {
        self.confirm_joins_and_leaves(listing, changes);

        let is_reminding = self.note_what_peer_remembers(listing, is_current, clock);

        if self.side.is_client() {
            let may_have_forgotten = self.side == Side::ClientGroups
                && self.peer_memory != PeerMemory::Trusted
                && listing.listed.is_empty();
            self.end_omitted_firm_entries(
                listing,
                echoes_own_list || may_have_forgotten,
                clock,
                changes,
            );
            // A client keeps what the network gave it, such as an implicit affiliation. Otherwise its next
            // list would end that.
            let new: Vec<&Listed> =
                listing.held().filter(|listed| !self.entries.contains(&listed.id)).collect();
            self.adopt(&new, clock, changes);
        }
        if is_current && !is_reminding {
            self.end_unlisted_entries(listing, changes);
            self.correct_surplus(listing, clock, changes);
            if self.side.is_client() {
                self.make_granted_entries_firm(listing);
            }
            let held = listing.held().filter(|listed| self.holds(&listed.id));
            if let Some(first_expiry) = earliest(held.map(|listed| listed.expires)) {
                self.publication.refresh_before(first_expiry, clock);
            }
        }
    }

    fn settled(&self) -> impl Iterator<Item = &LinkEntry> {
        self.entries.iter().filter(|entry| entry.phase == Phase::Joined)
    }

    /// Returns whether the list is published once more.
    fn note_what_peer_remembers(
        &mut self,
        listing: &Listing<'_>,
        is_current: bool,
        clock: &Clock,
    ) -> bool {
        let statuses =
            || self.settled().filter_map(|entry| Some(listing.listed.get(&entry.id)?.status));
        // It may yet decline them. If the NOTIFY of that is lost, another reminder would start all over.
        if self.peer_memory == PeerMemory::Reminded
            && statuses().any(|status| status == Meaning::Pending)
        {
            return false;
        }
        // A server that lists any group for a client has not forgotten it. A dispatcher has moved it.
        let has_other_list = self.side.is_client()
            && self.peer_memory == PeerMemory::InDoubt
            && !listing.listed.is_empty();
        if has_other_list || statuses().next().is_some() || self.settled().next().is_none() {
            self.peer_memory = PeerMemory::Trusted;
        }
        is_current && self.remind_if_in_doubt(clock)
    }

    /// For a current NOTIFY. Returns whether the list is published once more. A peer that meant to end
    /// the entries will refuse it.
    fn remind_if_in_doubt(&mut self, clock: &Clock) -> bool {
        let may_have_forgotten = self.peer_memory == PeerMemory::InDoubt
            && self.settled().next().is_some()
            // The user's other client may have given the aliases up.
            && self.side != Side::ClientAliases;
        if may_have_forgotten {
            self.peer_memory = PeerMemory::Reminded;
            self.entries.items_mut().iter_mut().for_each(|entry| entry.is_firm = false);
            self.publication.publish_again(clock.now);
        } else {
            self.peer_memory = PeerMemory::Trusted;
        }
        may_have_forgotten
    }

    /// Any NOTIFY can do this, since it changes nothing that the link will publish.
    fn confirm_joins_and_leaves(&mut self, listing: &Listing<'_>, changes: &mut Changes) {
        for entry in self.entries.items_mut() {
            let listed_as = listing.listed.get(&entry.id).map(|listed| listed.status);
            match (&mut entry.phase, listed_as) {
                // This NOTIFY is about an earlier join, which was left since.
                (Phase::Joining { progress: Progress::Unsent, .. }, _) => {}
                (Phase::Joining { .. }, Some(Meaning::Granted)) => {
                    entry.change(Phase::Joined, EventKind::Granted, changes);
                }
                (Phase::Joining { progress, .. }, Some(Meaning::Pending)) => {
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
                _ if listing.listed.contains(&entry.id) || entry.is_unsent() => continue,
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
        } else if !self.publication.correct(clock) && self.side.is_client() {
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
            let phase = if *status == Meaning::Granted {
                changes.push((id.clone(), EventKind::Granted));
                Phase::Joined
            } else {
                let give_up_at = Some(deadlines::of_adopted_join(clock));
                Phase::Joining { progress: Progress::Adopted, take_over: TakeOver::No, give_up_at }
            };
            self.entries.insert(LinkEntry::new(id, phase, None));
        }
    }

    /// How many of the listed entries a client has had no room to adopt.
    pub(crate) fn count_unknown(&self, listing: &Listing<'_>) -> usize {
        listing.held().filter(|listed| !self.entries.contains(&listed.id)).count()
    }
}
