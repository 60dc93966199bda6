//! The numbers of a state's requests, and the transactions and `p-id`s that are made from them.

use crate::procedure::Topic;
use crate::state::Transaction;
use crate::value::PublishId;
use crate::xml::Text;

/// A state has no randomness of its own, so a `p-id` is a seed and a counter. It is as unique as
/// the seed (9A.2.1.2 step 6e).
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Numbering {
    pub(super) seed: PublishId,
    pub(super) last: u64,
    /// The last number that was given under format version 1, whose transactions have no seed.
    pub(super) last_without_seed: Option<u64>,
}

impl Numbering {
    pub(crate) fn new(seed: PublishId) -> Self {
        Self { seed, last: 0, last_without_seed: None }
    }

    /// Counts from 1.
    pub(crate) fn next(&mut self) -> u64 {
        self.last = self.last.checked_add(1).unwrap_or(1);
        self.last
    }

    pub(super) fn next_transaction(&mut self, topic: Topic) -> Transaction {
        Transaction { number: self.next(), topic, seed: Some(self.seed.clone()) }
    }

    /// Whether this state made the transaction. A late answer may be meant for a state of the same
    /// user that has been dropped since.
    pub(crate) fn has_made(&self, transaction: &Transaction) -> bool {
        match &transaction.seed {
            Some(seed) => *seed == self.seed,
            None => self.last_without_seed.is_some_and(|last| transaction.number <= last),
        }
    }

    pub(super) fn publish_id(&self, number: u64) -> PublishId {
        PublishId(Text::trusted(format!("{}-{number}", self.seed)))
    }

    /// The number of the PUBLISH that a NOTIFY echoes, if that PUBLISH is one of this state's.
    pub(super) fn number_in(&self, echoed: &PublishId) -> Option<u64> {
        let text = echoed.as_str().trim().strip_prefix(self.seed.as_str().trim_start())?;
        text.strip_prefix('-')?.parse().ok()
    }
}
