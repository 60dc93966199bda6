//! No signatures part vouches for anything but what the key signed; and what we sign holds until it is changed.

#![no_main]

use mcptt_codec::Integrity;
use support::choices::Choices;
use support::signatures::*;

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [0, choices @ ..] => {
        let choices = &mut Choices::new(choices);
        let change = (choices.any::<u16>().into(), choices.any());
        check_round_trip(&support::requests::any_request(choices), change);
    }
    [form @ 1..=3, added @ ..] =>
        check_addition([EXCLUSIVE, INCLUSIVE, INCLUSIVE_1_1][usize::from(form - 1)], added),
    _ => assert!(!is_signed(input)),
});

fn is_signed(signatures: &[u8]) -> bool {
    receive(signatures).is_ok_and(|received| matches!(received.integrity, Integrity::Signed { .. }))
}

/// Of all that can be added to a signed `SignedInfo`, only what its canonical form drops passes.
fn check_addition(form: &str, added: &[u8]) {
    let Ok(added) = str::from_utf8(added) else { return };
    let outer = if form == EXCLUSIVE { "" } else { " xmlns:s=\"urn:3gpp:ns:mcpttSignedDoc:1.0\"" };
    let with = |added: &str| {
        format!(
            "<ds:SignedInfo xmlns:ds=\"{DSIG}\"{outer}>{}{added}</ds:SignedInfo>",
            signed_content(form)
        )
    };
    let xml = signatures("", &with(added), &mac(with("").as_bytes()));
    if is_signed(xml.as_bytes()) {
        let Ok(tree) = roxmltree::Document::parse(&xml) else { return };
        let signed =
            tree.descendants().find(|node| node.has_tag_name((DSIG, "SignedInfo"))).unwrap();
        assert_eq!(
            signed.children().filter(|node| !node.is_comment() && node.text() != Some("")).count(),
            3
        );
    } else {
        assert!(!added.is_empty());
    }
}
