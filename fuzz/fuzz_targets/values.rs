//! The identifier and date parsers. The input is two texts, split at its first `|`.

#![no_main]

use std::hash::{BuildHasher, RandomState};

use chrono::{DateTime, Datelike, Timelike};
use mcptt_codec::presence::{Priority, Tuple};
use mcptt_codec::{ClientId, Identifier, Parser, Presence, Rule, Text};
use uuid::Uuid;

/// Equality, order, hashing and the search for repeats all agree.
fn check_identifiers(left: &Identifier, right: &Identifier) {
    let (is_equal, hasher) = (left == right, RandomState::new());
    assert_eq!(is_equal, left.cmp(right).is_eq());
    assert_eq!(is_equal, hasher.hash_one(left) == hasher.hash_one(right));
    let has_escape = left.as_str().contains('%') || right.as_str().contains('%');
    assert!(!is_equal || has_escape || left.as_str().eq_ignore_ascii_case(right.as_str()));

    let mut presence = Presence::new(left.clone());
    for id in [left, right] {
        let mut tuple = Tuple::default();
        (tuple.id, tuple.status) = (Some(id.clone()), Some(Default::default()));
        presence.tuples.push(tuple);
    }
    assert_eq!(
        is_equal,
        presence.validate(None, None).iter().any(|found| found.rule() == Rule::PidfTuple)
    );
    assert_eq!(Presence::parse(presence.to_xml()).unwrap().entity.unwrap().as_str(), left.as_str());
    if let Ok(uuid) = Uuid::try_from(&ClientId::from(left.clone())) {
        assert!(left.as_str().to_ascii_lowercase().ends_with(&uuid.to_string()));
    }
}

/// Where both we and chrono read a date, it is the same instant, and what we write reads back.
fn check_date(text: &str) {
    let start = "<presence xmlns='urn:ietf:params:xml:ns:pidf'><tuple><timestamp>";
    let xml = format!("{start}<![CDATA[{text}]]></timestamp></tuple></presence>");
    let parsed = Parser::lenient().parse_presence(xml).unwrap();
    let ours = parsed.document.tuples[0].timestamp.as_ref().map(|leaf| leaf.value);
    if let Ok(theirs) = DateTime::parse_from_rfc3339(text) {
        // RFC 3339 has wider offsets. chrono takes second 60 in any minute, and U+2212 for a minus.
        let next = DateTime::from_timestamp(theirs.timestamp() + 1, 0).unwrap();
        let is_in_xml_schema = (theirs.timestamp_subsec_nanos() < 1_000_000_000
            || (next.day(), next.num_seconds_from_midnight()) == (1, 0))
            && theirs.offset().local_minus_utc().abs() <= 14 * 3600
            && text.is_ascii();
        assert_eq!(ours, is_in_xml_schema.then(|| theirs.to_utc()), "{text}");
    }
    assert_eq!(
        Parser::strict().parse_presence(parsed.document.to_xml()).unwrap().document,
        parsed.document
    );
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(text) = str::from_utf8(input) else { return };
    let (left, right): (&str, &str) = text.split_once('|').unwrap_or((text, text));
    if let (Ok(left), Ok(right)) = (left.parse(), right.parse()) {
        check_identifiers(&left, &right);
    }
    if left.parse::<Text>().is_ok() && !left.contains("]]>") {
        check_date(left);
    }
    if let Ok(priority) = left.parse::<Priority>() {
        assert_eq!(priority.to_string().parse::<f64>(), left.parse::<f64>());
    }
});
