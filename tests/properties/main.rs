//! Properties of generated bodies. The seed is fixed; `PROPTEST_CASES` makes a run longer.

mod disguise;
mod restyle;
#[expect(dead_code, reason = "some checks serve only the fuzz targets and the API tests")]
#[path = "../support/mod.rs"]
mod support;
mod typos;

use mcptt_codec::{Document, ErrorCode, Kind, Parser, Presence, RepairCode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use support::choices::Choices;
use support::{
    bodies, differential, documents, faults, intact, multipart, requests, round_trip, shortcut,
};

fn any_document() -> impl Strategy<Value = Document> {
    vec(any::<u8>(), 0..2000).prop_map(|bytes| documents::document(&mut Choices::new(&bytes)))
}

fn typed_body() -> impl Strategy<Value = (Kind, Document)> {
    (select(Kind::ALL), vec(any::<u8>(), 0..400))
        .prop_map(|(kind, bytes)| (kind, bodies::body(&mut Choices::new(&bytes), kind)))
}

#[rustfmt::skip]
const MUTATIONS: &[&str] = &[
    "", "", "<", ">", "/", "&", ";", "\"", "'", "=", ":", " ", "-", "?", "!", "a", "\0", "\u{FFFE}",
    "\u{FEFF}", "é", "]]>", "<!--", "-->", "<![CDATA[", "<?", "?>", "&#0;", "&#x41;", "&e;", "<a>",
    "</a>", "<a/>", " a='1'", " xmlns:p=''", " xmlns=''", " p:a='1'", "<!DOCTYPE a>",
];

/// A body in which up to three short pieces were replaced.
fn mutated() -> impl Strategy<Value = String> {
    let body = prop_oneof![typed_body().prop_map(|(_, body)| body), any_document()];
    (body, vec((any::<Index>(), 0..3_usize, select(MUTATIONS)), 1..4)).prop_map(|(body, edits)| {
        let mut characters: Vec<char> = body.to_xml_indented().chars().collect();
        for (at, removed, inserted) in edits {
            let at = at.index(characters.len());
            characters.splice(at..(at + removed).min(characters.len()), inserted.chars());
        }
        characters.into_iter().collect()
    })
}

fn config(cases: u32) -> ProptestConfig {
    let default = ProptestConfig::default();
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(24_379), failure_persistence: None, ..default }
}

proptest! {
    #![proptest_config(config(256))]

    #[test]
    fn any_document_survives_xml_and_serde(document in any_document()) {
        round_trip::check_document(&document);
    }

    #[test]
    fn any_typed_body_passes_its_rules((kind, body) in typed_body()) {
        prop_assert_eq!(&body.validate(kind, None)[..], []);
        round_trip::check_document(&body);
    }

    #[test]
    fn whatever_can_be_built_reads_back(bytes in vec(any::<u8>(), 0..1200)) {
        bodies::check_any(&mut Choices::new(&bytes));
    }

    #[test]
    fn a_small_edit_fails_or_keeps_every_entry((kind, body) in typed_body(), edits in vec((any::<u8>(), any::<usize>(), b' '..=b'~'), 60)) {
        let xml = body.to_xml_indented();
        edits.into_iter().for_each(|edit| intact::check_small_edit(kind, &xml, edit));
    }

    #[test]
    fn breaking_one_rule_reports_that_rule_alone((kind, body) in typed_body(), which: usize) {
        let xml = body.to_xml();
        for (_, rule, edit) in faults::all().filter(|&(of, ..)| of == kind) {
            if let Some(broken) = edit.apply(&xml, which) {
                let violations = Document::parse(&broken).unwrap().validate(kind, None);
                let found: Vec<_> = violations.iter().map(|found| (found.rule(), found.severity())).collect();
                prop_assert_eq!(found, [(rule, faults::severity(rule))], "{}", broken);
            }
        }
    }

    #[test]
    fn style_changes_nothing((_, body) in typed_body(), style in vec(any::<u8>(), 0..3000)) {
        let bytes = restyle::restyle(&body.to_xml(), &mut Choices::new(&style));
        prop_assert_eq!(Parser::strict().parse(bytes).map(|parsed| parsed.document), Ok(body));
    }

    #[test]
    fn a_tolerated_typo_changes_nothing_but_the_repairs((_, body) in typed_body()) {
        let xml = body.to_xml();
        for &(code, replacements) in typos::TYPOS {
            if let Some(faulty) = typos::apply(&xml, replacements) {
                let parsed = Parser::lenient().parse(&faulty).unwrap();
                let mut codes: Vec<RepairCode> = parsed.repairs.iter().map(|repair| repair.code()).collect();
                codes.dedup();
                prop_assert_eq!((&parsed.document, codes), (&body, vec![code]), "{}", faulty);
                prop_assert_eq!(Parser::strict().parse(&faulty).unwrap_err().code(), ErrorCode::NeedsRepair(code));
            }
        }
    }
}

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn every_proper_prefix_is_refused_as_truncated((_, body) in typed_body(), style in vec(any::<u8>(), 0..1000)) {
        for bytes in [body.to_xml().into_bytes(), restyle::restyle(&body.to_xml(), &mut Choices::new(&style))] {
            // Under four bytes, a byte-order mark or a declaration does not yet show the encoding.
            for length in 0..bytes.len() {
                let code = Document::parse(&bytes[..length]).unwrap_err().code();
                prop_assert!(code == ErrorCode::Truncated || (1..4).contains(&length), "{} at {}", code, length);
            }
        }
    }
}

