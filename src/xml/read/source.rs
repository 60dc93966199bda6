//! The decoded input, and the way back from an offset in it to a [`Location`].

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};
use memchr::memchr2_iter;

use super::charset::{self, Ending, is_disproved, is_utf16, proved_encoding};
use super::declaration::{self, BadDeclaration, Declaration};
use super::fault::{Fault, Finding, RepairLog};
use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted, Repair, RepairCode, Repairs};
use crate::limits::Limits;

#[derive(Debug)]
pub(crate) struct Source<'a> {
    /// The input after its byte-order mark.
    bytes: &'a [u8],
    mark_length: usize,
    encoding: &'static Encoding,
    pub(super) text: Cow<'a, str>,
    ending: Ending,
    /// A bad one is refused later, after any character that XML forbids.
    pub(super) declaration: Result<Option<Declaration>, BadDeclaration>,
    /// Where a label names another encoding over UTF-8, and that encoding.
    pub(super) wrong_label: Option<(Range<usize>, &'static Encoding)>,
}

impl<'a> Source<'a> {
    /// A byte-order mark outranks the MIME `charset`, which outranks the declaration (RFC 7303, 3.2).
    pub(crate) fn decode(
        input: &'a [u8],
        mime_charset: Option<&str>,
        limits: &Limits,
    ) -> Result<Self, ParseError> {
        if input.len() > limits.body_bytes {
            let fault = Fault::limit(0..0, limits.body_bytes, "bytes in a body");
            return Err(Self::new(&[], 0, UTF_8).refuse(fault));
        }
        let proved = proved_encoding(input);
        let mark_length = proved.map_or(0, |(_, length)| length);
        // Finds nothing in UTF-16. In any other encoding, its offsets are those of the text.
        let declaration = declaration::read(&input[mark_length..]);
        let (label, label_span) = match (mime_charset, &declaration) {
            (Some(charset), _) => (charset.trim().trim_matches('"').as_bytes(), 0..0),
            (None, Ok(Some(Declaration { encoding: Some(span), .. }))) => {
                (&input[mark_length..][span.clone()], span.clone())
            }
            _ => (&b"UTF-8"[..], 0..0),
        };
        // Looking a label up costs as much as reading a short element.
        let labelled =
            if label == b"UTF-8" { Some(UTF_8) } else { Encoding::for_label_no_replacement(label) };
        let (encoding, is_mislabelled) = match (proved, labelled) {
            (Some((proved, _)), _) => (proved, proved == UTF_8 && labelled.is_some_and(is_utf16)),
            (None, Some(labelled)) if is_disproved(labelled, input) => (UTF_8, true),
            (None, Some(labelled)) => (labelled, false),
            (None, None) => {
                let label = String::from_utf8_lossy(label);
                let message = format!("the encoding {} is not supported", Quoted(&label));
                let fault = Fault::new(ErrorCode::Encoding, label_span, message);
                return Err(Self::new(input, 0, UTF_8).refuse(fault));
            }
        };
        let mut source = Self::new(input, mark_length, encoding);
        if source.ending == Ending::InvalidBytes {
            return Err(source.invalid_bytes());
        }
        source.declaration = if is_utf16(encoding) {
            declaration::read(source.text.as_bytes())
        } else {
            declaration
        };
        if is_mislabelled {
            source.wrong_label = labelled.map(|named| (label_span, named));
        }
        Ok(source)
    }

    fn new(input: &'a [u8], mark_length: usize, encoding: &'static Encoding) -> Self {
        let bytes = &input[mark_length..];
        let (text, ending) = charset::decode(encoding, bytes);
        Self {
            bytes,
            mark_length,
            encoding,
            text,
            ending,
            declaration: Ok(None),
            wrong_label: None,
        }
    }

    pub(crate) fn into_text(self) -> Result<Cow<'a, str>, ParseError> {
        self.check_ending()?;
        Ok(self.text)
    }

    pub(super) fn is_whole(&self) -> bool {
        self.ending == Ending::Complete
    }

    /// Half a character at the end is judged last, since inside the root it means `truncated`.
    pub(super) fn check_ending(&self) -> Result<(), ParseError> {
        if self.is_whole() { Ok(()) } else { Err(self.invalid_bytes()) }
    }

    fn invalid_bytes(&self) -> ParseError {
        let end = self.text.len();
        let place = self.locate(std::slice::from_ref(&(end..end)))[0];
        let start = place.span().start;
        let byte = self.bytes.get(start - self.mark_length).copied().unwrap_or_default();
        let stop = (start + 1).min(self.mark_length + self.bytes.len());
        let message = format!(
            "byte 0x{byte:02X} starts no character in {}; the body needs the label of the encoding it is in",
            self.encoding.name()
        );
        let location = Location::new(start..stop, place.line(), place.column());
        ParseError::new(ErrorCode::Encoding, location, message)
    }

    pub(super) fn refuse(&self, fault: Fault) -> ParseError {
        let Finding { code, span, message } = *fault.0;
        ParseError::new(code, self.locate(&[span])[0], message)
    }

    pub(super) fn repairs(&self, mut log: RepairLog) -> Repairs {
        if log.count == 0 {
            return Repairs::default();
        }
        log.listed.sort_by_key(|(found, _)| found.span.start);
        let spans: Vec<Range<usize>> =
            log.listed.iter().map(|(found, _)| found.span.clone()).collect();
        let located = log.listed.into_iter().zip(self.locate(&spans));
        let repair = |((found, mended), place): ((Finding<RepairCode>, _), Location)| {
            let mut repair = Repair::new(found.code, place, found.message);
            repair.mended = mended;
            repair
        };
        Repairs::new(located.map(repair).collect(), log.count - spans.len())
    }

    /// Places spans in one sweep over the text.
    pub(crate) fn locate(&self, spans: &[Range<usize>]) -> Vec<Location> {
        let mut offsets: Vec<usize> =
            spans.iter().flat_map(|span| [span.start, span.end]).collect();
        offsets.sort_unstable();
        let byte_offsets = charset::byte_offsets(self.encoding, self.bytes, &offsets);
        let in_input = |offset: usize| {
            self.mark_length + byte_offsets[offsets.partition_point(|&other| other < offset)]
        };
        let (text, mut places) = (self.text.as_bytes(), Vec::with_capacity(offsets.len()));
        let (mut reached, mut line, mut column) = (0, 1, 1);
        for &offset in &offsets {
            let (start, end) = (reached, offset.min(text.len()));
            for at in memchr2_iter(b'\r', b'\n', &text[start..end]).map(|at| start + at) {
                // CR LF is one line end.
                line += usize::from(!text[..=at].ends_with(b"\r\n"));
                (reached, column) = (at + 1, 1);
            }
            column += text[reached..end].iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
            reached = end;
            places.push((line, column));
        }
        let place = |span: &Range<usize>| {
            let (line, column) = places[offsets.partition_point(|&other| other < span.start)];
            Location::new(in_input(span.start)..in_input(span.end), line, column)
        };
        spans.iter().map(place).collect()
    }
}
