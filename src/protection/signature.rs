//! The signatures part (F.6), written and read.

use hmac::Mac;
use sha2::{Digest, Sha256};

use super::cipher::encode;
use super::key::Key;
use crate::caseless;
use crate::diagnostic::ParseError;
use crate::format::info::names::XMLDSIG;
use crate::format::root::SIGNATURES_MEDIA_TYPE;
use crate::limits::Limits;
use crate::mime::Part;
use crate::xml::{Element, Extensions, Form, Source, XML, read_document, trim};

pub(super) const HMAC_SHA256: &str = "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256";
pub(super) const SHA256: &str = "http://www.w3.org/2001/04/xmlenc#sha256";
pub(super) const SIGNED_INFO: &str = "SignedInfo";
const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
const INCLUSIVE: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
const INCLUSIVE_1_1: &str = "http://www.w3.org/2006/12/xml-c14n11";

/// A part's Content-ID, without its brackets.
pub(super) fn content_id(part: &Part) -> Option<&str> {
    Some(part.header("Content-ID")?.trim_start_matches('<').trim_end_matches('>'))
}

/// The Content-ID that a reference's URI names (RFC 2392).
pub(super) fn referred_id(uri: &str) -> Vec<u8> {
    let mut pieces = caseless::strip_prefix(uri, "cid:").unwrap_or(uri).split('%');
    let mut id = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let escape = piece
            .split_at_checked(2)
            .and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        id.extend([byte].into_iter().chain(rest.bytes()));
    }
    id
}

fn reference_to(id: &str) -> String {
    let escaped = id.bytes().map(|byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"-._~@".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    });
    escaped.collect()
}

/// Gives each XML part a Content-ID of its own, and appends the signatures if there is such a part.
pub(crate) fn sign(parts: &mut Vec<Part>, key: &Key) {
    let (mut signatures, mut serial) = (String::new(), 0_usize);
    for index in 0..parts.len() {
        if !["+xml", "/xml"].iter().any(|end| parts[index].media_type().ends_with(end)) {
            continue;
        }
        let is_unique =
            |id: &&str| parts.iter().filter(|it| content_id(it) == Some(id)).count() == 1;
        let id = match content_id(&parts[index]).filter(is_unique) {
            Some(own) => own.to_owned(),
            // It has to be unique only within its message (RFC 8262, 3.2).
            None => loop {
                serial += 1;
                let id = format!("part{serial}@mc.invalid");
                if parts.iter().all(|part| content_id(part) != Some(&id)) {
                    parts[index].set_header("Content-ID", format!("<{id}>"));
                    break id;
                }
            },
        };
        signatures += &signature(&reference_to(&id), parts[index].bytes(), key);
    }
    if !signatures.is_empty() {
        let xml = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?><signatures xmlns="urn:3gpp:ns:mcpttSignedDoc:1.0">{signatures}</signatures>"#
        );
        parts.push(Part::trusted(SIGNATURES_MEDIA_TYPE, xml));
    }
}

/// `SignedInfo` is written in its exclusive canonical form.
fn signature(id: &str, bytes: &[u8], key: &Key) -> String {
    let (digest, declaration) =
        (encode(&Sha256::digest(bytes)), format!(r#" xmlns:ds="{XMLDSIG}""#));
    let signed = format!(
        "><ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE}\"></ds:CanonicalizationMethod>\
         <ds:SignatureMethod Algorithm=\"{HMAC_SHA256}\"></ds:SignatureMethod><ds:Reference URI=\"cid:{id}\">\
         <ds:DigestMethod Algorithm=\"{SHA256}\"></ds:DigestMethod><ds:DigestValue>{digest}</ds:DigestValue>\
         </ds:Reference></ds:SignedInfo>"
    );
    let mac = key.mac(&format!("<ds:SignedInfo{declaration}{signed}")).finalize();
    let (value, name) = (encode(mac.as_bytes()), encode(&key.id().to_be_bytes()));
    format!(
        "<ds:Signature{declaration}><ds:SignedInfo{signed}<ds:SignatureValue>{value}</ds:SignatureValue>\
         <ds:KeyInfo><ds:KeyName>{name}</ds:KeyName></ds:KeyInfo></ds:Signature>"
    )
}

/// One `Signature`, as it came.
pub(super) struct Signature {
    pub(super) element: Element,
    /// Its first `SignedInfo`, in the form that this names, if that form is known.
    pub(super) canonical: Option<String>,
}

/// The `Algorithm` of a child.
pub(super) fn algorithm<'e>(parent: &'e Element, child: &str) -> &'e str {
    trim(parent.element(XMLDSIG, child).and_then(|it| it.attribute("", "Algorithm")).unwrap_or(""))
}

fn form(signed_info: &Element) -> Option<Form<'_>> {
    const METHOD: &str = "CanonicalizationMethod";
    let name = algorithm(signed_info, METHOD);
    let base = name.strip_suffix("WithComments");
    let is =
        |known: &str| name == known || base == Some(&format!("{}#", known.trim_end_matches('#')));
    let list = signed_info.element(XMLDSIG, METHOD)?.element(EXCLUSIVE, "InclusiveNamespaces");
    let list = list.and_then(|it| it.attribute("", "PrefixList")).unwrap_or("");
    [EXCLUSIVE, INCLUSIVE, INCLUSIVE_1_1].into_iter().any(is).then(|| Form {
        exclusive_but: is(EXCLUSIVE).then(|| list.split_ascii_whitespace().collect()),
        has_comments: base.is_some(),
        is_version_1_1: is(INCLUSIVE_1_1),
    })
}

/// Reads each `Signature` under the root twice from the same bytes: as a tree, and to canonicalise it.
pub(super) fn read(part: &Part, limits: Limits) -> Result<Vec<Signature>, ParseError> {
    let charset = part.charset().ok().flatten();
    let source = Source::decode(part.bytes(), charset.as_deref(), &limits)?;
    let read = read_document(&source, &[], limits, |reader, _| {
        let (mut signatures, mut stray, mut root) =
            (Vec::new(), Extensions::new(), Extensions::new());
        let mut room = 4 * part.bytes().len();
        reader.keep_attributes(&mut root);
        while let Some(tag) = reader.next_child(&mut stray)? {
            let (mark, element) = (reader.mark(), reader.keep_element(tag)?);
            if (element.namespace(), element.name()) != (XMLDSIG, "Signature") {
                continue;
            }
            let (mut form, mut canonical) =
                (element.element(XMLDSIG, SIGNED_INFO).and_then(form), None);
            reader.rewind(&mark)?;
            while let Some(tag) = reader.next_child(&mut stray)? {
                let is_it = (reader.namespace_name(tag), tag.name.local) == (XMLDSIG, SIGNED_INFO);
                if let Some(form) = form.take_if(|_| is_it) {
                    let inherited: Vec<(&str, &str)> = (root
                        .attributes()
                        .iter()
                        .chain(element.attributes()))
                    .filter_map(|it| (it.namespace() == XML.uri).then_some((it.name(), it.value())))
                    .collect();
                    let text = reader.canonical(tag, &form, &inherited, room)?;
                    room -= canonical.insert(text).len();
                } else {
                    reader.keep_element(tag)?;
                }
            }
            signatures.push(Signature { element, canonical });
        }
        Ok(signatures)
    });
    read.map(|(signatures, _)| signatures)
}
