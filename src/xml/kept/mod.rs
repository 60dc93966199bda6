//! Content that has no field of its own, as it is held between reading and writing.

pub(super) mod binding;
pub(super) mod element;
pub(super) mod extensions;
mod fragment;
#[cfg(feature = "serde")]
mod stored;

pub(super) mod token;
