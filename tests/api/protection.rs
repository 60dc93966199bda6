//! Confidentiality protection. The round trip of every request is among the properties.

use std::cell::RefCell;

use mcptt_codec::procedure::*;
use mcptt_codec::protection::Key;
use mcptt_codec::*;

use crate::markup::*;
use crate::support::protection::{KEY_ID, check_plain_text, key, parameter, seal, subscribe, uri};

fn assert_140(outcome: Result<Received, RequestError>, what: &str) {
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

fn joining() -> Message {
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
    assert!(!text.contains("alice") && !text.contains("fire-"), "{text}");
    let (asked, parser) = (RefCell::new(Vec::new()), Parser::lenient());
    let keys = |id| {
        asked.borrow_mut().push(id);
        Some(key())
    };
    assert!(
        parser.clone().decrypting(keys).parse_request("PUBLISH", message.headers(), &text).is_ok()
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
        let parser = parser.clone().decrypting(&keys[..]);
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
    let half = clear.clone().encrypted(&key).unwrap().with_part(clear.parts()[1].clone());
    for message in [clear, half] {
        let parser = Parser::lenient().decrypting(&key);
        assert!(parser.parse_request("PUBLISH", message.headers(), message.body()).is_ok());
        assert_140(
            parser.required().parse_request("PUBLISH", message.headers(), message.body()),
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
    assert_eq!(target("").unwrap_err().response().status, 400);
    for plain in [
        "hush</mcptt-request-uri><mcptt-request-uri>b",
        "hush</plain><plain>",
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
        .parse_request("SUBSCRIBE", message.headers(), message.body())
        .unwrap();
    assert_eq!(received.request, Incoming::Subscribe(topic(BOB)));
    assert!(received.filter.unwrap().to_xml().contains(BOB));
}
