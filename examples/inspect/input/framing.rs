//! Finds where a body ends. In a log Content-Length is often wrong, so this goes by the closing
//! delimiter or the root's end tag.

use std::ops::Range;

use memchr::{memchr, memmem, memrchr};

use super::lines::{Lines, header};

/// Past this the parser refuses a body, so the rest need not be gathered.
const ENOUGH_BYTES: usize = 17 << 20;

#[derive(Debug, Default)]
pub struct Body {
    pub bytes: Vec<u8>,
    /// Whether its end is missing, so that lines of the log may stand in its place.
    pub is_cut: bool,
    /// Whether Content-Length bears it out, and whether its line ends are the sender's too.
    pub fits: bool,
    pub is_exact: bool,
    /// Where it ends in the text.
    pub end: usize,
    /// Offsets in the body, each with the span of the text that goes on from there.
    pieces: Vec<(usize, Range<usize>)>,
}

impl Body {
    pub fn exact(text: &[u8], span: Range<usize>) -> Self {
        let bytes = text[span.start..span.end.min(span.start + ENOUGH_BYTES)].to_vec();
        Self {
            bytes,
            is_cut: false,
            fits: true,
            is_exact: true,
            end: span.end,
            pieces: vec![(0, span)],
        }
    }

    /// Where an offset in the body stands in the text.
    pub fn in_text(&self, offset: usize) -> Option<usize> {
        let (start, span) =
            self.pieces[..self.pieces.partition_point(|(start, _)| *start <= offset)].last()?;
        Some(span.end.min(span.start + offset - start))
    }

    fn ending_at(mut self, end: usize) -> Self {
        self.bytes.truncate(end);
        let length = self.bytes.len();
        self.pieces.retain(|&(start, _)| start < length);
        self.end = self.in_text(length).unwrap_or(self.end);
        self
    }

    fn measured(self, is_multipart: bool, length: Option<usize>) -> Self {
        Self { fits: length.is_some_and(|length| fits(&self.bytes, is_multipart, length)), ..self }
    }

    fn push(&mut self, text: &[u8], span: Range<usize>) {
        match self.pieces.last_mut() {
            _ if span.is_empty() => {}
            Some((start, last))
                if last.end == span.start && *start + last.len() == self.bytes.len() =>
            {
                last.end = span.end
            }
            _ => self.pieces.push((self.bytes.len(), span.clone())),
        }
        self.bytes.extend_from_slice(&text[span.start..span.end.min(span.start + ENOUGH_BYTES)]);
    }
}

/// `lines` are those from the end of the headers to the next message.
pub fn by_structure(
    text: &[u8],
    mut lines: Lines<'_>,
    content_type: Option<&str>,
    length: Option<usize>,
    has_blank_line: bool,
) -> Body {
    let mut body = Body { end: lines.at, fits: length == Some(0), ..Body::default() };
    if length == Some(0) || (length, content_type) == (None, None) {
        return body;
    }
    let closing = content_type.and_then(closing_delimiter);
    let (is_untouched, mut is_in_headers) = (has_blank_line && lines.is_untouched(), false);
    while body.bytes.len() < ENOUGH_BYTES
        && let Some(span) = lines.next()
    {
        let line = &text[span.clone()];
        if is_untouched {
            body.push(text, span.start..lines.at);
        } else {
            let is_header = header(line).is_some();
            if is_in_headers && !is_header && !has_blank_line && !line.is_empty() {
                body.bytes.extend_from_slice(b"\r\n");
            }
            is_in_headers = line.starts_with(b"--") || (is_in_headers && is_header);
            body.push(text, span);
            // The log changed the line ends, so the sender is not to blame for them.
            body.bytes.extend_from_slice(if closing.is_some() { b"\r\n" } else { b"\n" });
        }
        if let Some(closing) =
            closing.as_ref().filter(|closing| line.starts_with(closing.as_bytes()))
        {
            let start = memmem::rfind(&body.bytes, closing.as_bytes()).unwrap_or(0);
            return body.ending_at(start + closing.len()).measured(true, length);
        }
    }
    let stated = length.unwrap_or(usize::MAX);
    let end = match &closing {
        None if !starts_as_xml(&body.bytes)
            && !content_type.is_some_and(|name| name.to_ascii_lowercase().contains("xml")) =>
        {
            Some(stated)
        }
        None => end_of_root(&body.bytes, stated),
        Some(_) => None,
    };
    let is_whole = end.is_some() || body.bytes.len() >= ENOUGH_BYTES;
    let end = if is_whole { end.unwrap_or(usize::MAX) } else { end_of_markup(&body.bytes) };
    let mut body = body.ending_at(end).measured(closing.is_some(), length);
    // A body that has its length is whole, and its end tag is wrong.
    body.is_cut = !is_whole && !body.fits && body.bytes.len() < stated;
    body
}

