//! A moment, as the states store it.

use chrono::{DateTime, Utc};

/// Milliseconds since 1970. Arithmetic on it never overflows, whatever a peer or a store has given.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Time(i64);

impl Time {
    /// Later than any date. It is the largest number that a store which uses doubles keeps exactly.
    pub(crate) const NEVER: Self = Self((1 << 53) - 1);
    /// Earlier than any date.
    pub(crate) const ALREADY: Self = Self(-Self::NEVER.0);

    pub(crate) fn plus_millis(self, millis: i64) -> Self {
        Self(self.0.saturating_add(millis)).min(Self::NEVER)
    }

    pub(crate) fn plus_seconds(self, seconds: u32) -> Self {
        self.plus_millis(i64::from(seconds) * 1000)
    }

    pub(crate) fn millis_until(self, later: Self) -> i64 {
        later.0.saturating_sub(self.0)
    }

    /// `None` for [`NEVER`](Self::NEVER), and for any other time past the last date.
    pub(crate) fn to_date(self) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp_millis(self.0.max(DateTime::<Utc>::MIN_UTC.timestamp_millis()))
    }

    /// For an `expires` attribute. It has whole seconds, since one peer misreads a fraction.
    pub(crate) fn to_expiry(self) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp(self.0.saturating_add(999).div_euclid(1000), 0)
    }

    /// The first `Time` at which an entry with this `expires` has expired.
    pub(crate) fn of_expiry(expires: Option<DateTime<Utc>>) -> Self {
        let Some(date) = expires else { return Self::NEVER };
        let has_finer_fraction = date.timestamp_subsec_nanos() % 1_000_000 > 0;
        Self::from(date).plus_millis(has_finer_fraction.into())
    }
}

impl From<DateTime<Utc>> for Time {
    fn from(date: DateTime<Utc>) -> Self {
        Self(date.timestamp_millis())
    }
}
