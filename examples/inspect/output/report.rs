//! Findings and summaries, the way a compiler shows them.

use std::io::{self, IsTerminal, Write};

use annotate_snippets::renderer::{AnsiColor, Effects, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use base64::prelude::{BASE64_STANDARD, Engine};
use mcptt_codec::{Confidentiality, Integrity, Rule, Violation};

use super::finding::{Finding, Tally, Weight};
use super::source::Source;
use super::terminal;

pub struct Report<W> {
    pub out: W,
    is_coloured: bool,
}

/// The first word of the last line. The gravest that applies is chosen.
#[derive(Clone, Copy)]
pub enum Verdict {
    Usable,
    NothingFound,
    /// Every message is sound, and someone has failed.
    Failed,
    /// There is a warning, under `--deny-warnings`.
    Denied,
    Invalid,
    Refused,
}

fn level_of(weight: Weight) -> Level<'static> {
    match weight {
        Weight::Repair => Level::INFO.with_name("repair"),
        Weight::Warning => Level::WARNING,
        Weight::Error | Weight::Refusal => Level::ERROR,
    }
}

pub fn count(number: usize, noun: &str) -> String {
    let ending = if noun.ends_with('s') { "es" } else { "s" };
    format!("{number} {noun}{}", if number == 1 { "" } else { ending })
}

impl<W: Write> Report<W> {
    /// `stream` is the one that `out` writes to.
    pub fn new(out: W, stream: &impl IsTerminal) -> Self {
        Self {
            out,
            is_coloured: stream.is_terminal()
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        }
    }

    fn styled(&self, style: Style, text: &str) -> String {
        let (style, text) =
            (if self.is_coloured { style } else { Style::new() }, terminal::plain(text));
        format!("{style}{text}{style:#}")
    }

    /// `answer` is a response's code and reason.
    pub fn heading(&mut self, place: &str, story: &str, answer: Option<&str>) -> io::Result<()> {
        let answer = answer.map(|answer| {
            let colour =
                if answer.starts_with(['1', '2']) { AnsiColor::Green } else { AnsiColor::Red };
            format!(" -> {}", self.styled(colour.on_default(), answer))
        });
        let story = self.styled(Style::new().effects(Effects::BOLD), story);
        writeln!(self.out, "{place}: {story}{}", answer.unwrap_or_default())
    }

    /// A finding says why a signature was not checked, or which part differs.
    pub fn integrity(&mut self, integrity: Integrity, has_keys: bool) -> io::Result<()> {
        match integrity {
            Integrity::Signed { key_id, .. } => {
                writeln!(self.out, "  the signature holds under the key ID {key_id:08x}")
            }
            Integrity::Broken => writeln!(self.out, "  the signature does not hold"),
            Integrity::Unchecked if !has_keys => {
                writeln!(self.out, "  signed; check that with --keys")
            }
            Integrity::Unsigned if has_keys => writeln!(self.out, "  not signed"),
            _ => Ok(()),
        }
    }

    pub fn confidentiality(&mut self, confidentiality: &Confidentiality) -> io::Result<()> {
        match confidentiality {
            Confidentiality::Encrypted { key_name: Some(name), .. } => {
                let id = BASE64_STANDARD.decode(name).ok().and_then(|id| id.try_into().ok());
                let id = id.map_or_else(
                    || name.chars().take(40).collect(),
                    |id| format!("{:08x} ({name})", u32::from_be_bytes(id)),
                );
                writeln!(
                    self.out,
                    "  encrypted under the key ID {}; give that key with --keys",
                    terminal::plain(&id)
                )
            }
            Confidentiality::Encrypted { .. } => {
                writeln!(self.out, "  encrypted, under a key that is not named")
            }
            Confidentiality::Decrypted { key_id, .. } => {
                writeln!(self.out, "  decrypted with the key ID {key_id:08x}")
            }
            _ => Ok(()),
        }
    }

