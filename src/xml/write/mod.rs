//! From values and kept content to text.

mod escape;
mod prefixes;
mod writer;

pub(crate) use escape::{Place, XmlValue, escape};
pub(crate) use writer::{Layout, TypedAttribute, Writable, Writer, attribute};
