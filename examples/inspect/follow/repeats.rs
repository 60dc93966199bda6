//! Tells a message that is seen for the first time from its copies and its retransmissions.

use super::Moment;
use super::recent::{Footprint, Key, Recent};
use crate::input::message::Message;

/// No stack sends a request again this soon: T1 is 500 ms (RFC 3261, 17.1.1.1). So the same bytes
/// within this time were captured twice, as on a bond and on its slave.
const SAME_PACKET_MILLIS: u64 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sighting {
    First,
    /// The same message on another hop or interface.
    Copy,
    /// The same, but a proxy has changed its body.
    ChangedCopy,
    Retransmission,
}

/// Which request a message is, and how often that has been seen.
#[derive(Clone, Copy)]
pub struct Seen {
    pub sighting: Sighting,
    /// The same for all sightings of one request. `None` if it has no Call-ID or no CSeq.
    pub request: Option<Key>,
}

#[derive(Clone, Copy)]
struct Earlier {
    request: Key,
    /// For a fingerprint, the time at which it last came. For a first transaction, its hops.
    detail: u64,
}

impl Footprint for Earlier {}

pub struct Repeats {
    by_fingerprint: Recent<Earlier>,
    by_content: Recent<Key>,
    by_first_transaction: Recent<Earlier>,
}

impl Repeats {
    pub fn new() -> Self {
        Self {
            by_fingerprint: Recent::new(2 << 20),
            by_content: Recent::new(1 << 20),
            by_first_transaction: Recent::new(1 << 20),
        }
    }

    /// `is_timed` is false for a log, whose lines have no time.
    pub fn see(&mut self, message: &Message<'_>, now: Moment, is_timed: bool) -> Seen {
        let (Some(fingerprint), Some(content)) = (message.fingerprint(), message.content()) else {
            return Seen { sighting: Sighting::First, request: None };
        };
        let (first_transaction, hops) = (message.first_transaction(), message.hops() as u64);
        let on_earlier_hop = first_transaction
            .and_then(|key| self.by_first_transaction.get(key))
            .filter(|earlier| earlier.detail < hops);
        let (sighting, request) = if let Some(earlier) = self.by_fingerprint.get(fingerprint) {
            let is_same_packet = is_timed && now.time.abs_diff(earlier.detail) < SAME_PACKET_MILLIS;
            (
                if is_same_packet { Sighting::Copy } else { Sighting::Retransmission },
                earlier.request,
            )
        } else if let Some(&request) = self.by_content.get(content) {
            (Sighting::Copy, request)
        } else if let Some(earlier) = on_earlier_hop {
            (Sighting::ChangedCopy, earlier.request)
        } else {
            (Sighting::First, content)
        };
        self.by_fingerprint.insert(fingerprint, Earlier { request, detail: now.time });
        self.by_content.insert(content, request);
        if let (Sighting::First, Some(key)) = (sighting, first_transaction) {
            self.by_first_transaction.insert(key, Earlier { request, detail: hops });
        }
        Seen { sighting, request: Some(request) }
    }
}
