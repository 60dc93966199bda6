//! Splits a body into its parts, through any nested multiparts.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr_iter};

use super::parameters::{is_token, parameter};
use super::part::Part;
use crate::caseless;
use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted, Repair, RepairCode, Repairs};
use crate::limits::Limits;

/// A part that holds no others.
#[derive(Debug)]
pub(crate) struct SplitPart {
    pub(crate) part: Part,
    /// Where its content stands in the body.
    pub(crate) place: Location,
    /// Whether it stands for itself, as in `multipart/mixed`. The parts of `multipart/related` and
    /// `multipart/alternative` do not.
    pub(crate) is_independent: bool,
}

/// A piece of a multipart that is no part's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    Preamble,
    Headers,
    Epilogue,
    /// A whole multipart that has no part.
    NoParts,
}

#[derive(Debug, Default)]
pub(crate) struct Split {
    pub(crate) parts: Vec<SplitPart>,
    pub(crate) repairs: Repairs,
    /// The first gap that may not be skipped.
    pub(crate) gap: Option<(Gap, Location)>,
}

struct Splitter<'a> {
    body: &'a [u8],
    limits: &'a Limits,
    may_be_skipped: fn(Gap, &[u8]) -> bool,
    gap: Option<(Gap, Location)>,
    parts: Vec<SplitPart>,
    part_count: usize,
    first_bare_line_end: Option<usize>,
    /// An offset with its line, from which later places are counted.
    last_placed: (usize, usize),
}

/// `head` has the body's headers, and no content. `may_be_skipped` is asked about the bytes of each gap.
pub(crate) fn split(
    head: &Part,
    body: &[u8],
    limits: &Limits,
    may_be_skipped: fn(Gap, &[u8]) -> bool,
) -> Result<Split, ParseError> {
    let mut splitter = Splitter {
        body,
        limits,
        may_be_skipped,
        gap: None,
        parts: Vec::new(),
        part_count: 0,
        first_bare_line_end: None,
        last_placed: (0, 1),
    };
    if head.content_type.is_empty() {
        return Err(splitter.refuse(
            ErrorCode::Malformed,
            0..0,
            "the body has no Content-Type".to_owned(),
        ));
    }
    splitter.entity(Cow::Borrowed(head), 0..body.len(), 0, true)?;
    let repair = splitter.first_bare_line_end.map(|at| {
        let message = "this line of the multipart ends in LF; each should end in CR LF";
        Repair::new(RepairCode::LineEnds, splitter.place(at..at), message.to_owned())
    });
    let repairs = Repairs::new(repair.into_iter().collect(), 0);
    Ok(Split { parts: splitter.parts, repairs, gap: splitter.gap })
}

