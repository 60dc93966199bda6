//! What surrounds the markup: the declaration, and padding on either side.

use std::ops::Range;

use super::fault::{Fault, RepairLog};
use super::source::Source;
use crate::diagnostic::RepairCode;
use crate::xml::chars::{find_forbidden, skip_space};

/// The part of the text that is left to tokenize, once all its characters are known to be allowed.
pub(super) fn content(source: &Source<'_>, repairs: &mut RepairLog) -> Result<Range<usize>, Fault> {
    let text = &source.text;
    if let Some((span, named)) = source.wrong_label.clone() {
        repairs.record(RepairCode::EncodingLabel, span, || {
            format!("the label says {}, but the bytes are UTF-8; it should say so", named.name())
        });
    }
    let unpadded = text.trim_end_matches(['\0', ' ', '\t', '\r', '\n']);
    let end = skip_space(text.as_bytes(), unpadded.len());
    if end < text.len() {
        repairs.record(RepairCode::Padding, end..text.len(), || {
            "NUL bytes follow the root element".to_owned()
        });
    }
    if let Some((at, character)) = find_forbidden(&text[..end]) {
        let message = format!("the character U+{:04X} is not allowed in XML", u32::from(character));
        return Err(Fault::malformed(at..at + character.len_utf8(), message));
    }
    let declaration = source.declaration.as_ref().map_err(|bad| bad.fault(end))?;
    let declared = declaration.as_ref().map_or(0..0, |declaration| declaration.span.clone());
    if declared.start > 0 {
        repairs.record(RepairCode::Padding, 0..declared.start, || {
            "white space precedes the XML declaration".to_owned()
        });
    }
    Ok(declared.end..end)
}
