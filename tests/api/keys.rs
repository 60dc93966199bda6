//! Whose key protects a request, which parts it covers, and the order of the calls that protect it.

use std::cell::RefCell;

use base64::Engine;
use mcptt_codec::body::{AliasStatus, Member};
use mcptt_codec::procedure::*;
use mcptt_codec::protection::{Key, Keys};
use mcptt_codec::*;

use crate::markup::*;
use crate::requests::{about, groups};

fn key_of(owner: &str) -> Key {
    Key::new(&[7; 16], 0x2000_0001, owner).unwrap()
}

fn leaving() -> Message {
    publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), []).to_message()
}

fn receive(keys: impl Keys, message: &Message) -> Result<Received, RequestError> {
    Parser::lenient().decrypting(keys).allow_cleartext().allow_unsigned().parse_request(
        message.method(),
        message.headers(),
        message.body(),
    )
}

fn text_of(message: &Message) -> String {
    String::from_utf8_lossy(message.body()).into_owned()
}

#[test]
fn one_users_key_does_not_act_for_another() {
    let watching =
        subscribe_to(Service::Mcptt, &Topic::Aliases(value(ALICE)), Subscription::Start).unwrap();
    for message in [leaving(), watching] {
        for (owner, is_own) in
            [(ALICE, true), ("sip:alice@MCPTT.example.org", true), (BOB, false), ("", false)]
        {
            let key = key_of(owner);
            for (message, code) in [
                (message.clone().signed(&key), "139"),
                (message.clone().encrypted(&key).unwrap(), "140"),
            ] {
                let marked = key.clone().acting_for_others();
                assert_eq!(receive(&marked, &message).unwrap().key_owner(), Some(owner));
                let warning = receive(&key, &message)
                    .err()
                    .map(|error| &error.response().warning_text.unwrap()[..3]);
                assert_eq!(warning, if is_own { None } else { Some(code) });
            }
        }
        assert_eq!(receive(&key_of(BOB), &message).unwrap().key_owner(), None);
    }
}

#[test]
fn a_signed_notify_does_not_pass_as_a_publish() {
    let key = key_of(ALICE);
    let sent = notify(&publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), []).body)
        .signed(&key);
    let headers = || sent.headers().chain([("Expires", "0")]);
    let parser = Parser::lenient().decrypting(&key).allow_cleartext();
    assert!(parser.parse_request("NOTIFY", headers(), sent.body()).is_ok());
    let error = parser.parse_request("PUBLISH", headers(), sent.body()).unwrap_err();
    assert!(error.response().status == 403 && error.to_string().contains("sent back"), "{error}");
}

#[test]
fn a_part_that_no_signature_covers_is_reported() {
    let key = key_of(ALICE);
    let sent = leaving().with_part(Part::new("application/mikey", [1]).unwrap()).signed(&key);
    let added =
        "--mc-boundary\r\nContent-Type: application/location+xml\r\n\r\n<here/>\r\n--mc-boundary--";
    let body = text_of(&sent).replace("--mc-boundary--", added);
    let parser = Parser::lenient().decrypting(&key).allow_cleartext();
    assert_eq!(
        parser.parse_request("PUBLISH", sent.headers(), &body).unwrap_err().response().status,
        403
    );
    let received = parser.allow_unsigned().parse_request("PUBLISH", sent.headers(), body).unwrap();
    assert_eq!(found(&received.warnings), [(Rule::RequestSigned, Severity::Warning)]);
    assert_eq!(
        [0, 1, 2, 3, 4].map(|index| received.is_part_signed(index)),
        [true, true, false, false, false]
    );

    let unchecked = receive(|_| None, &sent).unwrap();
    assert!(!unchecked.is_part_signed(0) && unchecked.key_owner().is_none());
}

#[test]
fn no_charset_changes_a_signed_part() {
    let key = key_of(ALICE);
    let sent = leaving()
        .with_part(Part::new("application/location+xml", "<here>é</here>").unwrap())
        .signed(&key);
    let with_label = |label: &str| {
        let body = text_of(&sent).replace("location+xml", &format!("location+xml;charset={label}"));
        Parser::lenient().decrypting(&key).allow_cleartext().allow_unsigned().parse_request(
            "PUBLISH",
            sent.headers(),
            body,
        )
    };
    assert!(with_label("UTF-8").is_ok());
    for label in ["koi8-r", "no-such-charset", "a;charset=b"] {
        assert!(with_label(label).unwrap_err().to_string().contains("`charset`"), "{label}");
    }
}

#[test]
fn a_part_that_is_added_after_encryption_is_encrypted() {
    let key = key_of(ALICE);
    let (info, list) = (
        Part::new(INFO_TYPE, about(ALICE)).unwrap(),
        Part::new(PIDF_MEDIA_TYPE, groups()).unwrap(),
    );
    let encrypted = leaving().encrypted(&key).unwrap().signed(&key);
    let sent = encrypted.clone().with_part(info).try_with_part(list).unwrap();
    assert!(!["alice", "fire", "uuid"].iter().any(|secret| text_of(&sent).contains(secret)));
    let parser =
        Parser::lenient().keep_document().decrypting(&key).allow_cleartext().allow_unsigned();
    let received = parser.parse_request("PUBLISH", sent.headers(), sent.body()).unwrap();
    assert!(received.document.unwrap().to_xml().contains(FIRE));

    let unreadable = Part::new(PIDF_MEDIA_TYPE, groups().replace("</presence>", "")).unwrap();
    let sent = encrypted.clone().with_part(unreadable.clone());
    assert!(!text_of(&sent).contains("fire") && receive(&key, &sent).is_err());
    assert!(encrypted.try_with_part(unreadable).is_err());
}

