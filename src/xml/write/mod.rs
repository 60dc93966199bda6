//! From values and kept content to text.

mod escape;
mod prefixes;
mod writer;

pub(crate) use escape::{Place, XmlValue, escape};
#[cfg(feature = "protection")]
pub(super) use writer::push_name;
pub(crate) use writer::{Layout, TypedAttribute, Writable, Writer, attribute};
