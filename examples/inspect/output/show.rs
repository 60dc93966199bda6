//! Shows bodies, remarks and failures in the chosen format, and keeps count for the exit status.

use std::borrow::Cow;
use std::io::{self, BufWriter, Stderr, Write};
use std::path::Path;

use mcptt_codec::{ErrorCode, ExaminedBody, ParseError, PartDocument};

use super::finding::{Finding, Places, Tally, Weight};
use super::report::{Report, Verdict, count};
use super::short_names::{ShortNames, is_named};
use super::source::Source;
use super::terminal::{Output, REFUSED};
use super::{failures, json, outline, remarks, secrets, terminal};
use crate::follow::failure::Failure;
use crate::follow::subject::Subject;
use crate::input::capture::Remark;
use crate::input::file;
use crate::input::message::Place;
use crate::options::{Format, Options};
use crate::reader::Reader;

/// What was read, for the last line.
#[derive(Default)]
pub struct Counts {
    pub bodies: usize,
    /// The messages that are ours, each once.
    pub messages: usize,
    /// The same, with those that are only counted, such as calls and ordinary presence.
    pub recognised: usize,
    pub copies: usize,
    pub retransmissions: usize,
    /// The messages of other procedures, and with `--user` those of other users.
    pub others: usize,
    pub other_packets: usize,
    pub failures: usize,
    pub unopened_files: usize,
}

pub struct Show<'a> {
    pub options: &'a Options,
    pub reader: Reader<'a>,
    pub counts: Counts,
    pub names: ShortNames,
    /// What a place is in the input that is being read: `packet` or `line`.
    pub unit: &'static str,
    pub(super) report: Report<BufWriter<Output>>,
    pub(super) tally: Tally,
    /// The file whose output is being printed.
    file: Option<u32>,
    /// Whether lines were printed that a blank line has not followed yet.
    pub(super) needs_gap: bool,
    /// How many requests could not be followed, with the place of the first.
    pub(super) unjudged: Option<(usize, String)>,
    /// Whether a remark has told of something that was not read, and that may be an MC message.
    has_passed_over: bool,
}

fn to_stderr() -> Report<Stderr> {
    Report::new(io::stderr(), &io::stderr())
}

impl<'a> Show<'a> {
    pub fn new(options: &'a Options) -> Result<Self, String> {
        Ok(Self {
            options,
            reader: Reader::new(options)?,
            counts: Counts::default(),
            names: ShortNames::default(),
            unit: "line",
            report: Report::new(BufWriter::with_capacity(1 << 16, Output), &io::stdout()),
            tally: Tally::default(),
            file: None,
            needs_gap: false,
            unjudged: None,
            has_passed_over: false,
        })
    }

    /// Whether standard output gets text for a person, about each message.
    pub(super) fn tells_stories(&self) -> bool {
        matches!(self.options.format, Format::Plain) && !self.options.shows_only_failures
    }

    pub fn file_name(&self, file: u32) -> String {
        let path = &self.options.files[file as usize];
        if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
    }

    pub(super) fn current_file_name(&self) -> String {
        self.file_name(self.file.unwrap_or(0))
    }

    /// What follows is about this file.
    pub fn enter_file(&mut self, file: u32) -> io::Result<()> {
        if self.file.replace(file) != Some(file)
            && self.tells_stories()
            && self.options.files.len() > 1
        {
            self.gap()?;
            writeln!(self.report.out, "==> {} <==", terminal::plain(&self.file_name(file)))?;
        }
        Ok(())
    }

    /// Such as `packet 7`, with the file if there are several.
    pub(super) fn place(&self, place: Place) -> String {
        let file = if self.options.files.len() > 1 {
            format!(" of {}", self.file_name(place.file))
        } else {
            String::new()
        };
        format!("{} {}{file}", self.unit, place.number)
    }

    /// Whether `--user`, if it was given, names the user, the client or the sender of this subject.
    pub(super) fn is_chosen(&self, subject: &Subject) -> bool {
        let Some(wanted) = &self.options.user else { return true };
        [&subject.user, &subject.client, &subject.sender]
            .into_iter()
            .flatten()
            .any(|id| is_named(id, wanted))
    }

