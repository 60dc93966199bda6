//! Refuses a body that is so dense that it would take many times its size.
//!
//! `<tuple/>` has 8 bytes, and its field some hundreds. So the reader estimates what each thing that it
//! reads will take at the peak, when a list has just doubled and `examine` reads the body a second time.

use super::fault::Fault;
use super::reader::Reader;
use crate::diagnostic::ErrorCode;
use crate::limits::{MEMORY_FLOOR, MEMORY_FOR_EACH_BYTE};
use crate::xml::push_lean;

/// Each element and each attribute has a place in the trail.
const NAME_BYTES: usize = 140;
/// What a kept element or attribute takes beside that.
pub(super) const KEPT_BYTES: usize = 260;
/// Looking a prefix up takes time for each declaration in force, which counts as so many bytes.
const BYTES_FOR_EACH_BINDING: usize = 4;
/// While a list doubles, the old one and the new one have room for three times its items.
const GROWTH: usize = 3;
const LONGEST_LIST_WITH_TRAIL: usize = 256;

/// What is left for the elements of a body of this size. A request also holds its bytes, and its decoded text.
pub(super) fn room_for(input_bytes: usize) -> usize {
    input_bytes.saturating_mul(MEMORY_FOR_EACH_BYTE - 2).max(MEMORY_FLOOR)
}

impl Reader<'_> {
    #[inline]
    pub(super) fn spend(&self, bytes: usize) {
        self.room.set(self.room.get().saturating_sub(bytes));
    }

    /// Tells whether there is room for looking up so many prefixes.
    #[inline]
    pub(super) fn spend_on_look_ups(&self, count: usize) -> bool {
        self.spend(count * self.scope.stack.len() * BYTES_FOR_EACH_BINDING);
        self.room.get() > 0
    }

    #[inline]
    pub(super) fn spend_on_name(&self) -> Result<(), Fault> {
        self.spend(NAME_BYTES);
        if self.spend_on_look_ups(1) { Ok(()) } else { Err(self.too_dense()) }
    }

    #[cold]
    pub(super) fn too_dense(&self) -> Fault {
        let message = format!(
            "past the limit on memory: the elements would take over {MEMORY_FOR_EACH_BYTE} times the body's size"
        );
        Fault::new(ErrorCode::Limit, self.mark().span(), message)
    }

    /// For one more item of a typed list.
    #[inline]
    pub(crate) fn make_room<T>(&self, list: &mut Vec<T>) {
        self.spend(size_of::<T>() * if list.is_empty() { 1 } else { GROWTH });
        // A reading for the trail has no use for its document, and the first one is still held.
        if self.trail.is_some() && list.len() >= LONGEST_LIST_WITH_TRAIL {
            list.clear();
        }
    }

    #[inline]
    pub(crate) fn push<T>(&self, list: &mut Vec<T>, item: T) {
        self.make_room(list);
        push_lean(list, item);
    }
}
