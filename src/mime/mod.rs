//! Media types and multipart bodies (RFC 2046, 5.1). Knows nothing of MCPTT or XML.

mod join;
mod part;
mod split;

pub(crate) use join::join;
pub use part::Part;
pub(crate) use part::before_parameters;
pub(crate) use split::{Leaf, split};
