//! Signs the XML parts of a message, and writes the signatures part (6.6.3, F.6).

use hmac::Mac;
use sha2::{Digest, Sha256};

use super::cipher::to_base64;
use super::content_id::{content_id, to_uri};
use super::key::Key;
use super::signatures::{EXCLUSIVE_C14N, HMAC_SHA256, SHA256};
use crate::format::info::names::XMLDSIG;
use crate::format::root::SIGNATURES_MEDIA_TYPE;
use crate::mime::Part;

/// Gives each XML part a Content-ID, and appends the signatures part. Does nothing if no part is XML.
pub(crate) fn sign(parts: &mut Vec<Part>, key: &Key) {
    let mut signatures = String::new();
    let mut last_number = 0;
    for index in 0..parts.len() {
        if parts[index].is_xml() {
            let id = unique_content_id(parts, index, &mut last_number);
            signatures += &signature(&to_uri(&id), parts[index].bytes(), key);
        }
    }
    if !signatures.is_empty() {
        let xml = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?><signatures xmlns="urn:3gpp:ns:mcpttSignedDoc:1.0">{signatures}</signatures>"#
        );
        parts.push(Part::trusted(SIGNATURES_MEDIA_TYPE, xml));
    }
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
            parts[index].set_header("Content-ID", format!("<{id}>"));
            return id;
        }
    }
}

/// `SignedInfo` is written in its exclusive canonical form, so it needs no canonicaliser. That form
/// differs from what is sent only in that it declares its prefix itself.
fn signature(uri: &str, bytes: &[u8], key: &Key) -> String {
    let digest = to_base64(&Sha256::digest(bytes));
    let declaration = format!(r#" xmlns:ds="{XMLDSIG}""#);
    let content = format!(
        "<ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE_C14N}\"></ds:CanonicalizationMethod>\
         <ds:SignatureMethod Algorithm=\"{HMAC_SHA256}\"></ds:SignatureMethod><ds:Reference URI=\"{uri}\">\
         <ds:DigestMethod Algorithm=\"{SHA256}\"></ds:DigestMethod><ds:DigestValue>{digest}</ds:DigestValue>\
         </ds:Reference>"
    );
    let mac = key.mac(&format!("<ds:SignedInfo{declaration}>{content}</ds:SignedInfo>")).finalize();
    let (value, key_name) = (to_base64(mac.as_bytes()), key.name());
    format!(
        "<ds:Signature{declaration}><ds:SignedInfo>{content}</ds:SignedInfo><ds:SignatureValue>{value}</ds:SignatureValue>\
         <ds:KeyInfo><ds:KeyName>{key_name}</ds:KeyName></ds:KeyInfo></ds:Signature>"
    )
}
