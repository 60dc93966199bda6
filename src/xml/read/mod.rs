//! From bytes to checked tags and text.

#[cfg(feature = "protection")]
pub(super) mod canonical;
mod charset;
mod cursor;
mod declaration;
mod envelope;
mod fault;
mod keep;
mod reader;
mod reference;
mod room;
mod scope;
mod source;
mod tag;
mod tokenizer;
mod trail;
#[cfg(feature = "protection")]
pub(super) mod walk;

pub(crate) use cursor::{Cursor, CursorName, expect, no_attribute};
pub(crate) use fault::{Fault, RepairLog};
pub(crate) use reader::{Reader, Tag, read_document};
pub(crate) use source::Source;
pub(crate) use tag::{QName, RawAttribute, Spot};

pub use charset::proved_encoding;
