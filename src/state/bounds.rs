//! How much a state holds at most. With these bounds, all that is sent for one user stays within the
//! parser's default limits, encrypted too: 1 MiB for a PUBLISH, and 16 MiB for a NOTIFY.

use crate::diagnostic::ValueError;
use crate::value::Identifier;
use crate::xml::is_ordinary;

/// The bytes of an identifier or a `p-id`, as XML writes it.
pub const MAX_ID_BYTES: usize = 256;

/// The clients of one user, with those whose groups are still deaffiliating.
pub const MAX_CLIENTS: usize = 16;

/// The groups of one user that are affiliating or affiliated. Its aliases have the same bound.
pub const MAX_HELD: usize = 1000;

/// The same, with those that were left and are not yet forgotten.
pub const MAX_HELD_AND_LEFT: usize = 1500;

/// The members of one group, or the holders of one alias.
pub const MAX_MEMBERS: usize = 100_000;

pub(crate) fn is_short_enough(text: &str) -> bool {
    // The longest escape, `&quot;`, has six bytes.
    let is_escaped = |byte: &u8| matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\t' | b'\r' | b'\n');
    let escapes =
        if is_ordinary(text.as_bytes()) { 0 } else { text.bytes().filter(is_escaped).count() };
    text.len() + 5 * escapes <= MAX_ID_BYTES
}

pub(crate) fn id_fits(id: &impl AsRef<Identifier>) -> bool {
    is_short_enough(id.as_ref().as_str())
}

pub(crate) fn check_id(id: &impl AsRef<Identifier>) -> Result<(), ValueError> {
    if id_fits(id) {
        return Ok(());
    }
    Err(ValueError::new(id.as_ref().as_str(), "is past the bound of 256 bytes on an identifier"))
}
