//! Confidentiality protection. The round trip of every request is among the properties.

use std::cell::RefCell;

use mcptt_codec::procedure::*;
use mcptt_codec::protection::{Domain, Key};
use mcptt_codec::*;

use crate::markup::*;
use crate::support::protection::{KEY_ID, check_plain_text, key, parameter, seal, subscribe, uri};

pub fn assert_140(outcome: Result<Received, RequestError>, what: &str) {
    let response = outcome.expect_err(what).response();
    assert_eq!(
        (response.status, response.warning_text),
        (403, Some("140 unable to decrypt XML content")),
        "{what}"
    );
}

fn target_in_uri(uri: &str) -> Result<Received, RequestError> {
    subscribe(&uri_parameter("request-uri", uri))
}

pub fn joining() -> Message {
    publish_affiliations(
        Service::Mcptt,
        &value(ALICE),
        &value(RADIO),
        [value(FIRE), value("sip:fire-2@b")],
    )
    .to_message()
}

#[test]
fn a_change_at_any_byte_fails_the_request() {
    let (element, plain) =
        (seal(format!("<mcpttURI>{ALICE}</mcpttURI>").as_bytes()), seal(ALICE.as_bytes()));
    let expected = Incoming::Subscribe(Topic::Affiliations(value(ALICE)));
    type Receive = fn(&[u8]) -> Result<Received, RequestError>;
    let ways: [(_, Receive); 2] = [
        (element, |sealed| subscribe(&parameter("mcptt-request-uri", sealed))),
        (plain, |sealed| target_in_uri(&uri(sealed))),
    ];
    for (sealed, receive) in ways {
        assert_eq!(receive(&sealed).unwrap().request, expected);
        for at in 0..sealed.len() {
            let mut changed = sealed.clone();
            changed[at] ^= 1 << (at % 8);
            assert_140(receive(&changed), &format!("byte {at}"));
        }
    }
    // Only the scheme's case and the domain are not protected.
    let text = uri(&seal(ALICE.as_bytes()));
    for at in 0..=text.find('@').unwrap() {
        let changed = format!(
            "{}{}{}",
            &text[..at],
            if &text[at..=at] == "x" { "y" } else { "x" },
            &text[at + 1..]
        );
        assert_140(target_in_uri(&changed), &changed);
    }
}

#[test]
fn either_alphabet_is_read_with_or_without_padding() {
    let text = uri(&seal(b"sip:a>>>???@example.org"));
    let other = text.replace('+', "-").replace('/', "_").replace("==;", ";").replace("=;", ";");
    assert!(other.contains('_') && other.len() < text.len(), "{text}");
    assert_eq!(target_in_uri(&other).unwrap().request, target_in_uri(&text).unwrap().request);
}

#[test]
fn the_key_is_the_one_that_the_request_names() {
    let message = joining().encrypted(&key()).unwrap();
    assert_ne!(message, joining().encrypted(&key()).unwrap());
    let text = String::from_utf8_lossy(message.body()).into_owned();
    assert!(["alice", "fire-", "uuid"].iter().all(|secret| !text.contains(secret)), "{text}");
    let (asked, parser) = (RefCell::new(Vec::new()), Parser::lenient());
    let keys = |id| {
        asked.borrow_mut().push(id);
        Some(key())
    };
    assert!(
        parser
            .clone()
            .decrypting(keys)
            .allow_cleartext()
            .allow_unsigned()
            .parse_request("PUBLISH", message.headers(), &text)
            .is_ok()
    );
    assert_eq!(asked.take(), [KEY_ID]);

    let [wrong_secret, wrong_user, second] = [
        ([1; 16], KEY_ID, "sip:kim@example.org"),
        (std::array::from_fn(|at| at as u8), KEY_ID, "sip:Kim@example.org"),
        ([2; 16], 7, "x"),
    ]
    .map(|(xpk, id, user)| Key::new(&xpk, id, user).unwrap());
    let mixed = joining().encrypted(&second).unwrap().with_part(message.parts()[0].clone());
    for (keys, body) in [
        (vec![], text.clone()),
        (vec![wrong_secret], text.clone()),
        (vec![wrong_user], text.clone()),
        (vec![key()], text.replace("aes128-gcm", "aes256-gcm")),
        (vec![key()], text.replace("alg=128", "alg=256")),
        (vec![key()], text.replace("EncryptedData", "Other")),
        (vec![key(), second], String::from_utf8_lossy(mixed.body()).into_owned()),
    ] {
        let parser = parser.clone().decrypting(&keys[..]).allow_cleartext().allow_unsigned();
        assert_140(parser.parse_request("PUBLISH", message.headers(), &body), &body);
        assert!(
            !format!("{:?}", parser.examine_request("PUBLISH", message.headers(), &body))
                .contains("alice")
        );
    }
}

