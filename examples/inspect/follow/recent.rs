//! A map of bounded size, which forgets what was used least lately.

use std::hash::{DefaultHasher, Hash, Hasher};

use lru::LruCache;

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
    values: LruCache<Key, V>,
    bytes: usize,
    max_bytes: usize,
}

impl<V: Footprint> Recent<V> {
    pub fn new(max_bytes: usize) -> Self {
        Self { values: LruCache::unbounded(), bytes: 0, max_bytes }
    }

    /// The map keeps two links beside each value, and about three words in its table.
    fn bytes_of(value: &V) -> usize {
        size_of::<(Key, V)>() + 5 * size_of::<usize>() + value.heap_bytes()
    }

    pub fn get(&self, key: Key) -> Option<&V> {
        self.values.peek(&key)
    }

    /// To change a value, take it out and insert it again.
    pub fn take(&mut self, key: Key) -> Option<V> {
        let value = self.values.pop(&key)?;
        self.bytes -= Self::bytes_of(&value);
        Some(value)
    }

    /// Returns how many values it has had to forget.
    pub fn insert(&mut self, key: Key, value: V) -> usize {
        self.take(key);
        self.bytes += Self::bytes_of(&value);
        self.values.put(key, value);
        let count = self.values.len();
        while self.bytes > self.max_bytes
            && let Some((_, oldest)) = self.values.pop_lru()
        {
            self.bytes -= Self::bytes_of(&oldest);
        }
        count - self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.values.iter().rev().map(|(_, value)| value)
    }
}

impl Footprint for () {}

impl Footprint for Key {}
