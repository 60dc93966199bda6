//! Finds the SIP messages in a text by their structure: a start line, then headers.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr_iter, memmem, memrchr};

use super::framing::{self, Body};
use super::lines::{Lines, RETURN_MARKS, header, prefix_of};

const VERSION: &[u8] = b"SIP/2.0";
const METHODS: [&str; 14] = [
    "PUBLISH",
    "SUBSCRIBE",
    "NOTIFY",
    "INVITE",
    "PRACK",
    "ACK",
    "BYE",
    "CANCEL",
    "OPTIONS",
    "REGISTER",
    "INFO",
    "REFER",
    "MESSAGE",
    "UPDATE",
];
/// The most that a start line may have on either side of its version, which keeps the search linear.
const REACH: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening<'a> {
    Request(&'a str),
    /// The code and the reason.
    Response(&'a [u8]),
    /// A body with no SIP around it.
    BodyAlone,
}

#[derive(Debug)]
pub struct Header<'a> {
    pub name: &'a str,
    pub value: Cow<'a, str>,
    /// Its first line in the text.
    pub span: Range<usize>,
}

#[derive(Debug)]
pub struct Message<'a> {
    pub opening: Opening<'a>,
    /// The start line's number, and its place in the text.
    pub line: usize,
    pub span: Range<usize>,
    pub headers: Vec<Header<'a>>,
    pub body: Body,
}

impl<'a> Message<'a> {
    pub fn header(&self, name: &str) -> Option<&Header<'a>> {
        let compact = match name {
            "Call-ID" => "i",
            "Content-Length" => "l",
            "Content-Type" => "c",
            "Event" => "o",
            _ => name,
        };
        self.headers.iter().find(|header| {
            header.name.eq_ignore_ascii_case(name) || header.name.eq_ignore_ascii_case(compact)
        })
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        self.header(name).map(|header| &*header.value)
    }

    pub fn method(&self) -> Option<&'a str> {
        if let Opening::Request(method) = self.opening { Some(method) } else { None }
    }
}

struct Start<'a> {
    opening: Opening<'a>,
    span: Range<usize>,
    headers: Lines<'a>,
}

/// The messages of a text, or if it has none, the MIME bodies that stand alone in it.
pub struct Messages<'a> {
    text: &'a [u8],
    find: fn(&'a [u8], Range<usize>) -> Option<Start<'a>>,
    next: Option<Start<'a>>,
    /// An offset with its line.
    counted: (usize, usize),
}

impl<'a> Messages<'a> {
    pub fn of(text: &'a [u8]) -> Self {
        let messages = |find: fn(&'a [u8], Range<usize>) -> _| Self {
            text,
            find,
            next: find(text, 0..text.len()),
            counted: (0, 1),
        };
        Some(messages(find_message))
            .filter(|sip| sip.next.is_some())
            .unwrap_or_else(|| messages(find_body))
    }
}

impl<'a> Iterator for Messages<'a> {
    type Item = Message<'a>;

    fn next(&mut self) -> Option<Message<'a>> {
        let (text, Start { opening, span, headers: lines }) = (self.text, self.next.take()?);
        let (from, line) = self.counted;
        self.counted = (span.start, line + memchr_iter(b'\n', &text[from..span.start]).count());
        let mut message = Message {
            opening,
            line: self.counted.1,
            span,
            headers: Vec::new(),
            body: Body::default(),
        };
        let is_alone = opening == Opening::BodyAlone;
        if !is_alone {
            self.next = find_message(text, lines.at..text.len());
        }
        let mut lines = lines.until(self.next.as_ref().map_or(text.len(), |next| next.span.start));
        let has_blank_line = read_headers(text, &mut lines, &mut message);
        let length: Option<usize> =
            message.value("Content-Length").and_then(|length| length.parse().ok());

        let is_followed = |end: usize| {
            let rest = text.len() - text[end..].trim_ascii_start().len();
            rest == text.len()
                || find_message(text, rest..text.len().min(rest + REACH))
                    .is_some_and(|next| next.span.start == rest)
        };
        let exact = length.and_then(|length| lines.at.checked_add(length)).filter(|&end| {
            let is_closed = |body: &[u8]| {
                [&b">"[..], b"--", b"\0"].iter().any(|mark| body.trim_ascii_end().ends_with(mark))
            };
            has_blank_line
                && lines.is_untouched()
                && text.get(lines.at..end).is_some_and(is_closed)
                && is_followed(end)
        });
        message.body = match exact {
            Some(end) => Body::exact(text, lines.at..end),
            None => framing::by_structure(
                text,
                lines,
                message.value("Content-Type"),
                length,
                has_blank_line,
            ),
        };
        let end = message.body.end.max(message.span.end);
        if is_alone || self.next.as_ref().is_some_and(|next| next.span.start < end) {
            self.next = (self.find)(text, end..text.len());
        }
        Some(message)
    }
}

