//! Clients and servers on a bad network keep each promise of `docs/agreement.md`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // Protection has targets of its own, and would take most of the time here.
    let mut choices = support::choices::Choices::new(input);
    choices.is_clear = true;
    support::network::check(&mut choices);
});
