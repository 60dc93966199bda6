//! The line that a message or an answer gets in the plain output.

use std::io;

use chrono::DateTime;
use mcptt_codec::procedure::ExaminedRequest;

use super::finding::Weight;
use super::{Found, Show, outline, story};
use crate::follow::headers::Answer;
use crate::follow::{Context, Follower};
use crate::input::capture::Origin;
use crate::ours;

impl Show<'_> {
    /// `weight` is that of its gravest finding.
    pub(super) fn heading(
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
