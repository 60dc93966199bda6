//! Generated documents and typed bodies, to bytes and back; and generated markup, the other way.

#![no_main]

use mcptt_codec::Kind;
use support::choices::Choices;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut Choices::new(input);
    if choices.any() {
        let xml = support::jumble::jumble(choices);
        support::differential::check(&xml);
        return support::round_trip::check_bytes(xml.as_bytes());
    }
    let document = match choices.maybe(|choices| choices.pick(Kind::ALL)) {
        Some(kind) => support::bodies::body(choices, kind),
        None => support::documents::document(choices),
    };
    support::round_trip::check_document(&document);
});