/// Tells whether a blank line ended them. Some logs drop blank lines.
fn read_headers<'a>(text: &'a [u8], lines: &mut Lines<'a>, message: &mut Message<'a>) -> bool {
    if let (Opening::BodyAlone, Some(boundary)) =
        (message.opening, text[message.span.clone()].strip_prefix(b"--"))
    {
        let value = format!(
            "multipart/mixed;boundary=\"{}\"",
            String::from_utf8_lossy(boundary.trim_ascii())
        );
        message.headers.push(Header {
            name: "Content-Type",
            value: value.into(),
            span: message.span.clone(),
        });
        return true;
    }
    loop {
        let before = lines.clone();
        let Some(span) = lines.next() else { return false };
        let line = &text[span.clone()];
        match (header(line), line.trim_ascii(), message.headers.last_mut()) {
            (_, [], _) => return true,
            (Some((name, value)), ..) => {
                message.headers.push(Header { name, value: String::from_utf8_lossy(value), span })
            }
            (None, folded, Some(last)) if line[0].is_ascii_whitespace() => {
                last.value.to_mut().extend([" ", &String::from_utf8_lossy(folded)])
            }
            // Text that is no header is passed over, so long as headers go on after it.
            (None, [first, ..], _)
                if !b"<-".contains(first)
                    && lines.clone().next().is_none_or(|next| header(&text[next]).is_some()) => {}
            _ => {
                *lines = before;
                return false;
            }
        }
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
fn find_message(text: &[u8], within: Range<usize>) -> Option<Start<'_>> {
    memmem::find_iter(&text[within.clone()], VERSION).map(|at| within.start + at).find_map(|at| {
        let end = at + VERSION.len();
        if text.get(end) == Some(&b'/') {
            return None;
        }
        let line = line_around(text, at)?;
        let (start, opening) = match text.get(end..line.end)?.trim_ascii_end() {
            [b' ', status @ ..]
                if matches!(status, [b'1'..=b'6', b'0'..=b'9', b'0'..=b'9', ..]) =>
            {
                (
                    at,
                    Opening::Response(
                        RETURN_MARKS
                            .iter()
                            .find_map(|mark| status.strip_suffix(*mark))
                            .unwrap_or(status),
                    ),
                )
            }
            rest if rest.is_empty() || RETURN_MARKS.contains(&rest) => {
                let before = text[line.start..at].strip_suffix(b" ")?;
                let (before, uri) = before.split_at(memrchr(b' ', before)?);
                // A packet printer puts the bytes of the IP header straight before the method.
                let known = METHODS.iter().find(|method| before.ends_with(method.as_bytes()));
                let length = known.map_or_else(
                    || before.iter().rev().take_while(|byte| byte.is_ascii_uppercase()).count(),
                    |method| method.len(),
                );
                let method = str::from_utf8(&before[before.len() - length..])
                    .ok()
                    .filter(|_| length > 2 && uri.contains(&b':'))?;
                (line.start + before.len() - length, Opening::Request(method))
            }
            _ => return None,
        };
        let prefix = &text[line.start..start];
        let headers = Lines::after(text, start..line.end, prefix)
            .filter(|_| start >= within.start && !is_in_tree(prefix))?;
        Some(Start { opening, span: start..line.end, headers })
    })
}

/// A dissector's tree labels the start line, and has the body in pieces.
pub fn is_in_tree(prefix: &[u8]) -> bool {
    prefix.ends_with(b"Request-Line: ") || prefix.ends_with(b"Status-Line: ")
}

/// A Content-Type header, or the delimiter before one.
fn find_body(text: &[u8], within: Range<usize>) -> Option<Start<'_>> {
    let mut lines = Lines::raw(text, within.start);
    // The last line before the run of content headers that is being read.
    let mut before = within.start..within.start;
    while let Some(line) = lines.next_raw() {
        let bytes = &text[line.clone()];
        let Some(at) = memchr_iter(b'-', bytes)
            .find(|&at| at >= 7 && bytes[at - 7..at].eq_ignore_ascii_case(b"Content"))
        else {
            before = line;
            continue;
        };
        let is_type = header(&bytes[at - 7..])
            .is_some_and(|(name, _)| name.eq_ignore_ascii_case("Content-Type"));
        let Some(prefix) = prefix_of(bytes).filter(|_| is_type) else { continue };
        let from = |start: usize| Lines::with_prefix(text, start, prefix);
        let delimiter = from(before.start).next().filter(|span| {
            matches!(text[span.clone()], [b'-', b'-', ..]) && span.start < line.start
        });
        let (span, headers) = match delimiter {
            Some(span) => (span, from(before.start)),
            None => (line.start + prefix.len()..line.end, from(line.start)),
        };
        return Some(Start { opening: Opening::BodyAlone, span, headers });
    }
    None
}
