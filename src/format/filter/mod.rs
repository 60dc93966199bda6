//! The filter of a subscription (RFC 4661; 9.3.2 and 9A.3.2 †).

pub(crate) mod model;
pub(crate) mod names;
pub(crate) mod read;
#[cfg(feature = "serde")]
mod stored;
mod write;
