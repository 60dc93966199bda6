//! Bytes as a stored state, and stored states with damage. One that loads is then given any events.

#![no_main]

use support::choices::Choices;
use support::states::{check, check_bytes};

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [b'{', ..] => check_bytes(input),
    _ => check(&mut Choices::new(input)),
});
