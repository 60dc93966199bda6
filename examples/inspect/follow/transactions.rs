//! The requests that wait for their answers.

use std::collections::{BTreeMap, BTreeSet};

use super::dialogs::DialogId;
use super::failure::{Failure, Outcome, Reason};
use super::headers::Answer;
use super::names::Name;
use super::recent::{Footprint, Key, Recent};
use super::setbacks::Flow;
use super::subject::Subject;
use super::{End, Moment};
use crate::input::message::{Message, Place};

/// After twice timer F, no answer will come.
const GIVE_UP_MILLIS: u64 = 64_000;
/// How many requests may wait at once. Past that, the oldest is given up.
const MAX_WAITING: usize = 20_000;

/// A PUBLISH, SUBSCRIBE, NOTIFY or REGISTER.
pub struct Waiting {
    pub method: &'static str,
    pub moment: Moment,
    pub subject: Subject,
    /// The groups or aliases that it adds or gives up.
    pub items: Vec<Name>,
    pub flow: Flow,
    /// The subscription that it belongs to, if that is one of our events.
    pub dialog: Option<DialogId>,
    /// Whether it is a SUBSCRIBE that starts one, so that a NOTIFY has to follow.
    pub starts_subscription: bool,
    /// Whether its failure would keep the user from nothing, as when a later request has made up for it.
    pub is_harmless: bool,
    /// Whether it was shown before its answer was known, as in a live capture.
    pub is_shown_unanswered: bool,
    hops: usize,
    times_sent: u32,
    first_transaction: Option<Key>,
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
            flow: Flow::of(method, message, &subject),
            subject,
            items: Vec::new(),
            dialog: None,
            starts_subscription: false,
            is_harmless: false,
            is_shown_unanswered: false,
            hops: message.hops(),
            times_sent: 1,
            first_transaction: message.transaction(),
        }
    }

    pub fn failure(&self, reason: Reason) -> Failure {
        let outcome = if self.is_harmless { Outcome::Passed } else { Outcome::Lasts };
        let (subject, items) = (self.subject.clone(), self.items.clone());
        Failure { place: self.moment.place, subject, items, reason, outcome }
    }

    pub fn refused_by(&self, answer: &Answer) -> Failure {
        let mut failure =
            self.failure(Reason::Refused { method: self.method, answer: Box::new(answer.clone()) });
        if answer.is_challenge() && failure.lasts() {
            failure.outcome = Outcome::Unknown;
        }
        failure
    }

    /// Its failure if the input were to end here. `None` if nothing at all is to be said.
    pub fn unanswered(&self, end: &End) -> Option<Failure> {
        let is_certain = match *end {
            End::Capture { .. } => end.has_run_past(self.moment),
            End::Log { responses: 0 } => return None,
            // A log has no times. It has gone on if it has a later response, or the request again.
            End::Log { responses } => responses > self.moment.time || self.times_sent > 1,
        };
        let failure =
            self.failure(Reason::Unanswered { method: self.method, times_sent: self.times_sent });
        if is_certain {
            Some(failure)
        } else {
            (!self.is_harmless).then_some(Failure { outcome: Outcome::Unknown, ..failure })
        }
    }
}

impl Footprint for (Place, u64) {}

pub struct Transactions {
    /// By their places, and a count for those that share a packet.
    waiting: BTreeMap<(Place, u64), Waiting>,
    count: u64,
    /// By a request's key, and by each transaction in which its sender can get the answer.
    index: Recent<(Place, u64)>,
    /// Those that nothing has made up for yet, by their flows.
    by_flow: BTreeSet<(Key, (Place, u64))>,
}

impl Transactions {
    pub fn new() -> Self {
        Self {
            waiting: BTreeMap::new(),
            count: 0,
            index: Recent::new(2 << 20),
            by_flow: BTreeSet::new(),
        }
    }

    pub fn start(&mut self, request: Key, waiting: Waiting) {
        self.count += 1;
        let id = (waiting.moment.place, self.count);
        for key in [Some(request), waiting.first_transaction].into_iter().flatten() {
            self.index.insert(key, id);
        }
        self.by_flow.insert((waiting.flow.key, id));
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
        let waiting = self.waiting.remove(&id)?;
        self.by_flow.remove(&(waiting.flow.key, id));
        Some(waiting)
    }

    /// The message at `moment` makes up for the earlier requests of its flow.
    pub fn make_good(&mut self, flow: Key, moment: Moment) {
        let earlier = (flow, (Place { file: 0, number: 0 }, 0))..=(flow, (moment.place, u64::MAX));
        while let Some(&(_, id)) = self.by_flow.range(earlier.clone()).next() {
            self.by_flow.remove(&(flow, id));
            if let Some(waiting) = self.waiting.get_mut(&id) {
                waiting.is_harmless = true;
            }
        }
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
        self.by_flow.remove(&(waiting.flow.key, id));
        Some(waiting)
    }

    /// The earliest first.
    pub fn waiting(&self) -> impl Iterator<Item = &Waiting> {
        self.waiting.values()
    }
}
