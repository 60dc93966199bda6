//! A map that knows which of its values is due next, so that no event has to look at them all.

use std::collections::{BTreeMap, BTreeSet};

use super::time::Time;
#[cfg(feature = "serde")]
use super::{bounds::id_fits, stored::Damage, stored::damaged};
#[cfg(feature = "serde")]
use crate::value::Identifier;

/// A value that has something to do at a certain time.
pub(crate) trait Timed {
    fn due(&self) -> Time;
}

/// Its order is that of the keys, so equal inputs give equal outputs. Whoever inserts keeps it within
/// `BOUND` values, and serde refuses a longer one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Timetable<K, V, const BOUND: usize> {
    values: BTreeMap<K, V>,
    /// One item for each value. It is not stored.
    by_time: BTreeSet<(Time, K)>,
}

impl<K: Ord + Clone, V: Timed, const BOUND: usize> Timetable<K, V, BOUND> {
    pub(crate) const fn new() -> Self {
        Self { values: BTreeMap::new(), by_time: BTreeSet::new() }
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
        if let Some(old) = &replaced {
            self.by_time.remove(&(old.due(), key.clone()));
        }
        self.by_time.insert((due, key));
        replaced
    }

    pub(crate) fn remove(&mut self, key: &K) -> Option<V> {
        let (key, value) = self.values.remove_entry(key)?;
        self.by_time.remove(&(value.due(), key));
        Some(value)
    }

    /// The only way to change a value, since a change may move its time.
    pub(crate) fn update<R>(&mut self, key: &K, change: impl FnOnce(&mut V) -> R) -> Option<R> {
        let value = self.values.get_mut(key)?;
        let before = value.due();
        let result = change(value);
        if value.due() != before
            && let Some((_, key)) = self.by_time.take(&(before, key.clone()))
        {
            self.by_time.insert((value.due(), key));
        }
        Some(result)
    }

    /// The key of the value that is due first.
    pub(crate) fn first(&self) -> Option<&K> {
        self.by_time.first().map(|(_, key)| key)
    }

    pub(crate) fn next_due(&self) -> Time {
        self.by_time.first().map_or(Time::NEVER, |(time, _)| *time)
    }

    /// The keys of the values whose time has come, the earliest first.
    pub(crate) fn due_at(&self, now: Time) -> impl Iterator<Item = &K> {
        self.by_time.iter().take_while(move |(time, _)| *time <= now).map(|(_, key)| key)
    }
}

/// A list of pairs, since not every format allows any text as a key.
#[cfg(feature = "serde")]
impl<K: serde::Serialize, V: serde::Serialize, const BOUND: usize> serde::Serialize
    for Timetable<K, V, BOUND>
{
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&self.values)
    }
}

#[cfg(feature = "serde")]
impl<'de, K, V, const BOUND: usize> serde::Deserialize<'de> for Timetable<K, V, BOUND>
where
    K: Ord + Clone + AsRef<Identifier> + serde::Deserialize<'de>,
    V: Timed + Damage + serde::Deserialize<'de>,
{
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut table = Self::new();
        for (key, value) in Vec::<(K, V)>::deserialize(deserializer)? {
            if let Some(damage) = value.damage() {
                return Err(damaged(damage));
            }
            if !id_fits(&key) || !table.has_room_for(&key) {
                return Err(damaged("an identifier or a list is past its bound"));
            }
            if value.own_id().is_some_and(|id| id != key.as_ref()) {
                return Err(damaged("an entry is stored under another ID than its own"));
            }
            if table.insert(key, value).is_some() {
                return Err(damaged("an identifier stands twice in a list"));
            }
        }
        Ok(table)
    }
}
