//! Shows one message: it is examined, followed, and then printed or only counted.

use std::io;

use chrono::DateTime;
use mcptt_codec::procedure::{ExaminedRequest, POC_SETTINGS_EVENT};
use mcptt_codec::{Kind, ParseError};

use super::finding::{Finding, Places, Weight};
use super::show::Show;
use super::source::Source;
use super::{json, outline, story};
use crate::follow::headers::Answer;
use crate::follow::repeats::Sighting;
use crate::follow::{Context, Follower, Moment, Request};
use crate::input::capture::Origin;
use crate::input::message::{Message, Opening};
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
        let examined = is_readable.then(|| self.examine(message, follower));
        let mut findings: Vec<Finding<'_>> = message.flaw.iter().map(Finding::from).collect();
        match &examined {
            Some(Ok(request)) => findings.extend(places.of_request(request)),
            Some(Err(error)) => findings.push(places.refusal(error)),
            None => {}
        }
        findings.sort_by_key(|finding| finding.span.start);
        let request = examined.as_ref().and_then(|examined| examined.as_ref().ok());
        let worst = findings.iter().max_by_key(|finding| finding.weight);
        let weight = worst.map(|finding| finding.weight);
        let is_ours = ours::is_ours(message, request);
        self.counts.recognised += usize::from(is_ours);

        let has_new_findings = follower.has_new_findings(
            seen,
            &findings.iter().map(|finding| finding.code).collect::<Vec<_>>(),
        );
        let method = ours::followed_method(message);
        let context = match method {
            Some(method) if seen.sighting == Sighting::First => {
                let is_valid = weight < Some(Weight::Error) && message.flaw.is_none();
                follower.request(
                    method,
                    &Request {
                        message,
                        moment,
                        key: seen.request,
                        examined: request,
                        is_valid,
                        answer: found.answer,
                    },
                )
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
            let mut object = json::message(&places, message, read);
            json::add_origin(&mut object, origin, seen.sighting);
            return self.json(object, None);
        }
        if self.tells_stories() {
            self.heading(found, request, &context, weight)?;
        }
        self.findings_or_xml(&mut places, &findings, bodies())
    }

    /// A body of a type that is not read could be anyone's. In an MC subscription it is an error, since
    /// it stands in the place of the list.
    fn examine(
        &self,
        message: &Message<'_>,
        follower: &Follower,
    ) -> Result<ExaminedRequest, ParseError> {
        let request = self.reader.message(message, None)?;
        let is_unread_notify = ours::method_of_our_events(message) == Some("NOTIFY")
            && ours::has_only_other_parts(&request);
        if !is_unread_notify {
            return Ok(request);
        }
        let usual = if message.event() == POC_SETTINGS_EVENT {
            Kind::Settings
        } else {
            Kind::UserAffiliation
        };
        match follower.subscribed_kind(message).or(ours::is_marked(message).then_some(usual)) {
            Some(kind) => self.reader.message(message, Some(kind)),
            None => Ok(request),
        }
    }

    fn count_repeat(&mut self, sighting: Sighting) {
        if sighting == Sighting::Retransmission {
            self.counts.retransmissions += 1;
        } else {
            self.counts.copies += 1;
        }
    }

    /// `weight` is that of its gravest finding.
    fn heading(
        &mut self,
        found: &Found<'_>,
        request: Option<&ExaminedRequest>,
        context: &Context,
        weight: Option<Weight>,
    ) -> io::Result<()> {
        let mut story = story::of_message(found.message, request, context, &mut self.names);
        story += match weight {
            Some(Weight::Error) => " [invalid]",
            Some(Weight::Warning) if found.message.flaw.is_some() => " [may not be as sent]",
            _ => "",
        };
        let place = format!(
            "{} {}{}",
            self.unit,
            found.moment.place.number,
            found.origin.map(when_and_where).unwrap_or_default()
        );
        let answer = found.answer.map(|answer| match self.options.user {
            Some(_) => format!("{}, at {}", story::of_answer(answer), self.place(answer.place)),
            None => story::of_answer(answer),
        });
        self.report.heading(&place, &story, answer.as_deref())?;
        if let Some(request) = request {
            self.report.integrity(request.integrity, self.options.keys.is_some())?;
            self.report.confidentiality(&request.confidentiality)?;
            if found.is_alone {
                ours::bodies(request)
                    .try_for_each(|body| outline::print(&mut self.report.out, &body.document))?;
            }
        }
        self.needs_gap = true;
        // Its findings follow, each with a blank line after it.
        if weight.is_some() { self.gap() } else { Ok(()) }
    }

    /// Takes a final response. It gets a line of its own only if its request was shown without it.
    pub fn answer(&mut self, answer: &Answer, follower: &mut Follower) -> io::Result<()> {
        let Some((method, asked_at, subject)) = follower.answer(answer) else { return Ok(()) };
        if !self.tells_stories() || !self.is_chosen(&subject) {
            return Ok(());
        }
        self.enter_file(answer.place.file)?;
        self.needs_gap = true;
        let story = format!("the answer to the {method} at {}", self.place(asked_at));
        self.report.heading(
            &format!("{} {}", self.unit, answer.place.number),
            &story,
            Some(&story::of_answer(answer)),
        )
    }
}

/// The time of day in UTC, and the two addresses.
fn when_and_where(Origin { time, from, to, .. }: Origin) -> String {
    let time = DateTime::from_timestamp_millis(time.as_millis().try_into().unwrap_or(0))
        .unwrap_or_default()
        .time();
    format!(", {:.12}, {from} > {to}", format!("{time:?}.000"))
}
