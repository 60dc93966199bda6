//! Base64, in which ciphertexts, digests and the names of keys are written.

use base64::Engine;
use base64::engine::general_purpose::{
    GeneralPurpose, STANDARD, STANDARD_PAD_INDIFFERENT, URL_SAFE_PAD_INDIFFERENT,
};

pub(super) fn to_base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

pub(super) fn push_base64(bytes: &[u8], text: &mut String) {
    // `encode_string` clears a buffer of 1 KiB for each call, which costs more than a short value does.
    let mut encoded = [0; 128];
    for chunk in bytes.chunks(encoded.len() / 4 * 3) {
        let length = STANDARD.encode_slice(chunk, &mut encoded).unwrap_or_default();
        text.push_str(str::from_utf8(&encoded[..length]).unwrap_or_default());
    }
}

/// Either alphabet, padded or not, and broken into lines as XML allows.
pub(super) fn from_base64(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    decode_base64(text, &mut bytes).then_some(bytes)
}

/// Does what [`from_base64`] does, in a buffer that is used again. Returns whether `text` is base64.
#[must_use]
pub(super) fn decode_base64(text: &str, bytes: &mut Vec<u8>) -> bool {
    let mut decode = |engine: &GeneralPurpose, text: &[u8]| {
        bytes.clear();
        engine.decode_vec(text, bytes).is_ok()
    };
    if decode(&STANDARD_PAD_INDIFFERENT, text.as_bytes()) {
        return true;
    }
    let text: Vec<u8> = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    decode(&STANDARD_PAD_INDIFFERENT, &text) || decode(&URL_SAFE_PAD_INDIFFERENT, &text)
}
