//! What went wrong for a user.

use super::headers::Answer;
use super::names::Name;
use super::subject::Subject;
use crate::input::message::Place;

pub struct Failure {
    /// The request that failed, or the NOTIFY that shows the failure.
    pub place: Place,
    pub subject: Subject,
    /// The groups or aliases that it is about.
    pub items: Vec<Name>,
    pub reason: Reason,
    /// False if the input ends too soon to tell. It then gets a note, and does not count.
    pub is_certain: bool,
}

pub enum Reason {
    Unanswered {
        method: &'static str,
        times_sent: u32,
    },
    Refused {
        method: &'static str,
        answer: Answer,
    },
    /// The PUBLISH was accepted, and the entry did not follow.
    NotGranted(NotGranted),
    Withdrawn,
    StaysPending {
        status: Name,
    },
    /// This is never certain, since not every server echoes.
    NoEcho {
        publish_id: String,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NotGranted {
    /// No NOTIFY has come, though there was a subscription.
    NoNotify,
    NotListed,
    /// It was affiliating or activating, and then went.
    Dropped,
    TakeOverPossible,
}
