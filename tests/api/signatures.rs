//! Integrity protection, against a stranger with no key.

use mcptt_codec::procedure::*;
use mcptt_codec::protection::Key;
use mcptt_codec::*;

use crate::markup::*;
use crate::protection::joining;
use crate::support::protection::key;
use crate::support::signatures::*;

const SIGNATURES: &str = "application/vnd.3gpp.mcptt-signed+xml";

#[track_caller]
fn assert_139(outcome: Result<Received, RequestError>, cause: &str) {
    let error = outcome.expect_err(cause);
    assert_eq!(
        error.response().warning_text,
        Some("139 integrity protection check failed"),
        "{error}"
    );
    assert!(error.response().status == 403 && error.to_string().contains(cause), "{error}");
}

fn demanding(message: &Message, body: impl AsRef<[u8]>) -> Result<Received, RequestError> {
    Parser::lenient().decrypting(&key()).allow_cleartext().parse_request(
        "PUBLISH",
        message.headers(),
        body,
    )
}

/// A peer's signature, made after `edit`.
fn signed_after(edit: impl Fn(String) -> String) -> String {
    let info = format!(
        "<ds:SignedInfo xmlns:ds=\"{DSIG}\">{}</ds:SignedInfo>",
        edit(signed_content(EXCLUSIVE))
    );
    signatures("", &info, &mac(info.as_bytes()))
}

#[test]
fn a_change_to_any_byte_of_a_signed_part_fails() {
    for message in
        [joining(), joining().encrypted(&key()).unwrap()].map(|message| message.signed(&key()))
    {
        let request = demanding(&message, message.body()).unwrap().request;
        let signed = signed_bytes(&message);
        for at in 0..message.body().len() {
            let mut body = message.body().to_vec();
            body[at] ^= 1 << (at % 8);
            match demanding(&message, body) {
                outcome if signed.contains(&at) => {
                    assert_139(outcome, "differs from what was signed")
                }
                outcome => {
                    assert!(outcome.is_err() || outcome.unwrap().request == request, "byte {at}")
                }
            }
        }
    }
}

#[test]
fn no_later_call_leaves_a_stale_signature() {
    let (key, other) =
        (key(), publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), [value(FIRE)]));
    let list = other.to_message().parts()[1]
        .clone()
        .with_header("Content-ID", "<part1@mc.invalid>")
        .unwrap();
    let message =
        joining().signed(&Key::new(&[1; 16], 1, "x").unwrap()).signed(&key).with_part(list.clone());
    let message =
        message.with_part(Part::new("application/mikey", [1]).unwrap()).encrypted(&key).unwrap();
    let received = demanding(&message, message.body()).unwrap();
    assert_eq!(received.request, Incoming::PublishAffiliations(other.body));
    assert_eq!(
        received.parts.iter().map(|part| part.header("Content-ID").is_some()).collect::<Vec<_>>(),
        [true, true, false, false]
    );

    let own = joining().with_part(Part::new(SIGNATURES, "<signatures/>").unwrap());
    let labelled = own.parts()[0].clone().with_header("Content-ID", "<a@b>").unwrap();
    assert_eq!(own.clone().with_part(labelled).parts().len(), 3);
    assert_eq!(
        [own.clone().with_part(list), own.encrypted(&key).unwrap()]
            .map(|message| message.parts().len()),
        [2, 2]
    );
}

#[test]
fn a_signature_that_is_not_checked_warns_and_fails_a_demand() {
    let good = signed_after(|xml| xml);
    assert!(matches!(receive(&good).unwrap().integrity, Integrity::Signed { .. }));
    for unknown in [
        good.replace("IAAAAQ==", "IAAAAg=="),
        good.replace("hmac-sha256", "hmac-sha1"),
        good.replace("c#sha256", "c#sha512"),
        good.replace("exc-c14n", "c14n2"),
    ] {
        let received = receive(&unknown).unwrap();
        assert_eq!(
            (received.integrity, received.warnings[0].rule()),
            (Integrity::Unchecked, Rule::RequestSigned)
        );
        let key = key();
        assert_139(
            Parser::lenient().decrypting(&key).allow_cleartext().parse_request(
                "NOTIFY",
                NOTIFY,
                body_with(unknown.as_bytes()),
            ),
            "not known",
        );
    }
    let stripped = joining();
    assert_139(demanding(&stripped, stripped.body()), "is not signed");
    let plain = "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='sip:a@b'/>";
    let (key, headers) = (key(), [("Event", "presence"), ("Content-Type", PIDF_MEDIA_TYPE)]);
    assert_eq!(
        Parser::lenient()
            .decrypting(&key)
            .allow_cleartext()
            .parse_request("NOTIFY", headers, plain)
            .unwrap()
            .request,
        Incoming::NotOurs
    );
    let subscribed =
        Parser::lenient().subscription(Kind::UserAliases).decrypting(&key).allow_cleartext();
    assert_139(subscribed.parse_request("NOTIFY", headers, plain), "is not signed");
}

