//! Takes each file through the reader to the chosen output.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::path::Path;

use mcptt_codec::{ErrorCode, ParseError};
use memchr::memchr_iter;

use crate::input::framing::starts_as_xml;
use crate::input::message::{Message, Opening, find_mc};
use crate::input::trace::Messages;
use crate::input::unescape::unescape;
use crate::input::{capture, file};
use crate::options::{Format, Options};
use crate::ours::may_be_ours;
use crate::output::finding::Weight;
use crate::output::remarks;
use crate::output::report::{Report, count};
use crate::output::terminal::{self, REFUSED, fail};
use crate::show::{Found, Show};
use crate::window::Window;

pub fn run(options: &Options) -> Result<u8, String> {
    Show::new(options)?.all().map_err(|error| format!("cannot write: {error}"))
}

impl Show<'_> {
    fn all(&mut self) -> io::Result<u8> {
        let mut unread = 0;
        for path in &self.options.files {
            self.name = if path == Path::new("-") {
                "<stdin>".to_owned()
            } else {
                path.display().to_string()
            };
            if matches!(self.options.format, Format::Plain) && self.options.files.len() > 1 {
                writeln!(self.report.out, "==> {} <==", terminal::plain(&self.name))?;
            }
            let read =
                file::open(path).and_then(|(start, rest)| match capture::is_capture(&start) {
                    true => Ok(self.capture(&start, rest)),
                    false => Ok(self.text(&file::read_text(start, rest)?)),
                });
            match read {
                Ok(written) => written.and_then(|()| self.close_story())?,
                Err(error) => {
                    self.report.out.flush()?;
                    fail(&format!("cannot read {}: {error}", self.name), "");
                    unread += 1;
                }
            }
        }
        let status =
            if unread > 0 { REFUSED } else { self.tally.status(self.options.denies_warnings) };
        let hidden = [(self.others, "other"), (self.repeats, "retransmission")]
            .into_iter()
            .filter(|it| it.0 > 0);
        let hidden =
            hidden.map(|(number, noun)| count(number, noun)).collect::<Vec<_>>().join(" and ");
        let scope = match (self.shown, &*hidden) {
            (0, "") => String::new(),
            (shown, "") => format!(" in {}", count(shown, "message")),
            (shown, _) => format!(" in {}; {hidden} not shown", count(shown, "message")),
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

    fn close_story(&mut self) -> io::Result<()> {
        self.gap()?;
        for note in std::mem::take(&mut self.dialogs).left_open() {
            self.remark(false, &note, None)?;
        }
        self.gap()
    }

    fn capture(&mut self, start: &[u8], rest: impl Read) -> io::Result<()> {
        let (mut window, mut written, shown) = (Window::default(), Ok(()), self.shown);
        let release = |this: &mut Self, window: &mut Window, is_last: bool| {
            while let Some((captured, answer)) = window.pop(is_last) {
                let (message, is_alone) = (&captured.message(), is_last && window.taken == 1);
                let answer = message.method().and(answer.as_deref());
                this.message(Found {
                    message,
                    text: &captured.bytes,
                    line_starts: &[],
                    origin: Some(captured.origin),
                    answer,
                    is_alone,
                })?;
            }
            Ok::<(), io::Error>(())
        };
        let (mut passed, failure) = capture::read(start, rest, &mut |captured| {
            window.push(captured);
            written = release(self, &mut window, false);
            written.is_ok()
        });
        written.and_then(|()| release(self, &mut window, true))?;
        self.gap()?;
        self.others += window.others;
        let is_empty = window.taken + window.others == 0;
        let shows_mc = [capture::Remark::Begun, capture::Remark::Stray]
            .iter()
            .any(|it| passed.contains_key(it));
        if let Some(cause) = failure {
            self.unreadable(
                ErrorCode::Malformed,
                &cause,
                "repair it with pcapfix, or save it again from Wireshark",
            )?;
        } else if self.shown == shown && (is_empty || shows_mc) {
            let (cause, help) = match passed.pop_last() {
                Some((remark, (number, first))) => {
                    let (_, text, help) = remarks::explain(remark, number, first);
                    (format!("no message of ours was found, and {text}"), help)
                }
                None => (
                    "no SIP message was found in this capture".to_owned(),
                    "check the capture's interface and filter, and that it keeps whole packets",
                ),
            };
            self.unreadable(ErrorCode::Malformed, &cause, help)?;
        }
        passed.into_iter().try_for_each(|(remark, (number, first))| {
            let (is_warning, text, help) = remarks::explain(remark, number, first);
            self.remark(is_warning, &text, Some(help))
        })
    }

    fn text(&mut self, input: &[u8]) -> io::Result<()> {
        let text = file::as_text(input);
        let body = starts_as_xml(&text).then(|| self.reader.body(input));
        // A log can start with something like a tag.
        let is_xml = |body: &Result<_, ParseError>| {
            body.is_ok() || text.trim_ascii_start().starts_with(b"<?xml")
        };
        let log: &[u8] = if body.as_ref().is_some_and(is_xml) { &[] } else { &text };
        let unescaped = unescape(log);
        let (log, line_starts) =
            unescaped.as_ref().map_or((log, &[][..]), |it| (&it.text, &it.line_starts));
        // A packet tree has Content-Type lines too, but no body after them.
        let may_be_mime = || body.is_none() && !file::is_packet_tree(&text);
        if Messages::of(log)
            .next()
            .is_some_and(|first| first.opening != Opening::BodyAlone || may_be_mime())
        {
            let shown = self.shown;
            let stray = self.log(log, line_starts)?;
            // A short line of a dump can pass for a message.
            let is_misread =
                || stray.is_some() || file::is_hex_dump(log) || file::has_dots_for_line_ends(log);
            if let Some(at) = stray.filter(|_| self.shown > shown) {
                let line = match line_starts {
                    [] => 1 + memchr_iter(b'\n', &log[..at]).count(),
                    starts => starts.partition_point(|&start| start <= at),
                };
                self.gap()?;
                let text =
                    format!("MC content at line {line} belongs to no message, and was not read");
                self.remark(
                    true,
                    &text,
                    Some("if it was sent, its start line or its Content-Length is lost or wrong"),
                )?;
            }
            if self.shown > shown || !is_misread() {
                return Ok(());
            }
        }
        match (body.is_some(), body.unwrap_or_else(|| self.reader.body(input))) {
            // UTF-32, and nothing at all, are best told by the parser.
            (false, Err(error))
                if !text.trim_ascii().is_empty() && !text.iter().take(3).any(|&byte| byte == 0) =>
            {
                let (cause, help) = file::explain_text(&text);
                let code = Some(error.code()).filter(|&code| code != ErrorCode::Limit);
                self.unreadable(code.unwrap_or(ErrorCode::Malformed), cause, help)
            }
            (_, body) => self.body(input, body.as_ref()),
        }
    }

    /// Returns the offset of the first MC content that no message took.
    fn log(&mut self, text: &[u8], line_starts: &[usize]) -> io::Result<Option<usize>> {
        // The final responses of each transaction, with their offsets.
        let (mut answers, mut all) = (HashMap::<u64, Vec<(usize, String)>>::new(), 0);
        for message in
            Messages::of(if matches!(self.options.format, Format::Plain) { text } else { &[] })
        {
            all += usize::from(may_be_ours(&message));
            if let Some((answer, transaction)) = message.answer().zip(message.transaction()) {
                answers.entry(transaction).or_default().push((message.span.start, answer));
            }
        }
        let answer = |request: &Message<'_>| {
            let answers = answers.get(&request.method().and(request.transaction())?)?;
            answers.get(answers.partition_point(|it| it.0 < request.span.start)).map(|it| &*it.1)
        };
        let (mut stray, mut taken) = (None, 0);
        let find = |from: usize, to: usize| Some(from + find_mc(text.get(from..to)?)?);
        for message in Messages::of(text) {
            stray = stray.or_else(|| find(taken, message.span.start));
            taken = message.body.end.max(message.span.end);
            if may_be_ours(&message) {
                self.message(Found {
                    message: &message,
                    text,
                    line_starts,
                    origin: None,
                    answer: answer(&message),
                    is_alone: all == 1,
                })?;
            } else {
                self.others += 1;
            }
        }
        Ok(stray.or_else(|| find(taken, text.len())))
    }
}
