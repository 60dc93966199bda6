//! Stores and opens the parts that several states have.

use super::damage::{Damage, check_stored_id, ensure};
use super::v2::{self, unless};
use crate::state::{Clock, Config, Time, Timed, Timetable};
use crate::value::{Identifier, PublishId};

impl Time {
    pub(crate) fn store(self) -> v2::Time {
        self.0
    }

    /// For the time that a state was last told.
    pub(crate) fn store_as_clock(self) -> Option<v2::Time> {
        unless(self, Self::EARLIEST).map(Self::store)
    }

    pub(crate) fn open_clock(now: Option<v2::Time>) -> Result<Self, Damage> {
        let now = now.map_or(Self::EARLIEST, Self);
        ensure(now >= Self::EARLIEST && now.to_date().is_some(), "its clock shows no date")?;
        Ok(now)
    }
}

impl Clock {
    pub(crate) fn store(&self) -> v2::Clock {
        let config = self.config;
        v2::Clock {
            now: self.now.store_as_clock(),
            timer_f_millis: unless(config.timer_f_millis, v2::TIMER_F_MILLIS),
            first_retry_millis: unless(config.first_retry_millis, v2::FIRST_RETRY_MILLIS),
            longest_retry_millis: unless(config.longest_retry_millis, v2::LONGEST_RETRY_MILLIS),
            check_interval_millis: unless(config.check_interval_millis, v2::CHECK_INTERVAL_MILLIS),
            expires: unless(config.expires, v2::EXPIRES),
            keeps_trying: false,
            give_up_millis: config.give_up_millis,
        }
    }

    pub(crate) fn open(form: v2::Clock, seed: &PublishId) -> Result<Self, Damage> {
        let config = Config {
            timer_f_millis: form.timer_f_millis.unwrap_or(v2::TIMER_F_MILLIS),
            first_retry_millis: form.first_retry_millis.unwrap_or(v2::FIRST_RETRY_MILLIS),
            longest_retry_millis: form.longest_retry_millis.unwrap_or(v2::LONGEST_RETRY_MILLIS),
            check_interval_millis: form.check_interval_millis.unwrap_or(v2::CHECK_INTERVAL_MILLIS),
            expires: form.expires.unwrap_or(v2::EXPIRES),
            give_up_millis: form.give_up_millis,
        };
        Ok(Self::new(Time::open_clock(form.now)?, config, seed))
    }
}

impl<K: Ord + Clone + AsRef<Identifier>, V: Timed, const BOUND: usize> Timetable<K, V, BOUND> {
    pub(crate) fn open<F>(
        forms: Vec<F>,
        open_one: impl Fn(F) -> Result<(K, V), Damage>,
    ) -> Result<Self, Damage> {
        super::check_bound(forms.len(), BOUND)?;
        let mut values = Vec::with_capacity(forms.len());
        for form in forms {
            values.push(open_one(form)?);
        }
        // A release stores them in order, so this takes one pass.
        values.sort_by(|(left, _), (right, _)| left.cmp(right));
        for (at, (key, _)) in values.iter().enumerate() {
            check_new_id(key.as_ref(), at == 0 || values[at - 1].0 != *key)?;
        }
        Ok(Self::from_values(values.into_iter().collect()))
    }
}

/// For each identifier of a list. `is_new` says that it has not stood earlier in that list.
pub(crate) fn check_new_id(id: &Identifier, is_new: bool) -> Result<(), Damage> {
    check_stored_id(id.as_str())?;
    ensure(is_new, "an identifier stands twice in a list").map_err(|error| error.under(id.as_str()))
}