#[test]
fn what_is_checked_is_what_was_signed() {
    let good = signed_after(|xml| xml);
    let forged = format!("<ds:SignedInfo>{}</ds:SignedInfo>", signed_content(EXCLUSIVE));
    let flood = format!(
        "<ds:Object xmlns:p='{}'>{}</ds:Object><ds:Ref",
        "u".repeat(999),
        "<p:a/>".repeat(999)
    );
    for (signatures, cause) in [
        (
            good.replace("<ds:SignatureValue>", &(forged.clone() + "<ds:SignatureValue>")),
            "exactly one `SignedInfo`",
        ),
        (good.replace("<ds:SignedInfo", &(forged + "<ds:SignedInfo")), "exactly one `SignedInfo`"),
        (good.replace("<ds:Reference", "<ds:Reference Id='x'"), "does not hold"),
        (
            good.replace("<ds:Signature ", "<s:anyExt><ds:Signature ")
                .replace("</s:sig", "</s:anyExt></s:sig"),
            "holds no `Signature`",
        ),
        (good.replace("<ds:Ref", &flood), "canonical form"),
        (good[..good.len() - 1].to_owned(), "cannot be read"),
        (signed_after(|xml| xml.replace("a%2Fb", "ab")), "exactly one part"),
        (signed_after(|xml| xml.replace("ds:Reference", "ds:Object")), "refers to no part"),
        (
            signed_after(|xml| {
                xml.replace("<ds:DigestM", "<ds:Transforms></ds:Transforms><ds:DigestM")
            }),
            "transform",
        ),
        (
            signed_after(|xml| {
                xml.replace(
                    "</ds:SignatureM",
                    "<ds:HMACOutputLength>8</ds:HMACOutputLength></ds:SignatureM",
                )
            }),
            "is cut",
        ),
    ] {
        assert_139(receive(signatures), cause);
    }
    assert!(
        receive(signed_after(|xml| xml.replace("cid:a%2Fb", "a/b")))
            .unwrap()
            .warnings
            .iter()
            .all(|warning| warning.rule() != Rule::RequestSigned)
    );
}

#[test]
fn what_is_read_is_what_was_digested() {
    let message =
        publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), [value("sip:équipe@b")]);
    let message = message.to_message().signed(&key());
    let body = str::from_utf8(message.body()).unwrap();
    let first = &body[..body[2..].find("--mc-boundary").unwrap() + 2];
    let bare = first.replace("Content-ID", "Content-X");
    for (body, cause) in [
        (format!("{}{body}", first.replace("alice", "bob")), "exactly one part"),
        (format!("{bare}{body}"), "covered by no signature"),
        (body.replace("pidf+xml", "pidf+xml;charset=gbk"), "changes the text"),
    ] {
        assert_139(demanding(&message, body), cause);
    }
}

#[test]
fn one_key_signs_and_encrypts() {
    let keys = [key(), Key::new(&[2; 16], 7, "x").unwrap()];
    let message = joining();
    let [first, second] = [0, 1].map(|at| message.clone().signed(&keys[at]));
    let halves = [&first, &second].map(|message| {
        str::from_utf8(message.body()).unwrap().rsplit_once("<ds:Signature ").unwrap()
    });
    let (mixed, parser) = (
        joining().encrypted(&keys[1]).unwrap().signed(&keys[0]),
        Parser::lenient().decrypting(&keys[..]).allow_cleartext().allow_unsigned(),
    );
    assert_139(parser.parse_request("PUBLISH", mixed.headers(), mixed.body()), "expected 20000001");
    assert_139(
        parser.parse_request(
            "PUBLISH",
            first.headers(),
            format!("{}<ds:Signature {}", halves[0].0, halves[1].1),
        ),
        "second key",
    );
}

