//! Shows a body or a message in the chosen format, and counts its findings.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use chrono::DateTime;
use mcptt_codec::{ErrorCode, ExaminedBody, ParseError};

use crate::input::capture::Origin;
use crate::input::file;
use crate::input::message::Message;
use crate::options::{Format, Options};
use crate::ours;
use crate::output::dialogs::Dialogs;
use crate::output::finding::{Finding, Places, Tally, Weight};
use crate::output::report::Report;
use crate::output::source::Source;
use crate::output::terminal::Output;
use crate::output::{json, outline, secrets, story, terminal};
use crate::reader::Reader;

pub struct Show<'a> {
    pub options: &'a Options,
    pub reader: Reader<'a>,
    pub report: Report<BufWriter<Output>>,
    pub tally: Tally,
    /// How many messages were shown, how many were not ours, and how many were sent again.
    pub shown: usize,
    pub others: usize,
    pub repeats: usize,
    /// Of the file that is being read.
    pub name: String,
    pub dialogs: Dialogs,
    needs_gap: bool,
}

/// A message, with what its file knows of it.
pub struct Found<'a> {
    pub message: &'a Message<'a>,
    pub text: &'a [u8],
    pub line_starts: &'a [usize],
    pub origin: Option<Origin>,
    pub answer: Option<&'a str>,
    /// One message alone is shown in full.
    pub is_alone: bool,
}

impl<'a> Show<'a> {
    pub fn new(options: &'a Options) -> Result<Self, String> {
        Ok(Self {
            options,
            reader: Reader::new(options)?,
            report: Report::new(BufWriter::with_capacity(1 << 16, Output), &io::stdout()),
            tally: Tally::default(),
            shown: 0,
            others: 0,
            repeats: 0,
            name: String::new(),
            dialogs: Dialogs::default(),
            needs_gap: false,
        })
    }

