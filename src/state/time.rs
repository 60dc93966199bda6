//! A moment, as the states keep it.

use chrono::{DateTime, Utc};

/// Milliseconds since 1970. Arithmetic on it never overflows, whatever a peer or a store has given.
/// A timer is an `Option<Time>`, which is `None` while it is not set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
// Packed, a timer has 12 bytes and not 16. A server has a dozen for each group of each user.
#[repr(Rust, packed(4))]
pub(crate) struct Time(pub(crate) i64);

impl Time {
    /// The first date there is. A state that has not been told the time has this one.
    pub(crate) const EARLIEST: Self = Self(DateTime::<Utc>::MIN_UTC.timestamp_millis());

    /// For the time that a state was last told. If `now` is earlier, the state has to move each of its
    /// waits back by the step that this gives.
    #[must_use]
    pub(crate) fn move_to(&mut self, now: DateTime<Utc>) -> Option<StepBack> {
        let last = std::mem::replace(self, Self::of_clock(now));
        (*self < last).then(|| StepBack { millis: self.millis_until(last) })
    }

    /// A leap second at the very end of time is past the last date.
    pub(crate) fn of_clock(now: DateTime<Utc>) -> Self {
        Self::from(now).min(DateTime::<Utc>::MAX_UTC.into())
    }

    pub(crate) fn plus_millis(self, millis: i64) -> Self {
        Self(self.0.saturating_add(millis))
    }

    pub(crate) fn plus_seconds(self, seconds: u32) -> Self {
        self.plus_millis(i64::from(seconds) * 1000)
    }

    pub(crate) fn millis_until(self, later: Self) -> i64 {
        later.0.saturating_sub(self.0)
    }

    /// `None` for a time past the last date.
    pub(crate) fn to_date(self) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp_millis(self.max(Self::EARLIEST).0)
    }

    /// For an `expires` attribute. It has whole seconds, since one peer misreads a fraction.
    pub(crate) fn to_expiry(self) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp(self.0.saturating_add(999).div_euclid(1000), 0)
    }

    /// The first `Time` at which an entry with this `expires` has expired.
    pub(crate) fn of_expiry(expires: DateTime<Utc>) -> Self {
        let has_finer_fraction = !expires.timestamp_subsec_nanos().is_multiple_of(1_000_000);
        Self::from(expires).plus_millis(has_finer_fraction.into())
    }
}

impl From<DateTime<Utc>> for Time {
    fn from(date: DateTime<Utc>) -> Self {
        Self(date.timestamp_millis())
    }
}

/// The first of the timers that are set. `Option::min` would take one that is not set for the first.
#[inline]
pub(crate) fn earliest(timers: impl IntoIterator<Item = Option<Time>>) -> Option<Time> {
    // Every event comes here several times, and `flatten().min()` takes five times as long.
    timers.into_iter().fold(None, |first, timer| match (first, timer) {
        (Some(first), Some(time)) => Some(time.min(first)),
        _ => first.or(timer),
    })
}

/// How far the caller's clock was set back. A state takes it that no time has passed. It moves its
/// waits by as much, so that each keeps its length. It moves no expiry, or else a clock that is set back
/// and then corrected would end them all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepBack {
    millis: i64,
}

impl StepBack {
    pub(crate) fn apply_to(self, timer: Option<&mut Time>) {
        if let Some(time) = timer {
            *time = time.plus_millis(-self.millis);
        }
    }
}