    pub fn finding(&mut self, source: &Source<'_>, finding: &Finding<'_>) -> io::Result<()> {
        let ((line, column), (excerpt, span)) =
            (source.position(finding.span.start), source.excerpt(finding.span.clone()));
        let describe =
            |rule: Rule| format!("{}, {}: {}", rule.standard(), rule.clause(), rule.summary());
        let mended =
            finding.mended.map(|rule| format!("it breaks item {rule}: {}", rule.summary()));
        let rule = finding.violation.map(Violation::rule).map(describe).or(mended);
        let (name, shown_column) =
            (terminal::plain(source.name), excerpt[..span.start].chars().count() + 1);
        let group = level_of(finding.weight)
            .primary_title(terminal::plain(finding.message))
            .id(finding.code)
            .element(
                Snippet::source(&excerpt)
                    .path(&*name)
                    .line_start(line)
                    .annotation(AnnotationKind::Primary.span(span)),
            )
            .elements(rule.map(|rule| Level::NOTE.no_name().message(rule)))
            .elements(finding.help.map(|help| Level::HELP.message(help)));
        // The renderer counts the column in the excerpt, not in the line.
        let place = |column: usize| format!("{name}:{line}:{column}");
        writeln!(
            self.out,
            "{}\n",
            self.render(group).replacen(&place(shown_column), &place(column), 1)
        )
    }

    /// A file of which nothing can be read.
    pub fn unreadable(&mut self, name: &str, cause: &str, help: &str) -> io::Result<()> {
        let group = Level::ERROR
            .primary_title(cause)
            .element(Origin::path(terminal::plain(name)))
            .element(Level::HELP.message(help));
        writeln!(self.out, "{}\n", self.render(group))
    }

    /// Something about a whole input. With no `weight` it is a note.
    pub fn remark(
        &mut self,
        weight: Option<Weight>,
        text: &str,
        help: Option<&str>,
    ) -> io::Result<()> {
        let level = weight.map_or(Level::NOTE, level_of);
        let group = Group::with_title(level.primary_title(terminal::plain(text)))
            .elements(help.map(|help| Level::HELP.message(help)));
        writeln!(self.out, "{}", self.render(group))
    }

    pub fn failure(&mut self, text: &str) -> io::Result<()> {
        writeln!(
            self.out,
            "{}: {}",
            self.styled(AnsiColor::Red.on_default().bold(), "failure"),
            terminal::plain(text)
        )
    }

    fn render(&self, group: Group<'_>) -> String {
        let renderer = if self.is_coloured { Renderer::styled() } else { Renderer::plain() };
        // The excerpt is already cut to size.
        renderer.term_width(usize::from(u16::MAX)).render(&[group])
    }

    /// `scope` says what was read, if that is more than a body.
    pub fn summary(
        &mut self,
        verdict: Verdict,
        failures: usize,
        tally: &Tally,
        scope: &str,
    ) -> io::Result<()> {
        let (verdict, colour) = match verdict {
            Verdict::Usable => ("usable", AnsiColor::Green),
            Verdict::NothingFound => ("nothing to check", AnsiColor::Yellow),
            Verdict::Failed => ("failed", AnsiColor::Red),
            Verdict::Denied => ("denied", AnsiColor::Red),
            Verdict::Invalid => ("invalid", AnsiColor::Red),
            Verdict::Refused => ("refused", AnsiColor::Red),
        };
        let failures = if failures > 0 { count(failures, "failure") + ", " } else { String::new() };
        let errors = count(tally.of(Weight::Error) + tally.of(Weight::Refusal), "error");
        let (warnings, repairs) = (
            count(tally.of(Weight::Warning), "warning"),
            count(tally.of(Weight::Repair), "repair"),
        );
        let omitted = if tally.omitted > 0 {
            format!(", {} more not shown", tally.omitted)
        } else {
            String::new()
        };
        writeln!(
            self.out,
            "{}: {failures}{errors}, {warnings}, {repairs}{omitted}{scope}",
            self.styled(colour.on_default().bold(), verdict)
        )
    }
}