    /// Ends a run of lines.
    pub fn gap(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.needs_gap) { writeln!(self.report.out) } else { Ok(()) }
    }

    /// Programs get a warning on standard error, and no note.
    pub fn remark(&mut self, is_warning: bool, text: &str, help: Option<&str>) -> io::Result<()> {
        if is_warning {
            self.tally.add(Weight::Warning);
        }
        self.needs_gap = matches!(self.options.format, Format::Plain);
        match self.options.format {
            Format::Plain => self.report.remark(is_warning, text, help),
            _ if is_warning => {
                Report::new(io::stderr(), &io::stderr()).remark(is_warning, text, help)
            }
            _ => Ok(()),
        }
    }

    pub fn unreadable(&mut self, code: ErrorCode, message: &str, help: &str) -> io::Result<()> {
        self.tally.add(Weight::Refusal);
        match self.options.format {
            Format::Plain => self.report.unreadable(&self.name, message, help),
            Format::Json => self.json(json::unreadable(code, message, help)),
            Format::Xml { .. } => {
                Report::new(io::stderr(), &io::stderr()).unreadable(&self.name, message, help)
            }
        }
    }

    pub fn body(
        &mut self,
        input: &[u8],
        body: Result<&ExaminedBody, &ParseError>,
    ) -> io::Result<()> {
        let mut text = self.reader.parser.decode(input).unwrap_or_else(|_| {
            Cow::Owned(String::from_utf8_lossy(&file::as_text(input)).into_owned())
        });
        if text.replace("\r\n", "").contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        let name = self.name.clone();
        let source = Source {
            name: &name,
            text: text.as_bytes(),
            counted: (0, 1),
            line_starts: &[],
            secrets: Vec::new(),
        };
        let mut places = Places { source, message: None, is_decoded: text.as_bytes() != input };
        let findings = places.of_body(body);
        self.count(&findings, body.ok());
        match (self.options.format, body) {
            (Format::Json, _) => return self.json(json::body(&places, body)),
            (Format::Plain, Ok(body)) => {
                writeln!(self.report.out, "{}", outline::title(body))?;
                self.report.confidentiality(&body.confidentiality)?;
                outline::print(&mut self.report.out, &body.document)?;
                writeln!(self.report.out)?;
            }
            _ => {}
        }
        self.show(&mut places, &findings, body.ok())
    }

    pub fn message(&mut self, found: Found<'_>) -> io::Result<()> {
        let Found { message, text, line_starts, origin, answer, is_alone } = found;
        let name =
            origin.map_or(self.name.clone(), |it| format!("{}, packet {}", self.name, it.packet));
        let counted = (message.span.start, message.line);
        let source = Source { name: &name, text, counted, line_starts, secrets: Vec::new() };
        let mut places = Places { source, message: Some(message), is_decoded: false };
        let (is_plain, mut findings) = (
            matches!(self.options.format, Format::Plain),
            Vec::from_iter(message.flaw.as_ref().map(Finding::from)),
        );
        let examined = message
            .flaw
            .as_ref()
            .is_none_or(|it| !it.is_fatal)
            .then(|| self.reader.message(message));
        match &examined {
            Some(Ok(request)) => findings.extend(places.of_request(request)),
            Some(Err(error)) => findings.push(places.refusal(error)),
            None => {}
        }
        findings.sort_by_key(|finding| finding.span.start);
        let request = examined.as_ref().and_then(|it| it.as_ref().ok());
        let worst = findings.iter().max_by_key(|finding| finding.weight);
        let weight = worst.map(|it| it.weight);
        if !ours::is_ours(message, request)
            || (is_plain
                && weight <= Some(Weight::Repair)
                && request.is_some_and(ours::is_plain_presence))
        {
            self.others += 1;
            return Ok(());
        }
        let is_repeat = self.dialogs.is_retransmission(message);
        if is_repeat && is_plain {
            self.repeats += 1;
            return Ok(());
        }
        let bodies = || request.into_iter().flat_map(ours::bodies);
        self.shown += 1;
        self.count(&findings, bodies());
        self.tally.omitted += request.map_or(0, |request| request.violations.omitted());
        if let (Format::Json, Some(read)) =
            (self.options.format, request.map(Ok).or(worst.map(Err)))
        {
            let mut object = json::message(&places, message, read);
            json::add_origin(&mut object, origin, is_repeat);
            return self.json(object);
        }
        if is_plain {
            let place = origin.map_or_else(
                || format!("line {}", places.source.position(message.span.start).0),
                |it| format!("packet {}", it.packet),
            );
            // What an invalid message seems to ask may not be what its sender meant.
            let news = self.dialogs.follow(
                &place,
                message,
                request.filter(|_| weight < Some(Weight::Error) && message.flaw.is_none()),
                answer,
            );
            let mut story = story::tell(message, request, news[0].is_some());
            story.extend(news.iter().flatten().flat_map(|it| ["; ", it]));
            story += match weight {
                Some(Weight::Error) => " [invalid]",
                Some(Weight::Warning) if message.flaw.is_some() => " [may not be as sent]",
                _ => "",
            };
            self.report.heading(
                &(place + &origin.map(when_and_where).unwrap_or_default()),
                &story,
                answer,
            )?;
            if let Some(request) = request {
                self.report.integrity(request.integrity, self.options.keys.is_some())?;
                self.report.confidentiality(&request.confidentiality)?;
            }
            bodies()
                .filter(|_| is_alone)
                .try_for_each(|body| outline::print(&mut self.report.out, &body.document))?;
            self.needs_gap = true;
            if !findings.is_empty() {
                self.gap()?;
            }
        }
        self.show(&mut places, &findings, bodies())
    }

    fn count<'b>(
        &mut self,
        findings: &[Finding<'_>],
        bodies: impl IntoIterator<Item = &'b ExaminedBody>,
    ) {
        findings.iter().for_each(|finding| self.tally.add(finding.weight));
        self.tally.omitted += bodies
            .into_iter()
            .map(|body| body.repairs.omitted() + body.violations.omitted())
            .sum::<usize>();
    }

    /// Prints the findings, or with `--xml` the bodies and any refusal.
    fn show<'b>(
        &mut self,
        places: &mut Places<'_>,
        findings: &[Finding<'_>],
        bodies: impl IntoIterator<Item = &'b ExaminedBody>,
    ) -> io::Result<()> {
        if !findings.is_empty() {
            let span = places.message.map_or(0..places.source.text.len(), |message| {
                message.span.start..message.body.end.max(message.span.end)
            });
            // A line that is shown may go on past the body.
            let rest = &places.source.text[span.end..];
            let text = &places.source.text[span.start..span.end + rest.len().min(256)];
            places.source.secrets = secrets::find(text)
                .into_iter()
                .map(|secret| span.start + secret.start..span.start + secret.end)
                .collect();
        }
        let Format::Xml { is_indented } = self.options.format else {
            return findings
                .iter()
                .try_for_each(|finding| self.report.finding(&places.source, finding));
        };
        for ExaminedBody { document, .. } in bodies {
            let xml = if is_indented { document.to_xml_indented() } else { document.to_xml() };
            writeln!(self.report.out, "{}", terminal::xml(&xml))?;
        }
        let mut refusals = findings.iter().filter(|finding| finding.weight == Weight::Refusal);
        refusals.try_for_each(|refusal| {
            Report::new(io::stderr(), &io::stderr()).finding(&places.source, refusal)
        })
    }

    fn json(&mut self, mut object: json::Object<'_>) -> io::Result<()> {
        if self.options.files.len() > 1 {
            object.fields["file"] = self.name.as_str().into();
        }
        json::print(&mut self.report.out, &object)
    }
}

/// The time of day in UTC, and the two addresses.
fn when_and_where(Origin { time, from, to, .. }: Origin) -> String {
    let time = DateTime::from_timestamp_millis(time.as_millis().try_into().unwrap_or(0))
        .unwrap_or_default()
        .time();
    format!(", {:.12}, {from} > {to}", format!("{time:?}.000"))
}
