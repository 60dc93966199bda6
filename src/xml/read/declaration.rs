//! The XML declaration.

use std::ops::Range;

use super::fault::Fault;
use crate::diagnostic::ErrorCode;
use crate::xml::USUAL_DECLARATION as USUAL;
use crate::xml::chars::{is_space, skip_space};

#[derive(Debug)]
pub(super) struct Declaration {
    pub(super) span: Range<usize>,
    pub(super) encoding: Option<Range<usize>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum BadDeclaration {
    Unfinished,
    MalformedAt(usize),
}

impl BadDeclaration {
    /// `end` is the end of the text.
    pub(super) fn fault(self, end: usize) -> Fault {
        match self {
            Self::Unfinished => Fault::new(
                ErrorCode::Truncated,
                end..end,
                "the input ends inside the XML declaration",
            ),
            Self::MalformedAt(at) => Fault::malformed(
                at..at,
                "an XML declaration has `version=\"1.0\"`, then optionally `encoding` and `standalone`, then `?>`",
            ),
        }
    }
}

/// Reads the declaration, if only white space precedes one. Works on any ASCII superset.
///
/// `XMLDecl ::= '<?xml' VersionInfo EncodingDecl? SDDecl? S? '?>'`
pub(super) fn read(bytes: &[u8]) -> Result<Option<Declaration>, BadDeclaration> {
    if bytes.starts_with(USUAL.as_bytes()) {
        let label_end = USUAL.len() - "\"?>".len();
        let encoding = Some(label_end - "UTF-8".len()..label_end);
        return Ok(Some(Declaration { span: 0..USUAL.len(), encoding }));
    }
    let start = skip_space(bytes, 0);
    let Some(rest) = bytes[start..].strip_prefix(b"<?xml") else {
        return Ok(None);
    };
    if !rest.first().is_some_and(|&byte| is_space(byte) || byte == b'?') {
        return Ok(None);
    }
    let mut at = bytes.len() - rest.len();
    let version = pseudo_attribute(bytes, &mut at, b"version", is_version);
    let encoding = pseudo_attribute(bytes, &mut at, b"encoding", is_label);
    pseudo_attribute(bytes, &mut at, b"standalone", |value| matches!(value, b"yes" | b"no"));
    at = skip_space(bytes, at);
    if version.is_some() && bytes[at..].starts_with(b"?>") {
        return Ok(Some(Declaration { span: start..at + 2, encoding }));
    }
    Err(if rest.contains(&b'>') {
        BadDeclaration::MalformedAt(at)
    } else {
        BadDeclaration::Unfinished
    })
}

/// `S name S? '=' S? quote value quote`. Moves `at` only when all of it is there and valid.
fn pseudo_attribute(
    bytes: &[u8],
    at: &mut usize,
    name: &[u8],
    is_valid: fn(&[u8]) -> bool,
) -> Option<Range<usize>> {
    let name_start = skip_space(bytes, *at);
    if name_start == *at || !bytes[name_start..].starts_with(name) {
        return None;
    }
    let equals = skip_space(bytes, name_start + name.len());
    bytes.get(equals).filter(|&&byte| byte == b'=')?;
    let opening = skip_space(bytes, equals + 1);
    let quote = bytes.get(opening).filter(|byte| matches!(byte, b'"' | b'\''))?;
    let start = opening + 1;
    let end = start + bytes[start..].iter().position(|byte| byte == quote)?;
    is_valid(&bytes[start..end]).then(|| {
        *at = end + 1;
        start..end
    })
}

/// `VersionNum ::= '1.' [0-9]+`
fn is_version(value: &[u8]) -> bool {
    matches!(value, [b'1', b'.', minor @ ..] if !minor.is_empty() && minor.iter().all(u8::is_ascii_digit))
}

/// `EncName ::= [A-Za-z] ([A-Za-z0-9._] | '-')*`
fn is_label(value: &[u8]) -> bool {
    value.first().is_some_and(u8::is_ascii_alphabetic)
        && value.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte))
}
