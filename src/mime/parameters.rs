//! The one scanner for the parameters of a header.
//!
//! It knows quoted strings. In `x="; boundary=a"; boundary=b` it finds `b`, as a proxy on the way does.

use std::borrow::Cow;

use crate::caseless;
use crate::diagnostic::ValueError;

/// The pieces between each `separator` that stands outside a quoted string.
pub(crate) fn split_unquoted(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let (mut is_quoted, mut is_escaped) = (false, false);
        let end = text.bytes().position(|byte| {
            if is_escaped {
                is_escaped = false;
            } else if byte == b'"' {
                is_quoted = !is_quoted;
            } else if is_quoted {
                is_escaped = byte == b'\\';
            } else {
                return byte == separator;
            }
            false
        });
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// The text up to any `;`, without white space at its end.
pub(crate) fn before_parameters(text: &str) -> &str {
    text[..memchr::memchr(b';', text.as_bytes()).unwrap_or(text.len())].trim_ascii_end()
}

/// The value of `name` among the parameters of a header. Fails where two parsers could differ.
pub(crate) fn parameter<'a>(
    header: &'a str,
    name: &str,
) -> Result<Option<Cow<'a, str>>, ValueError> {
    let mut found = None;
    let start = header.bytes().position(|byte| byte == b';').map(|at| &header[at + 1..]);
    for pair in start.into_iter().flat_map(|rest| split_unquoted(rest, b';')) {
        // SIP allows spaces around `=` (RFC 3261, 25.1).
        let value = match caseless::strip_prefix(pair.trim_ascii(), name).map(str::trim_ascii) {
            Some(rest) if rest.starts_with('=') => unquote(rest[1..].trim_ascii_start()),
            // Some parsers join the pieces of RFC 2231, and others pass them over.
            Some(rest) if rest.starts_with('*') => None,
            _ => continue,
        };
        if value.is_none() || (found.is_some() && found != value) {
            return Err(ValueError::new(name, "has two values, or one that can be read two ways"));
        }
        found = value;
    }
    Ok(found)
}

/// `(quoted-string | text) [comment]`. Peers leave `=` and `/` unquoted.
fn unquote(value: &str) -> Option<Cow<'_, str>> {
    let Some(quoted) = value.strip_prefix('"') else {
        let mut comments = value.match_indices('(').map(|(at, _)| &value[..at]);
        let before = comments.find(|before| before.ends_with([' ', '\t']));
        return Some(before.unwrap_or(value).trim_ascii_end().into());
    };
    let (mut characters, mut text) = (quoted.chars(), String::new());
    loop {
        match characters.next()? {
            '"' => break,
            '\\' => text.push(characters.next()?),
            character => text.push(character),
        }
    }
    matches!(characters.as_str().trim_ascii().as_bytes(), [] | [b'(', ..]).then_some(text.into())
}

/// `token` of RFC 2045, 5.1.
pub(crate) fn is_token(text: &str) -> bool {
    let is_allowed = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || matches!(byte, b'!' | b'#'..=b'\'' | b'*' | b'+' | b'-' | b'.' | b'^'..=b'`' | b'{'..=b'~')
    };
    !text.is_empty() && text.bytes().all(is_allowed)
}
