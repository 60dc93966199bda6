//! Encrypts any text as a peer with the key could, and checks what is received.

use aes_gcm::aead::Aead;
use aes_gcm::{Aes128Gcm, KeyInit};
use base64::prelude::{BASE64_STANDARD, Engine};
use mcptt_codec::procedure::{Incoming, Message, Received, RequestError};
use mcptt_codec::protection::Key;
use mcptt_codec::{Confidentiality, Parser, PartDocument};

#[cfg(feature = "serde")]
use super::requests::Sent;

pub const KEY_ID: u32 = 0x2000_0001;
/// HMAC-SHA-256 of this key's inputs, its last 16 bytes, as Python's `hmac` gives it.
const DERIVED: u128 = 0xbae22c85_ab06f6b3_9676de14_9be4f1ab;

pub fn key() -> Key {
    Key::new(&std::array::from_fn(|at| at as u8), KEY_ID, "sip:kim@example.org")
        .unwrap()
        .acting_for_others()
}

/// The IV, then the ciphertext with its tag.
pub fn seal(plain: &[u8]) -> Vec<u8> {
    let sealed =
        Aes128Gcm::new(&DERIVED.to_be_bytes().into()).encrypt(&[9; 12].into(), plain).unwrap();
    [&[9; 12][..], &sealed].concat()
}

pub fn uri(sealed: &[u8]) -> String {
    let [iv, rest] = [&sealed[..12], &sealed[12..]].map(|bytes| BASE64_STANDARD.encode(bytes));
    format!("sip:{rest};iv={iv};key-id=IAAAAQ==;alg=128-aes-gcm@mc1-encryption.3gppnetwork.org")
}

pub fn parameter(name: &str, sealed: &[u8]) -> String {
    format!(
        "<{name} type='Encrypted'><EncryptedData xmlns='http://www.w3.org/2001/04/xmlenc#'>\
         <EncryptionMethod Algorithm='http://www.w3.org/2009/xmlenc11#aes128-gcm'/>\
         <KeyInfo xmlns='http://www.w3.org/2000/09/xmldsig#'><KeyName>IAAAAQ==</KeyName></KeyInfo>\
         <CipherData><CipherValue>{}</CipherValue></CipherData></EncryptedData></{name}>",
        BASE64_STANDARD.encode(sealed)
    )
}

/// A SUBSCRIBE whose info part has these parameters. The prefix `m` is bound to its namespace too.
pub fn subscribe(parameters: &str) -> Result<Received, RequestError> {
    let namespace = "urn:3gpp:ns:mcpttInfo:1.0";
    let body = format!(
        "<mcpttinfo xmlns='{namespace}' xmlns:m='{namespace}'><mcptt-Params>{parameters}</mcptt-Params></mcpttinfo>"
    );
    let headers = [("Event", "presence"), ("Content-Type", "application/vnd.3gpp.mcptt-info+xml")];
    Parser::lenient().decrypting(&key()).allow_cleartext().allow_unsigned().parse_request(
        "SUBSCRIBE",
        headers,
        body,
    )
}

/// Whether the request names someone by text that could be a token, which is never decrypted there.
#[cfg(feature = "serde")]
pub fn has_token_like_id(message: &Message) -> bool {
    let examined =
        Parser::lenient().examine_request(message.method(), message.headers(), message.body());
    let mut bodies = examined.unwrap().parts.into_iter().filter_map(|part| part.body?.ok());
    bodies.any(|body| match body.document {
        PartDocument::Info(info) => {
            let fields = serde_json::json!([info.request_uri, info.calling_user, info.client]);
            let mut ids =
                fields.as_array().unwrap().iter().filter_map(|field| field["value"].as_str());
            ids.any(|id| {
                !["sip:", "sips:", "tel:", "urn:"]
                    .iter()
                    .any(|start| id.to_lowercase().starts_with(start))
            })
        }
        other => other.to_xml().contains("&lt;"),
    })
}

/// Encrypted and signed, a request is received as the same value.
#[cfg(feature = "serde")]
pub fn check_round_trip(sent: &Sent) {
    let key = key();
    let Ok(message) = sent.message.clone().encrypted(&key) else {
        return assert!(has_token_like_id(&sent.message), "{:?}", sent.expected);
    };
    let (signed, parser) = (message.clone().signed(&key), sent.parser.clone().decrypting(&key));
    let received = parser.parse_request(signed.method(), signed.headers(), signed.body());
    let received = received.unwrap_or_else(|error| panic!("{error}\n{:?}", sent.expected));
    assert_eq!(received.request, sent.expected);
    let is_changed = message != sent.message;
    assert_eq!(
        matches!(received.confidentiality, Confidentiality::Decrypted { key_id: KEY_ID, .. }),
        is_changed
    );
    let without_keys =
        sent.parser.parse_request(message.method(), message.headers(), message.body());
    let without_keys = without_keys.unwrap_or_else(|error| {
        panic!("{error}\n{}", String::from_utf8_lossy(sent.message.body()))
    });
    assert_eq!(
        without_keys.request == Incoming::Encrypted,
        is_changed,
        "{:?}",
        without_keys.request
    );
}

/// Decrypted text gives what it would in the clear or fails, and never reaches outside its parameter.
pub fn check_plain_text(plain: &[u8]) {
    if let Ok(received) = subscribe(&parameter("mcptt-request-uri", &seal(plain))) {
        let info = received.info.unwrap();
        assert!(
            info.calling_user.is_none()
                && info.request_type.is_none()
                && info.parameters.elements().is_empty()
        );
        let text = str::from_utf8(plain).unwrap();
        assert_eq!(
            subscribe(&format!("<mcptt-request-uri>{text}</mcptt-request-uri>"))
                .map(|received| received.request),
            Ok(received.request)
        );
    }
    let as_uri = subscribe(&format!(
        "<mcptt-request-uri><mcpttURI>{}</mcpttURI></mcptt-request-uri>",
        uri(&seal(plain))
    ));
    if let Ok(received) = as_uri {
        assert_eq!(
            received.info.unwrap().request_uri.unwrap().value(),
            str::from_utf8(plain).unwrap().parse().ok().as_ref()
        );
    }
}

/// The cleartext of a part that is one `EncryptedData`.
pub fn open_whole(xml: &[u8]) -> Option<Vec<u8>> {
    let xml = str::from_utf8(xml).ok().filter(|xml| xml.starts_with("<EncryptedData"))?;
    let value = xml.split("CipherValue>").nth(1)?.strip_suffix("</")?;
    let sealed = BASE64_STANDARD.decode(value).unwrap();
    let iv: [u8; 12] = sealed[..12].try_into().unwrap();
    Aes128Gcm::new(&DERIVED.to_be_bytes().into()).decrypt(&iv.into(), &sealed[12..]).ok()
}
