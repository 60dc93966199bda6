//! Bytes through read, validate, write and read again.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| support::round_trip::check_bytes(input));
