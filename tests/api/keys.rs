//! Whose key protects a request, which parts it covers, and the order of the calls that protect it.

use std::cell::RefCell;

use base64::Engine;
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
    Parser::lenient().decrypting(keys).parse_request(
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
                let received = receive(&key, &message).unwrap();
                assert_eq!(received.key_owner(), Some(owner));
                let warning = received
                    .check_key_owner()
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
    let parser = Parser::lenient().decrypting(&key).signed();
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
    let received = Parser::lenient()
        .decrypting(&key)
        .signed()
        .parse_request("PUBLISH", sent.headers(), body)
        .unwrap();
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
        Parser::lenient().decrypting(&key).parse_request("PUBLISH", sent.headers(), body)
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
    let parser = Parser::lenient().keep_document().decrypting(&key);
    let received = parser.parse_request("PUBLISH", sent.headers(), sent.body()).unwrap();
    assert!(received.document.unwrap().to_xml().contains(FIRE));

    let unreadable = Part::new(PIDF_MEDIA_TYPE, groups().replace("</presence>", "")).unwrap();
    assert_eq!(encrypted.clone().with_part(unreadable.clone()), encrypted);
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
