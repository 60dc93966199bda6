//! A map that knows which of its values is due next, so that no event has to look at them all.

use std::collections::{BTreeMap, BTreeSet};

use super::time::Time;

/// A value that has something to do at a certain time.
pub(crate) trait Timed {
    fn due(&self) -> Option<Time>;
}

impl<T: Timed> Timed for Box<T> {
    fn due(&self) -> Option<Time> {
        T::due(self)
    }
}

/// Its order is that of the keys, so equal inputs give equal outputs. Whoever inserts keeps it within
/// `BOUND` values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Timetable<K, V, const BOUND: usize> {
    values: BTreeMap<K, V>,
    /// One item for each value that has something to do.
    by_time: BTreeSet<(Time, K)>,
}

impl<K: Ord + Clone, V: Timed, const BOUND: usize> Timetable<K, V, BOUND> {
    pub(crate) const fn new() -> Self {
        Self { values: BTreeMap::new(), by_time: BTreeSet::new() }
    }

    pub(crate) fn from_values(values: BTreeMap<K, V>) -> Self {
        let times = values.iter().filter_map(|(key, value)| Some((value.due()?, key.clone())));
        Self { by_time: times.collect(), values }
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub(crate) fn has_room_for(&self, key: &K) -> bool {
        self.len() < BOUND || self.values.contains_key(key)
    }

    pub(crate) fn get(&self, key: &K) -> Option<&V> {
        self.values.get(key)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.values.iter()
    }

    pub(crate) fn insert(&mut self, key: K, value: V) -> Option<V> {
        let due = value.due();
        let replaced = self.values.insert(key.clone(), value);
        self.move_time(&key, replaced.as_ref().and_then(Timed::due), due);
        replaced
    }

    pub(crate) fn remove(&mut self, key: &K) -> Option<V> {
        let value = self.values.remove(key)?;
        self.move_time(key, value.due(), None);
        Some(value)
    }

    /// A value is changed only through the table, since a change may move its time.
    pub(crate) fn update<R>(&mut self, key: &K, change: impl FnOnce(&mut V) -> R) -> Option<R> {
        let value = self.values.get_mut(key)?;
        let before = value.due();
        let result = change(value);
        let after = value.due();
        self.move_time(key, before, after);
        Some(result)
    }

    /// Takes time in proportion to the number of values, so it is for rare events.
    pub(crate) fn update_all(&mut self, change: impl FnMut(&mut V)) {
        self.values.values_mut().for_each(change);
        *self = Self::from_values(std::mem::take(&mut self.values));
    }

    fn move_time(&mut self, key: &K, before: Option<Time>, after: Option<Time>) {
        if before == after {
            return;
        }
        let item = before.and_then(|time| self.by_time.take(&(time, key.clone())));
        if let Some(time) = after {
            self.by_time.insert((time, item.map_or_else(|| key.clone(), |(_, key)| key)));
        }
    }

    /// The key of the value that is due first.
    pub(crate) fn first(&self) -> Option<&K> {
        self.by_time.first().map(|(_, key)| key)
    }

    pub(crate) fn next_due(&self) -> Option<Time> {
        self.by_time.first().map(|(time, _)| *time)
    }

    /// The keys of the values whose time has come, the earliest first.
    pub(crate) fn due_at(&self, now: Time) -> impl Iterator<Item = &K> {
        self.by_time.iter().take_while(move |(time, _)| *time <= now).map(|(_, key)| key)
    }
}
