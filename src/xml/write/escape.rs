//! Makes the references that a value needs.

use crate::xml::chars::{is_ordinary, skip_ordinary};
use crate::xml::text::Text;

/// Where a value is written, which decides what a reader would change in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Content,
    Attribute,
}

#[inline]
pub(crate) fn escape(text: &str, place: Place, out: &mut String) {
    if is_ordinary(text.as_bytes()) { out.push_str(text) } else { escape_each(text, place, out) }
}

fn escape_each(text: &str, place: Place, out: &mut String) {
    let bytes = text.as_bytes();
    let mut copied = 0;
    let mut at = skip_ordinary(bytes, 0);
    while let Some(&byte) = bytes.get(at) {
        let reference = match (byte, place) {
            (b'&', _) => Some("&amp;"),
            (b'<', _) => Some("&lt;"),
            (b'>', _) => Some("&gt;"),
            (b'\r', _) => Some("&#13;"),
            (b'"', Place::Attribute) => Some("&quot;"),
            (b'\t', Place::Attribute) => Some("&#9;"),
            (b'\n', Place::Attribute) => Some("&#10;"),
            _ => None,
        };
        if let Some(reference) = reference {
            out.push_str(&text[copied..at]);
            out.push_str(reference);
            copied = at + 1;
        }
        at = skip_ordinary(bytes, at + 1);
    }
    out.push_str(&text[copied..]);
}

/// A value that can stand in an attribute or as an element's text.
pub(crate) trait XmlValue {
    /// Appends the value, escaped for `place`.
    fn write(&self, place: Place, out: &mut String);
}

impl XmlValue for Text {
    fn write(&self, place: Place, out: &mut String) {
        escape(self.as_str(), place, out);
    }
}
