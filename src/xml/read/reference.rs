//! Character and entity references.

use std::ops::Range;

use super::fault::Fault;
use crate::diagnostic::Quoted;
use crate::xml::chars::{is_char, is_ncname};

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
