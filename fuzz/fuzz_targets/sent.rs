//! What is sent is received, in the clear and encrypted; after an edit, it fails or has every entry.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut support::choices::Choices::new(input);
    let edit = (choices.any(), choices.any::<u16>().into(), choices.any());
    let sent = support::requests::any_request(choices);
    sent.check_received();
    sent.check_small_edit(edit);
    support::protection::check_round_trip(&sent);
});
