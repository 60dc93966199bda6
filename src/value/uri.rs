//! The little that has to be known about the syntax of identifiers. None is ever rewritten.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2_iter};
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

/// `"sip:" ciphertext ";iv=" iv ";key-id=" name ";alg=" algorithm "@" domain`, with the parameters in any order.
#[cfg_attr(
    not(feature = "protection"),
    expect(dead_code, reason = "only decrypting reads the fields")
)]
pub(crate) struct ProtectedUri<'a> {
    pub(crate) ciphertext: &'a str,
    pub(crate) iv: &'a str,
    pub(crate) key_name: &'a str,
    pub(crate) algorithm: &'a str,
}

impl<'a> ProtectedUri<'a> {
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let start = scheme(text).filter(|scheme| is_sip(scheme))?.len() + ":".len();
        let user = text.get(start..memchr(b'@', text.as_bytes())?)?;
        let mut ends = memchr_iter(b';', user.as_bytes());
        let mut last_end = ends.next()?;
        let ciphertext = &user[..last_end];
        let (mut iv, mut key_name, mut algorithm) = (None, None, None);
        for end in ends.chain([user.len()]) {
            let parameter = &user[last_end..end];
            iv = iv.or(parameter.strip_prefix(";iv="));
            key_name = key_name.or(parameter.strip_prefix(";key-id="));
            algorithm = algorithm.or(parameter.strip_prefix(";alg="));
            last_end = end;
        }
        Some(Self { ciphertext, iv: iv?, key_name: key_name?, algorithm: algorithm? })
    }
}

fn has_semicolon(text: &str) -> bool {
    any_byte::<16>(text.as_bytes(), |byte| byte == b';')
}

pub(super) fn is_protected(text: &str) -> bool {
    has_semicolon(text) && ProtectedUri::parse(text).is_some()
}

/// Whether this is a protected URI, even one that lost a piece of its form.
#[inline]
pub(super) fn seems_protected(text: &str) -> bool {
    has_semicolon(text) && has_two_marks_of_protection(text)
}

fn has_two_marks_of_protection(text: &str) -> bool {
    const MARKS: [&str; 4] = [";iv=", ";key-id=", ";alg=", "@mc1-encrypt"];
    let mut marks = memchr2_iter(b';', b'@', text.as_bytes())
        .filter_map(|at| MARKS.iter().position(|mark| text[at..].starts_with(mark)));
    marks.next().is_some_and(|first| marks.any(|other| other != first))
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
