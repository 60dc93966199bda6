//! Checked XML 1.0 with namespaces, over quick-xml. Knows nothing of MCPTT.

mod binding;
mod chars;
mod charset;
mod declaration;
mod element;
mod envelope;
mod escape;
mod extensions;
mod fault;
mod fragment;
mod keep;
mod limits;
mod namespace;
mod prefixes;
mod reader;
mod scope;
mod source;
#[cfg(feature = "serde")]
mod stored;
mod tag;
mod text;
mod tokenizer;
mod word;
mod writer;

pub(crate) use chars::trim;
pub use element::{Attribute, Element, Node};
pub(crate) use escape::{Place, XmlValue};
pub use extensions::Extensions;
pub(crate) use fault::{Fault, RepairLog};
pub use limits::Limits;
pub(crate) use namespace::{KnownName, Namespace, NamespaceId, Vocabulary, XML};
pub(crate) use reader::{Reader, Tag, read_document};
pub(crate) use source::Source;
pub(crate) use tag::{QName, RawAttribute};
pub use text::Text;
pub(crate) use writer::{Layout, TYPICAL_BODY_BYTES, TypedAttribute, Writer, attribute};

/// Pushes without `Vec`'s first jump to four slots, since most lists in a body hold one item.
#[inline]
pub(crate) fn push_lean<T>(list: &mut Vec<T>, item: T) {
    if list.capacity() == 0 {
        *list = vec![item];
    } else {
        list.push(item);
    }
}