    /// Ends a run of lines.
    pub fn gap(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.needs_gap) { writeln!(self.report.out) } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.report.out.flush()
    }

    /// Something about a whole input. With no `weight` it is a note, which only a person gets. A
    /// program gets the others on standard error.
    pub fn remark(
        &mut self,
        weight: Option<Weight>,
        text: &str,
        help: Option<&str>,
    ) -> io::Result<()> {
        if let Some(weight) = weight {
            self.tally.add(weight);
            self.has_passed_over = true;
        }
        if self.tells_stories() {
            self.needs_gap = true;
            self.report.remark(weight, text, help)
        } else if weight.is_some() {
            to_stderr().remark(weight, text, help)
        } else {
            Ok(())
        }
    }

    pub fn warn(&mut self, text: &str, help: &str) -> io::Result<()> {
        self.gap()?;
        self.remark(Some(Weight::Warning), text, Some(help))
    }

    /// What a capture's reader has passed over `number` times, from `first` on.
    pub fn passed_over(
        &mut self,
        remark: Remark,
        (number, first): (usize, Place),
    ) -> io::Result<()> {
        let explained = remarks::explain(remark, number, &self.place(first));
        let hides_failure = remark == Remark::Begun && self.options.shows_only_failures;
        self.remark(
            explained.weight.or(hides_failure.then_some(Weight::Warning)),
            &explained.text,
            Some(&explained.help),
        )
    }

    /// For a capture that shows no message of ours, where `remark` may be the reason.
    pub fn found_nothing_but(
        &mut self,
        remark: Remark,
        (number, first): (usize, Place),
    ) -> io::Result<()> {
        let explained = remarks::explain(remark, number, &self.place(first));
        let cause = format!("no MC message was found: {}", explained.text);
        self.unreadable(ErrorCode::Malformed, &cause, &explained.help)
    }

    pub fn unreadable(&mut self, code: ErrorCode, message: &str, help: &str) -> io::Result<()> {
        self.tally.add(Weight::Refusal);
        let name = self.current_file_name();
        match self.options.format {
            _ if self.tells_stories() => self.report.unreadable(&name, message, help),
            Format::Json if !self.options.shows_only_failures => {
                self.json(json::unreadable(code, message, help), None)
            }
            _ => to_stderr().unreadable(&name, message, help),
        }
    }

    /// A bare body.
    pub fn body(
        &mut self,
        input: &[u8],
        body: Result<&ExaminedBody, &ParseError>,
    ) -> io::Result<()> {
        let as_it_stands =
            |_| Cow::Owned(String::from_utf8_lossy(&file::as_text(input)).into_owned());
        let mut text = self.reader.parser.decode(input).unwrap_or_else(as_it_stands);
        if text.replace("\r\n", "").contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        let name = self.current_file_name();
        let source = Source {
            name: &name,
            text: text.as_bytes(),
            counted: (0, 1),
            line_starts: &[],
            secrets: Vec::new(),
        };
        let mut places = Places { source, message: None, is_decoded: text.as_bytes() != input };
        let findings = places.of_body(body);
        self.counts.bodies += 1;
        self.count_findings(&findings, body.ok());
        if matches!(self.options.format, Format::Json) && !self.options.shows_only_failures {
            return self.json(json::body(&places, body, self.options.shows_tokens), None);
        }
        if let Ok(body) = body
            && self.tells_stories()
        {
            writeln!(self.report.out, "{}", outline::title(body))?;
            self.report.confidentiality(&body.confidentiality)?;
            outline::print(&mut self.report.out, &body.document)?;
            writeln!(self.report.out)?;
        }
        self.findings_or_xml(&mut places, &findings, body.ok())
    }

    pub(super) fn count_findings<'b>(
        &mut self,
        findings: &[Finding<'_>],
        bodies: impl IntoIterator<Item = &'b ExaminedBody>,
    ) {
        for finding in findings {
            self.tally.add(finding.weight);
        }
        for body in bodies {
            self.tally.omitted += body.repairs.omitted() + body.violations.omitted();
        }
    }

    /// Prints the findings for a person. Otherwise a refusal goes to standard error, and `--xml` prints the bodies.
    pub(super) fn findings_or_xml<'b>(
        &mut self,
        places: &mut Places<'_>,
        findings: &[Finding<'_>],
        bodies: impl IntoIterator<Item = &'b ExaminedBody>,
    ) -> io::Result<()> {
        if !findings.is_empty() {
            mask_tokens(places);
        }
        if self.tells_stories() {
            return findings
                .iter()
                .try_for_each(|finding| self.report.finding(&places.source, finding));
        }
        if let Format::Xml { is_indented } = self.options.format {
            for ExaminedBody { document, .. } in bodies {
                let write =
                    if is_indented { PartDocument::to_xml_indented } else { PartDocument::to_xml };
                let xml = secrets::xml(document, self.options.shows_tokens, write);
                writeln!(self.report.out, "{}", terminal::xml(&xml))?;
            }
        }
        let mut refusals = findings.iter().filter(|finding| finding.weight == Weight::Refusal);
        refusals.try_for_each(|refusal| to_stderr().finding(&places.source, refusal))
    }

    /// `file` is the current one unless it is given.
    pub(super) fn json(
        &mut self,
        mut object: json::Object<'_>,
        file: Option<u32>,
    ) -> io::Result<()> {
        if self.options.files.len() > 1 {
            object.fields["file"] = self.file_name(file.or(self.file).unwrap_or(0)).into();
        }
        json::print(&mut self.report.out, &object)
    }

    /// The notes on what may have failed or was made good, and then the failures.
    pub fn failures(&mut self, mut failures: Vec<Failure>) -> io::Result<()> {
        failures.retain(|failure| self.is_chosen(&failure.subject));
        failures.sort_by_key(|failure| (failure.lasts(), failure.place));
        for failure in &failures {
            let line = failures::line(failure, &self.place(failure.place), &mut self.names);
            if !failure.lasts() {
                self.remark(None, &line, None)?;
                continue;
            }
            self.counts.failures += 1;
            match self.options.format {
                Format::Plain => {
                    self.needs_gap = self.tells_stories();
                    self.report.failure(&line)?;
                }
                Format::Json if self.options.shows_only_failures => {
                    let mut object = failures::object(failure);
                    object[self.unit] = failure.place.number.into();
                    self.json(object.into(), Some(failure.place.file))?;
                }
                Format::Json | Format::Xml { .. } => {}
            }
        }
        Ok(())
    }

    /// Prints the last line, and gives the exit status.
    pub fn finish(mut self) -> io::Result<u8> {
        if let Some((number, first)) =
            self.unjudged.take().filter(|_| self.options.shows_only_failures)
        {
            let text = format!(
                "{} could not be judged, being encrypted, invalid or not as sent (from {first})",
                count(number, "message")
            );
            self.warn(
                &text,
                "give any keys with --keys, or leave --failures out to see each cause",
            )?;
        }
        let of_findings = if self.counts.unopened_files > 0 {
            REFUSED
        } else {
            self.tally.status(self.options.denies_warnings)
        };
        let status = match of_findings {
            _ if !self.options.shows_only_failures => of_findings,
            _ if self.counts.failures > 0 => 1,
            // What could not be read may have held a failure.
            _ if of_findings == REFUSED || self.has_passed_over => REFUSED,
            _ => 0,
        };
        let verdict = match of_findings {
            REFUSED => Verdict::Refused,
            1 if self.tally.of(Weight::Error) > 0 => Verdict::Invalid,
            1 => Verdict::Denied,
            _ if self.counts.failures > 0 => Verdict::Failed,
            _ if self.counts.messages + self.counts.bodies == 0 => Verdict::NothingFound,
            _ => Verdict::Usable,
        };
        let has_findings = [Weight::Repair, Weight::Warning, Weight::Error]
            .iter()
            .any(|&weight| self.tally.of(weight) > 0);
        self.gap()?;
        let (failures, scope) = (self.counts.failures, self.counts.scope());
        if self.tells_stories() && self.counts.unopened_files < self.options.files.len() {
            self.report.summary(verdict, failures, &self.tally, &scope)?;
        } else if matches!(self.options.format, Format::Xml { .. }) && has_findings {
            self.flush()?;
            to_stderr().summary(verdict, failures, &self.tally, &scope)?;
        }
        self.flush().map(|()| status)
    }
}

