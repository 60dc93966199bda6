//! Reads a file, and tells what it is.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr, memmem};

use super::trace::is_in_tree;

const MAX_FILE_BYTES: u64 = 1 << 30;

pub const FROM_CAPTURE: &str =
    "tshark -r FILE -T fields -e udp.payload -e tcp.payload | xxd -r -p | inspect -";

/// `-` is standard input.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut input = Vec::new();
    let reader: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    if reader.take(MAX_FILE_BYTES).read_to_end(&mut input)? as u64 == MAX_FILE_BYTES {
        return Err(io::Error::other("it has 1 GiB or more; split it"));
    }
    Ok(input)
}

/// The input with ASCII as itself and LF at each line's end. Other bytes stay, since a body has its own charset.
pub fn as_text(input: &[u8]) -> Cow<'_, [u8]> {
    let unmarked = match input {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let (encoding, mark_length) = Encoding::for_bom(input).unwrap_or((unmarked, 0));
    let mut text = Cow::Borrowed(&input[mark_length..]);
    if encoding != UTF_8 {
        text = Cow::Owned(encoding.decode_without_bom_handling(&text).0.into_owned().into_bytes());
    }
    if memchr(b'\n', &text).is_none() && memchr(b'\r', &text).is_some() {
        text.to_mut().iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    text
}

/// Why a file is not read as text at all, and what to do.
pub fn explain_binary(input: &[u8]) -> Option<(&'static str, String)> {
    match input {
        [0xA1, 0xB2, 0xC3 | 0x3C, ..]
        | [0xD4 | 0x4D, 0xC3 | 0x3C, 0xB2, 0xA1, ..]
        | [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x4D | 0x1A, ..] => Some((
            "this is a packet capture, not text",
            format!("take the messages out of it: {FROM_CAPTURE}"),
        )),
        [0x1F, 0x8B, ..] => Some((
            "this is a gzip file, not text",
            "unpack it: gzip -dc FILE | inspect -".to_owned(),
        )),
        _ => None,
    }
}

pub fn is_packet_tree(text: &[u8]) -> bool {
    memmem::find_iter(text, b"-Line: ").any(|at| is_in_tree(&text[..at + "-Line: ".len()]))
}

/// Whether it has the start of `SIP/2.0` in bytes, or in words at either alignment.
pub fn is_hex_dump(text: &[u8]) -> bool {
    ["53 49 50 2f", "5349 502f", "4950 2f32"]
        .iter()
        .any(|hex| memmem::find(text, hex.as_bytes()).is_some())
}

/// Why a text that is not XML shows no message, and what to do.
pub fn explain_text(text: &[u8]) -> (&'static str, String) {
    let has = |mark: &str| memmem::find(text, mark.as_bytes()).is_some();
    if is_packet_tree(text) {
        let help =
            format!("in Wireshark, use Follow Stream and save that as raw; or run: {FROM_CAPTURE}");
        ("this is Wireshark's packet tree, which has each body in pieces", help)
    } else if is_hex_dump(text) {
        (
            "this is a hex dump of packets",
            format!("print them with `tcpdump -A`, or run: {FROM_CAPTURE}"),
        )
    } else if has(r"SIP/2.0\r\n") || has(r"SIP/2.0\n") {
        (
            "the messages here have their line ends written as `\\n`",
            r#"undo the escapes: sed 's/\\r//g; s/\\n/\n/g; s/\\"/"/g' FILE | inspect -"#
                .to_owned(),
        )
    } else if has("<presence") || has("<poc-settings") || has("-Params") {
        (
            "there is text before the XML, and no SIP message around it",
            "keep the body alone, or add the start line and headers of its message".to_owned(),
        )
    } else {
        let help = "turn on the logging of whole SIP messages: each needs its start line, such as `PUBLISH sip:… SIP/2.0`, then its headers";
        ("this is not XML, and no SIP message was found in it", help.to_owned())
    }
}
