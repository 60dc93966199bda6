//! What went wrong for a user.

use super::headers::Answer;
use super::names::Name;
use super::recent::{Key, key_of};
use super::subject::Subject;
use crate::input::message::Place;

#[derive(Clone)]
pub struct Failure {
    /// The request that failed, or the NOTIFY that shows the failure.
    pub place: Place,
    pub subject: Subject,
    /// The groups or aliases that it is about.
    pub items: Vec<Name>,
    pub reason: Reason,
    pub outcome: Outcome,
}

/// Only what lasts is a failure. The rest get notes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Lasts,
    /// The input ends too soon to tell.
    Unknown,
    /// A later message has made it good, or it keeps the user from nothing that it still asks for.
    Passed,
}

impl Outcome {
    pub fn lasts_if(is_certain: bool) -> Self {
        if is_certain { Self::Lasts } else { Self::Unknown }
    }
}

#[derive(Clone)]
pub enum Reason {
    Unanswered {
        method: &'static str,
        times_sent: u32,
    },
    Refused {
        method: &'static str,
        answer: Box<Answer>,
    },
    /// The PUBLISH was accepted, and the entry did not follow.
    NotGranted(NotGranted),
    Withdrawn,
    /// The user has left the entry, and a later NOTIFY still lists it.
    LeaveIgnored,
    StaysPending {
        status: Name,
    },
    /// A NOTIFY has ended the subscription for good.
    SubscriptionRejected {
        reason: String,
    },
    SubscriptionPending,
    NeverNotified,
    /// This never lasts, since not every server echoes.
    NoEcho {
        publish_id: String,
    },
    /// Nor does this.
    LoggedOff,
}

#[derive(Clone, PartialEq, Eq)]
pub enum NotGranted {
    /// No NOTIFY has come, though there was a subscription.
    NoNotify,
    NotListed,
    /// The NOTIFY lists this, which has the same name under another scheme.
    OtherScheme(Name),
    /// It was affiliating or activating, and then went.
    Dropped,
    TakeOverPossible,
}

impl Failure {
    pub fn lasts(&self) -> bool {
        self.outcome == Outcome::Lasts
    }

    pub fn passed(self) -> Self {
        Self { outcome: Outcome::Passed, ..self }
    }

    /// The same for an entry's failure between servers and towards the client.
    pub fn key(&self) -> Key {
        let Subject { service, user, client, .. } = &self.subject;
        let request = self.items.is_empty().then_some(self.place.number);
        key_of((service, user, client, &self.items, request, std::mem::discriminant(&self.reason)))
    }
}