impl Counts {
    /// Such as ` in 3 messages; 5 others not shown`. Empty for bare bodies.
    fn scope(&self) -> String {
        let copies =
            if self.copies == 1 { "1 copy".to_owned() } else { format!("{} copies", self.copies) };
        let hidden = [
            (self.others, count(self.others, "other")),
            (self.copies, copies),
            (self.retransmissions, count(self.retransmissions, "retransmission")),
            (self.other_packets, count(self.other_packets, "packet") + " without SIP"),
        ];
        let hidden: Vec<String> =
            hidden.into_iter().filter(|(number, _)| *number > 0).map(|(_, text)| text).collect();
        let messages = count(self.messages, "message");
        match &hidden[..] {
            [] if self.messages == 0 => String::new(),
            [] => format!(" in {messages}"),
            [only] => format!(" in {messages}; {only} not shown"),
            [first @ .., last] => {
                format!(" in {messages}; {} and {last} not shown", first.join(", "))
            }
        }
    }
}

/// Finds the access tokens in the source text that a finding may quote.
fn mask_tokens(places: &mut Places<'_>) {
    let text = places.source.text;
    let span = places.message.map_or(0..text.len(), |message| {
        message.span.start..message.body.end.max(message.span.end)
    });
    // A line that is shown may go on past the body.
    let secrets = secrets::find(&text[span.start..text.len().min(span.end + 256)]);
    places.source.secrets = secrets
        .into_iter()
        .map(|secret| span.start + secret.start..span.start + secret.end)
        .collect();
}
