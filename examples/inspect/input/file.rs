//! Reads a file, and tells what it is.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::UTF_8;
use flate2::read::MultiGzDecoder;
use mcptt_codec::for_inspect::proved_encoding;
use memchr::{memchr, memmem};

use super::flaws::USE_THE_CAPTURE;
use super::message::shows_mc;
use super::start::is_in_tree;

const MAX_TEXT_BYTES: u64 = 1 << 30;
const GZIP_MAGIC: &[u8] = b"\x1F\x8B";

/// Wireshark undoes many layers and reads many formats. This hands on the messages that it finds.
pub const USE_WIRESHARK: &str =
    "let Wireshark open it: tshark -Q -r FILE -U \"OSI layer 7\" -w - | inspect -";

/// A file or a pipe, with any gzip undone.
pub struct Input {
    /// Enough of it to tell a capture from a text.
    pub start: Vec<u8>,
    pub rest: Box<dyn Read + Send>,
    /// Whether another program may still be writing it.
    pub is_pipe: bool,
}

/// `-` is standard input.
pub fn open(path: &Path) -> io::Result<Input> {
    let (mut rest, is_pipe): (Box<dyn Read + Send>, bool) = if path == Path::new("-") {
        (Box::new(io::stdin()), true)
    } else {
        let file = File::open(path)?;
        let is_pipe = !file.metadata()?.is_file();
        (Box::new(file), is_pipe)
    };
    let mut start = read_start(&mut rest)?;
    if start.starts_with(GZIP_MAGIC) {
        rest = Box::new(MultiGzDecoder::new(io::Cursor::new(start).chain(rest)));
        start = read_start(&mut rest)?;
    }
    Ok(Input { start, rest, is_pipe })
}

/// The system gives a code with each of its own errors, and the decoder does not.
pub fn is_damaged_gzip(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    error.raw_os_error().is_none()
        && matches!(error.kind(), InvalidData | InvalidInput | UnexpectedEof)
}

fn read_start(input: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    input.take(12).read_to_end(&mut start)?;
    Ok(start)
}

pub fn read_text(Input { mut start, rest, .. }: Input) -> io::Result<Vec<u8>> {
    if rest.take(MAX_TEXT_BYTES).read_to_end(&mut start)? as u64 == MAX_TEXT_BYTES {
        return Err(io::Error::other("it has 1 GiB or more; split it"));
    }
    Ok(start)
}

/// The input with ASCII as itself and LF at each line's end. Other bytes stay, since a body has its own charset.
pub fn as_text(input: &[u8]) -> Cow<'_, [u8]> {
    let (encoding, mark_length) = proved_encoding(input).unwrap_or((UTF_8, 0));
    let mut text = Cow::Borrowed(&input[mark_length..]);
    if encoding != UTF_8 {
        text = Cow::Owned(encoding.decode_without_bom_handling(&text).0.into_owned().into_bytes());
    }
    // A web page or a mail has put no-break spaces in the place of spaces.
    if ["SIP/2.0\u{A0}", "\u{A0}SIP/2.0"]
        .iter()
        .any(|mark| memmem::find(&text, mark.as_bytes()).is_some())
    {
        text = String::from_utf8_lossy(&text).replace('\u{A0}', " ").into_bytes().into();
    }
    if memchr(b'\n', &text).is_none() && memchr(b'\r', &text).is_some() {
        text.to_mut().iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    text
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

/// Whether ngrep printed it without `-W byline`.
pub fn has_dots_for_line_ends(text: &[u8]) -> bool {
    memmem::find(text, b"SIP/2.0..").is_some()
}

/// Whether it has pieces of a PUBLISH, SUBSCRIBE or NOTIFY of our events, however they are laid out.
pub fn has_traces_of_our_requests(text: &[u8]) -> bool {
    let has_any =
        |marks: &[&str]| marks.iter().any(|mark| memmem::find(text, mark.as_bytes()).is_some());
    has_any(&["PUBLISH sip", "SUBSCRIBE sip", "NOTIFY sip"])
        && has_any(&["Event: presence", "Event: poc-settings"])
}

/// Why a text that is not XML shows no message, and what to do.
pub fn explain_text(text: &[u8]) -> (&'static str, &'static str) {
    let has = |mark: &str| memmem::find(text, mark.as_bytes()).is_some();
    if text.iter().take(1024).any(|&byte| byte == 0) {
        ("this is neither a text nor a capture in the pcap or pcapng format", USE_WIRESHARK)
    } else if is_packet_tree(text) {
        ("this is Wireshark's packet tree, which has each body in pieces", USE_THE_CAPTURE)
    } else if is_hex_dump(text) {
        ("this is a hex dump of packets", USE_THE_CAPTURE)
    } else if has_dots_for_line_ends(text) {
        (
            "the line ends here are dots, as ngrep prints them, and cannot be told from other dots",
            USE_THE_CAPTURE,
        )
    } else if has_traces_of_our_requests(text) {
        (
            "there are traces of SIP requests here, but their lines have something added or are joined, so no message can be read",
            "export the messages as they were sent, without columns, wrapping or markup, or give inspect a capture",
        )
    } else if has("<presence") || shows_mc(text) {
        (
            "there is text before the XML, and no whole SIP message around it",
            "keep the body alone, or add the start line and headers of its message",
        )
    } else {
        let help = "turn on the logging of whole SIP messages: each needs its start line, such as `PUBLISH sip:… SIP/2.0`, then its headers";
        ("this is no MC body, and no SIP message was found in it", help)
    }
}