impl Splitter<'_> {
    fn entity(
        &mut self,
        head: Cow<'_, Part>,
        content: Range<usize>,
        depth: usize,
        is_independent: bool,
    ) -> Result<(), ParseError> {
        if !head.is_multipart() {
            let mut part = head.into_owned();
            part.bytes = self.body[content.clone()].to_vec();
            let place = self.place(content);
            self.parts.push(SplitPart { part, place, is_independent });
            return Ok(());
        }
        let start = content.start..content.start;
        if depth >= self.limits.nesting {
            return Err(self.past(self.limits.nesting, "levels of multipart", start));
        }
        if let Some(encoding) = head.encoding() {
            let message = format!(
                "the multipart is in the encoding {}, which is not supported",
                Quoted(encoding)
            );
            return Err(self.refuse(ErrorCode::Encoding, start, message));
        }
        // The charset is not used here, but two of them are refused on a multipart as on any part.
        let boundary = head
            .charset()
            .and_then(|_| parameter(head.parameters(), "boundary"))
            .map_err(|error| {
                self.refuse(
                    ErrorCode::Malformed,
                    start.clone(),
                    format!("in Content-Type, {error}"),
                )
            })?;
        let Some(boundary) = boundary.filter(|boundary| !boundary.is_empty()) else {
            return Err(self.refuse(
                ErrorCode::Malformed,
                start,
                "the multipart's Content-Type has no boundary".to_owned(),
            ));
        };
        // An unknown subtype counts as mixed (RFC 2046, 5.1.7).
        let is_independent =
            !matches!(head.media_type(), "multipart/related" | "multipart/alternative");
        let first_part = self.parts.len();
        self.multipart(&boundary, content, depth + 1, is_independent)?;
        if depth > 0 && head.is_optional() {
            for split in &mut self.parts[first_part..] {
                split.part.make_optional();
            }
        }
        Ok(())
    }

    /// `preamble delimiter part (delimiter part)* close-delimiter epilogue`
    fn multipart(
        &mut self,
        boundary: &str,
        content: Range<usize>,
        depth: usize,
        is_independent: bool,
    ) -> Result<(), ParseError> {
        let body = &self.body[..content.end];
        let mut open_part: Option<PartStart> = None;
        let line_starts =
            memchr_iter(b'\n', &body[content.start..]).map(|end| content.start + end + 1);
        for at in [content.start].into_iter().chain(line_starts) {
            let Some(delimiter) = delimiter_at(body, at, boundary) else { continue };
            let after_boundary = at + "--".len() + boundary.len();
            match (open_part, delimiter) {
                (Some(start), _) => {
                    // The line end before a delimiter belongs to it. Where lines end in LF, a CR
                    // before that is the part's last byte.
                    let ends_in_crlf = start.follows_crlf && body[..at].ends_with(b"\r\n");
                    let end = at - if ends_in_crlf { "\r\n".len() } else { "\n".len() };
                    self.part(start.offset..end.max(start.offset), depth, is_independent)?;
                    if !ends_in_crlf {
                        self.note_bare_line_end(end);
                    }
                }
                (None, Delimiter::BeforePart(_)) => self.skip(Gap::Preamble, content.start..at),
                (None, Delimiter::Closing) => self.skip(Gap::NoParts, at..after_boundary),
            }
            let Delimiter::BeforePart(start) = delimiter else {
                self.skip(Gap::Epilogue, after_boundary + "--".len()..body.len());
                return Ok(());
            };
            if !start.follows_crlf {
                self.note_bare_line_end(start.offset - 1);
            }
            open_part = Some(start);
        }
        let dashed = ["--", boundary].concat();
        // A cut inside the first delimiter is a cut too.
        if open_part.is_some() || dashed.as_bytes().starts_with(body[content.clone()].trim_ascii())
        {
            let message = format!(
                "the multipart ends before its closing delimiter, {}",
                Quoted(&(dashed + "--"))
            );
            return Err(self.refuse(ErrorCode::Truncated, content.end..content.end, message));
        }
        let message =
            format!("no line is the delimiter {} that Content-Type names", Quoted(&dashed));
        Err(self.refuse(ErrorCode::Malformed, content.start..content.start, message))
    }

    /// `header* [CRLF content]`
    fn part(
        &mut self,
        span: Range<usize>,
        depth: usize,
        is_independent: bool,
    ) -> Result<(), ParseError> {
        let start = span.start..span.start;
        self.part_count += 1;
        if self.part_count > self.limits.parts {
            return Err(self.past(self.limits.parts, "parts", start));
        }
        let (mut head, mut at, mut length) = (Part::UNLABELLED, span.start, None);
        loop {
            let field = first_field(&self.body[at..span.end]);
            let place = at..at + field.trim_ascii_end().len();
            at += field.len();
            if at - span.start > self.limits.header_bytes {
                return Err(self.past(
                    self.limits.header_bytes,
                    "bytes in a part's headers",
                    start,
                ));
            }
            if field.ends_with(b"\n") && !field.ends_with(b"\r\n") {
                self.note_bare_line_end(at - 1);
            }
            if place.is_empty() {
                self.skip(Gap::Headers, span.start..at);
                return self.entity(Cow::Owned(head), at..span.end, depth, is_independent);
            }
            read_field(field, &mut head, &mut length)
                .map_err(|message| self.refuse(ErrorCode::Malformed, place, message))?;
        }
    }

    fn skip(&mut self, gap: Gap, span: Range<usize>) {
        if self.gap.is_none() && !(self.may_be_skipped)(gap, &self.body[span.clone()]) {
            self.gap = Some((gap, self.place(span)));
        }
    }

    fn note_bare_line_end(&mut self, at: usize) {
        self.first_bare_line_end.get_or_insert(at);
    }

    fn place(&mut self, span: Range<usize>) -> Location {
        // Places mostly come in order, so counting on from the last one keeps the whole linear.
        let (from, line) = if self.last_placed.0 <= span.start { self.last_placed } else { (0, 1) };
        let before = &self.body[..span.start];
        let line = line + memchr_iter(b'\n', &before[from..]).count();
        self.last_placed = (span.start, line);
        let column = match before.rsplit(|&byte| byte == b'\n').next() {
            Some([]) | None => 1,
            Some(in_line) => String::from_utf8_lossy(in_line).chars().count() + 1,
        };
        Location::new(span, line, column)
    }

    fn refuse(&mut self, code: ErrorCode, span: Range<usize>, message: String) -> ParseError {
        ParseError::new(code, self.place(span), message)
    }

    fn past(&mut self, limit: usize, unit: &str, span: Range<usize>) -> ParseError {
        self.refuse(ErrorCode::Limit, span, format!("past the limit of {limit} {unit}"))
    }
}

