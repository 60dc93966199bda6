//! Elements that have no typed children.

#[cfg(feature = "serde")]
use serde::Deserialize;

use super::from_xml::{FromXml, convert};
use crate::diagnostic::Mended;
use crate::macros::serialize_fields;
use crate::xml::{Extensions, Fault, KnownName, Reader, Writer, XmlValue};

/// An element of a document that carries one value, such as `p-id` or `take-over`.
///
/// ```
/// use mcptt_codec::{Leaf, presence::Status};
///
/// let mut status = Status::default();
/// status.take_over = Some(Leaf::new(true));
/// assert!(status.take_over.is_some_and(|leaf| leaf.value));
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leaf<T> {
    /// The value.
    pub value: T,
    /// The element's attributes and children.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(Leaf<T>: value, [extensions]);

impl<T> Leaf<T> {
    /// Makes an element with only its value.
    pub const fn new(value: T) -> Self {
        Self { value, extensions: Extensions::new() }
    }

    /// Writes the element, if there is one, with the value as its text.
    #[inline]
    pub(crate) fn write(leaf: Option<&Self>, name: KnownName, writer: &mut Writer<'_>)
    where
        T: XmlValue,
    {
        if let Some(leaf) = leaf {
            writer.leaf(name, &[], Some(&leaf.value), &leaf.extensions);
        }
    }
}

/// Reads an element whose text is a value, once its typed attributes are taken.
/// It does not fit if text follows a child, since the value would then be only a part of the text.
pub(crate) fn read_leaf<T: FromXml>(reader: &mut Reader<'_>) -> Result<Option<Leaf<T>>, Fault> {
    let mut extensions = Extensions::new();
    reader.keep_attributes(&mut extensions);
    let (text, span) = reader.leaf_text()?;
    let value = convert(&text, span, Mended::element(reader.accepted), &mut reader.repairs);
    keep_children(reader, &mut extensions)?;
    if !extensions.text().is_empty() {
        return Ok(None);
    }
    Ok(value.map(|value| Leaf { value, extensions }))
}

/// Reads what is left of an element once its typed attributes are taken.
#[inline]
pub(crate) fn keep_rest(reader: &mut Reader<'_>) -> Result<Extensions, Fault> {
    let mut extensions = Extensions::new();
    reader.keep_attributes(&mut extensions);
    keep_children(reader, &mut extensions)?;
    Ok(extensions)
}

#[inline]
pub(crate) fn keep_children(
    reader: &mut Reader<'_>,
    extensions: &mut Extensions,
) -> Result<(), Fault> {
    while let Some(tag) = reader.next_child(extensions)? {
        extensions.push(reader.keep_element(tag)?);
    }
    Ok(())
}
