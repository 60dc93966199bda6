//! The times that follow from a state's timers.

use super::config::Config;
use super::time::Time;
use crate::value::PublishId;

/// With a timer of zero, a peer that always fails would be asked again without a pause.
const SHORTEST_MILLIS: u32 = 10;

/// A Retry-After of years would keep a user on a group for as long.
const LONGEST_RETRY_AFTER_SECONDS: u32 = 3600;

/// The time that a state was last told, with its timers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clock {
    pub(crate) now: Time,
    pub(crate) config: Config,
    /// The hash of the state's seed, from which its waits are drawn.
    pub(crate) seed_hash: u64,
}

fn span(millis: u32) -> i64 {
    millis.max(SHORTEST_MILLIS).into()
}

/// One step of SplitMix64. The standard library's hashers may change from one release to the next.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl Clock {
    pub(crate) fn new(now: Time, config: Config, seed: &PublishId) -> Self {
        let seed_hash = seed.as_str().bytes().fold(0, |hash, byte| mix(hash ^ u64::from(byte)));
        Self { now, config, seed_hash }
    }

    /// Whether the timer is set, and its time has come.
    pub(crate) fn has_reached(&self, timer: Option<Time>) -> bool {
        timer.is_some_and(|time| time <= self.now)
    }

    /// When timer F will have run `count` times.
    pub(crate) fn after_timer_f(&self, count: i64) -> Time {
        self.now.plus_millis(count * span(self.config.timer_f_millis))
    }

    /// When a join that is asked for now is given up, if it ever is.
    pub(crate) fn give_up_time(&self) -> Option<Time> {
        Some(self.now.plus_millis(span(self.config.give_up_millis?)))
    }

    /// When to try again after `failures` failures in a row. `request` is the number of the last one.
    pub(crate) fn after_retry_wait(&self, failures: u8, request: Option<u64>) -> Time {
        let wait = self.retry_wait(failures);
        self.now.plus_millis(wait - self.draw(wait / 2, request))
    }

    pub(crate) fn after_check_interval(&self, request: Option<u64>) -> Time {
        let wait = span(self.config.check_interval_millis);
        self.now.plus_millis(wait - self.draw(wait / 4, request)).max(self.after_timer_f(1))
    }

    pub(crate) fn after_retry_after(&self, seconds: u32) -> Time {
        self.now.plus_seconds(seconds.min(LONGEST_RETRY_AFTER_SECONDS))
    }

    /// When to refresh what ends at `end`.
    pub(crate) fn halfway_to(&self, end: Time) -> Time {
        self.now.plus_millis((self.now.millis_until(end) / 2).max(self.retry_wait(1)))
    }

    fn retry_wait(&self, failures: u8) -> i64 {
        let doubled = span(self.config.first_retry_millis) << failures.saturating_sub(1).min(30);
        doubled.min(span(self.config.longest_retry_millis))
    }

    /// From 0 to `most`. It differs for each state and each request, so that a crowd which lost its
    /// server at one moment does not come back in step.
    fn draw(&self, most: i64, request: Option<u64>) -> i64 {
        mix(self.seed_hash ^ request.unwrap_or(0)).cast_signed().rem_euclid(most + 1)
    }
}
