//! When a published entry ends.

use chrono::{DateTime, Utc};

/// In whole seconds, since one peer misreads the fraction of an `expires`.
pub(crate) fn expiry_after(now: DateTime<Utc>, seconds: u32) -> DateTime<Utc> {
    DateTime::from_timestamp(now.timestamp().saturating_add(seconds.into()), 0)
        .unwrap_or(DateTime::<Utc>::MAX_UTC)
}

/// An entry whose time has passed counts as absent.
pub(crate) fn has_expired(expires: Option<DateTime<Utc>>, now: DateTime<Utc>) -> bool {
    expires.is_some_and(|end| end <= now)
}
