//! What the property tests, the schema tests and the fuzz targets share. The generators need serde,
//! since only that can build some values.

#![cfg_attr(not(feature = "serde"), allow(unused_imports))]

#[cfg(feature = "serde")]
pub mod bodies;
#[cfg(feature = "serde")]
pub mod captures;
pub mod choices;
pub mod differential;
#[cfg(feature = "serde")]
pub mod documents;
#[cfg(feature = "serde")]
pub mod edits;
pub mod faults;
pub mod intact;
pub mod jumble;
#[cfg(feature = "serde")]
pub mod logs;
pub mod multipart;
#[cfg(feature = "serde")]
pub mod network;
pub mod parts;
#[cfg(feature = "protection")]
pub mod protection;
pub mod received;
#[cfg(feature = "serde")]
pub mod requests;
pub mod responses;
pub mod round_trip;
#[cfg(feature = "serde")]
pub mod shortcut;
#[cfg(feature = "protection")]
pub mod signatures;
#[cfg(feature = "serde")]
pub mod states;

#[cfg(feature = "protection")]
pub mod sealing;
