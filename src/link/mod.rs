//! Publishes a wanted list until the other side agrees, over a network that loses messages.
//!
//! A participating function has one link to each group, whose entries are the user's clients, and
//! one to each alias, whose only entry is the user. A client has two links to its participating
//! function, whose entries are its groups and its aliases.
//!
//! TS 24.379 says little about loss, and an affiliation lasts 136 years, so expiry repairs nothing.
//! These six rules are our own. `docs/agreement.md` explains them.
//!
//! | Rule | File |
//! |---|---|
//! | 1. One PUBLISH at a time, with the whole list | `publication` |
//! | 2. A timeout is not a refusal | `answer`, `publication`, `responses` |
//! | 3. Only a current NOTIFY can end a settled entry | `notify`, `publication` |
//! | 4. Ask when in doubt | `subscription` |
//! | 5. Nothing stays pending | `deadlines` |
//! | 6. Check now and then | `subscription` |

mod answer;
mod deadlines;
mod entry;
mod listing;
mod notify;
mod numbering;
mod publication;
mod requests;
mod responses;
mod subscription;

pub use entry::EventKind;
pub(crate) use entry::{Changes, LinkEntry, TakeOver};
use entry::{Phase, Progress};
pub(crate) use listing::Listing;
pub(crate) use numbering::Numbering;
use publication::Publication;
pub(crate) use requests::WantedList;
pub(crate) use responses::answer_to_other_notify;
use subscription::Subscription;

use crate::body::Entries;
use crate::state::{Clock, Time, Timed};
use crate::value::Identifier;

/// Whose link it is. The two differ in rule 3, and in that only a server's link is ever forgotten.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Client,
    Server,
}

#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    side: Side,
    /// In the order in which they were asked for, which decides what is left out past N2.
    entries: Entries<LinkEntry>,
    /// No entry has an earlier deadline, so most events need not look at the entries.
    next_deadline: Time,
    publication: Publication,
    subscription: Subscription,
    /// When a server's link that has nothing left to do is unsubscribed and forgotten.
    forget_at: Time,
}

impl Link {
    pub(crate) fn new(side: Side, clock: &Clock) -> Self {
        // A PUBLISH replaces the whole list, so a client first waits to hear what it already has (9A.2.1.1).
        let publish_from = if side == Side::Client { clock.after_timer_f(1) } else { clock.now };
        Self {
            side,
            // A server has a link for each group of each user, and most have one entry.
            entries: Entries::with_capacity(1),
            next_deadline: Time::NEVER,
            publication: Publication::new(publish_from, clock),
            subscription: Subscription::new(clock),
            forget_at: Time::NEVER,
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

    /// Asks for an entry until `expires`. One that is already held keeps its status.
    pub(crate) fn join(
        &mut self,
        id: &Identifier,
        take_over: TakeOver,
        expires: Time,
        clock: &Clock,
    ) {
        self.next_deadline = self.next_deadline.min(expires);
        let is_asked_for = |entry: &&mut LinkEntry| entry.is_held() && !entry.is_adopted();
        if let Some(entry) = self.entries.get_mut(id).filter(is_asked_for) {
            entry.expires = expires;
            // The client may have it from a NOTIFY that is older than its last list, which ended it.
            if self.side == Side::Client
                && entry.phase == Phase::Joined
                && self.publication.awaits_confirmation()
            {
                self.publication.publish_change(clock);
            }
            let is_plain_join =
                matches!(entry.phase, Phase::Joining { take_over: TakeOver::No, .. });
            if !(is_plain_join && take_over == TakeOver::Yes) {
                return;
            }
            // The plain join may be granted, and this take-over then be refused.
            self.publication.note_surplus();
        }
        let give_up_at = deadlines::of_join(clock);
        let phase = Phase::Joining { progress: Progress::Unsent, take_over, give_up_at };
        self.entries.insert(LinkEntry { id: id.clone(), phase, expires });
        self.note_change(give_up_at, clock);
    }

    /// Publishes the list without this entry.
    pub(crate) fn leave(&mut self, id: &Identifier, clock: &Clock) {
        let ends_at = deadlines::of_leave(clock);
        self.entries.insert(LinkEntry { id: id.clone(), phase: Phase::Leaving, expires: ends_at });
        self.publication.note_surplus();
        self.note_change(ends_at, clock);
    }

    fn note_change(&mut self, deadline: Time, clock: &Clock) {
        self.next_deadline = self.next_deadline.min(deadline);
        self.publication.publish_change(clock);
        self.forget_at = Time::NEVER;
    }

    /// Whether the other side has answered all that was sent, and any NOTIFY that is to follow has come.
    fn is_settled(&self) -> bool {
        self.publication.is_at_rest()
            && (self.publication.is_confirmed() || !self.subscription.is_open())
    }

    /// Ends each handler: drops what is no longer needed, and sets the timers that follow from the rest.
    fn tidy(&mut self, clock: &Clock) {
        self.repeat_if_due(clock);
        // A client keeps what its user has left for as long as a NOTIFY may still list it by mistake.
        let may_be_listed = !self.publication.is_at_rest()
            || !(self.publication.is_confirmed() || self.subscription.is_refused());
        let keeps_left = self.side == Side::Client && may_be_listed;
        self.entries.retain(|entry| match entry.phase {
            Phase::Left => keeps_left,
            Phase::Ended => false,
            _ => true,
        });
        self.next_deadline =
            self.entries.iter().map(LinkEntry::deadline).min().unwrap_or(Time::NEVER);
        self.forget_at =
            if self.side == Side::Server && self.entries.is_empty() && self.is_settled() {
                self.forget_at.min(clock.after_timer_f(2))
            } else {
                Time::NEVER
            };
    }

    pub(crate) fn is_finished(&self, clock: &Clock) -> bool {
        self.forget_at <= clock.now
    }
}

impl Timed for Link {
    fn due(&self) -> Time {
        let subscription = self.subscription.due(self.publication.doubted_from());
        let of_messages = self.publication.due().min(subscription).min(self.repeat_at());
        of_messages.min(self.next_deadline).min(self.forget_at)
    }
}

/// A link that is stored by itself is a client's.
#[cfg(feature = "serde")]
impl crate::state::stored::Damage for Link {
    fn damage(&self) -> Option<&'static str> {
        self.damage_on(Side::Client)
    }
}

#[cfg(feature = "serde")]
impl Link {
    pub(crate) fn damage_on(&self, side: Side) -> Option<&'static str> {
        use crate::state::bounds::{MAX_CLIENTS, MAX_HELD_AND_LEFT, id_fits};
        let bound = if self.side == Side::Client { MAX_HELD_AND_LEFT } else { MAX_CLIENTS };
        let is_unsent = |entry: &LinkEntry| {
            matches!(entry.phase, Phase::Joining { progress: Progress::Unsent, .. })
        };
        let may_be_forgotten = side == Side::Server && self.entries.is_empty();
        if self.side != side {
            Some("a link is that of another sort of state")
        } else if self.forget_at != Time::NEVER && !may_be_forgotten {
            Some("a link that is in use is to be forgotten")
        } else if self.entries.len() > bound || !self.entries.iter().all(|entry| id_fits(&entry.id))
        {
            Some("an identifier or a list is past its bound")
        } else if self.entries.iter().any(|entry| entry.deadline() < self.next_deadline) {
            Some("an entry has a deadline for which no timer is set")
        } else if self.entries.iter().any(is_unsent) && !self.publication.is_waiting() {
            Some("an entry was asked for, and no PUBLISH is waiting")
        } else {
            None
        }
    }
}
