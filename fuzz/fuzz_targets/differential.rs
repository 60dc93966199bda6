//! The strict reader against roxmltree.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Ok(text) = str::from_utf8(input) {
        support::differential::check(text);
    }
});
