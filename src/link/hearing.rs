//! Safeguard 9: a client publishes the last list that it has seen, plus its user's own changes.
//!
//! A PUBLISH replaces the whole list, so one that is made from an old list undoes what a dispatcher, the
//! network or the user's other client did meanwhile. The [module above](super) has the drawing.

use super::entry::{Changes, LinkEntry, Phase, Progress, TakeOver};
use super::listing::Listing;
use super::{Link, Side};
use crate::state::{Clock, EventKind, Time};
use crate::value::Meaning;

/// Whether a link is waiting to hear the list. A server's link never is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hearing {
    Heard,
    /// It has seen no list that it could publish from (9A.2.1.1), and waits however long that takes.
    Blind,
    /// It may have missed a NOTIFY, so it asks when its next PUBLISH is due.
    Stale,
    /// It was waiting, and got a NOTIFY with no body, as a server sends while it starts.
    NoBody {
        ask_from: Time,
    },
}

impl Link {
    /// With no subscription in force, a client has no way to hear the list.
    pub(super) fn waits_for_list(&self) -> bool {
        self.hearing != Hearing::Heard && !self.subscription.tells_nothing()
    }

    /// When to ask for the list, within the dialog.
    pub(super) fn ask_for_list_at(&self) -> Option<Time> {
        let due = self.publication.send_at().filter(|_| self.waits_for_list())?;
        Some(if let Hearing::NoBody { ask_from } = self.hearing { due.max(ask_from) } else { due })
    }

    pub(super) fn doubt_list(&mut self) {
        if self.side.is_client() && self.hearing == Hearing::Heard {
            self.hearing = Hearing::Stale;
        }
    }

    /// The list will be stale again before a PUBLISH that is not yet due, and before any take-over.
    pub(super) fn hear_list(&mut self, clock: &Clock) {
        if self.hearing == Hearing::Heard {
            return;
        }
        let is_for_later = self.publication.waiting.is_some() || self.has_take_over();
        let is_due = clock.has_reached(self.publication.send_at());
        self.hearing = if is_for_later && !is_due { Hearing::Stale } else { Hearing::Heard };
    }

    /// Some servers never send a body for an empty list, so a second such NOTIFY ends the wait.
    pub(super) fn hear_no_body(&mut self, clock: &Clock) {
        match self.hearing {
            Hearing::Heard | Hearing::NoBody { .. } => self.hear_list(clock),
            Hearing::Blind | Hearing::Stale => {
                let ask_from = clock.after_retry_wait(1, self.subscription.last_number);
                self.hearing = Hearing::NoBody { ask_from };
            }
        }
    }

    /// The server answers, and starts no dialog. That must not keep a user on a group.
    pub(super) fn stop_waiting_for_list(&mut self, clock: &Clock) {
        if self.hearing != Hearing::Blind
            && clock.has_reached(self.publication.send_at())
            && !self.has_take_over()
        {
            self.hearing = Hearing::Heard;
        }
    }

    /// A firm entry that a later NOTIFY omits was ended by someone else, whatever PUBLISH is waiting. That
    /// does not follow if the NOTIFY `may_be_mistaken`: if it answers a list of this client's, or the
    /// server may have forgotten.
    pub(super) fn end_omitted_firm_entries(
        &mut self,
        listing: &Listing<'_>,
        may_be_mistaken: bool,
        clock: &Clock,
        changes: &mut Changes,
    ) {
        let is_take_over_waiting = self.publication.waiting.is_some() && self.has_take_over();
        for entry in self.entries.items_mut() {
            if entry.phase != Phase::Joined || listing.listed.contains(&entry.id) {
                continue;
            }
            if std::mem::take(&mut entry.is_firm) && !may_be_mistaken {
                entry.change(Phase::Ended, EventKind::Ended, changes);
            } else if is_take_over_waiting {
                // Someone else may hold it by now, and would be displaced.
                entry.phase = unsent_plain_join(clock);
            }
        }
    }

    /// For a current NOTIFY.
    pub(super) fn make_granted_entries_firm(&mut self, listing: &Listing<'_>) {
        for entry in self.entries.items_mut() {
            let is_granted = || {
                listing
                    .listed
                    .get(&entry.id)
                    .is_some_and(|listed| listed.status == Meaning::Granted)
            };
            entry.is_firm = entry.phase == Phase::Joined && (entry.is_firm || is_granted());
        }
    }

    pub(super) fn has_take_over(&self) -> bool {
        self.side != Side::ClientGroups && self.entries.iter().any(LinkEntry::is_take_over)
    }

    /// Marks the joins that the next PUBLISH lists. Its one flag covers all its aliases (9A.2.1.2
    /// note 4), so with a take-over it lists no plain activation.
    pub(super) fn mark_sent_joins(&mut self, clock: &Clock) {
        let has_take_over = self.has_take_over();
        for entry in self.entries.items_mut() {
            match &mut entry.phase {
                Phase::Joining { progress: Progress::Adopted, .. } if has_take_over => {
                    entry.phase = unsent_plain_join(clock)
                }
                Phase::Joining { progress, take_over: TakeOver::No, .. } if has_take_over => {
                    *progress = Progress::Unsent
                }
                Phase::Joining { progress, .. } => *progress = Progress::Sent.max(*progress),
                _ => {}
            }
        }
    }
}

fn unsent_plain_join(clock: &Clock) -> Phase {
    Phase::Joining {
        progress: Progress::Unsent,
        take_over: TakeOver::No,
        give_up_at: clock.give_up_time(),
    }
}