#[test]
fn a_content_id_that_the_caller_chose_is_kept_and_escaped() {
    let own = Part::new("text/xml", "<a/>").unwrap().with_header("Content-ID", "<a/b@c>").unwrap();
    let message = joining().with_part(own).signed(&key());
    let body = str::from_utf8(message.body()).unwrap();
    assert!(body.contains(r#"URI="cid:a%2Fb@c""#), "{body}");
    assert!(demanding(&message, body).unwrap().warnings.is_empty());
}

#[test]
fn a_message_with_no_xml_gets_no_signatures_part() {
    let refresh =
        subscribe_to(Service::Mcptt, &Topic::Aliases(value(ALICE)), Subscription::Refresh);
    assert_eq!(refresh.unwrap().signed(&key()).parts().len(), 0);
}

#[test]
fn a_key_with_another_id_than_was_asked_for_is_not_used() {
    let other = Key::new(&[2; 16], 7, "x").unwrap();
    let parser =
        Parser::lenient().decrypting(|_| Some(other.clone())).allow_cleartext().allow_unsigned();
    let body = body_with(signed_after(|xml| xml).as_bytes());
    let received = parser.parse_request("NOTIFY", NOTIFY, body).unwrap();
    assert_eq!((received.key_owner(), received.integrity), (None, Integrity::Unchecked));
}

#[test]
fn only_the_first_of_each_element_of_xml_signature_counts() {
    let good = signed_after(|xml| xml);
    let other_key = "<ds:KeyName>IAAAAg==</ds:KeyName>";
    let before = |tag: &str, xml: &str| good.replace(tag, &format!("{xml}{tag}"));
    for signatures in [
        before("</ds:KeyInfo>", other_key),
        before("</ds:Signature>", &format!("<ds:KeyInfo>{other_key}</ds:KeyInfo>")),
        before("</ds:Signature>", "<s:SignatureValue/>"),
        signed_after(|xml| format!("<ds:Object><ds:a></ds:a></ds:Object>{xml}")),
        signed_after(|xml| {
            let second = "<ds:DigestMethod Algorithm=\"x\"></ds:DigestMethod>";
            xml.replace("<ds:DigestValue>", &format!("{second}<ds:DigestValue>"))
        }),
        signed_after(|xml| {
            let whole = "<ds:a></ds:a><ds:HMACOutputLength>256</ds:HMACOutputLength>";
            xml.replace("</ds:SignatureMethod>", &format!("{whole}</ds:SignatureMethod>"))
        }),
    ] {
        let integrity = receive(&signatures).unwrap().integrity;
        assert!(matches!(integrity, Integrity::Signed { .. }), "{signatures}");
    }
}

#[test]
fn each_canonical_form_is_known_by_its_name() {
    // `SignedInfo` inherits `xml:lang` and the prefix `s` in the inclusive forms, and `s` where it is listed.
    let declarations = format!("xmlns:ds=\"{DSIG}\" xmlns:s=\"urn:3gpp:ns:mcpttSignedDoc:1.0\"");
    let inherited = format!("{declarations} xml:lang=\"en\"");
    let listed = format!(
        "<InclusiveNamespaces xmlns=\"{EXCLUSIVE}\" PrefixList=\"s\"></InclusiveNamespaces></ds:Canon"
    );
    for (content, attributes) in [
        (signed_content(INCLUSIVE), &inherited),
        (signed_content(INCLUSIVE_1_1), &inherited),
        (signed_content(&format!("{INCLUSIVE}#WithComments")) + "<!-- c -->", &inherited),
        (signed_content(EXCLUSIVE).replace("</ds:Canon", &listed), &declarations),
    ] {
        let canonical = format!("<ds:SignedInfo {attributes}>{content}</ds:SignedInfo>");
        let sent = format!("<ds:SignedInfo>{content}</ds:SignedInfo>");
        let signatures = signatures(" xml:lang='en' a='b'", &sent, &mac(canonical.as_bytes()));
        assert!(matches!(receive(signatures).unwrap().integrity, Integrity::Signed { .. }));
    }
}

#[test]
fn a_charset_that_leaves_the_text_as_it_is_does_no_harm() {
    let message = joining().signed(&key());
    let body = str::from_utf8(message.body()).unwrap();
    assert!(demanding(&message, body.replace("pidf+xml", "pidf+xml;charset=iso-8859-1")).is_ok());
}

#[test]
fn a_part_that_is_not_signed_may_have_any_charset() {
    let text = Part::new("text/plain;charset=gbk", "é").unwrap();
    let message = joining().with_part(text).signed(&key());
    assert!(demanding(&message, message.body()).is_ok());
}
