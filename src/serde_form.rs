//! What the serde forms of all the models share.

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::limits::{MEMORY_FLOOR, MEMORY_FOR_EACH_BYTE};

/// A field that a format for people leaves out while it has no value.
pub(crate) trait Optional {
    fn is_absent(&self) -> bool;
}

impl<T> Optional for Option<T> {
    fn is_absent(&self) -> bool {
        self.is_none()
    }
}

impl<T> Optional for Vec<T> {
    fn is_absent(&self) -> bool {
        self.is_empty()
    }
}

impl Optional for String {
    fn is_absent(&self) -> bool {
        self.is_empty()
    }
}

impl Optional for bool {
    fn is_absent(&self) -> bool {
        !self
    }
}

/// An item of a list whose stored form can be far smaller than its value, as `{}` is for a tuple.
pub(crate) trait Weighed {
    /// The fewest bytes that it can have been stored in.
    fn least_stored_bytes(&self) -> usize;

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// Reads a list, and refuses one that would take too much memory for its size, as the XML reader does.
pub(crate) fn not_too_dense<'de, D: Deserializer<'de>, T: Deserialize<'de> + Weighed>(
    list: D,
) -> Result<Vec<T>, D::Error> {
    list.deserialize_seq(NotTooDense(Vec::new()))
}

struct NotTooDense<T>(Vec<T>);

impl<'de, T: Deserialize<'de> + Weighed> Visitor<'de> for NotTooDense<T> {
    type Value = Vec<T>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Vec<T>, A::Error> {
        let (mut memory, mut stored) = (0, 0);
        while let Some(item) = items.next_element::<T>()? {
            // While a list doubles, it has room for three times its items.
            memory += 3 * size_of::<T>() + item.heap_bytes();
            stored += item.least_stored_bytes();
            if memory > MEMORY_FLOOR.max(stored * MEMORY_FOR_EACH_BYTE) {
                return Err(A::Error::custom(format_args!(
                    "the list would take over {MEMORY_FOR_EACH_BYTE} times its size"
                )));
            }
            if self.0.is_empty() {
                self.0.reserve_exact(1);
            }
            self.0.push(item);
        }
        Ok(self.0)
    }
}
