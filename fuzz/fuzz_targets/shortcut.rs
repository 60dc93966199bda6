//! Whatever a shortcut accepts, the general reader reads as the same document with no repair.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [0, choices @ ..] =>
        support::shortcut::check_generated(&mut support::choices::Choices::new(choices)),
    _ => support::shortcut::check_law(input),
});
