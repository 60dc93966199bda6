//! A place in the user's file, and the piece of its line that is shown.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr};

use super::terminal;

/// How many bytes of a long line are shown on either side of a place.
const CONTEXT: usize = 50;
/// A line up to this size is shown whole.
const SHORT_LINE: usize = 130;

pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a [u8],
    /// An offset that no place precedes, with its line.
    pub counted: (usize, usize),
    /// Where the file's own lines start, if they are not those of `text`.
    pub line_starts: &'a [usize],
    /// The spans that are never shown, in order.
    pub secrets: Vec<Range<usize>>,
}

impl Source<'_> {
    fn line_start(&self, at: usize) -> usize {
        memrchr(b'\n', &self.text[..at]).map_or(0, |end| end + 1)
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, at: usize) -> (usize, usize) {
        let (from, line) = self.counted;
        let column = self.text[self.line_start(at)..at]
            .iter()
            .filter(|&&byte| !is_continuation(byte))
            .count()
            + 1;
        match self.line_starts {
            [] => (line + memchr_iter(b'\n', &self.text[from.min(at)..at]).count(), column),
            starts => (starts.partition_point(|&start| start <= at), column),
        }
    }

    /// The offset of a line and column.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        let start = [0]
            .into_iter()
            .chain(memchr_iter(b'\n', self.text).map(|end| end + 1))
            .nth(line - 1)
            .unwrap_or(self.text.len());
        (start..self.text.len())
            .filter(|&at| !is_continuation(self.text[at]))
            .nth(column - 1)
            .unwrap_or(self.text.len())
    }

    /// The line around `span`, safe to print, and the span in that.
    pub fn excerpt(&self, span: Range<usize>) -> (String, Range<usize>) {
        let end = memchr(b'\n', &self.text[span.start..])
            .map_or(self.text.len(), |length| span.start + length);
        let line = self.line_start(span.start)
            ..span.start + self.text[span.start..end].trim_ascii_end().len();
        let reach = if line.len() > SHORT_LINE { CONTEXT } else { SHORT_LINE };
        let whole = |at: usize| {
            (at..line.end).find(|&at| !is_continuation(self.text[at])).unwrap_or(line.end)
        };
        let (from, stop) = (
            whole(line.start.max(span.start.saturating_sub(reach))).min(span.start),
            whole(span.end.clamp(span.start, span.start + 2 * reach)),
        );
        let to = whole(stop + reach);
        let dots = |is_cut: bool| if is_cut { "..." } else { "" };
        let before = [dots(from > line.start), &self.shown(from..span.start)].concat();
        let marked = self.shown(span.start..stop);
        let place = before.len()..before.len() + marked.len();
        ([&before, &marked, &self.shown(stop..to), dots(to < line.end)].concat(), place)
    }

    fn shown(&self, span: Range<usize>) -> String {
        let is_secret = |at: usize| {
            self.secrets
                .get(self.secrets.partition_point(|secret| secret.end <= at))
                .is_some_and(|secret| secret.start <= at)
        };
        let bytes: Vec<u8> =
            span.map(|at| if is_secret(at) { b'*' } else { self.text[at] }).collect();
        terminal::escape(&String::from_utf8_lossy(&bytes), |character| {
            (character != '\t').then(|| "\u{FFFD}".to_owned())
        })
        .into_owned()
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}
