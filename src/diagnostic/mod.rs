//! What the crate tells its caller about bad input: errors, repairs and their places.

mod error;
mod location;
mod quote;
mod repair;

pub use error::{ErrorCode, ParseError, ValueError};
pub use location::Location;
pub(crate) use quote::Quoted;
pub use repair::{Repair, RepairCode, Repairs};

/// How many repairs or violations a list holds; the rest are only counted.
pub(crate) const LIST_CAP: usize = 100;
