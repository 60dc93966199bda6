//! The lines of a message in a log, without what the log put around each.

use std::ops::Range;

use memchr::{memchr, memchr_iter};

/// Headers that nearly every message has, and that no log's prefix has.
const LANDMARKS: [&str; 6] =
    ["Via", "Call-ID", "CSeq", "Max-Forwards", "Content-Type", "Content-Length"];

/// How many lines may pass before one of those.
const LOOKAHEAD: usize = 30;

#[derive(Clone)]
pub struct Lines<'a> {
    text: &'a [u8],
    /// The start of the next line.
    pub at: usize,
    /// The prefix of one line. Others have its shape, with other numbers.
    prefix: &'a [u8],
    /// Whether each line ends in the dot that ngrep prints for a CR.
    pub is_dotted: bool,
    is_double_spaced: bool,
}

impl<'a> Lines<'a> {
    pub fn raw(text: &'a [u8], at: usize) -> Self {
        Self::with_prefix(text, at, &[])
    }

    pub fn with_prefix(text: &'a [u8], at: usize, prefix: &'a [u8]) -> Self {
        Self { text, at, prefix, is_dotted: false, is_double_spaced: false }
    }

    /// The lines after the `first` of a message, which has `prefix` before it; `None` unless the next is a header.
    pub fn after(text: &'a [u8], first: Range<usize>, prefix: &'a [u8]) -> Option<Self> {
        let mut lines = Self::raw(text, first.start);
        lines.next_raw();
        let mut ahead = lines.clone();
        let second = &text[ahead.next_raw()?];
        lines.is_dotted = text[first].ends_with(b".") && second.ends_with(b".");
        let mut ahead = lines.clone();
        let learnt = std::iter::from_fn(|| ahead.next_raw())
            .take(LOOKAHEAD)
            .find_map(|line| prefix_of(&text[line]));
        // Many logs put their prefix before the first line alone.
        let tries =
            [(learnt, false), (Some(prefix), false), (Some(&[][..]), false), (learnt, true)];
        tries.into_iter().find_map(|(prefix, is_double_spaced)| {
            let lines = Self { prefix: prefix?, is_double_spaced, ..lines };
            header(&text[lines.clone().next()?]).map(|_| lines)
        })
    }

    /// Stops at `end`.
    pub fn until(self, end: usize) -> Self {
        Self { text: &self.text[..end], ..self }
    }

    /// Whether the lines stand as they were sent, so that a length can still be right.
    pub fn is_untouched(&self) -> bool {
        let read = self.text.get(..self.at).unwrap_or_default();
        self.prefix.is_empty()
            && !self.is_dotted
            && !self.is_double_spaced
            && read.ends_with(b"\r\n")
            && !read.ends_with(b"\r\r\n")
    }

    pub fn next_raw(&mut self) -> Option<Range<usize>> {
        let (start, rest) = (self.at, self.text.get(self.at..).filter(|rest| !rest.is_empty())?);
        let length = memchr(b'\n', rest).unwrap_or(rest.len());
        self.at = self.text.len().min(start + length + 1);
        let last = rest[..length].iter().rposition(|&byte| byte != b'\r');
        Some(start..start + last.map_or(0, |last| last + 1))
    }
}

impl Iterator for Lines<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        loop {
            let mut line = self.next_raw()?;
            if self.is_double_spaced && self.text[line.clone()].len() <= self.prefix.len() {
                line = self.next_raw()?;
            }
            let bytes = &self.text[line.clone()];
            let bytes =
                if self.is_dotted { bytes.strip_suffix(b".").unwrap_or(bytes) } else { bytes };
            // A line with another prefix is that of another writer.
            let length = match match_prefix(self.prefix, bytes) {
                Some((length, is_same)) if is_same || length == bytes.len() => length,
                None if has_no_prefix(bytes) => 0,
                _ => continue,
            };
            return Some(line.start + length..line.start + bytes.len());
        }
    }
}

/// Whether it starts as a line of a body does. A log that gets several lines at once prefixes the first.
fn has_no_prefix(line: &[u8]) -> bool {
    let first = line.trim_ascii().split(|&byte| byte == b' ').next().unwrap_or_default();
    matches!(first, [] | [b'-', b'-', ..] | [b'<', b'/' | b'?' | b'!' | b'A'..=b'z', ..])
        || first.windows(2).any(|pair| matches!(pair, b"=\"" | b"='"))
        || header(line).is_some_and(|(name, _)| name.starts_with("Content-"))
}

/// The name and the value.
pub fn header(line: &[u8]) -> Option<(&str, &[u8])> {
    let length = line.iter().position(|&byte| !is_in_name(byte))?;
    let value = line[length..].trim_ascii_start().strip_prefix(b":")?;
    line[0]
        .is_ascii_alphabetic()
        .then_some((str::from_utf8(&line[..length]).ok()?, value.trim_ascii()))
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')
}

/// What stands before a landmark in this line.
pub fn prefix_of(line: &[u8]) -> Option<&[u8]> {
    let line = &line[..line.len().min(1024)];
    memchr_iter(b':', line).find_map(|colon| {
        let start = line[..colon]
            .iter()
            .rposition(|&byte| !is_in_name(byte))
            .map_or(0, |before| before + 1);
        let (name, value) = header(&line[start..])?;
        let is_compact_via = name == "v" && value.starts_with(b"SIP/");
        (is_compact_via || LANDMARKS.iter().any(|known| known.eq_ignore_ascii_case(name)))
            .then(|| &line[..start])
    })
}

/// The length of the line's prefix if it has the shape of `prefix`, and whether its words are the same too.
fn match_prefix(prefix: &[u8], line: &[u8]) -> Option<(usize, bool)> {
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\t');
    let run = |at: usize, is_in: fn(&u8) -> bool| {
        line[at..].iter().take_while(|byte| is_in(byte)).count()
    };
    let (shape, mut at, mut is_same) = (prefix.trim_ascii_end(), 0, true);
    for piece in
        shape.chunk_by(|left, right| left.is_ascii_alphanumeric() && right.is_ascii_alphanumeric())
    {
        // Numbers are padded to a width.
        at += run(at, is_space);
        if piece[0].is_ascii_alphanumeric() {
            let word = &line[at..at + run(at, u8::is_ascii_alphanumeric)];
            word.first()?;
            is_same &= word == piece || piece.iter().chain(word).any(u8::is_ascii_digit);
            at += word.len();
        } else if !is_space(&piece[0]) {
            // grep writes `:` in the prefix of a line that matches, and `-` in that of its context.
            if !matches!((line.get(at), piece[0]), (Some(b':' | b'-'), b':' | b'-'))
                && line.get(at) != Some(&piece[0])
            {
                return None;
            }
            at += 1;
        }
    }
    Some((at + run(at, is_space).min(prefix.len() - shape.len()), is_same))
}
