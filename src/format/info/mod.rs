//! The parts of an [`Info`](crate::Info) document (annex F.1).

pub(crate) mod model;
pub(crate) mod names;
mod read;
pub(super) mod shortcut;
mod write;

pub use model::Parameter;
pub use names::RequestType;
pub(crate) use read::{is_request_type, read, request_type_in};
