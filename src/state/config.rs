//! The timers of a link, and the times that follow from them.

use std::time::Duration;

use super::time::Time;
use crate::procedure::MAX_EXPIRES;

/// With a timer of zero, a peer that always fails would be asked again without a pause.
const SHORTEST_MILLIS: u32 = 10;

/// The timers of a client or a served user. The defaults suit a network that follows RFC 3261.
///
/// ```
/// use std::time::Duration;
///
/// let over_satellite = mcptt_codec::client::Config::default().timer_f(Duration::from_secs(128));
/// # let _ = over_satellite;
/// ```
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Config {
    pub(crate) timer_f_millis: u32,
    pub(crate) first_retry_millis: u32,
    pub(crate) longest_retry_millis: u32,
    pub(crate) check_interval_millis: u32,
    pub(crate) expires: u32,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            timer_f_millis: 32_000,
            first_retry_millis: 2_000,
            longest_retry_millis: 300_000,
            check_interval_millis: 3_600_000,
            expires: MAX_EXPIRES,
        }
    }
}

fn millis(duration: Duration) -> u32 {
    duration.as_millis().try_into().unwrap_or(u32::MAX)
}

/// Each timer is kept between 10 milliseconds and 49 days.
impl Config {
    /// Sets how long a request waits for its answer (RFC 3261, 17.1.2.2). The default is 32 seconds.
    /// Give the value that the stack uses.
    pub fn timer_f(self, timer_f: Duration) -> Self {
        Self { timer_f_millis: millis(timer_f), ..self }
    }

    /// Sets the wait before a request that failed is sent again. It doubles with each failure, from
    /// `first` up to `longest`. The defaults are 2 seconds and 5 minutes.
    pub fn retries(self, first: Duration, longest: Duration) -> Self {
        Self { first_retry_millis: millis(first), longest_retry_millis: millis(longest), ..self }
    }

    /// Sets how long a subscription may be silent before it is checked. The default is an hour.
    pub fn check_interval(self, interval: Duration) -> Self {
        Self { check_interval_millis: millis(interval), ..self }
    }

    /// Sets the Expires that requests ask for, for a stack that cannot send the standard's 4294967295.
    /// A peer that answers 423 is then sent its Min-Expires.
    pub fn expires(self, seconds: u32) -> Self {
        Self { expires: seconds.max(1), ..self }
    }
}

/// The time that a state was last told, with its timers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clock {
    pub(crate) now: Time,
    pub(crate) config: Config,
}

fn span(millis: u32) -> i64 {
    millis.max(SHORTEST_MILLIS).into()
}

impl Clock {
    /// Whether the timer is set, and its time has come.
    pub(crate) fn has_reached(&self, timer: Option<Time>) -> bool {
        timer.is_some_and(|time| time <= self.now)
    }

    /// When timer F will have run `count` times.
    pub(crate) fn after_timer_f(&self, count: i64) -> Time {
        self.now.plus_millis(count * span(self.config.timer_f_millis))
    }

    /// When to try again after `failures` failures in a row.
    pub(crate) fn after_retry_wait(&self, failures: u8) -> Time {
        let doubled = span(self.config.first_retry_millis) << failures.saturating_sub(1).min(30);
        self.now.plus_millis(doubled.min(span(self.config.longest_retry_millis)))
    }

    pub(crate) fn after_check_interval(&self) -> Time {
        self.now.plus_millis(span(self.config.check_interval_millis))
    }

    /// When to try again after a Retry-After. One of years would keep a user on a group for as long.
    pub(crate) fn after_retry_after(&self, seconds: u32) -> Time {
        self.now
            .plus_seconds(seconds)
            .min(self.after_check_interval())
            .max(self.after_retry_wait(1))
    }

    /// When to refresh what ends at `end`.
    pub(crate) fn halfway_to(&self, end: Time) -> Time {
        self.now.plus_millis(self.now.millis_until(end) / 2).max(self.after_retry_wait(1))
    }
}
