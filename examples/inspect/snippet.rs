//! A line of the input, with carets under a place in it.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use mcptt_codec::{Location, Parser};
use unicode_width::UnicodeWidthStr;

use crate::terminal;

/// How many characters of a long line are shown before a place, and how many from it on.
const SHOWN_BEFORE: usize = 90;
const SHOWN_AFTER: usize = 70;

/// Lines and columns count from 1, and the length is in characters.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    line: usize,
    column: usize,
    length: usize,
}

pub struct Source<'a> {
    name: String,
    input: &'a [u8],
    pub text: Cow<'a, str>,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    pub fn new(name: String, parser: &Parser, input: &'a [u8]) -> Self {
        // What cannot be decoded is still worth showing, up to its fault.
        let text = parser.decode(input).unwrap_or_else(|_| {
            String::from_utf8_lossy(input.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(input))
                .replace('\0', "")
                .into()
        });
        let ends =
            text.match_indices(['\r', '\n']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        let line_starts: Vec<usize> = [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect();
        Self { name, input, text, line_starts }
    }

    pub fn place_of(&self, location: Location) -> Place {
        // The span counts bytes of the input; without its NULs, UTF-16 markup is as long as ASCII.
        let spanned = String::from_utf8_lossy(&self.input[location.span()]);
        let length = spanned.chars().filter(|&character| character != '\0').count();
        Place { line: location.line(), column: location.column(), length }
    }

    pub fn place_in_text(&self, span: Range<usize>) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= span.start);
        let column = self.text[self.line_starts[line - 1]..span.start].chars().count() + 1;
        Place { line, column, length: self.text[span].chars().count() }
    }

    fn line(&self, number: usize) -> &str {
        let start = self.line_starts.get(number - 1).copied().unwrap_or(self.text.len());
        let end = self.line_starts.get(number).copied().unwrap_or(self.text.len());
        self.text[start..end].trim_end_matches(['\r', '\n'])
    }

    /// Prints the place, if there is one, then the notes.
    pub fn print(
        &self,
        out: &mut impl Write,
        place: Option<Place>,
        notes: &[String],
    ) -> io::Result<()> {
        let margin = " ".repeat(place.map_or(1, |place| place.line.to_string().len()));
        if let Some(Place { line, column, length }) = place {
            let skipped = (column - 1).saturating_sub(SHOWN_BEFORE);
            let mut characters = self.line(line).chars().skip(skipped);
            let mut take = |count: usize| {
                terminal::plain(
                    &characters.by_ref().take(count).collect::<String>().replace('\t', "    "),
                )
                .into_owned()
            };
            let before =
                if skipped > 0 { "…" } else { "" }.to_owned() + &take(column - 1 - skipped);
            let marked = take(length.min(SHOWN_AFTER));
            let after = take(SHOWN_AFTER.saturating_sub(length));
            let cut = if take(1).is_empty() { "" } else { "…" };
            writeln!(out, "{margin}--> {}:{line}:{column}", terminal::plain(&self.name))?;
            writeln!(
                out,
                "{margin} |\n{}",
                format!("{line} | {before}{marked}{after}{cut}").trim_end()
            )?;
            writeln!(
                out,
                "{margin} | {}{}",
                " ".repeat(before.width()),
                "^".repeat(marked.width().max(1))
            )?;
        }
        notes.iter().try_for_each(|note| writeln!(out, "{margin} = {note}"))
    }
}
