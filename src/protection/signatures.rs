//! Reads the signatures part (F.6).

use std::borrow::Cow;

use crate::diagnostic::ParseError;
use crate::format::info::names::{KEY_INFO, KEY_NAME, XMLDSIG};
use crate::limits::Limits;
use crate::mime::Part;
use crate::xml::{
    CanonicalForm, Fault, NamespaceId, Reader, Source, Tag, Walk, XML, is_same, push_lean,
    read_document, trim,
};

pub(super) const HMAC_SHA256: &str = "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256";
pub(super) const SHA256: &str = "http://www.w3.org/2001/04/xmlenc#sha256";
pub(super) const EXCLUSIVE_C14N: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
const C14N_1_0: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
const C14N_1_1: &str = "http://www.w3.org/2006/12/xml-c14n11";

/// A canonical form repeats the declarations in scope, so it can be far longer than its input. All
/// those of one part may have this many times its bytes.
const CANONICAL_GROWTH: usize = 4;

/// A child that has to stand exactly once. With two, one could be verified and the other used.
#[derive(Default)]
pub(super) enum Only<T> {
    #[default]
    Missing,
    One(T),
    Repeated,
}

impl<T> Only<T> {
    fn add(&mut self, value: T) {
        *self = if matches!(self, Self::Missing) { Self::One(value) } else { Self::Repeated };
    }
}

/// One `Signature`, as it came.
#[derive(Default)]
pub(super) struct Signature {
    pub(super) signed_info: Only<SignedInfo>,
    pub(super) value: Only<String>,
    /// The first `KeyName` of the first `KeyInfo`. It is empty if that has none.
    pub(super) key_name: Option<String>,
}

#[derive(Default)]
pub(super) struct SignedInfo {
    /// The algorithm of the first `CanonicalizationMethod`.
    pub(super) canonicalization: String,
    pub(super) signature_method: Only<Method>,
    pub(super) references: Vec<Reference>,
    /// The text that was signed: this element in the canonical form that it names. `None` if that
    /// form is not known.
    pub(super) signed_text: Option<String>,
}

/// An element with an `Algorithm`, and the parameters that some algorithms have.
#[derive(Default)]
pub(super) struct Method {
    pub(super) algorithm: String,
    /// The text of each `HMACOutputLength`.
    pub(super) output_lengths: Vec<String>,
    /// The `PrefixList` of the first `InclusiveNamespaces`.
    inclusive_prefixes: Option<String>,
}

#[derive(Default)]
pub(super) struct Reference {
    pub(super) uri: String,
    pub(super) has_transforms: bool,
    /// The first `DigestMethod`.
    pub(super) digest_method: Option<Method>,
    pub(super) digest_value: Only<String>,
}

/// An `xml:` attribute, which the inclusive canonical forms pass down.
type Inherited<'a> = (&'a str, Cow<'a, str>);

pub(super) fn read_signatures(part: &Part, limits: Limits) -> Result<Vec<Signature>, ParseError> {
    let charset = part.charset().ok().flatten();
    let source = Source::decode(part.bytes(), charset.as_deref(), &limits)?;
    let (signatures, _repairs) = read_document(&source, &[], limits, |reader, _| {
        let of_root: Vec<Inherited<'_>> = xml_attributes(reader).collect();
        let mut bytes_left = CANONICAL_GROWTH * part.bytes().len();
        let mut signatures = Vec::with_capacity(2);
        let walk = &mut Walk::new(reader);
        while let Some((name, _)) = next_child(walk)? {
            match name {
                "Signature" => signatures.push(read_signature(walk, &of_root, &mut bytes_left)?),
                _ => walk.skip_element()?,
            }
        }
        Ok(signatures)
    })?;
    Ok(signatures)
}

/// The next child, with its name if it is of XML Signature, and else with an empty one.
fn next_child<'a>(walk: &mut Walk<'_, 'a>) -> Result<Option<(&'a str, Tag<'a>)>, Fault> {
    let Some(tag) = walk.next_child()? else { return Ok(None) };
    let name = if is_same(walk.reader.namespace_name(tag), XMLDSIG) { tag.name.local } else { "" };
    Ok(Some((name, tag)))
}

fn xml_attributes<'a>(reader: &Reader<'a>) -> impl Iterator<Item = Inherited<'a>> {
    let own = reader.attributes.iter().filter(|attribute| attribute.namespace == XML.id);
    own.map(|attribute| (attribute.name.local, attribute.value.clone()))
}

/// Empty if the element that was just opened has none of this name.
fn attribute<'r>(reader: &'r Reader<'_>, name: &str) -> &'r str {
    let mut unqualified =
        reader.attributes.iter().filter(|attribute| attribute.namespace == NamespaceId::NONE);
    unqualified.find(|attribute| attribute.name.local == name).map_or("", |found| &found.value)
}

