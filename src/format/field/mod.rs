//! Moves markup into the fields of a model: how names and values are recognised, and what happens
//! to content that stands twice, out of order, or does not fit.

mod attribute;
mod from_xml;
mod leaf;
mod name;
mod once;
mod order;
mod shortcut;
pub(crate) mod spelling;

pub(crate) use attribute::{take, take_in};
pub(crate) use from_xml::{FromXml, Read, convert, listed};
pub use leaf::Leaf;
pub(crate) use leaf::{keep_children, keep_rest, read_leaf};
pub(crate) use name::{accept, accept_spelt, accept_with_content, is_unqualified, record_misspelt};
pub(crate) use once::Once;
pub(crate) use order::{OTHERS, Order, Sequence};
