//! Publishes a wanted list until the other side agrees, over a network that loses messages.
//!
//! A participating function has one link to each group, whose entries are the user's clients, and
//! one to each alias, whose only entry is the user. A client has two links to its participating
//! function, whose entries are its groups and its aliases.
//!
//! TS 24.379 says little about loss, and an affiliation lasts 136 years, so expiry repairs nothing.
//! These nine safeguards are our own. `docs/agreement.md` explains them.
//!
//! | Safeguard | File |
//! |---|---|
//! | 1. One PUBLISH at a time, with the whole list | `publication` |
//! | 2. A timeout is not a refusal | `answer`, `publication`, `responses` |
//! | 3. Only a current NOTIFY can end a settled entry | `notify`, `publication` |
//! | 4. Ask when in doubt | `subscription` |
//! | 5. A wish stays until the other side has spoken | `deadlines` |
//! | 6. Check now and then | `subscription`, `recovery` |
//! | 7. The other side may have forgotten | `notify` |
//! | 8. Time never goes back | `recovery` |
//! | 9. A client publishes the last list that it has seen | `hearing` |
//!
//! # Publishing
//!
//! The phase is that of the last PUBLISH. The next one can be waiting in any phase, and is sent in
//! any but `UnderWay`. While it waits, no NOTIFY is current.
//!
//! ```text
//!            send                  answer, or timer F
//! Unsent ----------> UnderWay ---------------------------> Answered
//!   |                 ^    |                                 |   |
//!   |                 |    | answer, after a NOTIFY          |   | a NOTIFY with the p-id,
//!   |                 |    | with the p-id                   |   | or any after timer F
//!   |                 |    v                                 |   |
//!   +-- a NOTIFY -----|-> Confirmed <------------------------|---+
//!                     |    |                                 |
//!                     +----+------------ send ---------------+
//! ```
//!
//! # Subscribing
//!
//! ```text
//!             send               a NOTIFY               check, refresh or doubt
//! Missing ----------> Starting -----------> Active ---------------------------> Asking
//!  ^   ^               ^    |                ^  ^                                 |
//!  |   |   check or    |    | a refusal      |  +----------- a NOTIFY ------------+
//!  |   |   doubt       |    v                |
//!  |   +-- new list -- Refused -- `active` --+
//!  |
//!  +-- from any phase: a SUBSCRIBE fails or brings no NOTIFY, the dialog is terminated, `resubscribe`
//! ```
//!
//! A subscription that is `pending` is a dialog like any other, whose NOTIFYs tell nothing.
//!
//! # Waiting to hear the list
//!
//! A client publishes only in `Heard`, or while its subscription is refused or pending. In any other
//! phase it subscribes when a PUBLISH is due.
//!
//! ```text
//!               a list                 a retry, a 412, a take-over, `resubscribe`
//! Blind ---------------------> Heard --------------------------------------------> Stale
//!  ^ |                          ^ ^                                                 | |
//!  | |                          | +------ a list, or no dialog can be started ------+ |
//!  | |                          | any NOTIFY                                          |
//!  | +------ no body -------> NoBody <------------------ no body ---------------------+
//!  |
//!  +-- a new client, a refused SUBSCRIBE, `republish`
//! ```

mod answer;
mod deadlines;
mod entry;
mod hearing;
mod listing;
mod notify;
mod numbering;
mod publication;
mod recovery;
mod requests;
mod responses;
#[cfg(feature = "serde")]
mod stored;
mod subscription;

pub(crate) use entry::{Changes, LinkEntry, TakeOver};
use entry::{Phase, Progress};
use hearing::Hearing;
pub(crate) use listing::Listing;
pub(crate) use notify::Content;
use notify::PeerMemory;
pub(crate) use numbering::Numbering;
use publication::Publication;
pub(crate) use requests::WantedList;
use subscription::Subscription;

use crate::body::Entries;
use crate::state::{Clock, Time, Timed, earliest};
use crate::value::Identifier;

/// Whose link it is. A client's differ in safeguards 3, 7 and 9, and are never forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    ClientGroups,
    ClientAliases,
    Server,
}

impl Side {
    fn is_client(self) -> bool {
        self != Self::Server
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    side: Side,
    /// In the order in which they were asked for, which decides what is left out past N2.
    entries: Entries<LinkEntry>,
    /// The first of the entries' deadlines, so most events need not look at the entries.
    next_deadline: Option<Time>,
    publication: Publication,
    subscription: Subscription,
    hearing: Hearing,
    peer_memory: PeerMemory,
    /// When a server's link that has nothing left to do is unsubscribed and forgotten.
    forget_at: Option<Time>,
}

impl Link {
    pub(crate) fn new(side: Side, clock: &Clock) -> Self {
        Self {
            side,
            // A server has a link for each group of each user, and most have one entry.
            entries: Entries::with_capacity(1),
            next_deadline: None,
            publication: Publication::new(clock),
            subscription: Subscription::new(clock),
            hearing: if side.is_client() { Hearing::Blind } else { Hearing::Heard },
            peer_memory: PeerMemory::Trusted,
            forget_at: None,
        }
    }

    pub(crate) fn entries(&self) -> &Entries<LinkEntry> {
        &self.entries
    }

