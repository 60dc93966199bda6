//! Clients and servers on a bad network keep each promise of `docs/agreement.md`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    support::network::check(&mut support::choices::Choices::new(input));
});