proptest! {
    #![proptest_config(config(1536))]

    #[test]
    fn a_disguised_entry_is_an_error_or_is_read((kind, body) in typed_body(), bytes in vec(any::<u8>(), 120)) {
        let (xml, choices) = (body.to_xml(), &mut Choices::new(&bytes));
        let whole = disguise::typed(kind, &xml).unwrap();
        for disguised in (0..20).filter_map(|_| disguise::disguise(&xml, choices)) {
            let Some(read) = disguise::typed(kind, &disguised) else { continue };
            // If a body's only entry is another service's, so is the body, and it still has that entry.
            let service = |xml: &str| Presence::parse(xml).ok().and_then(|presence| presence.service());
            let counts = |xml: &str| intact::counts(kind, xml.as_bytes());
            let is_whole = if service(&disguised) == service(&xml) { read == whole } else { counts(&disguised) == counts(&xml) };
            prop_assert!(is_whole, "{}", disguised);
        }
    }

    #[test]
    fn an_extension_that_names_nothing_missing_is_no_error((kind, body) in typed_body(), bytes in vec(any::<u8>(), 120)) {
        let (xml, choices) = (body.to_xml(), &mut Choices::new(&bytes));
        for extended in (0..20).filter_map(|_| disguise::extend(kind, &xml, choices)) {
            prop_assert_eq!(disguise::typed(kind, &extended), disguise::typed(kind, &xml), "{}", extended);
        }
    }

    #[test]
    fn every_request_is_received_as_the_same_value(bytes in vec(any::<u8>(), 0..500)) {
        let sent = requests::any_request(&mut Choices::new(&bytes));
        sent.check_received();
        #[cfg(feature = "protection")]
        support::protection::check_round_trip(&sent);
    }

    #[test]
    fn every_request_is_received_only_under_the_roles_that_receive_it(bytes in vec(any::<u8>(), 0..500)) {
        requests::any_request(&mut Choices::new(&bytes)).check_roles();
    }

    #[cfg(feature = "protection")]
    #[test]
    fn a_signed_request_is_the_same_value_until_a_byte_changes(bytes in vec(any::<u8>(), 0..500), change in any::<(usize, u8)>()) {
        support::signatures::check_round_trip(&requests::any_request(&mut Choices::new(&bytes)), change);
    }

    #[cfg(feature = "protection")]
    #[test]
    fn an_encrypted_message_keeps_every_part_and_shows_no_identity(bytes in vec(any::<u8>(), 200)) {
        support::sealing::check(&mut Choices::new(&bytes));
    }

    #[test]
    fn after_a_small_edit_a_request_fails_or_is_the_same(bytes in vec(any::<u8>(), 0..500), edits in vec(any::<u8>(), 150)) {
        support::edits::check(&requests::any_request(&mut Choices::new(&bytes)), &mut Choices::new(&edits));
    }

    #[test]
    fn what_a_shortcut_accepts_the_general_reader_reads_the_same(bytes in vec(any::<u8>(), 70..500), text in mutated()) {
        shortcut::check_generated(&mut Choices::new(&bytes));
        shortcut::check_law(text.as_bytes());
    }

    #[test]
    fn we_and_mailparse_split_alike(bytes in vec(any::<u8>(), 0..300)) {
        let choices = &mut Choices::new(&bytes);
        multipart::check_generated(choices);
        let message = requests::any_request(choices).message;
        if let Some((_, content_type)) = message.headers().find(|(name, _)| *name == "Content-Type") {
            let written: Vec<_> = message.parts().iter().map(|part| (part.media_type().to_owned(), part.bytes().to_vec())).collect();
            prop_assert_eq!(multipart::split_by_mailparse(content_type, message.body()), written);
        }
    }

    #[test]
    fn any_jumble_of_known_names_is_read_whole(bytes in vec(any::<u8>(), 0..600)) {
        let xml = support::jumble::jumble(&mut Choices::new(&bytes));
        differential::check(&xml);
        round_trip::check_bytes(xml.as_bytes());
    }

    #[test]
    fn a_response_reads_back_as_it_was_written(bytes in vec(any::<u8>(), 0..200)) {
        support::responses::check_generated(&mut Choices::new(&bytes));
    }

    #[test]
    fn a_stored_state_that_loads_survives_any_events(bytes in vec(any::<u8>(), 0..400)) {
        support::states::check(&mut Choices::new(&bytes));
    }

    #[test]
    fn we_and_roxmltree_agree_on_mutated_bodies(text in mutated()) {
        differential::check(&text);
        round_trip::check_bytes(text.as_bytes());
    }
}

