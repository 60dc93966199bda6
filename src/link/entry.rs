//! One entry of a link's list, and what can become of it.

use crate::body::entry;
use crate::state::{EventKind, Time, earliest};
use crate::value::{ActivationStatus, AffiliationStatus, Identifier};

/// What one event did to a link's entries.
pub(crate) type Changes = Vec<(Identifier, EventKind)>;

/// Whether an alias is asked for in another user's place (9A.2.1.2 step 6d).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TakeOver {
    No,
    Yes,
}

/// How far a join has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    /// It waits for the next PUBLISH, or a plain activation for the first that has no take-over.
    Unsent,
    Sent,
    /// A PUBLISH that listed it got a 200.
    Accepted,
    /// A NOTIFY has listed it as affiliating or activating.
    Listed,
    /// A NOTIFY has listed it so, and this client has not asked for it.
    Adopted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// Affiliating or activating.
    Joining { progress: Progress, take_over: TakeOver, give_up_at: Option<Time> },
    /// Affiliated or activated. Such an entry is called settled.
    Joined,
    /// Deaffiliating or deactivating.
    Leaving,
    /// Gone for the user. A client remembers it for a while, so as not to adopt it again.
    Left,
    /// Gone. It is dropped before the handler returns.
    Ended,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LinkEntry {
    pub(crate) id: Identifier,
    pub(super) phase: Phase,
    /// When it ends by itself.
    pub(crate) expires: Option<Time>,
    /// Whether a current NOTIFY has listed a client's settled entry as granted.
    pub(super) is_firm: bool,
}

impl LinkEntry {
    pub(super) fn new(id: &Identifier, phase: Phase, expires: Option<Time>) -> Self {
        Self { id: id.clone(), phase, expires, is_firm: false }
    }

    pub(super) fn is_take_over(&self) -> bool {
        matches!(self.phase, Phase::Joining { take_over: TakeOver::Yes, .. })
    }

    pub(super) fn is_unsent(&self) -> bool {
        matches!(self.phase, Phase::Joining { progress: Progress::Unsent, .. })
    }

    /// Whether it is joining or joined, and so is published.
    pub(crate) fn is_held(&self) -> bool {
        matches!(self.phase, Phase::Joining { .. } | Phase::Joined)
    }

    /// Whether it is pending at someone else's wish.
    pub(super) fn is_adopted(&self) -> bool {
        matches!(self.phase, Phase::Joining { progress: Progress::Adopted, .. })
    }

    /// Whether it is pending after a PUBLISH of this link's own.
    pub(super) fn awaits_grant(&self) -> bool {
        matches!(
            self.phase,
            Phase::Joining { progress: Progress::Sent | Progress::Accepted | Progress::Listed, .. }
        )
    }

    /// Whether it is settled, or is being taken over. An offer to take it over is then out of date.
    pub(crate) fn is_past_an_offer(&self) -> bool {
        self.phase == Phase::Joined || self.is_take_over()
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        match self.phase {
            Phase::Joining { give_up_at, .. } => earliest([give_up_at, self.expires]),
            Phase::Joined | Phase::Leaving => self.expires,
            Phase::Left | Phase::Ended => None,
        }
    }

    /// `None` if it is not to be listed.
    pub(crate) fn affiliation_status(&self) -> Option<AffiliationStatus> {
        match self.phase {
            Phase::Joining { .. } => Some(AffiliationStatus::Affiliating),
            Phase::Joined => Some(AffiliationStatus::Affiliated),
            Phase::Leaving => Some(AffiliationStatus::Deaffiliating),
            Phase::Left | Phase::Ended => None,
        }
    }

    /// `None` if it is not to be listed.
    pub(crate) fn activation_status(&self) -> Option<ActivationStatus> {
        match self.phase {
            Phase::Joining { .. } => Some(ActivationStatus::Activating),
            Phase::Joined => Some(ActivationStatus::Activated),
            Phase::Leaving => Some(ActivationStatus::Deactivating),
            Phase::Left | Phase::Ended => None,
        }
    }

    /// Moves it to `phase`, and notes why.
    pub(super) fn change(&mut self, phase: Phase, cause: EventKind, changes: &mut Changes) {
        self.phase = phase;
        changes.push((self.id.clone(), cause));
    }
}

entry!(LinkEntry, by Identifier);
