//! Bytes as a response; and generated responses, which read back as they were written.

#![no_main]

use support::choices::Choices;
use support::responses::{check_bytes, check_generated};

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [0, choices @ ..] => check_generated(&mut Choices::new(choices)),
    _ => check_bytes(input),
});
