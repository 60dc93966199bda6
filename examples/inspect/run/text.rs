//! Reads a text: one XML body, or a log with messages in it.

use std::collections::HashMap;
use std::io;

use mcptt_codec::ErrorCode;
use memchr::{memchr_iter, memmem};

use super::show_failures;
use crate::follow::headers::Answer;
use crate::follow::{End, Follower};
use crate::input::file;
use crate::input::framing::starts_as_xml;
use crate::input::message::{Message, Opening, Place, find_cseq_of_ours, find_mc, shows_mc};
use crate::input::trace::Messages;
use crate::input::unescape::unescape;
use crate::options::Format;
use crate::ours::{is_wanted, may_be_ours};
use crate::output::{Found, Show};

pub fn read(file: u32, input: &[u8], show: &mut Show<'_>) -> io::Result<()> {
    show.unit = "line";
    let text = file::as_text(input);
    let body = starts_as_xml(&text).then(|| show.reader.body(input));
    // A log can start with something like a tag, or be XML itself. Each body has a URN as its namespace.
    let is_xml_log = matches!(&body, Some(Err(error)) if error.code() == ErrorCode::WrongRoot)
        && show.options.kind.is_none()
        && (memmem::find(&text, b"SIP/2.0").is_some() || memmem::find(&text, b"urn:").is_none());
    let is_declared = body.is_some() && text.trim_ascii_start().starts_with(b"<?xml");
    if is_xml_log || !(is_declared || matches!(body, Some(Ok(_)))) {
        let unescaped = unescape(&text);
        let log = match &unescaped {
            Some(unescaped) => {
                Log { file, text: &unescaped.text, line_starts: &unescaped.line_starts }
            }
            None => Log { file, text: &text, line_starts: &[] },
        };
        // A packet tree has Content-Type lines too, but no body after them.
        let may_be_mime = || body.is_none() && !file::is_packet_tree(&text);
        let has_message = Messages::of(log.text)
            .next()
            .is_some_and(|first| first.opening != Opening::BodyAlone || may_be_mime());
        if has_message && log.read(show)? == Reading::Understood {
            return Ok(());
        }
    }

    // UTF-32, and nothing at all, are best told by the parser.
    let is_for_parser = (body.is_some() && !is_xml_log)
        || text.trim_ascii().is_empty()
        || text.iter().take(3).any(|&byte| byte == 0);
    match body.unwrap_or_else(|| show.reader.body(input)) {
        Err(error) if !is_for_parser => {
            let (cause, help) = file::explain_text(&text);
            let code =
                if error.code() == ErrorCode::Limit { ErrorCode::Malformed } else { error.code() };
            show.unreadable(code, cause, help)
        }
        body => show.body(input, body.as_ref()),
    }
}

#[derive(PartialEq, Eq)]
enum Reading {
    Understood,
    /// Nothing of ours was found, though the text has traces of it.
    Misread,
}

struct Log<'a> {
    file: u32,
    /// With any escapes undone.
    text: &'a [u8],
    /// Where the file's own lines start, if they are not those of `text`.
    line_starts: &'a [usize],
}

impl Log<'_> {
    fn place_of(&self, message: &Message<'_>) -> Place {
        let line = match self.line_starts {
            [] => message.line,
            starts => starts.partition_point(|&start| start <= message.span.start),
        };
        Place { file: self.file, number: line as u64 }
    }

    fn line_at(&self, offset: usize) -> usize {
        match self.line_starts {
            [] => 1 + memchr_iter(b'\n', &self.text[..offset]).count(),
            starts => starts.partition_point(|&start| start <= offset),
        }
    }

    fn read(&self, show: &mut Show<'_>) -> io::Result<Reading> {
        // A person sees each request with its answer, and a NOTIFY counts by its answer. So those are found first.
        let mut answers: HashMap<u64, Vec<(usize, Answer)>> = HashMap::new();
        let mut candidates = 0;
        if matches!(show.options.format, Format::Plain) || show.options.shows_only_failures {
            for message in Messages::of(self.text) {
                candidates += usize::from(may_be_ours(&message));
                show.names.learn_all_in(&message.body.bytes);
                if let Some(answer) = message.final_answer(self.place_of(&message)) {
                    answers
                        .entry(answer.transaction)
                        .or_default()
                        .push((message.span.start, answer));
                }
            }
        }
        let answer_to = |request: &Message<'_>| {
            let answers = answers.get(&request.method().and(request.transaction())?)?;
            answers
                .get(answers.partition_point(|(start, _)| *start < request.span.start))
                .map(|(_, answer)| answer)
        };

        let mut follower = Follower::new(End::Log { responses: 0 });
        let (shown_before, recognised_before) = (show.counts.messages, show.counts.recognised);
        // The first MC content that no message has taken, and the end of the last message.
        let (mut stray, mut taken) = (None, 0);
        let find_stray = |from: usize, to: usize| {
            let between = self.text.get(from..to)?;
            Some(from + find_mc(between).or_else(|| find_cseq_of_ours(between))?)
        };
        for message in Messages::of(self.text) {
            stray = stray.or_else(|| find_stray(taken, message.span.start));
            taken = message.body.end.max(message.span.end);
            let moment = follower.reach(self.place_of(&message), None);
            if is_wanted(&message) {
                let (text, line_starts, answer) =
                    (self.text, self.line_starts, answer_to(&message));
                let (message, is_alone) = (&message, candidates == 1);
                let found =
                    Found { message, text, line_starts, moment, origin: None, answer, is_alone };
                show.message(&found, &mut follower)?;
            } else {
                show.counts.others += 1;
            }
            if let Some(answer) = message.final_answer(moment.place) {
                show.answer(&answer, &mut follower)?;
            }
        }
        let stray = stray.or_else(|| find_stray(taken, self.text.len()));

        if show.counts.messages == shown_before {
            // A short line of a dump can pass for a message, and so can one whose headers are mangled.
            let is_dump = file::is_hex_dump(self.text) || file::has_dots_for_line_ends(self.text);
            let has_traces = show.counts.recognised == recognised_before
                && (shows_mc(self.text) || file::has_traces_of_our_requests(self.text));
            if stray.is_some() || is_dump || has_traces {
                return Ok(Reading::Misread);
            }
        }
        if let Some(at) = stray {
            let text = format!(
                "MC content at line {} belongs to no message, and was not read",
                self.line_at(at)
            );
            show.warn(
                &text,
                "if it was sent, its start line or its Content-Length is lost or wrong",
            )?;
        }
        let (failures, forgotten) = follower.finish(None);
        show_failures(failures, forgotten, show)?;
        Ok(Reading::Understood)
    }
}
