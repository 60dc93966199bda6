//! Bytes as a whole request, examined and received.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| support::requests::check_bytes(input));
