//! Bytes as a whole request, examined and received, with no role and with each.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| support::received::check_bytes(input));
