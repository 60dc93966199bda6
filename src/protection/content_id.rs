//! A part's Content-ID, and the `cid:` URI by which a signature refers to it (RFC 2392).

use std::borrow::Cow;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::caseless;
use crate::mime::Part;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'@');

/// Without its angle brackets.
pub(super) fn content_id(part: &Part) -> Option<&str> {
    Some(part.header("Content-ID")?.trim_start_matches('<').trim_end_matches('>'))
}

pub(super) fn to_uri(id: &str) -> String {
    ["cid:"].into_iter().chain(utf8_percent_encode(id, ESCAPED)).collect()
}

/// Some senders leave out `cid:`. A `%` that starts no escape stands for itself.
pub(super) fn from_uri(uri: &str) -> Cow<'_, [u8]> {
    percent_decode_str(caseless::strip_prefix(uri, "cid:").unwrap_or(uri)).into()
}
