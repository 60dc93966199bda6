//! Reads the signatures part (F.6).

use crate::diagnostic::ParseError;
use crate::format::info::names::XMLDSIG;
use crate::limits::Limits;
use crate::mime::Part;
use crate::xml::{
    Attribute, CanonicalForm, Element, Extensions, Fault, Reader, Source, Tag, XML, read_document,
    trim,
};

pub(super) const HMAC_SHA256: &str = "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256";
pub(super) const SHA256: &str = "http://www.w3.org/2001/04/xmlenc#sha256";
pub(super) const EXCLUSIVE_C14N: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
const C14N_1_0: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
const C14N_1_1: &str = "http://www.w3.org/2006/12/xml-c14n11";

pub(super) const SIGNED_INFO: &str = "SignedInfo";
pub(super) const CANONICALIZATION_METHOD: &str = "CanonicalizationMethod";

/// A canonical form repeats the declarations in scope, so it can be far longer than its input. All
/// those of one part may have this many times its bytes.
const CANONICAL_GROWTH: usize = 4;

/// One `Signature`, as it came.
pub(super) struct Signature {
    pub(super) element: Element,
    /// The text that was signed: its first `SignedInfo`, in the canonical form that this names.
    /// `None` if that form is not known.
    pub(super) signed_text: Option<String>,
}

pub(super) fn read_signatures(part: &Part, limits: Limits) -> Result<Vec<Signature>, ParseError> {
    let charset = part.charset().ok().flatten();
    let source = Source::decode(part.bytes(), charset.as_deref(), &limits)?;
    let (signatures, _repairs) = read_document(&source, &[], limits, |reader, _| {
        let mut root = Extensions::new();
        reader.keep_attributes(&mut root);
        let mut bytes_left = CANONICAL_GROWTH * part.bytes().len();
        let mut signatures = Vec::new();
        while let Some(tag) = reader.next_child(&mut Extensions::new())? {
            let start = reader.mark();
            let element = reader.keep_element(tag)?;
            if element.has_name(XMLDSIG, "Signature") {
                // An `Element` has lost the prefixes and comments that a canonical form keeps.
                reader.rewind(&start)?;
                let signed_text =
                    read_signed_text(reader, &element, root.attributes(), bytes_left)?;
                bytes_left -= signed_text.as_ref().map_or(0, String::len);
                signatures.push(Signature { element, signed_text });
            }
        }
        Ok(signatures)
    })?;
    Ok(signatures)
}

/// Reads the children of `signature` again, and canonicalises the first `SignedInfo` among them.
fn read_signed_text(
    reader: &mut Reader<'_>,
    signature: &Element,
    root_attributes: &[Attribute],
    limit: usize,
) -> Result<Option<String>, Fault> {
    let form = signature.element(XMLDSIG, SIGNED_INFO).and_then(canonical_form);
    let mut signed_text = None;
    while let Some(tag) = reader.next_child(&mut Extensions::new())? {
        match &form {
            Some(form) if signed_text.is_none() && is_signed_info(reader, tag) => {
                let ancestors = root_attributes.iter().chain(signature.attributes());
                let inherited: Vec<(&str, &str)> = ancestors
                    .filter(|attribute| attribute.namespace() == XML.uri)
                    .map(|attribute| (attribute.name(), attribute.value()))
                    .collect();
                signed_text = Some(reader.canonical(tag, form, &inherited, limit)?);
            }
            _ => drop(reader.keep_element(tag)?),
        }
    }
    Ok(signed_text)
}

fn is_signed_info(reader: &Reader<'_>, tag: Tag<'_>) -> bool {
    reader.namespace_name(tag) == XMLDSIG && tag.name.local == SIGNED_INFO
}

fn canonical_form(signed_info: &Element) -> Option<CanonicalForm<'_>> {
    let name = algorithm_of(signed_info, CANONICALIZATION_METHOD);
    // Each algorithm has a twin whose name ends in `#WithComments`.
    let twin_of = name.strip_suffix("#WithComments");
    let is = |known: &str| name == known || twin_of == Some(known.trim_end_matches('#'));
    let has_comments = twin_of.is_some();
    if is(EXCLUSIVE_C14N) {
        let inclusive_prefixes = signed_info
            .element(XMLDSIG, CANONICALIZATION_METHOD)?
            .element(EXCLUSIVE_C14N, "InclusiveNamespaces")
            .and_then(|list| list.attribute("", "PrefixList"))
            .unwrap_or("");
        let exclusive_except = Some(inclusive_prefixes.split_ascii_whitespace().collect());
        Some(CanonicalForm { exclusive_except, has_comments, is_version_1_1: false })
    } else if is(C14N_1_0) || is(C14N_1_1) {
        Some(CanonicalForm { exclusive_except: None, has_comments, is_version_1_1: is(C14N_1_1) })
    } else {
        None
    }
}

/// The `Algorithm` of the child called `name`; empty if there is none.
pub(super) fn algorithm_of<'e>(parent: &'e Element, name: &str) -> &'e str {
    let child = parent.element(XMLDSIG, name);
    trim(child.and_then(|child| child.attribute("", "Algorithm")).unwrap_or(""))
}
