//! A part's Content-ID, and the `cid:` URI by which a signature refers to it (RFC 2392).

use std::borrow::Cow;

use crate::caseless;
use crate::mime::Part;

/// Without its angle brackets.
pub(super) fn content_id(part: &Part) -> Option<&str> {
    Some(part.header("Content-ID")?.trim_start_matches('<').trim_end_matches('>'))
}

pub(super) fn to_uri(id: &str) -> String {
    let mut uri = String::with_capacity("cid:".len() + id.len());
    uri.push_str("cid:");
    for byte in id.bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~@".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri.push_str(&format!("%{byte:02X}"));
        }
    }
    uri
}

/// Some senders leave out `cid:`. A `%` that starts no escape stands for itself.
pub(super) fn from_uri(uri: &str) -> Cow<'_, [u8]> {
    let mut pieces = caseless::strip_prefix(uri, "cid:").unwrap_or(uri).split('%');
    let mut id = Cow::Borrowed(pieces.next().unwrap_or_default().as_bytes());
    for piece in pieces {
        let escape = piece
            .split_at_checked(2)
            .and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        id.to_mut().push(byte);
        id.to_mut().extend_from_slice(rest.as_bytes());
    }
    id
}
