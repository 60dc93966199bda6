//! A stored state can have the right form and still be wrong. All four are checked with these.

use std::fmt::Display;

use crate::diagnostic::Quoted;
use crate::state::bounds::is_short_enough;

#[derive(Debug, thiserror::Error)]
#[error("the state is damaged: {0}")]
pub(crate) struct Damage(String);

impl Damage {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    /// Says in whose part of the state the damage is.
    pub(crate) fn under(self, id: &str) -> Self {
        Self(format!("under {}, {}", Quoted(id), self.0))
    }
}

pub(crate) fn ensure(holds: bool, otherwise: &str) -> Result<(), Damage> {
    if holds { Ok(()) } else { Err(Damage::new(otherwise)) }
}

/// For an identifier or a `p-id`.
pub(crate) fn check_stored_id(id: &str) -> Result<(), Damage> {
    ensure(is_short_enough(id), "an identifier is past its bound").map_err(|error| error.under(id))
}

pub(crate) fn check_bound(length: usize, bound: usize) -> Result<(), Damage> {
    ensure(length <= bound, "a list is past its bound")
}
