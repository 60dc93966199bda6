//! The parts of an [`Info`](crate::Info) document (annex F.1).
//!
//! | To | Use |
//! |---|---|
//! | Read a parameter, which may be encrypted | [`Parameter::value`] |
//! | Set one | `Some(value.into())`, in its field of [`Info`](crate::Info) |
//! | Tell the two subscriptions about aliases apart | [`RequestType`] |

pub(crate) mod model;
pub(crate) mod names;
mod read;
pub(crate) mod shortcut;
mod write;

pub use model::Parameter;
pub use names::RequestType;
#[cfg(feature = "protection")]
pub(crate) use read::take_request_type;
pub(crate) use read::{is_request_type, read, request_type_in};
