//! A map of bounded size, which forgets what was used least lately.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// What stands for a Call-ID or the like, which may be long. A chance of 2^-64 makes two of them one.
pub type Key = u64;

pub fn key_of(value: impl Hash) -> Key {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A value that may hold memory beyond its own size.
pub trait Footprint {
    fn heap_bytes(&self) -> usize {
        0
    }
}

pub struct Recent<V> {
    /// Each value with the count of insertions at its own.
    values: BTreeMap<Key, (u64, V)>,
    insertions: u64,
    bytes: usize,
    max_bytes: usize,
}

impl<V: Footprint> Recent<V> {
    pub fn new(max_bytes: usize) -> Self {
        Self { values: BTreeMap::new(), insertions: 0, bytes: 0, max_bytes }
    }

    /// The nodes of a B-tree are about two thirds full.
    fn bytes_of(value: &V) -> usize {
        size_of::<(Key, u64, V)>() * 3 / 2 + value.heap_bytes()
    }

    pub fn get(&self, key: Key) -> Option<&V> {
        self.values.get(&key).map(|(_, value)| value)
    }

    /// To change a value, take it out and insert it again.
    pub fn take(&mut self, key: Key) -> Option<V> {
        let (_, value) = self.values.remove(&key)?;
        self.bytes -= Self::bytes_of(&value);
        Some(value)
    }

    /// Returns the values that it has had to forget.
    pub fn insert(&mut self, key: Key, value: V) -> Vec<V> {
        self.take(key);
        self.insertions += 1;
        self.bytes += Self::bytes_of(&value);
        self.values.insert(key, (self.insertions, value));
        if self.bytes <= self.max_bytes {
            return Vec::new();
        }
        // An eighth goes at once, so that the next insertions need not sort.
        let mut by_age: Vec<(u64, Key)> =
            self.values.iter().map(|(&key, &(age, _))| (age, key)).collect();
        by_age.sort_unstable();
        let mut forgotten = Vec::new();
        for (_, key) in by_age {
            if self.bytes <= self.max_bytes / 8 * 7 {
                break;
            }
            forgotten.extend(self.take(key));
        }
        forgotten
    }

    pub fn into_values(self) -> impl Iterator<Item = V> {
        self.values.into_values().map(|(_, value)| value)
    }
}

impl Footprint for () {}

impl Footprint for Key {}
