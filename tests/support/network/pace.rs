//! What must hold of the times at which the states send, whatever they send.

use std::collections::HashMap;

use mcptt_codec::procedure::Topic;

use super::HOUR;
use super::node::Address;

/// One method of one link.
type Flow = (Address, Topic, &'static str);

#[derive(Default)]
pub(super) struct Pace {
    /// The end of each Retry-After.
    rests: HashMap<Flow, i64>,
    /// When a request last failed, or a NOTIFY came.
    failures: HashMap<Flow, i64>,
    notifies: HashMap<Flow, i64>,
    retry_waits: Vec<i64>,
    check_waits: Vec<i64>,
}

impl Pace {
    pub fn note_failure(&mut self, flow: Flow, retry_after: Option<u32>, now: i64) {
        if let Some(seconds) = retry_after {
            self.rests.insert(flow.clone(), now + i64::from(seconds) * 1000);
        }
        self.failures.insert(flow, now);
    }

    pub fn note_notify(&mut self, subscriber: Address, topic: &Topic, now: i64) {
        self.notifies.insert((subscriber, topic.clone(), "SUBSCRIBE"), now);
    }

    /// Its application has overruled its waits, or its clock has.
    pub fn excuse(&mut self, address: Address) {
        self.rests.retain(|(other, ..), _| *other != address);
    }

    pub fn forget(&mut self, flow: &Flow) {
        self.rests.remove(flow);
        self.failures.remove(flow);
    }

    pub fn check_request(&mut self, flow: Flow, now: i64) {
        let rest = self.rests.remove(&flow);
        assert!(rest.is_none_or(|end| end <= now), "{flow:?} does not keep to Retry-After");
        let wait_since = |time: i64| Some(now - time).filter(|wait| *wait > 0);
        if let Some(failed_at) = self.failures.remove(&flow)
            && rest.is_none()
        {
            self.retry_waits.extend(wait_since(failed_at));
        }
        let silence = self.notifies.remove(&flow).and_then(wait_since);
        self.check_waits.extend(silence.filter(|wait| *wait >= HOUR * 3 / 4));
    }

    /// A wait that is drawn is hardly ever a whole number of seconds.
    pub fn check_spread(&self) {
        for waits in [&self.retry_waits, &self.check_waits] {
            let whole = waits.iter().filter(|wait| *wait % 1000 == 0).count();
            assert!(whole < 4 || whole * 2 < waits.len(), "the waits are not spread: {waits:?}");
        }
    }
}