fn closing_delimiter(content_type: &str) -> Option<String> {
    let mut parameters = content_type.split(';').filter_map(|parameter| parameter.split_once('='));
    let (_, boundary) =
        parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("boundary"))?;
    Some(format!("--{}--", boundary.trim().trim_matches('"')))
}

/// A banner such as `<--- Received` and a priority such as `<134>` are no markup.
pub fn starts_as_xml(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    matches!(bytes.trim_ascii_start(), [b'<'] | [b'<', b'?' | b'!' | b'/' | b'_' | b'A'..=b'Z' | b'a'..=b'z' | 0x80.., ..])
}

/// The last end tag of the root within the stated length, else the first after it.
fn end_of_root(xml: &[u8], stated: usize) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr(b'<', &xml[at..])? + 1;
        match xml[at..] {
            [b'!', b'-', b'-', ..] => at += memmem::find(&xml[at..], b"-->")?,
            [b'?' | b'!', ..] => {}
            _ if starts_as_xml(&xml[at - 1..]) => break,
            _ => return None,
        }
    }
    let tag = &xml[at..at + memchr(b'>', &xml[at..])?];
    if tag.ends_with(b"/") {
        return Some(at + tag.len() + 1);
    }
    let opening = [b"</", tag.split(u8::is_ascii_whitespace).next()?].concat();
    let mut ends = memmem::find_iter(xml, &opening).filter_map(|start| {
        Some(xml.len() - xml[start + opening.len()..].trim_ascii_start().strip_prefix(b">")?.len())
    });
    let first = ends.next()?;
    Some(ends.take_while(|&end| end <= stated && stated < usize::MAX).last().unwrap_or(first))
}

/// The end of the last line that looks like a piece of XML or of a multipart.
fn end_of_markup(mut bytes: &[u8]) -> usize {
    loop {
        bytes = bytes.trim_ascii_end();
        let (before, line) = bytes.split_at(memrchr(b'\n', bytes).map_or(0, |end| end + 1));
        let is_delimiter =
            line.starts_with(b"--") && !line.contains(&b' ') && !line.starts_with(b"------");
        if bytes.is_empty() || starts_as_xml(line) || is_delimiter || line.starts_with(b"Content-")
        {
            return bytes.len();
        }
        bytes = before;
    }
}

/// The parts past this many share one kind of line end, which keeps the readings few.
const PARTS: usize = 6;

/// Whether some reading of its line ends gives `body` that length. The lines of a multipart all end
/// alike, and so do those of each part. One or two may be missing at the end.
fn fits(body: &[u8], is_multipart: bool, length: usize) -> bool {
    let (mut shortest, mut ends, mut is_in_headers) = (0, vec![0_usize], false);
    let mut lines = body.split_inclusive(|&byte| byte == b'\n').peekable();
    let is_delimiter = |line: &[u8]| is_multipart && line.starts_with(b"--");
    while let Some(line) = lines.next() {
        let bare = line.strip_suffix(b"\n").map(|rest| rest.strip_suffix(b"\r").unwrap_or(rest));
        shortest += bare.map_or(line.len(), |bare| bare.len() + 1);
        if is_delimiter(line) {
            is_in_headers = true;
            if ends.len() <= PARTS {
                ends.push(0);
            }
        }
        let is_outer = is_in_headers || lines.peek().is_some_and(|next| is_delimiter(next));
        let group = if is_outer { 0 } else { ends.len() - 1 };
        ends[group] += usize::from(bare.is_some());
        is_in_headers &= bare.is_none_or(|bare| !bare.is_empty());
    }
    let reading = |with_cr: usize| {
        let groups = ends.iter().enumerate().filter(|(group, _)| with_cr >> group & 1 == 1);
        (shortest + groups.map(|(_, ends)| ends).sum::<usize>(), 1 + with_cr % 2)
    };
    let mut readings = (0..1 << ends.len()).map(reading).chain([(body.len(), 2)]);
    readings.any(|(read, end)| [read, read + end, read + 2 * end].contains(&length))
}