#[derive(Clone, Copy)]
enum Delimiter {
    BeforePart(PartStart),
    Closing,
}

#[derive(Clone, Copy)]
struct PartStart {
    offset: usize,
    /// Whether its delimiter's line ends in CR LF, and not in a bare LF.
    follows_crlf: bool,
}

/// `"--" boundary ("--" | padding line-end)`, if the line that starts at `at` is one.
#[inline]
fn delimiter_at(body: &[u8], at: usize, boundary: &str) -> Option<Delimiter> {
    let after = body[at..].strip_prefix(b"--")?.strip_prefix(boundary.as_bytes())?;
    // `--b--x` is not the end of `b`: it may be a delimiter of a nested multipart.
    if let [b'-', b'-'] | [b'-', b'-', ..=b' ', ..] = after {
        return Some(Delimiter::Closing);
    }
    let padding = after.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    let (rest, follows_crlf) = match &after[padding..] {
        [b'\r', b'\n', rest @ ..] => (rest, true),
        [b'\n', rest @ ..] => (rest, false),
        _ => return None,
    };
    Some(Delimiter::BeforePart(PartStart { offset: body.len() - rest.len(), follows_crlf }))
}

/// The first line, with those that continue it. A blank line continues none, and none continues it.
fn first_field(bytes: &[u8]) -> &[u8] {
    let line = |from: usize| {
        let rest = &bytes[from..];
        memchr(b'\n', rest).map_or(rest, |end| &rest[..=end])
    };
    let is_blank = |line: &[u8]| line.iter().all(u8::is_ascii_whitespace);
    let mut end = line(0).len();
    if !is_blank(&bytes[..end]) {
        while matches!(bytes.get(end), Some(b' ' | b'\t')) && !is_blank(line(end)) {
            end += line(end).len();
        }
    }
    &bytes[..end]
}

/// `name ":" value`, which may be folded, and have a space before the colon as SIP allows.
fn read_field(field: &[u8], head: &mut Part, length: &mut Option<String>) -> Result<(), String> {
    let field = str::from_utf8(field).map_or_else(|_| String::from_utf8_lossy(field), Into::into);
    // A fold that never stops early lets the compiler test many bytes at once.
    let is_text = |line: &str| {
        line.bytes()
            .fold(true, |so_far, byte| so_far & (!byte.is_ascii_control() | (byte == b'\t')))
    };
    let header = memchr(b':', field.as_bytes())
        .map(|at| (field[..at].trim_ascii_end(), field[at + 1..].trim_ascii()));
    match header
        .filter(|(name, value)| is_token(name) && (is_text(value) || value.lines().all(is_text)))
    {
        Some((name, value)) if caseless::eq(name, "Content-Length") => {
            if length.get_or_insert_with(|| value.to_owned()) != value {
                return Err("`Content-Length` stands twice, with two values".to_owned());
            }
            Ok(())
        }
        Some((name, value)) => head.read_header(name, value).map_err(|error| error.to_string()),
        None => {
            Err("expected a header of the part, or the blank line before its content".to_owned())
        }
    }
}
