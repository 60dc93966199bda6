//! What is sent is received, in the clear, encrypted, and under just the roles that receive it; after an edit, it fails or is the same request.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let choices = &mut support::choices::Choices::new(input);
    let sent = support::requests::any_request(choices);
    sent.check_received();
    sent.check_roles();
    support::edits::check(&sent, choices);
    support::protection::check_round_trip(&sent);
});
