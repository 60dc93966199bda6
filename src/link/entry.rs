//! One entry of a link's list, and what can become of it.

use crate::body::entry;
use crate::procedure::Warning;
use crate::state::Time;
use crate::value::{ActivationStatus, AffiliationStatus, Identifier};

/// What became of a group or an alias.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// It is now affiliated or activated. The user need not have asked for it: it may be an implicit
    /// affiliation, or the doing of a dispatcher or of the user's other client.
    Granted,
    /// The PUBLISH that asked for it was refused.
    #[non_exhaustive]
    Refused {
        /// The response's status code.
        status: u16,
        /// The Warning with an MC code, or else the first one.
        warning: Option<Warning>,
    },
    /// The PUBLISH got its 200, and no NOTIFY listed the entry. That is how a server keeps within N2.
    LeftOut,
    /// It was affiliating or activating, and was then dropped. That is how a participating function
    /// passes on the refusal of a controlling function.
    Declined,
    /// It was not confirmed within 4 times timer F, so the request was withdrawn.
    TimedOut,
    /// It was affiliated or activated, and the network has ended it, as by an expulsion or a take-over.
    Ended,
    /// The user's leave is complete.
    Left,
    /// The alias is held by others, and the user may take it over.
    TakeOverPossible,
}

/// What one event did to a link's entries.
pub(crate) type Changes = Vec<(Identifier, EventKind)>;

/// Whether an alias is asked for in another user's place (9A.2.1.2 step 6d).
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TakeOver {
    No,
    Yes,
}

/// How far a join has come.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    /// It waits for the next PUBLISH.
    Unsent,
    Sent,
    /// A PUBLISH that listed it got a 200.
    Accepted,
    /// A NOTIFY has listed it as affiliating or activating.
    Listed,
    /// A NOTIFY has listed it so, and this client has not asked for it.
    Adopted,
}

#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// Affiliating or activating.
    Joining { progress: Progress, take_over: TakeOver, give_up_at: Time },
    /// Affiliated or activated. Such an entry is called settled.
    Joined,
    /// Deaffiliating or deactivating.
    Leaving,
    /// Gone for the user. A client remembers it for a while, so as not to adopt it again.
    Left,
    /// Gone. It is dropped before the handler returns.
    Ended,
}

#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LinkEntry {
    pub(crate) id: Identifier,
    pub(super) phase: Phase,
    /// When it ends by itself.
    pub(crate) expires: Time,
}

impl LinkEntry {
    /// Whether it is joining or joined, and so is published.
    pub(crate) fn is_held(&self) -> bool {
        matches!(self.phase, Phase::Joining { .. } | Phase::Joined)
    }

    /// Whether it is pending at someone else's wish.
    pub(super) fn is_adopted(&self) -> bool {
        matches!(self.phase, Phase::Joining { progress: Progress::Adopted, .. })
    }

    /// Whether it is settled, or is being taken over. An offer to take it over is then out of date.
    pub(crate) fn is_past_an_offer(&self) -> bool {
        matches!(self.phase, Phase::Joined | Phase::Joining { take_over: TakeOver::Yes, .. })
    }

    pub(super) fn deadline(&self) -> Time {
        match self.phase {
            Phase::Joining { give_up_at, .. } => give_up_at.min(self.expires),
            Phase::Joined | Phase::Leaving => self.expires,
            Phase::Left | Phase::Ended => Time::NEVER,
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
