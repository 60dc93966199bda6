//! Character encodings: which one a label or the first bytes name, and decoding.

use std::borrow::Cow;

use encoding_rs::{
    Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, X_USER_DEFINED,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Charset {
    Utf8,
    /// encoding_rs follows the web in reading this and the next as windows-1252; XML does not.
    Ascii,
    Latin1,
    Other(&'static Encoding),
}

/// How decoding stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Complete,
    MidCharacter,
    InvalidBytes,
}

impl Charset {
    pub(super) fn for_label(label: &[u8]) -> Option<Self> {
        if label.eq_ignore_ascii_case(b"utf-8") {
            return Some(Self::Utf8);
        }
        let encoding = Encoding::for_label_no_replacement(label)?;
        if encoding != WINDOWS_1252 {
            return (encoding != X_USER_DEFINED).then(|| Self::from(encoding));
        }
        Some(match label.trim_ascii().to_ascii_lowercase().as_slice() {
            b"us-ascii" | b"ascii" | b"ansi_x3.4-1968" => Self::Ascii,
            label if label.ends_with(b"1252") => Self::Other(encoding),
            _ => Self::Latin1,
        })
    }

    /// The encoding that the first bytes prove, with its mark's length (XML 1.0 appendix F).
    pub(super) fn sniff(bytes: &[u8]) -> Option<(Self, usize)> {
        match (Encoding::for_bom(bytes), bytes) {
            (Some((encoding, length)), _) => Some((encoding.into(), length)),
            (None, [b'<' | b' ' | b'\t' | b'\r' | b'\n', 0, ..]) => Some((UTF_16LE.into(), 0)),
            (None, [0, b'<' | b' ' | b'\t' | b'\r' | b'\n', ..]) => Some((UTF_16BE.into(), 0)),
            _ => None,
        }
    }

    pub(super) fn is_utf32(bytes: &[u8]) -> bool {
        matches!(
            bytes,
            [0xFF, 0xFE, 0, 0, ..]
                | [0, 0, 0xFE, 0xFF, ..]
                | [b'<', 0, 0, 0, ..]
                | [0, 0, 0, b'<', ..]
        )
    }

    pub(super) fn is_utf16(self) -> bool {
        self == UTF_16LE.into() || self == UTF_16BE.into()
    }

    /// Whether bytes with no sign of UTF-16 are UTF-8 in spite of this label. Text in a one-byte
    /// encoding is next to never valid UTF-8 by chance, unless it is all ASCII.
    pub(super) fn is_disproved_by(self, bytes: &[u8]) -> bool {
        let is_single_byte = match self {
            Self::Utf8 | Self::Ascii => false,
            Self::Latin1 => true,
            Self::Other(encoding) => encoding.is_single_byte(),
        };
        self.is_utf16() || (is_single_byte && !bytes.is_ascii() && str::from_utf8(bytes).is_ok())
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Ascii => "US-ASCII",
            Self::Latin1 => "ISO-8859-1",
            Self::Other(encoding) => encoding.name(),
        }
    }

    /// Decodes up to the first invalid byte.
    pub(super) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, Ending) {
        let valid_prefix = |length: usize| String::from_utf8_lossy(&bytes[..length]);
        match self {
            Self::Utf8 => match UTF_8.decode_without_bom_handling_and_without_replacement(bytes) {
                Some(text) => (text, Ending::Complete),
                None => Self::Other(UTF_8).decode(bytes),
            },
            Self::Ascii => match Encoding::ascii_valid_up_to(bytes) {
                length if length == bytes.len() => (valid_prefix(length), Ending::Complete),
                length => (valid_prefix(length), Ending::InvalidBytes),
            },
            Self::Latin1 => (encoding_rs::mem::decode_latin1(bytes), Ending::Complete),
            Self::Other(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                let mut text = String::new();
                let ending = if !feed(&mut decoder, bytes, &mut text, false) {
                    Ending::InvalidBytes
                } else if !feed(&mut decoder, &[], &mut text, true) {
                    Ending::MidCharacter
                } else {
                    Ending::Complete
                };
                (Cow::Owned(text), ending)
            }
        }
    }

    /// Maps ascending offsets in the decoded text to offsets in `bytes`, in one sweep.
    pub(super) fn byte_offsets(self, bytes: &[u8], text_offsets: &[usize]) -> Vec<usize> {
        let mut decoder = match self {
            Self::Utf8 | Self::Ascii => return text_offsets.to_vec(),
            Self::Latin1 => None,
            Self::Other(encoding) => Some(encoding.new_decoder_without_bom_handling()),
        };
        let mut decoded_length = |byte: u8| match &mut decoder {
            Some(decoder) => decoder.decode_to_utf8(&[byte], &mut [0; 32], false).2,
            None => char::from(byte).len_utf8(),
        };
        let (mut read, mut written) = (0, 0);
        let advance = |&target: &usize| {
            while written < target && read < bytes.len() {
                written += decoded_length(bytes[read]);
                read += 1;
            }
            read
        };
        text_offsets.iter().map(advance).collect()
    }
}

impl From<&'static Encoding> for Charset {
    fn from(encoding: &'static Encoding) -> Self {
        if encoding == UTF_8 { Self::Utf8 } else { Self::Other(encoding) }
    }
}

/// Appends the decoded `bytes` to `text`, and tells whether all of them were valid.
fn feed(decoder: &mut Decoder, mut bytes: &[u8], text: &mut String, is_last: bool) -> bool {
    loop {
        text.reserve(bytes.len() + 16);
        match decoder.decode_to_string_without_replacement(bytes, text, is_last) {
            (DecoderResult::InputEmpty, _) => return true,
            (DecoderResult::Malformed(..), _) => return false,
            (DecoderResult::OutputFull, read) => bytes = &bytes[read..],
        }
    }
}