#[test]
fn the_key_store_sees_the_key_that_a_first_publish_brings() {
    struct Store<'a>(&'a RefCell<Vec<Vec<u8>>>);
    impl Keys for Store<'_> {
        fn key(&self, _: u32) -> Option<Key> {
            None
        }
        fn key_from_mikey(&self, id: u32, mikey: &[u8]) -> Option<Key> {
            self.0.borrow_mut().push(mikey.to_vec());
            Key::new(&[mikey[8]; 16], id, ALICE).ok()
        }
    }
    let (key, mikey) = (key_of(ALICE), [1, 26, 5, 0, 0x20, 0, 0, 1, 7]);
    let bringing = |bytes: &[u8]| {
        leaving()
            .with_part(Part::new("application/mikey", bytes).unwrap())
            .encrypted(&key)
            .unwrap()
            .signed(&key)
    };
    let in_base64 = base64::engine::general_purpose::STANDARD.encode(mikey);
    for bytes in [&mikey, in_base64.as_bytes()] {
        let seen = RefCell::default();
        assert_eq!(receive(Store(&seen), &bringing(bytes)).unwrap().key_owner(), Some(ALICE));
        assert_eq!(seen.into_inner(), [mikey]);
    }
    for another_key in [&[1, 26, 5, 0, 0x20, 0, 0, 2, 7][..], &mikey[..7]] {
        assert!(receive(Store(&RefCell::default()), &bringing(another_key)).is_err());
    }
    assert!(receive(&key, &bringing(&mikey)).is_ok());
}

fn protected(message: Message, key: &Key) -> Message {
    message.encrypted(key).unwrap().signed(key)
}

fn by_default(parser: Parser, key: &Key, message: &Message) -> Result<Received, RequestError> {
    parser.decrypting(key).parse_request(message.method(), message.headers(), message.body())
}

#[test]
fn keys_alone_demand_both_protections() {
    let key = key_of(ALICE);
    let is_accepted = |message: Message| by_default(Parser::lenient(), &key, &message).is_ok();
    let partly = [leaving(), leaving().signed(&key), leaving().encrypted(&key).unwrap()];
    assert_eq!(partly.map(is_accepted), [false; 3]);
    assert!(is_accepted(protected(leaving(), &key)));
}

#[test]
fn only_a_servers_key_speaks_between_servers() {
    let member = Member::new(value(ALICE));
    let holders = AliasStatus::new(value(DRIVER));
    let spk = Key::new(&[7; 16], 0x3000_0001, "sip:server@example.org").unwrap();
    for (message, role) in [
        (
            publish_group_affiliation(Service::Mcptt, &value(FIRE), member).to_message(),
            Role::Controlling,
        ),
        (notify(&holders), Role::Participating),
    ] {
        let is_accepted = |key: &Key| {
            by_default(Parser::lenient().role(role), key, &protected(message.clone(), key)).is_ok()
        };
        assert_eq!(
            [&key_of(ALICE), &key_of(BOB).acting_for_others(), &spk].map(is_accepted),
            [false, true, true]
        );
    }
    let key = key_of(BOB);
    assert!(
        by_default(Parser::lenient().role(Role::Client), &key, &protected(notify(&holders), &key))
            .is_ok()
    );

    let mikey = Part::new("application/mikey", [1, 26, 5, 1, 0x30, 0, 0, 1]).unwrap();
    let error = by_default(Parser::lenient(), &spk, &protected(leaving().with_part(mikey), &spk))
        .unwrap_err();
    assert!(error.to_string().contains("SPK"), "{error}");
}

#[test]
fn a_receiver_has_the_cleartext_of_the_callers_part() {
    let key = key_of(ALICE);
    let location =
        Part::new("application/location+xml;charset=iso-8859-1", b"<at>\xE9</at>".as_slice())
            .unwrap();
    let location = location.with_header("Content-ID", "<at@example.org>").unwrap();
    let own = Part::new("application/own+xml", "<sealed/>").unwrap();
    let sent = protected(
        leaving().with_part(location.clone()).with_part(own.clone().already_protected()),
        &key,
    );
    let parts = by_default(Parser::lenient(), &key, &sent).unwrap().parts;
    assert_eq!(
        (parts[2].cleartext(), parts[3].bytes(), parts[3].cleartext()),
        (Some(&location), own.bytes(), None)
    );

    let next = Key::new(&[8; 16], 0x2000_0002, ALICE).unwrap();
    let passed_on = protected(leaving().with_part(parts[2].clone()), &next);
    assert_eq!(
        by_default(Parser::lenient(), &next, &passed_on).unwrap().parts[2].cleartext(),
        Some(&location)
    );
}

#[test]
fn a_tokens_ciphertext_does_not_open_as_the_callers_part() {
    let key = crate::support::protection::key();
    let sealed = crate::support::protection::seal(b"<mcpttString>made-up</mcpttString>");
    let moved = crate::support::protection::parameter("a", &sealed)
        .replace("<a type='Encrypted'>", "")
        .replace("</a>", "");
    let sent = leaving().with_part(Part::new("application/location+xml", moved).unwrap());
    assert_eq!(receive(&key, &sent).unwrap().parts[2].cleartext(), None);
}
