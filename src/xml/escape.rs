//! References: resolving them when reading, and making them when writing.

use std::ops::Range;

use super::chars::{is_char, is_ncname, is_plain, skip_plain};
use super::fault::Fault;
use super::text::Text;
use crate::diagnostic::Quoted;

/// Resolves what stands between `&` and `;`. With no DTD, only five entities exist.
pub(super) fn resolve(name: &str, span: Range<usize>) -> Result<char, Fault> {
    let (digits, radix) = match name {
        "lt" => return Ok('<'),
        "gt" => return Ok('>'),
        "amp" => return Ok('&'),
        "apos" => return Ok('\''),
        "quot" => return Ok('"'),
        _ if name.starts_with("#x") => (&name[2..], 16),
        _ if name.starts_with('#') => (&name[1..], 10),
        _ if is_ncname(name) => {
            let message =
                format!("unknown entity {}; XML has only lt, gt, amp, apos and quot", Quoted(name));
            return Err(Fault::malformed(span, message));
        }
        _ => return Err(bare_ampersand(span.start)),
    };
    u32::from_str_radix(digits, radix)
        .ok()
        .and_then(char::from_u32)
        .filter(|&character| is_char(character) && !digits.starts_with('+'))
        .ok_or_else(|| {
            Fault::malformed(
                span,
                format!("{} refers to no character that XML allows", Quoted(name)),
            )
        })
}

pub(super) fn bare_ampersand(offset: usize) -> Fault {
    Fault::malformed(offset..offset + 1, "`&` starts no reference; write it as `&amp;`")
}

/// Where a value is written, which decides what a reader would change in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Content,
    Attribute,
}

#[inline]
pub(super) fn escape(text: &str, place: Place, out: &mut String) {
    if is_plain(text.as_bytes()) { out.push_str(text) } else { escape_each(text, place, out) }
}

fn escape_each(text: &str, place: Place, out: &mut String) {
    let bytes = text.as_bytes();
    let mut copied = 0;
    let mut at = skip_plain(bytes, 0);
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
        at = skip_plain(bytes, at + 1);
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
