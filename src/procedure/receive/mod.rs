//! From a method, headers and bytes to a typed request. `head` reads the headers, `examine` the
//! parts, `judge` tells which request they make and what it lacks, and `incoming` types it.

#[cfg(feature = "protection")]
mod decrypting;
mod error;
mod examine;
mod head;
mod incoming;
mod judge;
mod part;

#[cfg(feature = "protection")]
pub use decrypting::Decrypting;
pub use error::RequestError;
pub use examine::ExaminedRequest;
pub use incoming::{Incoming, Received};
pub use part::ExaminedPart;
