//! Shows one message: it is printed, or only counted.

use std::io;

use mcptt_codec::Confidentiality;

use super::finding::{Finding, Places, Weight};
use super::json;
use super::show::Show;
use super::source::Source;
use crate::follow::headers::Answer;
use crate::follow::repeats::Sighting;
use crate::follow::{Context, Follower, Moment, Request};
use crate::input::capture::Origin;
use crate::input::message::{Flaw, Message, Opening};
use crate::options::Format;
use crate::ours;

/// A message, with what its file knows of it.
pub struct Found<'a> {
    pub message: &'a Message<'a>,
    pub text: &'a [u8],
    pub line_starts: &'a [usize],
    pub moment: Moment,
    /// `None` in a log.
    pub origin: Option<Origin>,
    pub answer: Option<&'a Answer>,
    /// One message alone is shown in full.
    pub is_alone: bool,
}

impl Show<'_> {
    pub fn message(&mut self, found: &Found<'_>, follower: &mut Follower) -> io::Result<()> {
        let Found { message, text, line_starts, moment, origin, .. } = *found;
        self.enter_file(moment.place.file)?;
        let seen = follower.see(message, moment);
        // A program gets every sighting. For a person, it is enough to examine a request once.
        let is_for_program =
            !matches!(self.options.format, Format::Plain) && !self.options.shows_only_failures;
        if !is_for_program && matches!(seen.sighting, Sighting::Copy | Sighting::Retransmission) {
            self.count_repeat(seen.sighting);
            return Ok(());
        }

        let name = match origin {
            Some(origin) => {
                format!("{}, packet {}", self.current_file_name(), origin.packet.number)
            }
            None => self.current_file_name(),
        };
        let source = Source {
            name: &name,
            text,
            counted: (message.span.start, message.line),
            line_starts,
            secrets: Vec::new(),
        };
        let mut places = Places { source, message: Some(message), is_decoded: false };
        let is_readable = message.flaw.as_ref().is_none_or(|flaw| !flaw.is_fatal);
        let subscribed = follower.subscribed(message);
        let examined = is_readable.then(|| self.reader.followed_message(message, subscribed));
        let request = examined.as_ref().and_then(|examined| examined.as_ref().ok());
        let other_service = subscribed.zip(request).and_then(|(subscribed, request)| {
            let (asked, listed) = (subscribed.service, request.service?);
            let cause = format!("this NOTIFY is of {listed}, and its subscription is of {asked}");
            let help = "its receiver may take it for the subscription's list, or refuse it";
            (asked != listed).then(|| Flaw {
                is_fatal: false,
                ..Flaw::fatal("6.5/parts", &cause, help, message.span.clone())
            })
        });
        let mut findings: Vec<Finding<'_>> =
            message.flaw.iter().chain(&other_service).map(Finding::from).collect();
        match &examined {
            Some(Ok(request)) => findings.extend(places.of_request(request)),
            Some(Err(error)) => findings.push(places.refusal(error)),
            None => {}
        }
        findings.sort_by_key(|finding| finding.span.start);
        let worst = findings.iter().max_by_key(|finding| finding.weight);
        let weight = worst.map(|finding| finding.weight);
        let is_ours = ours::is_ours(message, request);
        self.counts.recognised += usize::from(is_ours);

        let has_new_findings = follower.has_new_findings(
            seen,
            &findings.iter().map(|finding| finding.code).collect::<Vec<_>>(),
        );
        let method = ours::followed_method(message);
        let is_valid = weight < Some(Weight::Error) && message.flaw.is_none();
        let context = match method {
            Some(method) if seen.sighting == Sighting::First => {
                let (key, answer) = (seen.request, found.answer);
                let request = Request { message, moment, key, examined: request, is_valid, answer };
                follower.request(method, &request)
            }
            _ => {
                let is_non_mc = request.is_some_and(ours::is_plain_presence);
                Context {
                    subject: follower.subject_of(message, request),
                    is_non_mc,
                    ..Context::default()
                }
            }
        };

        // A call or a registration has an info part too, and is worth a line only if something is wrong with it.
        let is_of_other_procedure = ours::method_of_our_events(message).is_none()
            && message.opening != Opening::BodyAlone
            && !found.is_alone;
        let is_refused =
            found.answer.is_some_and(|answer| !answer.is_success() && !answer.is_challenge());
        let explains_a_failure =
            method.is_some() && is_refused && ours::is_marked(message) && self.tells_stories();
        let is_only_counted = (context.is_non_mc && weight <= Some(Weight::Repair))
            || (is_of_other_procedure && weight.is_none());
        let is_left_out =
            !is_ours || (is_only_counted && matches!(self.options.format, Format::Plain));
        if !self.is_chosen(&context.subject) || (is_left_out && !explains_a_failure) {
            self.counts.others += 1;
            return Ok(());
        }
        let bodies = || request.into_iter().flat_map(ours::bodies);
        if seen.sighting == Sighting::First || has_new_findings {
            self.counts.messages += 1;
            let is_encrypted = request.is_some_and(|request| {
                matches!(request.confidentiality, Confidentiality::Encrypted { .. })
            });
            if method.is_some() && (is_encrypted || !is_valid) && !is_refused {
                self.unjudged.get_or_insert((0, self.place(moment.place))).0 += 1;
            }
            self.count_findings(&findings, bodies());
            self.tally.omitted += request.map_or(0, |request| request.violations.omitted());
        } else {
            self.count_repeat(seen.sighting);
            if !is_for_program {
                return Ok(());
            }
        }

        if is_for_program
            && let (Format::Json, Some(read)) =
                (self.options.format, request.map(Ok).or(worst.map(Err)))
        {
            let mut object =
                json::message(&places, message, read, &other_service, self.options.shows_tokens);
            json::add_origin(&mut object, origin, seen.sighting);
            return self.json(object, None);
        }
        if self.tells_stories() {
            self.heading(found, request, &context, weight)?;
        }
        self.findings_or_xml(&mut places, &findings, bodies())
    }

    fn count_repeat(&mut self, sighting: Sighting) {
        if sighting == Sighting::Retransmission {
            self.counts.retransmissions += 1;
        } else {
            self.counts.copies += 1;
        }
    }
}
