//! Signs the XML parts of a message, and writes the signatures part (6.6.3, F.6).

use hmac::Mac;
use sha2::{Digest, Sha256};

use super::content_id::{content_id, to_uri};
use super::encoding::push_base64;
use super::key::Key;
use super::signatures::{EXCLUSIVE_C14N, HMAC_SHA256, SHA256};
use crate::format::info::names::XMLDSIG;
use crate::format::root::SIGNATURES_MEDIA_TYPE;
use crate::mime::Part;

/// Gives each XML part a Content-ID, and appends the signatures part. Does nothing if no part is XML.
pub(crate) fn sign(parts: &mut Vec<Part>, key: &Key) {
    if !parts.iter().any(Part::is_xml) {
        return;
    }
    let mut xml = String::with_capacity(2048);
    xml.push_str(r#"<?xml version="1.0" encoding="UTF-8"?><signatures xmlns="urn:3gpp:ns:mcpttSignedDoc:1.0">"#);
    let mut last_number = 0;
    for index in 0..parts.len() {
        if parts[index].is_xml() {
            let id = unique_content_id(parts, index, &mut last_number);
            write_signature(&to_uri(&id), parts[index].bytes(), key, &mut xml);
        }
    }
    xml.push_str("</signatures>");
    parts.push(Part::trusted(SIGNATURES_MEDIA_TYPE, xml));
}

/// The Content-ID of the part at `index`. It gets a new one unless it has one that no other part has.
fn unique_content_id(parts: &mut [Part], index: usize, last_number: &mut usize) -> String {
    let count =
        |parts: &[Part], id: &str| parts.iter().filter(|part| content_id(part) == Some(id)).count();
    if let Some(own) = content_id(&parts[index])
        && count(parts, own) == 1
    {
        return own.to_owned();
    }
    // It has to be unique only within its message (RFC 8262, 3.2).
    loop {
        *last_number += 1;
        let id = format!("part{last_number}@mc.invalid");
        if count(parts, &id) == 0 {
            parts[index].set_header("Content-ID", ["<", &id, ">"].concat());
            return id;
        }
    }
}

/// `SignedInfo` is written in its exclusive canonical form, so it needs no canonicaliser. That form
/// differs from what is sent only in that it declares its prefix itself.
fn write_signature(uri: &str, bytes: &[u8], key: &Key, xml: &mut String) {
    xml.extend([r#"<ds:Signature xmlns:ds=""#, XMLDSIG, r#""><ds:SignedInfo>"#]);
    let content_start = xml.len();
    xml.extend([
        r#"<ds:CanonicalizationMethod Algorithm=""#,
        EXCLUSIVE_C14N,
        r#""></ds:CanonicalizationMethod>"#,
    ]);
    xml.extend([r#"<ds:SignatureMethod Algorithm=""#, HMAC_SHA256, r#""></ds:SignatureMethod>"#]);
    xml.extend([r#"<ds:Reference URI=""#, uri, r#"">"#]);
    xml.extend([
        r#"<ds:DigestMethod Algorithm=""#,
        SHA256,
        r#""></ds:DigestMethod><ds:DigestValue>"#,
    ]);
    push_base64(&Sha256::digest(bytes), xml);
    xml.push_str("</ds:DigestValue></ds:Reference></ds:SignedInfo>");

    let mut mac = key.mac();
    for piece in [r#"<ds:SignedInfo xmlns:ds=""#, XMLDSIG, r#"">"#, &xml[content_start..]] {
        mac.update(piece.as_bytes());
    }
    xml.push_str("<ds:SignatureValue>");
    push_base64(mac.finalize().as_bytes(), xml);
    xml.push_str("</ds:SignatureValue>");
    xml.extend([
        "<ds:KeyInfo><ds:KeyName>",
        key.name(),
        "</ds:KeyName></ds:KeyInfo></ds:Signature>",
    ]);
}
