//! Takes each file through the reader to the chosen output.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use mcptt_codec::{ErrorCode, ExaminedBody, ParseError};

use crate::input::file;
use crate::input::framing::starts_as_xml;
use crate::input::trace::{Message, Messages, Opening};
use crate::options::{Format, Options};
use crate::ours::{self, may_be_ours};
use crate::output::finding::{Finding, Places, Tally, Weight};
use crate::output::report::{Report, count};
use crate::output::source::Source;
use crate::output::story::{self, Answers};
use crate::output::terminal::Output;
use crate::output::terminal::{REFUSED, fail};
use crate::output::{json, outline, secrets, terminal};
use crate::reader::Reader;

struct Run<'a> {
    options: &'a Options,
    reader: Reader<'a>,
    report: Report<BufWriter<Output>>,
    tally: Tally,
    /// How many messages were shown, and how many were not ours.
    shown: usize,
    others: usize,
    name: String,
}

pub fn run(options: &Options) -> Result<u8, String> {
    let report = Report::new(BufWriter::with_capacity(1 << 16, Output), &io::stdout());
    let mut run = Run {
        options,
        reader: Reader::new(options)?,
        report,
        tally: Tally::default(),
        shown: 0,
        others: 0,
        name: String::new(),
    };
    run.all().map_err(|error| format!("cannot write: {error}"))
}

