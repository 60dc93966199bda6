//! Finds the SIP messages in a text by their structure: a start line, then headers.

use std::ops::Range;

use memchr::memchr_iter;

use super::flaws;
use super::framing::{self, Body};
use super::lines::{Lines, header, prefix_of};
use super::message::{Header, Message, Opening};
use super::start::{REACH, StartLine, start_lines};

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
        let sip = messages(find_message);
        if sip.next.is_some() { sip } else { messages(find_body) }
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
            flaw: None,
        };
        let is_alone = opening == Opening::BodyAlone;
        if !is_alone {
            self.next = find_message(text, lines.at..text.len());
        }
        let mut lines = lines.until(self.next.as_ref().map_or(text.len(), |next| next.span.start));
        let has_blank_line = read_headers(text, &mut lines, &mut message);
        let (length, is_dotted) = (message.length(), lines.is_dotted);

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
            None => {
                let is_compressed = message.header("Content-Encoding").is_some();
                let content_type = if is_compressed { None } else { message.value("Content-Type") };
                framing::by_structure(text, lines, content_type, length, has_blank_line)
            }
        };
        message.flaw = flaws::flaw(text, &message, has_blank_line, is_dotted);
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

fn find_message(text: &[u8], within: Range<usize>) -> Option<Start<'_>> {
    start_lines(text, within).find_map(|StartLine { opening, span, prefix }| {
        Some(Start { opening, headers: Lines::after(text, span.clone(), prefix)?, span })
    })
}

/// One message, byte for byte as it was sent. What follows its length is dropped (RFC 3261, 18.3).
pub fn on_the_wire(bytes: &[u8]) -> Message<'_> {
    let mut lines = Lines::raw(bytes, 0);
    let span = lines.next_raw().unwrap_or_default();
    let method = || {
        str::from_utf8(bytes.split(|&byte| byte == b' ').next()?)
            .ok()
            .filter(|word| !word.is_empty())
    };
    let opening = start_lines(bytes, span.clone())
        .find(|line| line.prefix.is_empty())
        .map(|line| line.opening);
    let opening = opening.or_else(|| method().map(Opening::Request)).unwrap_or(Opening::Lost);
    let mut message =
        Message { opening, line: 1, span, headers: Vec::new(), body: Body::default(), flaw: None };
    read_headers(bytes, &mut lines, &mut message);
    let (length, rest) = (message.length(), &bytes[lines.at..]);
    message.body = Body::exact(bytes, lines.at..bytes.len());
    message.body.fits = length
        .is_none_or(|length| rest.get(length..).is_some_and(|more| more.trim_ascii().is_empty()));
    let help = "the capture has all of this datagram, so the sender's length is wrong";
    message.flaw = message.wrong_length(help);
    match (length, &mut message.flaw) {
        (Some(length), Some(flaw)) if length > rest.len() => {
            (flaw.is_fatal, flaw.code) = (true, "truncated")
        }
        _ => message.body.bytes.truncate(length.unwrap_or(usize::MAX)),
    }
    message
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
        let Some(prefix) = prefix_of(bytes) else { continue };
        if !is_type {
            continue;
        }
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