fn read_signature<'a>(
    walk: &mut Walk<'_, 'a>,
    of_root: &[Inherited<'a>],
    bytes_left: &mut usize,
) -> Result<Signature, Fault> {
    let inherited: Vec<Inherited<'a>> =
        of_root.iter().cloned().chain(xml_attributes(walk.reader)).collect();
    let mut signature = Signature::default();
    while let Some((name, _)) = next_child(walk)? {
        match name {
            "SignedInfo" => {
                signature.signed_info.add(read_signed_info(walk.reader, &inherited, bytes_left)?)
            }
            "SignatureValue" => signature.value.add(walk.own_text()?),
            KEY_INFO if signature.key_name.is_none() => {
                signature.key_name = Some(read_key_name(walk)?)
            }
            _ => walk.skip_element()?,
        }
    }
    Ok(signature)
}

fn read_key_name(walk: &mut Walk<'_, '_>) -> Result<String, Fault> {
    let mut key_name = None;
    while let Some((name, _)) = next_child(walk)? {
        match name {
            KEY_NAME if key_name.is_none() => key_name = Some(walk.own_text()?),
            _ => walk.skip_element()?,
        }
    }
    Ok(key_name.unwrap_or_default())
}

fn read_signed_info(
    reader: &mut Reader<'_>,
    inherited: &[Inherited<'_>],
    bytes_left: &mut usize,
) -> Result<SignedInfo, Fault> {
    // The element names its own canonical form, so its start has to be read twice.
    let start = reader.mark();
    let canonicalization = find_canonicalization(&mut Walk::new(reader))?;
    let tag = reader.rewind(&start)?;
    let form = canonical_form(&canonicalization);
    let inherited: Vec<(&str, &str)> =
        inherited.iter().map(|(name, value)| (*name, &**value)).collect();
    let mut walk = match &form {
        Some(form) => Walk::canonicalising(reader, tag, form, &inherited, *bytes_left),
        None => Walk::new(reader),
    };

    let (mut signature_method, mut references) = (Only::Missing, Vec::new());
    while let Some((name, _)) = next_child(&mut walk)? {
        match name {
            "SignatureMethod" => signature_method.add(read_method(&mut walk)?),
            "Reference" => push_lean(&mut references, read_reference(&mut walk)?),
            _ => walk.skip_element()?,
        }
    }
    let signed_text = walk.into_canonical();
    *bytes_left -= signed_text.as_ref().map_or(0, String::len);
    Ok(SignedInfo {
        canonicalization: canonicalization.algorithm,
        signature_method,
        references,
        signed_text,
    })
}

/// Its algorithm is empty if there is none.
fn find_canonicalization(walk: &mut Walk<'_, '_>) -> Result<Method, Fault> {
    while let Some((name, _)) = next_child(walk)? {
        if name == "CanonicalizationMethod" {
            return read_method(walk);
        }
        walk.skip_element()?;
    }
    Ok(Method::default())
}

fn read_reference(walk: &mut Walk<'_, '_>) -> Result<Reference, Fault> {
    let mut reference =
        Reference { uri: attribute(walk.reader, "URI").to_owned(), ..Reference::default() };
    while let Some((name, _)) = next_child(walk)? {
        reference.has_transforms |= name == "Transforms";
        match name {
            "DigestMethod" if reference.digest_method.is_none() => {
                reference.digest_method = Some(read_method(walk)?);
            }
            "DigestValue" => reference.digest_value.add(walk.own_text()?),
            _ => walk.skip_element()?,
        }
    }
    Ok(reference)
}

fn read_method(walk: &mut Walk<'_, '_>) -> Result<Method, Fault> {
    let algorithm = trim(attribute(walk.reader, "Algorithm")).to_owned();
    let mut method = Method { algorithm, ..Method::default() };
    while let Some((name, tag)) = next_child(walk)? {
        if name == "HMACOutputLength" {
            method.output_lengths.push(walk.own_text()?);
            continue;
        }
        if tag.name.local == "InclusiveNamespaces"
            && walk.reader.namespace_name(tag) == EXCLUSIVE_C14N
        {
            method
                .inclusive_prefixes
                .get_or_insert_with(|| attribute(walk.reader, "PrefixList").to_owned());
        }
        walk.skip_element()?;
    }
    Ok(method)
}

fn canonical_form(method: &Method) -> Option<CanonicalForm<'_>> {
    let name = method.algorithm.as_str();
    // Each algorithm has a twin whose name ends in `#WithComments`.
    let twin_of = name.strip_suffix("#WithComments");
    let is = |known: &str| name == known || twin_of == Some(known.trim_end_matches('#'));
    let has_comments = twin_of.is_some();
    if is(EXCLUSIVE_C14N) {
        let inclusive_prefixes = method.inclusive_prefixes.as_deref().unwrap_or("");
        let exclusive_except = Some(inclusive_prefixes.split_ascii_whitespace().collect());
        Some(CanonicalForm { exclusive_except, has_comments, is_version_1_1: false })
    } else if is(C14N_1_0) || is(C14N_1_1) {
        Some(CanonicalForm { exclusive_except: None, has_comments, is_version_1_1: is(C14N_1_1) })
    } else {
        None
    }
}
