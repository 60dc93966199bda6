//! Refuses a body that is so dense that it would take many times its size, or the time of a usual one.
//!
//! `<tuple/>` has 8 bytes, and its field some hundreds. So the reader estimates what each thing that it
//! reads will take at the peak, when a list has just doubled.

use super::fault::Fault;
use super::reader::Reader;
use super::tag::Spot;
use crate::diagnostic::ErrorCode;
use crate::limits::{MEMORY_FLOOR, MEMORY_FOR_EACH_BYTE};
use crate::xml::push_lean;

/// While a list doubles, the old one and the new one have room for three times its items.
const GROWTH: usize = 3;
const LONGEST_LIST_WITH_TRAIL: usize = 256;
/// What a kept name, text or binding takes, with its place in a list.
pub(super) const KEPT_BYTES: usize = 120;

/// A step is about the time that a byte of a namespace takes, which each kept name may repeat.
const STEPS_FOR_EACH_BYTE: usize = 18;
/// A body of 1 MB may be all vendors' elements.
const STEP_FLOOR: usize = 256 << 20;
const STEPS_FOR_A_NAME: usize = 140;
const STEPS_TO_KEEP: usize = 260;
const STEPS_FOR_EACH_BINDING: usize = 4;

/// What the rest of a body may take.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    bytes: usize,
    steps: usize,
}

impl Room {
    pub(super) fn for_body_of(bytes: usize) -> Self {
        Self {
            // A request also holds its bytes, and may hold their decoded text.
            bytes: bytes
                .saturating_mul(MEMORY_FOR_EACH_BYTE - 2)
                .max(MEMORY_FLOOR.saturating_sub(bytes)),
            steps: bytes.saturating_mul(STEPS_FOR_EACH_BYTE).max(STEP_FLOOR),
        }
    }
}

impl Reader<'_> {
    #[inline]
    pub(super) fn has_room(&self) -> bool {
        let Room { bytes, steps } = self.room.get();
        bytes > 0 && steps > 0
    }

    #[inline]
    fn spend(&self, bytes: usize, steps: usize) {
        let room = self.room.get();
        self.room.set(Room {
            bytes: room.bytes.saturating_sub(bytes),
            steps: room.steps.saturating_sub(steps),
        });
    }

    #[inline]
    pub(super) fn spend_on_kept(&self, bytes: usize, namespace: &str) {
        // A reading for the trail is the second, and the first one's document is still held.
        let copies = if self.trail.is_some() { 2 } else { 1 };
        self.spend(copies * bytes, STEPS_TO_KEEP + namespace.len());
    }

    /// Tells whether there is room for looking up so many prefixes.
    #[inline]
    pub(super) fn spend_on_look_ups(&self, count: usize) -> bool {
        self.spend(0, count * self.scope.stack.len() * STEPS_FOR_EACH_BINDING);
        self.has_room()
    }

    #[inline]
    pub(super) fn spend_on_name(&self) -> Result<(), Fault> {
        if self.trail.is_some() {
            self.spend(GROWTH * size_of::<Spot<'_>>(), 0);
        }
        self.spend(0, STEPS_FOR_A_NAME + self.scope.stack.len() * STEPS_FOR_EACH_BINDING);
        if self.has_room() { Ok(()) } else { Err(self.too_dense()) }
    }

    #[cold]
    pub(super) fn too_dense(&self) -> Fault {
        let message = format!(
            "past the limit on density: the elements would take over {MEMORY_FOR_EACH_BYTE} times the body's size"
        );
        Fault::new(ErrorCode::Limit, self.mark().span(), message)
    }

    /// For one more item of a typed list.
    #[inline]
    pub(crate) fn make_room<T>(&self, list: &mut Vec<T>) {
        let bytes = size_of::<T>() * if list.is_empty() { 1 } else { GROWTH };
        self.spend(bytes, bytes);
        // A reading for the trail has no use for its document.
        if self.trail.is_some() && list.len() >= LONGEST_LIST_WITH_TRAIL {
            list.clear();
        }
    }

    /// For the items past the `known` ones, which a shortcut has added.
    pub(crate) fn spend_on_list<T>(&self, list: &[T], known: usize) {
        let slots = |items: usize| (GROWTH * items).saturating_sub(GROWTH - 1);
        let bytes = size_of::<T>() * (slots(list.len()) - slots(known));
        self.spend(bytes, bytes);
    }

    #[inline]
    pub(crate) fn push<T>(&self, list: &mut Vec<T>, item: T) {
        self.make_room(list);
        push_lean(list, item);
    }
}
