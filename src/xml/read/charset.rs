//! From bytes to text. quick-xml and encoding_rs name the encoding, and encoding_rs decodes it.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::encoding::{DetectedEncoding, detect_encoding};

/// How decoding stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Complete,
    MidCharacter,
    InvalidBytes,
}

/// The encoding that the first bytes prove, with the length of its byte-order mark (XML 1.0, appendix F).
#[must_use]
pub fn proved_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let detected = detect_encoding(bytes)?;
    // quick-xml has this table behind a feature that takes methods away from its other users.
    let encoding = match detected {
        DetectedEncoding::AsciiCompatible => return None,
        DetectedEncoding::Utf8Bom => UTF_8,
        DetectedEncoding::Utf16LeLike | DetectedEncoding::Utf16LeBom => UTF_16LE,
        DetectedEncoding::Utf16BeLike | DetectedEncoding::Utf16BeBom => UTF_16BE,
    };
    Some((encoding, detected.bom_len()))
}

pub(super) fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// Whether the bytes are UTF-8 in spite of their label. XML in UTF-16 has a NUL in its first character.
/// Text in a one-byte encoding is next to never valid UTF-8 by chance, unless it is all ASCII.
pub(super) fn is_disproved(label: &'static Encoding, bytes: &[u8]) -> bool {
    if is_utf16(label) {
        return !bytes.iter().take(2).any(|&byte| byte == 0);
    }
    label.is_single_byte() && !bytes.is_ascii() && str::from_utf8(bytes).is_ok()
}

/// Decodes up to the first invalid byte, whose place the refusal has to name.
pub(super) fn decode<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> (Cow<'a, str>, Ending) {
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        return (text, Ending::Complete);
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    match decoder.decode_to_string_without_replacement(bytes, &mut text, false) {
        (DecoderResult::InputEmpty, _) => (text.into(), Ending::MidCharacter),
        _ => (text.into(), Ending::InvalidBytes),
    }
}

/// Maps ascending offsets in the decoded text to offsets in `bytes`, in one sweep.
pub(super) fn byte_offsets(
    encoding: &'static Encoding,
    bytes: &[u8],
    text_offsets: &[usize],
) -> Vec<usize> {
    if encoding == UTF_8 {
        return text_offsets.to_vec();
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut read, mut written) = (0, 0);
    let advance = |&target: &usize| {
        while written < target && read < bytes.len() {
            written += decoder.decode_to_utf8(&bytes[read..=read], &mut [0; 32], false).2;
            read += 1;
        }
        read
    };
    text_offsets.iter().map(advance).collect()
}
