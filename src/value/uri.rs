//! The little that has to be known about the syntax of identifiers. None is ever rewritten.

use std::borrow::Cow;
use std::ops::Range;

use uuid::Uuid;

use crate::caseless;
use crate::xml::any_byte;

const UUID_URN: &str = "urn:uuid:";

/// `scheme = ALPHA *( ALPHA / DIGIT / "+" / "-" / "." )` (RFC 3986, 3.1)
#[inline]
fn scheme(text: &str) -> Option<&str> {
    if text.starts_with("sip:") {
        return Some("sip");
    }
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
    let end = text.bytes().position(|byte| !is_allowed(byte))?;
    let bytes = text.as_bytes();
    (bytes[end] == b':' && bytes[0].is_ascii_alphabetic()).then(|| &text[..end])
}

fn is_sip(scheme: &str) -> bool {
    scheme.eq_ignore_ascii_case("sip") || scheme.eq_ignore_ascii_case("sips")
}

/// Whether there is a scheme and more, with none of the characters that delimit a URI in text.
pub(super) fn is_absolute(text: &str) -> bool {
    let is_suspect = any_byte::<16>(text.as_bytes(), |byte| {
        (byte <= b'"') | (byte == b'<') | (byte == b'>') | (byte >= 0x7F)
    });
    let is_delimiter = |character: char| {
        character.is_whitespace() || character.is_control() || matches!(character, '<' | '>' | '"')
    };
    scheme(text).is_some_and(|scheme| scheme.len() + 1 < text.len())
        && !(is_suspect && text.contains(is_delimiter))
}

pub(super) fn is_protected(text: &str) -> bool {
    let user = text.split_once('@').map_or("", |(user, _)| user);
    scheme(text).is_some_and(is_sip)
        && [";iv=", ";key-id=", ";alg="].iter().all(|parameter| user.contains(parameter))
}

/// Whether this is a protected URI, even one that lost a piece of its form.
#[inline]
pub(super) fn seems_protected(text: &str) -> bool {
    const MARKS: [&str; 4] = [";iv=", ";key-id=", ";alg=", "@mc1-encrypt"];
    any_byte::<16>(text.as_bytes(), |byte| byte == b';')
        && MARKS.iter().filter(|mark| text.contains(**mark)).count() > 1
}

/// What follows `urn:uuid:`, in any letter case.
pub(super) fn strip_uuid_urn(text: &str) -> Option<&str> {
    caseless::strip_prefix(text, UUID_URN)
}

/// The hyphenated form only (RFC 4122, section 3).
pub(super) fn hyphenated_uuid(text: &str) -> Option<Uuid> {
    if text.len() == uuid::fmt::Hyphenated::LENGTH { Uuid::try_parse(text).ok() } else { None }
}

pub(super) fn uuid(text: &str) -> Option<Uuid> {
    hyphenated_uuid(strip_uuid_urn(text).unwrap_or(text))
}

#[cfg(feature = "protection")]
pub(super) fn is_uri_or_uuid(text: &str) -> bool {
    scheme(text).is_some() || Uuid::try_parse(text).is_ok()
}

/// Whether this is a `sip:`, `sips:` or `tel:` URI in the clear, as users and groups have.
pub(super) fn is_cleartext_address(text: &str) -> bool {
    scheme(text).is_some_and(|scheme| is_sip(scheme) || scheme.eq_ignore_ascii_case("tel"))
        && !is_protected(text)
}

/// The form that is compared: a scheme and a UUID in lower case, and in a SIP URI the host and the
/// parameters too, with one spelling for each escape (RFC 3261, 19.1.4).
pub(super) fn canonical(text: &str) -> Cow<'_, str> {
    if !any_byte::<16>(text.as_bytes(), |byte| byte.is_ascii_uppercase() | (byte == b'%')) {
        return Cow::Borrowed(text);
    }
    let mut canonical = text.to_owned();
    if uuid(text).is_some() {
        canonical.make_ascii_lowercase();
    } else if let Some(scheme) = scheme(text) {
        if is_sip(scheme) {
            canonical = normalize_escapes(text);
            let caseless = host_and_parameters(&canonical, scheme);
            canonical[caseless].make_ascii_lowercase();
        }
        canonical[..scheme.len()].make_ascii_lowercase();
    }
    Cow::Owned(canonical)
}

/// Unescapes `unreserved` characters (RFC 3261, 25.1), and puts other escapes in lower case.
fn normalize_escapes(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut normal = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let escape = piece.split_at_checked(2).and_then(|(digits, rest)| {
            // `from_str_radix` would take `+1` for a number.
            if digits.starts_with('+') {
                return None;
            }
            Some((u8::from_str_radix(digits, 16).ok()?, rest))
        });
        match escape {
            Some((byte, _)) if byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte) => {
                normal.push(byte.into());
            }
            Some((byte, _)) => normal.push_str(&format!("%{byte:02x}")),
            None => normal.push('%'),
        }
        normal.push_str(escape.map_or(piece, |(_, rest)| rest));
    }
    normal
}

/// `"sip:" [ userinfo "@" ] hostport uri-parameters [ headers ]` (RFC 3261, 25.1)
fn host_and_parameters(text: &str, scheme: &str) -> Range<usize> {
    let start = text.find('@').unwrap_or(scheme.len()) + 1;
    start..text[start..].find('?').map_or(text.len(), |length| start + length)
}
