//! Identifiers, dates and numbers.

use std::collections::HashSet;

use chrono::{DateTime, Utc};
use mcptt_codec::presence::Priority;
use mcptt_codec::{ClientId, Identifier, Parser, Presence};
use uuid::Uuid;

use crate::markup::*;

#[test]
fn an_identifier_of_any_length_stays_whole() {
    for length in 0..100 {
        for last in ["a", "é", "€", "🚒"] {
            let text = format!("sip:{}{last}", "a".repeat(length));
            let id: Identifier = value(&text);
            assert_eq!(id.as_str(), text);
            assert_eq!(id, value::<Identifier>(&text.replace("sip:", "SIP:").replace('a', "%61")));
            assert_ne!(id, value::<Identifier>(&format!("{text}a")));
        }
    }
}

#[test]
fn letter_case_counts_but_in_a_scheme_a_uuid_and_a_sip_host_or_parameter() {
    for (left, right, is_equal) in [
        ("SIP:a@Example.ORG:5060", "sip:a@example.org:5060", true),
        ("sip:a@[2001:DB8::1]", "sip:a@[2001:db8::1]", true),
        ("TEL:g001", "tel:g001", true),
        (&RADIO.to_uppercase(), RADIO, true),
        ("sip:A@example.org", "sip:a@example.org", false),
        ("sip:a@example.org;x=A", "sip:a@example.org;x=a", true),
        ("tel:G001", "tel:g001", false),
        ("urn:uuid:ABC", "urn:uuid:abc", false),
        ("Alice", "alice", false),
    ] {
        let ids: [Identifier; 2] = [value(left), value(right)];
        assert_eq!(
            (ids[0].as_str(), ids[0] == ids[1], ids[0].cmp(&ids[1]).is_eq()),
            (left, is_equal, is_equal)
        );
        assert_eq!(HashSet::from(ids).len(), if is_equal { 1 } else { 2 });
    }
}

#[test]
fn an_identifier_is_trimmed_and_never_blank() {
    assert_eq!(value::<Identifier>(" \ta b\n").as_str(), "a b");
    assert!(" \n".parse::<Identifier>().is_err());
}

#[test]
fn client_ids_convert_from_and_to_uuids() {
    let uuid = Uuid::from_u128(0x6f1d0c52_8a47_4b1e_9c3d_2e5a7b90f418);
    assert_eq!(
        (ClientId::from(uuid).as_str(), Uuid::try_from(&value::<ClientId>(RADIO))),
        (RADIO, Ok(uuid))
    );
    assert!(Uuid::try_from(&value::<ClientId>("radio-7")).is_err());
    assert_eq!(Uuid::try_from(&ClientId::fresh()).unwrap().get_version_num(), 4);
}

#[test]
fn a_protected_uri_is_told_from_a_plain_one() {
    assert!(
        value::<ClientId>(
            "sip:QQ==;iv=Qg==;key-id=Qw==;alg=128-aes-gcm@mc1-encryption.3gppnetwork.org"
        )
        .is_protected()
    );
    assert!(!value::<ClientId>("sip:a@b;iv=1;key-id=2;alg=3").is_protected());
}

fn timestamp(text: &str) -> Presence {
    Parser::strict()
        .parse_presence(tuple(&format!("<timestamp>{text}</timestamp>")))
        .unwrap()
        .document
}

#[test]
fn dates_are_xml_schemas_and_are_written_in_utc() {
    for (text, written) in [
        (" 2031-03-04T05:06:07.500Z ", "2031-03-04T05:06:07.5Z"),
        ("2031-03-04T05:06:10.000Z", "2031-03-04T05:06:10Z"),
        ("2031-03-04T05:06:07.1234567899Z", "2031-03-04T05:06:07.123456789Z"),
        ("2031-12-31T24:00:00Z", "2032-01-01T00:00:00Z"),
        ("2032-03-01T00:00:00+14:00", "2032-02-29T10:00:00Z"),
        ("12031-03-04T05:06:07Z", "12031-03-04T05:06:07Z"),
        ("-0044-03-15T12:00:00Z", "-0044-03-15T12:00:00Z"),
    ] {
        assert!(timestamp(text).to_xml().contains(&format!(">{written}<")), "{text}");
    }
}

#[test]
fn what_is_no_date_is_not_guessed() {
    for text in [
        "2031-03-04",
        "2031-03-04T05:06Z",
        "2031-02-29T00:00:00Z",
        "2031-03-04T23:59:60Z",
        "2031-03-04T24:00:01Z",
        "2031-03-04T05:06:07+14:01",
        "2031-03-04T05:06:07.Z",
        "02031-03-04T05:06:07Z",
        "999999-01-01T00:00:00Z",
        "04/03/2031 05:06:07",
        "3600",
    ] {
        let tuple = &timestamp(text).tuples[0];
        assert_eq!(
            (&tuple.timestamp, tuple.extensions.elements()[0].text().as_str()),
            (&None, text)
        );
    }
}

#[test]
fn a_leap_second_where_none_can_be_is_written_as_the_instant_before_it() {
    let mut presence = timestamp(EXPIRY);
    presence.tuples[0].timestamp.as_mut().unwrap().value =
        value::<DateTime<Utc>>("2016-12-30T23:59:60Z");
    assert!(presence.to_xml().contains(">2016-12-30T23:59:59.999999999Z<"));
}

#[test]
fn every_priority_reads_back() {
    for priority in (0..=1000).map(|thousandths| Priority::from_thousandths(thousandths).unwrap()) {
        assert_eq!(priority.to_string().parse(), Ok(priority));
    }
    for text in ["1.001", "0.1234", ".5", "0,5", "-0", "2"] {
        assert!(text.parse::<Priority>().is_err(), "{text}");
    }
}

#[test]
fn an_identifier_is_made_from_a_string_as_from_a_str() {
    assert_eq!(mcptt_codec::GroupId::try_from(String::from(" sip:a@b ")), "sip:a@b".parse());
    assert!(mcptt_codec::Identifier::try_from(String::from(" ")).is_err());
}
