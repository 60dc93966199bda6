//! A part that is one `EncryptedData` (TS 33.180, 9.3.2).
//!
//! The part itself is then UTF-8 text, so the attributes `MimeType` and `Encoding` say what its cleartext is.

use super::cipher::EncryptError;
use crate::caseless;
use crate::format::info::names::{ENCRYPTED_DATA, Names, XMLENC};
use crate::mime::Part;
use crate::xml::Element;

const MIME_TYPE: &str = "MimeType";
const ENCODING: &str = "Encoding";

/// The XML that takes the place of `cleartext`, whose ciphertext `data` holds.
pub(super) fn to_xml(data: &Element, cleartext: &Part) -> Result<String, EncryptError> {
    let described = || {
        let mut whole = Element::new(XMLENC, ENCRYPTED_DATA)?.with_attribute(
            "",
            MIME_TYPE,
            cleartext.content_type(),
        )?;
        if let Some(encoding) = cleartext.encoding() {
            whole = whole.with_attribute("", ENCODING, encoding)?;
        }
        Ok::<Element, crate::ValueError>(
            data.elements().cloned().fold(whole, Element::with_element),
        )
    };
    described().map(|whole| whole.to_string()).map_err(EncryptError::new)
}

/// Stands for a part that could not be encrypted at all. Its receiver refuses it.
pub(crate) fn without_ciphertext() -> String {
    format!("<{ENCRYPTED_DATA} xmlns='{XMLENC}'/>")
}

/// The part that the sender encrypted as `data`, which came in `outer`.
pub(super) fn cleartext_part(outer: &Part, data: &Element, bytes: Vec<u8>) -> Option<Part> {
    let described = data.attribute("", MIME_TYPE).and_then(|own| Part::new(own, []).ok());
    let labelled = described.as_ref().filter(|part| part.media_type() == outer.media_type());
    let part = Part::new(labelled.unwrap_or(outer).content_type(), bytes).ok()?;
    let encoding = data.attribute("", ENCODING).filter(|name| !name.contains(':')).map(|name| {
        let is_for_transfer =
            ["base64", "quoted-printable"].iter().any(|own| caseless::eq(own, name));
        (if is_for_transfer { "Content-Transfer-Encoding" } else { "Content-Encoding" }, name)
    });
    outer
        .headers()
        .chain(encoding)
        .try_fold(part, |part, (name, value)| part.with_header(name, value).ok())
}

/// A token's cleartext is bare text, or has the wrapper `mcpttString` or its like.
pub(super) fn may_be_moved_token(cleartext: &[u8]) -> bool {
    let has = |name: &str| memchr::memmem::find(cleartext, name.as_bytes()).is_some();
    !has("<") || Names::ALL.iter().any(|names| has(names.string) || has(names.access_token))
}
