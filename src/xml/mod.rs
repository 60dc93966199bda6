//! Checked XML 1.0 with namespaces, over quick-xml. Knows nothing of MCPTT.

mod kept;
mod read;
mod write;

// What those three share.
mod chars;

mod namespace;
mod text;
mod word;

pub(crate) use chars::{is_ordinary, trim};
pub(crate) use word::{any_byte, is_same};
#[cfg(feature = "protection")]
pub(crate) use {chars::is_ncname, read::canonical::CanonicalForm, read::walk::Walk};

pub use kept::element::{Attribute, Element, Node};
pub use kept::extensions::Extensions;

pub(crate) use namespace::{KnownName, Namespace, NamespaceId, Vocabulary, XML};
pub(crate) use read::{
    Cursor, CursorName, Fault, QName, RawAttribute, Reader, RepairLog, Source, Spot, Tag, expect,
    no_attribute, read_document,
};
pub use text::Text;
pub(crate) use write::{
    Layout, Place, TypedAttribute, Writable, Writer, XmlValue, attribute, escape,
};

/// What the writer writes, and nearly every peer.
const USUAL_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// Pushes without `Vec`'s first jump to four slots, since most lists in a body hold one item.
#[inline]
pub(crate) fn push_lean<T>(list: &mut Vec<T>, item: T) {
    if list.capacity() == 0 {
        *list = Vec::with_capacity(1);
    }
    list.push(item);
}

/// The same, for an item that is too large to fill first and then move.
#[inline]
pub(crate) fn push_default<T: Default>(list: &mut Vec<T>) -> &mut T {
    let last = list.len();
    if list.capacity() == 0 {
        *list = Vec::with_capacity(1);
    }
    list.resize_with(last + 1, T::default);
    &mut list[last]
}

pub use read::proved_encoding;

pub(crate) use kept::token::WITHHELD;
#[cfg(feature = "protection")]
pub(crate) use kept::token::names_token;
