//! What the crate tells its caller about bad input: errors, repairs and their places.

mod error;
mod location;
mod quote;
mod repair;
mod value_error;

pub use error::{ErrorCode, ParseError};
pub use location::Location;
pub(crate) use quote::Quoted;
pub use repair::{Repair, RepairCode, Repairs};
pub use value_error::ValueError;

/// How many repairs or violations a list holds; the rest are only counted.
pub(crate) const LIST_CAP: usize = 100;
