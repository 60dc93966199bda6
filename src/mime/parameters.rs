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

/// Removes the white space and comments around the type and the subtype, which RFC 3261, 25.1 and
/// RFC 2045, 5.1 allow: `application / pidf+xml (list)`. Any other text is left as it is.
pub(super) fn with_bare_media_type(content_type: String) -> String {
    fn token(text: &str) -> (&str, &str) {
        let text = skip_comments(text);
        let (token, rest) =
            text.split_at(text.find([' ', '\t', '(', '/', ';']).unwrap_or(text.len()));
        (token, skip_comments(rest))
    }
    let (main_type, rest) = token(&content_type);
    let Some((subtype, parameters)) = rest.strip_prefix('/').map(token) else {
        return content_type;
    };
    if parameters.is_empty() || parameters.starts_with(';') {
        [main_type, "/", subtype, parameters].concat()
    } else {
        content_type
    }
}

/// The text after any white space and comments at its start. A comment may hold others, and escapes.
pub(crate) fn skip_comments(text: &str) -> &str {
    let (mut depth, mut is_escaped) = (0_usize, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'(' => depth += 1,
            b')' if depth > 0 => depth -= 1,
            b'\\' if depth > 0 => is_escaped = true,
            _ if depth == 0 && !byte.is_ascii_whitespace() => return &text[at..],
            _ => {}
        }
    }
    // A comment that is never closed is no comment.
    if depth == 0 { "" } else { text }
}

/// The value of `name` among the parameters of a header.
///
/// # Errors
///
/// Two parsers could differ on it.
pub fn parameter<'a>(header: &'a str, name: &str) -> Result<Option<Cow<'a, str>>, ValueError> {
    let mut found = None;
    let start = header.bytes().position(|byte| byte == b';').map(|at| &header[at + 1..]);
    for pair in start.into_iter().flat_map(|rest| split_unquoted(rest, b';')) {
        // SIP allows spaces around `=` (RFC 3261, 25.1).
        let value = match caseless::strip_prefix(skip_comments(pair), name).map(skip_comments) {
            Some(rest) if rest.starts_with('=') => unquote(rest[1..].trim_ascii()),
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
    if !value.starts_with('"') {
        let mut comments = value.match_indices('(').map(|(at, _)| &value[..at]);
        let before = comments.find(|before| before.ends_with([' ', '\t']));
        return Some(before.unwrap_or(value).trim_ascii_end().into());
    }
    let (text, rest) = unquote_prefix(value)?;
    matches!(rest.trim_ascii().as_bytes(), [] | [b'(', ..]).then_some(text.into())
}

/// The quoted string with which `value` starts, with its escapes undone, and the text after it.
pub(crate) fn unquote_prefix(value: &str) -> Option<(String, &str)> {
    let (mut characters, mut text) = (value.strip_prefix('"')?.chars(), String::new());
    loop {
        match characters.next()? {
            '"' => return Some((text, characters.as_str())),
            '\\' => text.push(characters.next()?),
            character => text.push(character),
        }
    }
}

/// `token` of RFC 2045, 5.1.
pub(crate) fn is_token(text: &str) -> bool {
    let is_allowed = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || matches!(byte, b'!' | b'#'..=b'\'' | b'*' | b'+' | b'-' | b'.' | b'^'..=b'`' | b'{'..=b'~')
    };
    !text.is_empty() && text.bytes().all(is_allowed)
}
