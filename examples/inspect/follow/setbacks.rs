//! The last thing that went wrong in each flow of requests, until a later message makes it good.

use std::collections::HashMap;

use super::failure::{Failure, Outcome, Reason};
use super::recent::{Key, key_of};
use super::subject::Subject;
use super::{End, Moment};
use crate::input::message::Message;

/// The requests of one sender that try one thing, so that a later one can make up for an earlier one. They are the
/// PUBLISHes of one list, the SUBSCRIBEs and NOTIFYs of one topic, or the REGISTERs of one user.
#[derive(Clone, Copy)]
pub struct Flow {
    pub key: Key,
    /// The sender's other flows that are made good with it.
    pub others: [Option<Key>; 2],
}

impl Flow {
    pub fn of(method: &str, message: &Message<'_>, subject: &Subject) -> Self {
        let key_of_sender = |method: &str, event: &str| key_of((method, event, &subject.sender));
        // The subject is not known of a refresh that began before the input did, or of a body that is not read.
        let (method, unnamed) = match method {
            "SUBSCRIBE" | "NOTIFY" => ("SUBSCRIBE", key_of_sender("SUBSCRIBE", &message.event())),
            _ => (method, key_of_sender(method, "")),
        };
        if subject.kind.is_none() {
            return Self { key: unnamed, others: [None; 2] };
        }
        // A user whose PUBLISH is accepted has been authorised in another way.
        let register = (method == "PUBLISH").then(|| key_of_sender("REGISTER", ""));
        Self {
            key: key_of((method, subject.key(), &subject.sender)),
            others: [Some(unnamed), register],
        }
    }

    pub fn of_list(list: &Subject) -> Self {
        Self { key: key_of(("PUBLISH", list.key(), &list.sender)), others: [None; 2] }
    }
}

struct Setback {
    failure: Failure,
    /// Its `outcome` may be `Unknown` for now, and `Lasts` once the input has run past this.
    since: Moment,
}

#[derive(Default)]
pub struct Setbacks {
    by_flow: HashMap<Key, Setback>,
    /// What was made good.
    pub notes: Vec<Failure>,
}

impl Setbacks {
    /// Only the latest of a flow counts, and answers may come in any order.
    pub fn add(&mut self, flow: Key, failure: Failure, since: Moment) {
        let stays = |known: &Setback| {
            let is_still_pending = matches!(
                (&known.failure.reason, &failure.reason),
                (Reason::SubscriptionPending, Reason::SubscriptionPending)
            );
            is_still_pending || known.failure.place > failure.place
        };
        if failure.outcome == Outcome::Passed {
            self.note(failure);
        } else if !self.by_flow.get(&flow).is_some_and(stays) {
            self.by_flow.insert(flow, Setback { failure, since });
        }
    }

    /// The message at `moment` shows that the flow works.
    pub fn make_good(&mut self, flow: Key, moment: Moment) {
        let is_earlier = |known: &Setback| known.failure.place <= moment.place;
        if self.by_flow.get(&flow).is_some_and(is_earlier)
            && let Some(setback) = self.by_flow.remove(&flow)
        {
            self.note(setback.failure);
        }
    }

    /// A NOTIFY has come, though it does not show that the subscription works.
    pub fn forget_silence(&mut self, flow: Key) {
        if self
            .by_flow
            .get(&flow)
            .is_some_and(|known| matches!(known.failure.reason, Reason::NeverNotified))
        {
            self.by_flow.remove(&flow);
        }
    }

    fn note(&mut self, failure: Failure) {
        let is_ordinary = match &failure.reason {
            Reason::Refused { answer, .. } => answer.is_challenge(),
            Reason::NeverNotified | Reason::SubscriptionPending => true,
            _ => false,
        };
        if !is_ordinary {
            self.notes.push(failure.passed());
        }
    }

    /// Each flow's failure, if the input were to end here.
    pub fn standing(&self, end: &End) -> HashMap<Key, Failure> {
        let judge = |(flow, Setback { failure, since }): (&Key, &Setback)| {
            let has_gone_on = match (end, &failure.reason) {
                // A log has no times. A challenge was not met if another response has followed it.
                (End::Log { responses }, Reason::Refused { .. }) => *responses > since.time + 1,
                _ => end.has_run_past(*since),
            };
            let outcome = Outcome::lasts_if(failure.lasts() || has_gone_on);
            (*flow, Failure { outcome, ..failure.clone() })
        };
        self.by_flow.iter().map(judge).collect()
    }
}
