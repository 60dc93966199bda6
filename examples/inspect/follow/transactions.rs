//! The requests that wait for their answers.

use std::collections::{BTreeMap, HashMap};

use super::failure::{Failure, Reason};
use super::headers::Answer;
use super::names::Name;
use super::recent::{Footprint, Key, Recent};
use super::subject::Subject;
use super::{End, Moment};
use crate::input::message::{Message, Place};

/// After twice timer F, no answer will come, and no challenge will be met.
const GIVE_UP_MILLIS: u64 = 64_000;
/// How many requests may wait at once. Past that, the oldest is given up.
const MAX_WAITING: usize = 20_000;

/// A PUBLISH, SUBSCRIBE or NOTIFY.
pub struct Waiting {
    pub method: &'static str,
    pub moment: Moment,
    pub subject: Subject,
    /// The groups or aliases that it adds or gives up.
    pub items: Vec<Name>,
    /// The subscription that it belongs to.
    pub dialog: Option<Key>,
    /// Whether it was shown before its answer was known, as in a live capture.
    pub is_shown_unanswered: bool,
    hops: usize,
    times_sent: u32,
    first_transaction: Option<Key>,
    /// A 401, 407 or 423, which is no failure if the request is sent again.
    challenge: Option<Answer>,
}

impl Waiting {
    pub fn new(
        method: &'static str,
        message: &Message<'_>,
        moment: Moment,
        subject: Subject,
    ) -> Self {
        Self {
            method,
            moment,
            subject,
            items: Vec::new(),
            dialog: message.subscription(),
            is_shown_unanswered: false,
            hops: message.hops(),
            times_sent: 1,
            first_transaction: message.transaction(),
            challenge: None,
        }
    }

    /// What it has in common with the request that meets its challenge.
    fn retry_key(&self) -> (&'static str, Key) {
        (self.method, self.subject.key())
    }

    pub fn into_failure(self, is_certain: bool) -> Failure {
        let Self { method, times_sent, .. } = self;
        let reason = match self.challenge {
            Some(answer) => Reason::Refused { method, answer },
            None => Reason::Unanswered { method, times_sent },
        };
        Failure {
            place: self.moment.place,
            subject: self.subject,
            items: self.items,
            reason,
            is_certain,
        }
    }

    pub fn refused_by(self, answer: Answer) -> Failure {
        Self { challenge: Some(answer), ..self }.into_failure(true)
    }
}

impl Footprint for (Place, u64) {}

pub struct Transactions {
    /// By their places, and a count for those that share a packet.
    waiting: BTreeMap<(Place, u64), Waiting>,
    count: u64,
    /// By a request's key, and by each transaction in which its sender can get the answer.
    index: Recent<(Place, u64)>,
    challenged: HashMap<(&'static str, Key), (Place, u64)>,
}

impl Transactions {
    pub fn new() -> Self {
        Self {
            waiting: BTreeMap::new(),
            count: 0,
            index: Recent::new(2 << 20),
            challenged: HashMap::new(),
        }
    }

    pub fn start(&mut self, request: Key, waiting: Waiting) {
        if let Some(met) = self.challenged.remove(&waiting.retry_key()) {
            self.waiting.remove(&met);
        }
        self.count += 1;
        let id = (waiting.moment.place, self.count);
        for key in [Some(request), waiting.first_transaction].into_iter().flatten() {
            self.index.insert(key, id);
        }
        self.waiting.insert(id, waiting);
    }

    /// Takes a copy or a retransmission of a request.
    pub fn repeat(&mut self, request: Key, message: &Message<'_>, is_retransmission: bool) {
        let Some(&id) = self.index.get(request) else { return };
        let (Some(waiting), Some(transaction)) = (self.waiting.get_mut(&id), message.transaction())
        else {
            return;
        };
        if Some(transaction) == waiting.first_transaction {
            waiting.times_sent += u32::from(is_retransmission);
        } else if message.hops() <= waiting.hops {
            // The sender tries another server (RFC 3263, 4.3). An answer on a later hop would not do,
            // since it may be lost on its way back.
            self.index.insert(transaction, id);
        }
    }

    /// The request that this answers, if it was waiting for an answer.
    pub fn answer(&mut self, answer: &Answer) -> Option<Waiting> {
        let id = self.index.take(answer.transaction)?;
        if self.waiting.get(&id)?.challenge.is_some() { None } else { self.waiting.remove(&id) }
    }

    /// Lets a request wait again, for the one that meets its challenge.
    pub fn challenge(&mut self, mut waiting: Waiting, answer: Answer) {
        waiting.challenge = Some(answer);
        self.count += 1;
        let id = (waiting.moment.place, self.count);
        self.challenged.insert(waiting.retry_key(), id);
        self.waiting.insert(id, waiting);
    }

    /// The next request for which there is no hope, or no room. `now` is `None` for a log.
    pub fn pop_overdue(&mut self, now: Option<u64>) -> Option<Waiting> {
        let is_crowded = self.waiting.len() > MAX_WAITING;
        let first = self.waiting.first_entry()?;
        let is_overdue =
            now.is_some_and(|now| now.saturating_sub(first.get().moment.time) > GIVE_UP_MILLIS);
        if !is_overdue && !is_crowded {
            return None;
        }
        let (id, waiting) = first.remove_entry();
        if self.challenged.get(&waiting.retry_key()) == Some(&id) {
            self.challenged.remove(&waiting.retry_key());
        }
        Some(waiting)
    }

    pub fn into_waiting(self) -> impl Iterator<Item = Waiting> {
        self.waiting.into_values()
    }
}

impl End {
    /// Whether a request that is still waiting has failed. `None` if nothing at all is to be said.
    pub fn has_failed(&self, waiting: &Waiting) -> Option<bool> {
        match *self {
            Self::Capture { .. } => Some(self.has_run_past(waiting.moment)),
            Self::Log { responses: 0 } => None,
            // A log has no times. It has gone on if it has a later response, or the request again.
            Self::Log { responses } => {
                let own_responses = u64::from(waiting.challenge.is_some());
                Some(responses > waiting.moment.time + own_responses || waiting.times_sent > 1)
            }
        }
    }
}