#[test]
fn encryption_can_be_demanded_of_every_part() {
    let (key, clear) = (key(), joining());
    let encrypted = clear.clone().encrypted(&key).unwrap();
    let text_of = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    let half = text_of(encrypted.body())
        .replace(&text_of(encrypted.parts()[1].bytes()), &text_of(clear.parts()[1].bytes()));
    for body in [text_of(clear.body()), half] {
        let parser = Parser::lenient().decrypting(&key).allow_cleartext().allow_unsigned();
        assert!(parser.parse_request("PUBLISH", clear.headers(), &body).is_ok());
        assert_140(
            parser.required().parse_request("PUBLISH", clear.headers(), &body),
            "in the clear",
        );
    }
}

#[test]
fn decrypted_text_is_untrusted() {
    let target = |plain: &str| subscribe(&parameter("mcptt-request-uri", &seal(plain.as_bytes())));
    assert_eq!(
        target("<m:mcpttURI>a:b</m:mcpttURI>").unwrap().request,
        Incoming::Subscribe(Topic::Affiliations(value("a:b")))
    );
    assert_eq!(target("a:b").unwrap().repairs[0].code(), RepairCode::ValueForm);
    for plain in [
        "hush</mcptt-request-uri><mcptt-request-uri>b",
        "",
        "hush</value><value>",
        "<mcpttString>hush</mcpttString>",
        "<mcpttURI>a:hush</mcpttURI><mcpttURI>a:b</mcpttURI>",
        "<!DOCTYPE hush>",
        "&hush;",
        "hush\0",
        &"<hush>".repeat(99),
        &uri(&seal(b"a:b")),
    ] {
        check_plain_text(plain.as_bytes());
        let outcome = target(plain);
        assert!(plain.starts_with("sip:") || !format!("{outcome:?}").contains("hush"));
        assert_eq!(outcome.is_ok(), plain.starts_with("sip:"), "{plain}");
    }
    assert_140(target_in_uri(&uri(&seal(b"a\0"))), "NUL");
    assert_140(target_in_uri(&uri(&seal(b"\xFF"))), "not UTF-8");
}

