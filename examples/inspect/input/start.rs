//! Finds start lines, with anything before them on their line.

use std::ops::Range;

use memchr::{memmem, memrchr};

use super::lines::Lines;
use super::message::Opening;

const VERSION: &[u8] = b"SIP/2.0";
#[rustfmt::skip]
const METHODS: [&str; 14] = [
    "PUBLISH", "SUBSCRIBE", "NOTIFY", "INVITE", "PRACK", "ACK", "BYE", "CANCEL", "OPTIONS", "REGISTER",
    "INFO", "REFER", "MESSAGE", "UPDATE",
];

/// Any token is a method (RFC 3261, 25.1).
pub fn is_in_token(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-.!%*_+`'~".contains(byte)
}
/// The most that a start line may have on either side of its version, which keeps the search linear.
pub const REACH: usize = 2048;

pub struct StartLine<'a> {
    pub opening: Opening<'a>,
    pub span: Range<usize>,
    pub prefix: &'a [u8],
}

impl StartLine<'_> {
    /// Whether it is a response, or a request whose method cannot be the rest of another.
    pub fn is_known(&self) -> bool {
        !matches!(self.opening, Opening::Request(method) if !METHODS.contains(&method))
    }
}

/// The line that has the offset `at`, if it is short enough to be a start line.
fn line_around(text: &[u8], at: usize) -> Option<Range<usize>> {
    let from = at.saturating_sub(REACH);
    let start = memrchr(b'\n', &text[from..at]).map_or(from, |end| from + end + 1);
    let line = Lines::raw(&text[..text.len().min(at + REACH)], start).next_raw()?;
    (line.end < at + REACH).then_some(line)
}

/// `Method SP Request-URI SP SIP-Version` or `SIP-Version SP Status-Code SP Reason-Phrase` (RFC 3261, 7.1 and 7.2)
pub fn start_lines(text: &[u8], within: Range<usize>) -> impl Iterator<Item = StartLine<'_>> {
    let from = within.start;
    memmem::find_iter(&text[within], VERSION).filter_map(move |at| {
        let at = from + at;
        let end = at + VERSION.len();
        if text.get(end) == Some(&b'/') {
            return None;
        }
        let line = line_around(text, at)?;
        let (start, opening) = match text.get(end..line.end)?.trim_ascii_end() {
            [b' ', status @ ..]
                if matches!(status, [b'1'..=b'6', b'0'..=b'9', b'0'..=b'9', ..]) =>
            {
                (at, Opening::Response(status.strip_suffix(b".").unwrap_or(status)))
            }
            b"" | b"." => {
                let before = text[line.start..at].strip_suffix(b" ")?;
                let (before, uri) = before.split_at(memrchr(b' ', before)?);
                // A packet printer puts the bytes of the IP header straight before the method.
                let known = METHODS.iter().find(|method| before.ends_with(method.as_bytes()));
                let length = known.map_or_else(
                    || before.iter().rev().take_while(|byte| is_in_token(byte)).count(),
                    |method| method.len(),
                );
                if length == 0 || !uri.contains(&b':') {
                    return None;
                }
                let method = str::from_utf8(&before[before.len() - length..]).ok()?;
                (line.start + before.len() - length, Opening::Request(method))
            }
            _ => return None,
        };
        let prefix = &text[line.start..start];
        (start >= from && !is_in_tree(prefix)).then_some(StartLine {
            opening,
            span: start..line.end,
            prefix,
        })
    })
}

/// A dissector's tree labels the start line, and has the body in pieces.
pub fn is_in_tree(prefix: &[u8]) -> bool {
    prefix.ends_with(b"Request-Line: ") || prefix.ends_with(b"Status-Line: ")
}
