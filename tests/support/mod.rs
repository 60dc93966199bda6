//! What the property tests, the schema tests and the fuzz targets share.

pub mod bodies;
pub mod captures;
pub mod choices;
pub mod differential;
pub mod documents;
pub mod edits;
pub mod faults;
pub mod intact;
pub mod jumble;
pub mod logs;
pub mod multipart;
pub mod network;
pub mod parts;
#[cfg(feature = "protection")]
pub mod protection;
pub mod requests;
pub mod responses;
pub mod round_trip;
pub mod shortcut;
#[cfg(feature = "protection")]
pub mod signatures;
pub mod states;
