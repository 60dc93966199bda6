//! The numbers of a state's requests, and the `p-id`s that are made from them.

use crate::value::PublishId;
use crate::xml::Text;

/// A state has no randomness of its own, so a `p-id` is a seed and a counter. It is as unique as
/// the seed (9A.2.1.2 step 6e).
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Numbering {
    seed: PublishId,
    last: u64,
}

impl Numbering {
    pub(crate) fn new(seed: PublishId) -> Self {
        Self { seed, last: 0 }
    }

    /// Counts from 1.
    pub(crate) fn next(&mut self) -> u64 {
        self.last = self.last.checked_add(1).unwrap_or(1);
        self.last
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
