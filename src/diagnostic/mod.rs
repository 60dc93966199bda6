//! What the crate tells its caller about bad input: errors, repairs and their places.

mod error;
mod list;
mod location;
mod quote;
mod repair;
mod rule;
mod value_error;

pub use error::{ErrorCode, ParseError};
pub(crate) use list::{LIST_CAP, write_lines};
pub use location::Location;
pub(crate) use quote::Quoted;
pub use repair::{Repair, RepairCode, Repairs};
pub use value_error::ValueError;

pub(crate) use repair::Mended;
pub use rule::Rule;