    /// Whether the entry is joining or joined.
    pub(crate) fn holds(&self, id: &Identifier) -> bool {
        self.entries.get(id).is_some_and(LinkEntry::is_held)
    }

    pub(crate) fn held(&self) -> impl Iterator<Item = &LinkEntry> {
        self.entries.iter().filter(|entry| entry.is_held())
    }

    pub(crate) fn holds_any(&self) -> bool {
        self.held().next().is_some()
    }

    /// Whether any entry is joining or leaving.
    pub(crate) fn is_unsettled(&self) -> bool {
        self.entries
            .iter()
            .any(|entry| matches!(entry.phase, Phase::Joining { .. } | Phase::Leaving))
    }

    /// Asks for an entry until `expires`. One that is already held keeps its status.
    pub(crate) fn join(
        &mut self,
        id: &Identifier,
        take_over: TakeOver,
        expires: Option<Time>,
        clock: &Clock,
    ) {
        let is_asked_for = |entry: &&LinkEntry| entry.is_held() && !entry.is_adopted();
        if let Some(entry) = self.entries.get(id).filter(is_asked_for) {
            let phase = entry.phase;
            // The client may have it from a NOTIFY that is older than its last list, which ended it.
            let is_in_doubt = self.side.is_client()
                && phase == Phase::Joined
                && self.publication.awaits_confirmation();
            self.set_entry(LinkEntry {
                expires,
                is_firm: entry.is_firm && !is_in_doubt,
                ..entry.clone()
            });
            if is_in_doubt {
                self.publish_change(clock);
            }
            let is_plain_join = matches!(phase, Phase::Joining { take_over: TakeOver::No, .. });
            if !(is_plain_join && take_over == TakeOver::Yes) {
                return;
            }
            // The plain join may be granted, and this take-over then be refused.
            self.publication.may_have_surplus = true;
        }
        let phase = Phase::Joining {
            progress: Progress::Unsent,
            take_over,
            give_up_at: clock.give_up_time(),
        };
        self.set_entry(LinkEntry::new(id, phase, expires));
        if take_over == TakeOver::Yes {
            self.doubt_list();
        } else if self.has_take_over() {
            // `tidy` publishes it once no take-over is pending.
            return;
        }
        self.publish_change(clock);
    }

    /// Publishes the list without this entry.
    pub(crate) fn leave(&mut self, id: &Identifier, clock: &Clock) {
        self.set_entry(LinkEntry::new(id, Phase::Leaving, deadlines::of_leave(self.side, clock)));
        self.publication.may_have_surplus = true;
        self.publish_change(clock);
    }

    fn set_entry(&mut self, entry: LinkEntry) {
        let deadline = entry.deadline();
        let replaced = self.entries.insert(entry).and_then(|replaced| replaced.deadline());
        self.next_deadline = if replaced.is_some() && replaced == self.next_deadline {
            first_deadline(&self.entries)
        } else {
            earliest([self.next_deadline, deadline])
        };
    }

    fn publish_change(&mut self, clock: &Clock) {
        self.publication.publish_change(clock);
        // A refusal may have passed, and a 200 must not grant a group that a NOTIFY would have denied.
        if self.subscription.is_refused() {
            self.subscription.restart(clock);
        }
        self.subscription.end_wait(clock);
        self.forget_at = None;
    }

    /// Whether the other side has answered all that was sent, and any NOTIFY that is to follow has come.
    fn is_quiet(&self) -> bool {
        self.publication.is_at_rest()
            && (self.publication.is_confirmed()
                || !self.subscription.has_dialog()
                || self.subscription.is_pending)
    }

    /// Ends each handler: drops what is no longer needed, and sets the timers that follow from the rest.
    fn tidy(&mut self, clock: &Clock) {
        self.publication.clear_past_timers(clock);
        self.repeat_list_if_pending(clock);
        if self.publication.waiting.is_none()
            && self.entries.iter().any(LinkEntry::is_unsent)
            && !self.has_take_over()
        {
            self.publish_change(clock);
        }
        // A client keeps what its user has left for as long as a NOTIFY may still list it by mistake.
        let may_be_listed = !self.publication.is_at_rest()
            || !(self.publication.is_confirmed() || self.subscription.tells_nothing());
        let keeps_left = self.side.is_client() && may_be_listed;
        self.entries.retain(|entry| match entry.phase {
            Phase::Left => keeps_left,
            Phase::Ended => false,
            _ => true,
        });
        self.next_deadline = first_deadline(&self.entries);
        let has_nothing_to_do =
            self.side == Side::Server && self.entries.is_empty() && self.is_quiet();
        self.forget_at =
            has_nothing_to_do.then(|| self.forget_at.unwrap_or(clock.after_timer_f(2)));
    }

    pub(crate) fn is_finished(&self, clock: &Clock) -> bool {
        clock.has_reached(self.forget_at)
    }
}

fn first_deadline(entries: &[LinkEntry]) -> Option<Time> {
    earliest(entries.iter().map(LinkEntry::deadline))
}

impl Timed for Link {
    fn due(&self) -> Option<Time> {
        earliest([
            self.publication.due(),
            self.publish_at(),
            self.subscribe_at(),
            self.subscription.due(&self.publication),
            self.next_deadline,
            self.forget_at,
        ])
    }
}
