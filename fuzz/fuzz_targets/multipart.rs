//! Bytes split, joined and split again; and generated multiparts beside mailparse.

#![no_main]

use support::{choices::Choices, multipart};

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [b'-', ..] => multipart::check_bytes(input),
    _ => multipart::check_generated(&mut Choices::new(input)),
});
