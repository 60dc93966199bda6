//! A place in the input.

use std::fmt;
use std::ops::Range;

/// Where a finding stands in the input. For a request, that is its whole body.
///
/// ```
/// let input = b"<presence>\n  <note>a & b</note>\n</presence>";
/// let error = mcptt_codec::Presence::parse(input).unwrap_err();
/// let place = error.location();
/// assert_eq!((place.line(), place.column()), (2, 11));
/// assert_eq!(&input[place.span()], b"&");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    start: usize,
    end: usize,
    line: usize,
    column: usize,
}

impl Location {
    /// Its first byte's place, with an empty span.
    pub(crate) fn start(self) -> Self {
        Self { end: self.start, ..self }
    }
    pub(crate) fn new(span: Range<usize>, line: usize, column: usize) -> Self {
        Self { start: span.start, end: span.end, line, column }
    }

    /// Counts this place in a part from the start of the body that has the part at `part`.
    pub(crate) fn within(self, part: Self) -> Self {
        Self::new(
            part.start + self.start..part.start + self.end,
            part.line + self.line - 1,
            self.column,
        )
    }

    /// The bytes of the input as it was given, whatever its encoding.
    #[must_use]
    pub fn span(self) -> Range<usize> {
        self.start..self.end
    }

    /// The line, from 1. LF, CR and CR LF each end a line.
    #[must_use]
    pub fn line(self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    #[must_use]
    pub fn column(self) -> usize {
        self.column
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}, column {}", self.line, self.column)
    }
}