impl Run<'_> {
    fn all(&mut self) -> io::Result<u8> {
        let mut unread = 0;
        for path in &self.options.files {
            self.name = if path == Path::new("-") {
                "<stdin>".to_owned()
            } else {
                path.display().to_string()
            };
            match file::read(path) {
                Ok(input) => self.file(&input)?,
                Err(error) => {
                    self.report.out.flush()?;
                    fail(&format!("cannot read {}: {error}", self.name), "");
                    unread += 1;
                }
            }
        }
        let status =
            if unread > 0 { REFUSED } else { self.tally.status(self.options.denies_warnings) };
        let scope = match (self.shown, self.others) {
            (0, 0) => String::new(),
            (shown, 0) => format!(" in {}", count(shown, "message")),
            (shown, others) => {
                format!(" in {}; {} not shown", count(shown, "message"), count(others, "other"))
            }
        };
        let has_findings = [Weight::Repair, Weight::Warning, Weight::Error]
            .iter()
            .any(|&weight| self.tally.of(weight) > 0);
        match self.options.format {
            Format::Plain if unread < self.options.files.len() => {
                self.report.summary(&self.tally, status, &scope)?
            }
            Format::Xml { .. } if has_findings => {
                self.report.out.flush()?;
                Report::new(io::stderr(), &io::stderr()).summary(&self.tally, status, &scope)?;
            }
            _ => {}
        }
        self.report.out.flush().map(|()| status)
    }

    fn file(&mut self, input: &[u8]) -> io::Result<()> {
        if matches!(self.options.format, Format::Plain) && self.options.files.len() > 1 {
            writeln!(self.report.out, "==> {} <==", terminal::plain(&self.name))?;
        }
        if let Some((cause, help)) = file::explain_binary(input) {
            return self.unreadable(ErrorCode::Encoding, cause, &help);
        }
        let text = file::as_text(input);
        let body = starts_as_xml(&text).then(|| self.reader.body(input));
        // A log can start with something like a tag.
        let is_xml = |body: &Result<_, ParseError>| {
            body.is_ok() || text.trim_ascii_start().starts_with(b"<?xml")
        };
        let mut messages =
            Messages::of(if body.as_ref().is_some_and(is_xml) { &[] } else { &text }).peekable();
        // A packet tree has Content-Type lines too, but no body after them.
        let may_be_mime = || body.is_none() && !file::is_packet_tree(&text);
        if messages.peek().is_some_and(|first| first.opening != Opening::BodyAlone || may_be_mime())
        {
            let shown = self.shown;
            self.trace(&text, messages)?;
            // A short line of a dump can pass for a message.
            if self.shown > shown || !file::is_hex_dump(&text) {
                return Ok(());
            }
        }
        match (body.is_some(), body.unwrap_or_else(|| self.reader.body(input))) {
            // UTF-32, and nothing at all, are best told by the parser.
            (false, Err(error))
                if !text.trim_ascii().is_empty() && !text.iter().take(4).any(|&byte| byte == 0) =>
            {
                let (cause, help) = file::explain_text(&text);
                let code = Some(error.code()).filter(|&code| code != ErrorCode::Limit);
                self.unreadable(code.unwrap_or(ErrorCode::Malformed), cause, &help)
            }
            (_, body) => self.body(input, body.as_ref()),
        }
    }

    fn unreadable(&mut self, code: ErrorCode, message: &str, help: &str) -> io::Result<()> {
        self.tally.add(Weight::Refusal);
        match self.options.format {
            Format::Plain => self.report.unreadable(&self.name, message, help),
            Format::Json => self.json(json::unreadable(code, message, help)),
            Format::Xml { .. } => {
                Report::new(io::stderr(), &io::stderr()).unreadable(&self.name, message, help)
            }
        }
    }

    fn body(&mut self, input: &[u8], body: Result<&ExaminedBody, &ParseError>) -> io::Result<()> {
        let mut text = self.reader.parser.decode(input).unwrap_or_else(|_| {
            Cow::Owned(String::from_utf8_lossy(&file::as_text(input)).into_owned())
        });
        if text.replace("\r\n", "").contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        let name = self.name.clone();
        let source =
            Source { name: &name, text: text.as_bytes(), counted: (0, 1), secrets: Vec::new() };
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

    fn trace<'t>(
        &mut self,
        text: &'t [u8],
        messages: impl Iterator<Item = Message<'t>>,
    ) -> io::Result<()> {
        let is_plain = matches!(self.options.format, Format::Plain);
        let mut all = 0;
        let answers = Answers::of(
            Messages::of(if is_plain { text } else { &[] })
                .inspect(|message| all += usize::from(may_be_ours(message))),
        );
        let (name, mut needs_gap) = (self.name.clone(), false);
        for message in messages {
            let examined = may_be_ours(&message).then(|| self.reader.message(&message));
            let Some(examined) = examined.filter(|it| ours::is_ours(&message, it.as_ref())) else {
                self.others += 1;
                continue;
            };
            let source = Source {
                name: &name,
                text,
                counted: (message.span.start, message.line),
                secrets: Vec::new(),
            };
            let mut places = Places { source, message: Some(&message), is_decoded: false };
            let (findings, request) =
                (places.of_request(examined.as_ref()), examined.as_ref().ok());
            let bodies = || request.into_iter().flat_map(ours::bodies);
            let worst = findings.iter().map(|finding| finding.weight).max();
            if is_plain
                && worst <= Some(Weight::Repair)
                && request.is_some_and(ours::is_plain_presence)
            {
                self.others += 1;
                continue;
            }
            self.shown += 1;
            self.count(&findings, bodies());
            self.tally.omitted += request.map_or(0, |request| request.violations.omitted());
            match self.options.format {
                Format::Json => {
                    self.json(json::message(&places, &message, examined.as_ref()))?;
                    continue;
                }
                Format::Plain => {
                    // What an invalid message seems to ask may not be what its sender meant.
                    let mark = if worst == Some(Weight::Error) { " [invalid]" } else { "" };
                    self.report.heading(
                        message.line,
                        &(story::tell(&message, request) + mark),
                        answers.to(&message).as_deref(),
                    )?;
                    request.iter().try_for_each(|request| {
                        self.report.integrity(request.integrity, self.options.keys.is_some())?;
                        self.report.confidentiality(&request.confidentiality)
                    })?;
                    // One message alone is shown in full.
                    bodies().filter(|_| all == 1).try_for_each(|body| {
                        outline::print(&mut self.report.out, &body.document)
                    })?;
                    needs_gap = findings.is_empty();
                    if !needs_gap {
                        writeln!(self.report.out)?;
                    }
                }
                Format::Xml { .. } => {}
            }
            self.show(&mut places, &findings, bodies())?;
        }
        if needs_gap { writeln!(self.report.out) } else { Ok(()) }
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
