//! The XML formats. Each folder has the same files: `model` for the document's types, `names` for
//! its elements and attributes, `read` and `write`. What they share is in `field`.

pub(crate) mod document;
pub(crate) mod field;
pub(crate) mod filter;
pub mod info;
pub(crate) mod part;
pub mod presence;
pub(crate) mod root;
pub mod settings;

#[cfg(feature = "serde")]
mod weights;
