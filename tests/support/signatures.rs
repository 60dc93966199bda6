//! Signs as a peer with the key could, and generates the XML that a peer's `SignedInfo` may be.

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use mcptt_codec::procedure::{Message, Received, RequestError};
use mcptt_codec::{Integrity, Parser};
use sha2::{Digest, Sha256};

use super::choices::Choices;
use super::protection::{KEY_ID, key};
#[cfg(feature = "serde")]
use super::requests::Sent;

/// The signing key of [`key`], as Python's `hmac` gives it.
pub const DERIVED: u128 = 0x8cb322e0_f7d20d1e_87854c20_91b5d801;
pub const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
pub const INCLUSIVE: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
pub const INCLUSIVE_1_1: &str = "http://www.w3.org/2006/12/xml-c14n11";
pub const PART: &str = "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:m='urn:3gpp:ns:mcpttPresInfo:1.0' entity='sip:kim@example.org'/>";

pub fn mac(canonical: &[u8]) -> String {
    let mac = Hmac::<Sha256>::new_from_slice(&DERIVED.to_be_bytes()).unwrap();
    BASE64_STANDARD.encode(mac.chain_update(canonical).finalize().as_bytes())
}

/// The children of a `SignedInfo` for [`PART`], in canonical form.
pub fn signed_content(form: &str) -> String {
    format!(
        "<ds:CanonicalizationMethod Algorithm=\"{form}\"></ds:CanonicalizationMethod>\
         <ds:SignatureMethod Algorithm=\"http://www.w3.org/2001/04/xmldsig-more#hmac-sha256\"></ds:SignatureMethod>\
         <ds:Reference URI=\"cid:a%2Fb@c\"><ds:DigestMethod Algorithm=\"http://www.w3.org/2001/04/xmlenc#sha256\"></ds:DigestMethod>\
         <ds:DigestValue>{}</ds:DigestValue></ds:Reference>",
        BASE64_STANDARD.encode(Sha256::digest(PART))
    )
}

/// A signatures part whose root has the attributes `outer`.
pub fn signatures(outer: &str, signed_info: &str, mac: &str) -> String {
    format!(
        "<s:signatures xmlns:s='urn:3gpp:ns:mcpttSignedDoc:1.0'{outer}><ds:Signature xmlns:ds='{DSIG}'>{signed_info}\
         <ds:SignatureValue>{mac}</ds:SignatureValue><ds:KeyInfo><ds:KeyName>IAAAAQ==</ds:KeyName></ds:KeyInfo></ds:Signature></s:signatures>"
    )
}

pub const NOTIFY: [(&str, &str); 2] =
    [("Event", "presence"), ("Content-Type", "multipart/mixed;boundary=b")];

/// The body of a NOTIFY with [`PART`].
pub fn body_with(signatures: &[u8]) -> Vec<u8> {
    let start = format!(
        "--b\r\nContent-Type: application/pidf+xml\r\nContent-ID: <a/b@c>\r\n\r\n{PART}\r\n--b\r\nContent-Type: application/vnd.3gpp.mcptt-signed+xml\r\n\r\n"
    );
    [start.as_bytes(), signatures, b"\r\n--b--\r\n"].concat()
}

pub fn receive(signatures: impl AsRef<[u8]>) -> Result<Received, RequestError> {
    Parser::lenient().decrypting(&key()).allow_cleartext().allow_unsigned().parse_request(
        "NOTIFY",
        NOTIFY,
        body_with(signatures.as_ref()),
    )
}

/// Declarations of some of the prefixes `p`, `q` and the default, from few namespaces so that they repeat.
pub fn declarations(choices: &mut Choices, prefixes: &[&str]) -> String {
    let mut one = |prefix: &&str| {
        let uri = choices.pick(&["urn:b", "urn:a", "http://c/", ""]);
        let is_allowed = !uri.is_empty() || prefix.is_empty();
        if choices.any::<bool>() && is_allowed {
            format!(" xmlns{prefix}='{uri}'")
        } else {
            String::new()
        }
    };
    prefixes.iter().map(&mut one).collect()
}

/// Content that uses the prefixes `p` and `q`. Each comment is `<!-- c -->`.
pub fn any_content(choices: &mut Choices, depth: usize) -> String {
    const TEXTS: &[&str] = &[
        "a",
        " ",
        "\t",
        "\n",
        "\r\n",
        "\r",
        "&#13;",
        "&#x9;",
        "&#10;",
        "&amp;",
        "&lt;",
        "&gt;",
        "&quot;",
        "&apos;",
        "\"",
        "é",
        "&#x1F692;",
    ];
    const ASIDES: &[&str] =
        &["<!-- c -->", "<?a?>", "<?a \t b<&\r\n ?>", "<![CDATA[<&>\r\n]]>", ">"];
    let piece = |choices: &mut Choices| match choices.below(4) {
        0 => choices.pick(TEXTS).to_owned(),
        1 => choices.pick(ASIDES).to_owned(),
        _ if depth == 0 => String::new(),
        _ => {
            let (name, space) =
                (choices.pick(&["e", "p:e", "q:é", "ds:Object"]), choices.pick(&["", " ", "\n"]));
            let mut tag = format!("<{name}{}", declarations(choices, &[":q", "", ":p"]));
            for name in ["z", "q:b", "xml:lang", "p:c", "a", "p:a"] {
                let value: String = choices.up_to(3, |choices| choices.pick(TEXTS));
                tag.extend(choices.maybe(|_| format!(" {name}{space}={space}'{value}'")));
            }
            match any_content(choices, depth - 1) {
                content if content.is_empty() => format!("{tag}{space}/>"),
                content => format!("{tag}{space}>{content}</{name}{space}>"),
            }
        }
    };
    choices.up_to(4, piece)
}

/// Signed, a request is received as the same value, and fails with the byte of a part at `at` changed.
#[cfg(feature = "serde")]
pub fn check_round_trip(sent: &Sent, (at, mask): (usize, u8)) {
    let key = key();
    let (message, parser) =
        (sent.message.clone().signed(&key), sent.parser.clone().decrypting(&key).allow_cleartext());
    let received =
        parser.parse_request(message.method(), message.headers(), message.body()).unwrap();
    assert_eq!(received.request, sent.expected);
    let is_signed = matches!(received.integrity, Integrity::Signed { key_id: KEY_ID, .. });
    assert_eq!(is_signed, !sent.message.parts().is_empty());
    let signed = signed_bytes(&message);
    if let Some(&at) = signed.get(at % signed.len().max(1)) {
        let mut body = message.body().to_vec();
        body[at] ^= mask.max(1);
        assert!(parser.parse_request(message.method(), message.headers(), body).is_err());
    }
}

/// The offset in the body of each byte of a signed part.
pub fn signed_bytes(message: &Message) -> Vec<usize> {
    let signed = message
        .parts()
        .iter()
        .filter(|part| part.media_type().ends_with("+xml") && part.header("Content-ID").is_some());
    let span =
        |bytes: &[u8]| memchr::memmem::find(message.body(), bytes).map(|at| at..at + bytes.len());
    signed.flat_map(|part| span(part.bytes()).unwrap()).collect()
}
