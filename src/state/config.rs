//! The timers of a link.

use std::time::Duration;

use crate::procedure::MAX_EXPIRES;
#[cfg(feature = "serde")]
use crate::stored::StoredConfig;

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
    serde(from = "StoredConfig", into = "StoredConfig")
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Config {
    pub(crate) timer_f_millis: u32,
    pub(crate) first_retry_millis: u32,
    pub(crate) longest_retry_millis: u32,
    pub(crate) check_interval_millis: u32,
    pub(crate) expires: u32,
    pub(crate) give_up_millis: Option<u32>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            timer_f_millis: 32_000,
            first_retry_millis: 2_000,
            longest_retry_millis: 300_000,
            check_interval_millis: 3_600_000,
            expires: MAX_EXPIRES,
            give_up_millis: None,
        }
    }
}

fn millis(duration: Duration) -> u32 {
    duration.as_millis().try_into().unwrap_or(u32::MAX)
}

/// Each timer is kept between 10 milliseconds and 49 days.
impl Config {
    /// Withdraws a join or an activation that is still pending after `duration`, with
    /// [`TimedOut`](crate::client::EventKind::TimedOut). By default it stays pending until the other
    /// side has spoken, however long that takes. A leave is never given up.
    pub fn give_up_after(self, duration: Duration) -> Self {
        Self { give_up_millis: Some(millis(duration)), ..self }
    }

    /// Undoes [`give_up_after`](Self::give_up_after).
    pub fn keep_trying(self) -> Self {
        Self { give_up_millis: None, ..self }
    }

    /// Sets how long a request waits for its answer (RFC 3261, 17.1.2.2). The default is 32 seconds.
    /// Give the value that the stack uses.
    pub fn timer_f(self, timer_f: Duration) -> Self {
        Self { timer_f_millis: millis(timer_f), ..self }
    }

    /// Sets the wait before a request that failed is sent again. It doubles with each failure, from
    /// `first` up to `longest`. The defaults are 2 seconds and 5 minutes. Each wait is drawn between
    /// half and all of its length.
    pub fn retries(self, first: Duration, longest: Duration) -> Self {
        Self { first_retry_millis: millis(first), longest_retry_millis: millis(longest), ..self }
    }

    /// Sets how long a subscription may be silent before it is checked. The default is an hour. Each
    /// wait is drawn between three quarters and all of that, and is at least timer F.
    pub fn check_interval(self, interval: Duration) -> Self {
        Self { check_interval_millis: millis(interval), ..self }
    }

    /// Sets the Expires that requests ask for, for a stack that cannot send the standard's 4294967295.
    /// A peer that answers 423 is then sent its Min-Expires.
    pub fn expires(self, seconds: u32) -> Self {
        Self { expires: seconds.max(1), ..self }
    }
}