#[test]
fn any_identifier_or_parameter_is_decrypted() {
    let flag = parameter("emergency-ind", &seal(b"<mcpttBoolean>true</mcpttBoolean>"));
    let info = subscribe(&(uri_parameter("request-uri", ALICE) + &flag)).unwrap().info.unwrap();
    assert!(
        info.to_xml().contains(r#"<emergency-ind type="Normal"><mcpttBoolean>true<"#),
        "{}",
        info.to_xml()
    );

    let topic = |user: &str| Topic::GroupMember(value(FIRE), value(user));
    let message =
        subscribe_to(Service::Mcptt, &topic(&uri(&seal(BOB.as_bytes()))), Subscription::Start)
            .unwrap();
    let received = Parser::strict()
        .decrypting(&key())
        .allow_cleartext()
        .allow_unsigned()
        .parse_request("SUBSCRIBE", message.headers(), message.body())
        .unwrap();
    assert_eq!(received.request, Incoming::Subscribe(topic(BOB)));
    assert!(received.filter.unwrap().to_xml().contains(BOB));
}

#[test]
fn nothing_stands_beside_a_ciphertext() {
    let target = uri_parameter("request-uri", ALICE);
    for name in ["mcptt-calling-user-id", "mcptt-called-party-id"] {
        let good = parameter(name, &seal(b"<mcpttURI>sip:a@b</mcpttURI>"));
        assert!(
            subscribe(&(target.clone() + &good.replace("<EncryptedD", "\n <EncryptedD"))).is_ok()
        );
        let data = &good[good.find("<EncryptedD").unwrap()..good.rfind('<').unwrap()];
        for beside in ["<mcpttURI>sip:eve@b</mcpttURI>", "sip:eve@b", "<x xmlns='urn:x'/>", data] {
            for both in [[beside, data], [data, beside]] {
                assert_140(
                    subscribe(&(target.clone() + &good.replace(data, &both.concat()))),
                    beside,
                );
            }
        }
    }
}

#[test]
fn a_tokens_ciphertext_opens_nowhere_else() {
    let (token, key) = (seal(b"<mcpttString>hush</mcpttString>"), key());
    let target = uri_parameter("request-uri", ALICE);
    let moved =
        ["mcptt-client-id", "mcptt-calling-user-id", "multiple-devices-ind", "req-type", "other"]
            .map(|name| subscribe(&(target.clone() + &parameter(name, &token))));
    let (message, parser) =
        (joining(), Parser::lenient().decrypting(&key).allow_cleartext().allow_unsigned());
    let body = str::from_utf8(message.body()).unwrap();
    let list = str::from_utf8(message.parts()[1].bytes()).unwrap();
    let bodies = [
        body.replace(RADIO, &uri(&token)),
        body.replace(FIRE, &uri(&token)),
        body.replace(list, &whole(&token)),
    ];
    let in_pidf = bodies.map(|body| parser.parse_request("PUBLISH", message.headers(), body));
    for outcome in moved.into_iter().chain(in_pidf) {
        assert!(!format!("{outcome:?}").contains("hush"));
        assert_140(outcome, "moved");
    }
}

fn whole(sealed: &[u8]) -> String {
    parameter("a", sealed).replace("<a type='Encrypted'>", "").replace("</a>", "")
}

#[test]
fn a_whole_part_may_be_encrypted() {
    let (message, key) = (joining(), key());
    let expected = Parser::strict()
        .parse_request("PUBLISH", message.headers(), message.body())
        .unwrap()
        .request;
    let sealed = |part: &Part| Part::new(part.media_type(), whole(&seal(part.bytes()))).unwrap();
    let message =
        message.parts().iter().map(sealed).fold(message.clone(), Message::with_part).signed(&key);
    let received = Parser::strict()
        .decrypting(&key)
        .parse_request("PUBLISH", message.headers(), message.body())
        .unwrap();
    assert!(matches!(received.confidentiality, Confidentiality::Decrypted { .. }));
    assert_eq!(received.request, expected);
    let without_keys = Parser::strict().parse_request("PUBLISH", message.headers(), message.body());
    assert_eq!(without_keys.unwrap().request, Incoming::Encrypted);
}

#[test]
fn either_domain_is_written_and_read() {
    for (domain, name) in
        [(Domain::Ts33180, "@mc1-encryption.3"), (Domain::Ts23003, "@mc1-encrypted.3")]
    {
        let (message, key) = (joining().encrypted(&key().with_domain(domain)).unwrap(), key());
        assert_eq!(str::from_utf8(message.body()).unwrap().matches(name).count(), 4);
        assert!(
            Parser::strict()
                .decrypting(&key)
                .allow_unsigned()
                .parse_request("PUBLISH", message.headers(), message.body())
                .is_ok()
        );
    }
}

#[test]
fn a_token_that_has_no_field_is_encrypted_with_its_whole_part() {
    let twice = ["a", "b"]
        .map(|token| format!("<mcptt-access-token>{token}</mcptt-access-token>"))
        .concat();
    for parameters in [&twice, "<mcptt-acess-token>a</mcptt-acess-token>"] {
        let xml = format!(
            "<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params>{parameters}</mcptt-Params></mcpttinfo>"
        );
        let part = Part::new("application/vnd.3gpp.mcptt-info+xml", xml).unwrap();
        let message = joining().with_part(part.clone()).encrypted(&key()).unwrap();
        assert!(!String::from_utf8_lossy(message.body()).contains("token"));
        assert!(message.try_with_part(part).is_err());
    }
}
