//! From a method, headers and bytes to a typed request. `head` reads the headers and `reading` the
//! parts, `judge` tells which request they make, `examine` checks each part, and `received` types it.

#[cfg(feature = "protection")]
mod decrypting;
mod error;
mod examine;
mod findings;
mod head;
mod incoming;
mod judge;
mod part;
mod reading;
mod received;

#[cfg(feature = "protection")]
pub use decrypting::Decrypting;
pub use error::RequestError;
pub use examine::ExaminedRequest;
pub use incoming::Incoming;
pub use part::ExaminedPart;
pub use received::Received;
