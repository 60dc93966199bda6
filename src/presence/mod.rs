//! The parts of a [`Presence`](crate::Presence) document: RFC 3863, with the affiliation (9.3.1.2)
//! and functional alias (9A.3.1.2) extensions.
//!
//! A document holds whatever was sent, so every field is optional and each element has its
//! [`Extensions`](crate::extension::Extensions). To build a part, start from its `default()`
//! or `new`, and set the fields.

pub(crate) mod document;
mod known;
mod model;
mod read;
mod read_entry;
mod read_group;
mod read_tuple;
mod recognizer;
mod write;
mod writer;

pub use crate::value::{Basic, Family, Priority};
pub(crate) use known::Known;
pub use model::{
    AdditionalData, Affiliation, AffiliationAlias, Contact, FunctionalAlias, GroupStatus, Note,
    Status, Tuple,
};
pub(crate) use read::read;
pub(crate) use writer::PresenceWriter;
