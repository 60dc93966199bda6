//! A map of bounded size, which forgets what was used least lately.

use std::hash::{DefaultHasher, Hash, Hasher};

use indexmap::IndexMap;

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
    values: IndexMap<Key, (u64, V)>,
    insertions: u64,
    bytes: usize,
    max_bytes: usize,
}

impl<V: Footprint> Recent<V> {
    pub fn new(max_bytes: usize) -> Self {
        Self { values: IndexMap::new(), insertions: 0, bytes: 0, max_bytes }
    }

    /// The map keeps a hash beside each value, and about two words in its table.
    fn bytes_of(value: &V) -> usize {
        size_of::<(Key, u64, V)>() + 3 * size_of::<usize>() + value.heap_bytes()
    }

    pub fn get(&self, key: Key) -> Option<&V> {
        self.values.get(&key).map(|(_, value)| value)
    }

    /// To change a value, take it out and insert it again.
    pub fn take(&mut self, key: Key) -> Option<V> {
        let (_, value) = self.values.swap_remove(&key)?;
        self.bytes -= Self::bytes_of(&value);
        Some(value)
    }

    /// Returns how many values it has had to forget.
    pub fn insert(&mut self, key: Key, value: V) -> usize {
        self.insertions += 1;
        self.bytes += Self::bytes_of(&value);
        if let Some((_, replaced)) = self.values.insert(key, (self.insertions, value)) {
            self.bytes -= Self::bytes_of(&replaced);
        }
        let count = self.values.len();
        while self.bytes > self.max_bytes {
            self.forget_oldest_eighth();
        }
        count - self.values.len()
    }

    /// Many go at once, so that the next insertions need not search.
    fn forget_oldest_eighth(&mut self) {
        let mut ages: Vec<u64> = self.values.values().map(|(age, _)| *age).collect();
        let (_, &mut last_to_go, _) = ages.select_nth_unstable(self.values.len() / 8);
        self.values.retain(|_, (age, value)| {
            let is_kept = *age > last_to_go;
            if !is_kept {
                self.bytes -= Self::bytes_of(value);
            }
            is_kept
        });
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.values.values().map(|(_, value)| value)
    }
}

impl Footprint for () {}

impl Footprint for Key {}