proptest! {
    #![proptest_config(config(192))]

    #[test]
    fn clients_and_servers_agree_over_a_bad_network(bytes in vec(any::<u8>(), 400)) {
        support::network::check(&mut Choices::new(&bytes));
    }
}

#[test]
fn each_listed_difference_from_roxmltree_is_one() {
    for (piece, example) in differential::ONLY_ROXMLTREE_ACCEPTS {
        assert!(roxmltree::Document::parse(example).is_ok(), "{example}");
        let error = Document::parse(example).unwrap_err();
        assert!(error.message().contains(piece), "{example}: {error}");
    }
    for example in ["<presence><xml:a/></presence>", "<presence xmlns='' xmlns:p='u' p:xmlns=''/>"]
    {
        assert!(
            roxmltree::Document::parse(example).is_err() && Document::parse(example).is_ok(),
            "{example}"
        );
    }
}

#[test]
fn the_comparison_reads_any_declaration_and_tells_values_apart() {
    differential::check("<?xml\nversion='1.0'?><presence xmlns='urn:ietf:params:xml:ns:pidf'/>");
    differential::check(
        "<presence xmlns='urn:ietf:params:xml:ns:pidf'><note>a/note><b/></note></presence>",
    );
    let content = |text| {
        differential::content(&roxmltree::Document::parse(&format!("<a>{text}</a>")).unwrap())
    };
    for (text, same, other) in [
        ("+03", "3", "4"),
        ("1", "true", "false"),
        ("0.50", "0.5", "0.6"),
        ("2031-03-04T24:00:00+01:00", "2031-03-04T23:00:00Z", "2031-03-04T23:00:01Z"),
    ] {
        assert!(content(text) == content(same) && content(text) != content(other), "{text}");
    }
}

#[test]
fn there_is_a_typo_for_each_repair_and_a_fault_for_each_numbered_rule() {
    let mut codes: Vec<RepairCode> = typos::TYPOS.iter().map(|&(code, _)| code).collect();
    codes.dedup();
    // The tests of the info part and of multiparts have these two.
    codes.extend([RepairCode::ValueForm, RepairCode::LineEnds]);
    assert_eq!(codes, RepairCode::ALL);
    let mut rules: Vec<_> = faults::all().map(|(_, rule, _)| rule).collect();
    rules.dedup();
    let is_item_of_a_list =
        |rule: &mcptt_codec::Rule| ["9.3.1.2", "9A.3.1.2", "7.4.1.2.2"].contains(&rule.clause());
    assert_eq!(
        rules,
        Vec::from_iter(mcptt_codec::Rule::ALL.iter().copied().filter(is_item_of_a_list))
    );
}
