//! One list, such as a client's groups: what was last asked for, and what the NOTIFYs made of that.

use std::collections::{HashMap, HashSet};

use mcptt_codec::{Identifier, Kind};

use mcptt_codec::for_inspect::Meaning;

use super::entry::{Doubt, Shown, Tracked, Wish};
use super::failure::{Failure, NotGranted, Outcome, Reason};
use super::listing::Status;
use super::names::Name;
use super::recent::Footprint;
use super::subject::Subject;
use super::{End, Moment};
use crate::input::message::Place;

/// How many entries that earlier PUBLISHes have left stay known.
const MAX_LEFT: usize = 64;

/// The last PUBLISH, until it has been both accepted and echoed.
struct Published {
    moment: Moment,
    publish_id: Option<String>,
    /// `None` until its answer has come.
    is_accepted: Option<bool>,
    /// Whether a NOTIFY without any `p-id` has followed, as from a server that never echoes.
    has_notify_without_echo: bool,
}

/// Where the entries' wishes come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// The input has no PUBLISH of the list, so what a NOTIFY grants is taken as wanted.
    Notifies,
    Publish,
    /// The user has logged off, and the network has not yet shown the list to be empty.
    LogOff,
}

pub struct List {
    pub subject: Subject,
    entries: Box<[Tracked]>,
    published: Option<Box<Published>>,
    source: Source,
    /// The last PUBLISH or log-off that it has taken, or else its first NOTIFY.
    since: Place,
}

impl Footprint for List {
    fn heap_bytes(&self) -> usize {
        let doubts = self.entries.iter().filter(|entry| entry.doubt.is_some()).count();
        size_of_val(&*self.entries)
            + doubts * size_of::<Doubt>()
            + self.published.as_ref().map_or(0, |_| 2 * size_of::<Published>())
    }
}

/// What a NOTIFY says of one list.
pub struct Notified<'a> {
    pub moment: Moment,
    /// Each entry's ID and status.
    pub listed: &'a [(&'a Name, &'a Status)],
    pub publish_ids: &'a [String],
    /// Whether it echoes a PUBLISH that the input does not have. What it no longer lists was then left.
    pub has_unseen_cause: bool,
}

/// Whether two IDs have one name under two schemes, as `sip:4711@example.org` and `tel:4711` have.
fn are_twins(one: &Identifier, other: &Identifier) -> bool {
    fn split(id: &Identifier) -> Option<(&str, &str)> {
        let (scheme, rest) = id.as_str().split_once(':')?;
        Some((scheme, rest.split(['@', ';']).next()?))
    }
    split(one)
        .zip(split(other))
        .is_some_and(|(one, other)| one.1 == other.1 && !one.0.eq_ignore_ascii_case(other.0))
}

impl List {
    pub fn new(subject: Subject, since: Place) -> Self {
        Self { subject, entries: Box::default(), published: None, source: Source::Notifies, since }
    }

    pub fn has_been_published(&self) -> bool {
        self.source == Source::Publish
    }

    fn is_refused(&self) -> bool {
        self.published.as_ref().is_some_and(|published| published.is_accepted == Some(false))
    }

    /// What a list would add to what the network has, and what it would give up.
    pub fn compare(&self, wanted: &[Name]) -> (Vec<Name>, Vec<Name>) {
        let may_be_held = |entry: &&Tracked| match entry.wish {
            Wish::Wanted => (entry.is_taken || !self.is_refused()) && !entry.is_missing(),
            Wish::Left => !entry.is_taken && self.is_refused(),
            Wish::Unasked => false,
        };
        let held = || self.entries.iter().filter(may_be_held).map(|entry| &entry.id);
        let (old, new): (HashSet<&Name>, HashSet<&Name>) =
            (held().collect(), wanted.iter().collect());
        let added = wanted.iter().filter(|id| !old.contains(id)).cloned().collect();
        (added, held().filter(|id| !new.contains(id)).cloned().collect())
    }

    pub fn publish(
        &mut self,
        wanted: &[Name],
        publish_id: Option<String>,
        moment: Moment,
        notes: &mut Vec<Failure>,
    ) {
        let mut new: HashSet<&Name> = wanted.iter().collect();
        let mut entries = std::mem::take(&mut self.entries).into_vec();
        // What was left long ago is forgotten, or each PUBLISH would take longer than the last.
        let excess =
            entries.iter().filter(|entry| entry.is_history()).count().saturating_sub(MAX_LEFT);
        entries.extract_if(.., |entry| entry.is_history()).take(excess).for_each(drop);
        for entry in &mut entries {
            match (entry.wish, new.remove(&entry.id)) {
                (Wish::Wanted, true) | (Wish::Left, false) => {}
                (_, true) => *entry = Tracked::asked_for(&entry.id, moment),
                (_, false) => {
                    // There is nothing to leave of what the network never had, or has ended.
                    entry.is_taken = entry.is_missing() || (!entry.is_taken && self.is_refused());
                    entry.wish = Wish::Left;
                    notes.extend(self.note_of(&entry.id, entry.doubt.take()));
                }
            }
        }
        let added = wanted.iter().filter(|id| new.remove(id));
        entries.extend(added.map(|id| Tracked::asked_for(id, moment)));
        self.entries = entries.into();
        let published =
            Published { moment, publish_id, is_accepted: None, has_notify_without_echo: false };
        (self.published, self.source, self.since) =
            (Some(Box::new(published)), Source::Publish, moment.place);
    }

    /// A later PUBLISH could not be read, so no NOTIFY can show that it got through.
    pub fn forget_publish(&mut self) {
        self.published = None;
    }

    /// The PUBLISH at `moment` has its answer.
    pub fn answer(&mut self, moment: Moment, is_accepted: bool) {
        let Some(published) =
            self.published.as_mut().filter(|published| published.moment == moment)
        else {
            return;
        };
        published.is_accepted = Some(is_accepted);
        if !is_accepted {
            return;
        }
        for entry in &mut self.entries {
            // A leave is still to be confirmed, so a NOTIFY that lists the entry has to count.
            if entry.wish == Wish::Left && !entry.is_taken && entry.doubt.is_none() {
                let reason = Reason::NotGranted(NotGranted::NoNotify);
                entry.doubt = Some(Box::new(Doubt { since: moment, reason, is_answer: false }));
            }
            entry.is_taken = true;
        }
    }

    pub fn is_ended_by(&self, log_off: Option<Place>) -> bool {
        log_off.is_some_and(|place| place > self.since)
    }

    /// Takes the user's last log-off, unless the list is newer.
    pub fn log_off(&mut self, log_off: Option<Place>, notes: &mut Vec<Failure>) {
        let Some(place) = log_off.filter(|&place| self.is_ended_by(Some(place))) else { return };
        let entries = std::mem::take(&mut self.entries).into_iter();
        let held: Vec<Tracked> =
            entries.filter(|entry| entry.wish == Wish::Wanted && !entry.is_missing()).collect();
        if !held.is_empty() {
            let (subject, items) =
                (self.subject.clone(), held.into_iter().map(|entry| entry.id).collect());
            notes.push(Failure {
                place,
                subject,
                items,
                reason: Reason::LoggedOff,
                outcome: Outcome::Passed,
            });
        }
        (self.published, self.source, self.since) = (None, Source::LogOff, place);
    }

    /// Returns whether it shows that the last PUBLISH got through, whatever its answer.
    pub fn notify(&mut self, notified: &Notified<'_>, notes: &mut Vec<Failure>) -> bool {
        if self.source == Source::LogOff {
            if notified.listed.is_empty() {
                self.source = Source::Notifies;
            }
            return false;
        }
        let awaited = self.published.as_ref().and_then(|published| published.publish_id.as_ref());
        let is_echo = awaited.is_some_and(|id| notified.publish_ids.contains(id));
        let mut statuses: HashMap<&Name, &Status> = notified.listed.iter().copied().collect();
        let mut entries = std::mem::take(&mut self.entries).into_vec();
        let has_wish = entries.iter().any(|entry| entry.wish == Wish::Wanted);

        let known: HashSet<&Name> = entries.iter().map(|entry| &entry.id).collect();
        let new = notified.listed.iter().filter(|(id, _)| !known.contains(id));
        let adopted: Vec<Tracked> =
            new.map(|(id, status)| self.adopt(id, status.meaning, is_echo && !has_wish)).collect();
        entries.extend(adopted);

        let find_twin = |id: &Name| {
            notified
                .listed
                .iter()
                .find(|(other, _)| are_twins(id, other))
                .map(|(twin, _)| Name::clone(twin))
        };
        let mut has_surplus = false;
        for entry in &mut entries {
            let shown =
                Shown { moment: notified.moment, status: statuses.remove(&entry.id), is_echo };
            let is_held = matches!(
                shown.status.map(|status| status.meaning),
                Some(Meaning::Granted | Meaning::Pending)
            );
            if notified.has_unseen_cause && entry.is_taken && !is_held {
                entry.wish = Wish::Unasked;
            }
            has_surplus |= is_held && entry.wish != Wish::Wanted;
            let cleared = entry.take_notify(&shown, find_twin);
            notes.extend(self.note_of(&entry.id, cleared));
        }
        // What was left stays known, since a NOTIFY in another dialog may lag behind.
        entries.retain(|entry| entry.wish != Wish::Unasked || entry.doubt.is_some());
        self.entries = entries.into();

        let Some(published) = &mut self.published else { return false };
        published.has_notify_without_echo |= notified.publish_ids.is_empty();
        let is_as_asked = !has_surplus && self.entries.iter().all(|entry| entry.is_taken);
        if is_echo {
            self.published = None;
        }
        is_as_asked || is_echo
    }

    /// For an entry that is listed, and that the user has not named.
    fn adopt(&self, id: &Name, listed: Meaning, answers_leave_of_all: bool) -> Tracked {
        let wish = match listed {
            _ if answers_leave_of_all => Wish::Left,
            Meaning::Granted | Meaning::Pending if self.source == Source::Notifies => Wish::Wanted,
            _ => Wish::Unasked,
        };
        Tracked { id: id.clone(), wish, is_taken: true, doubt: None }
    }

    /// Only a difference that was certain is worth a note once it is gone.
    fn note_of(&self, id: &Name, cleared: Option<Box<Doubt>>) -> Option<Failure> {
        cleared
            .filter(|doubt| doubt.is_answer)
            .map(|doubt| self.failure(id, &doubt, Outcome::Passed))
    }

    /// What would be left undone if the input ended here. `is_watched` is whether a NOTIFY could have shown more.
    pub fn failures(&self, end: &End, is_watched: bool) -> Vec<Failure> {
        let mut failures = Vec::new();
        for entry in self.entries.iter().filter(|entry| entry.is_taken) {
            let Some(doubt) = &entry.doubt else { continue };
            let has_lasted = doubt.is_answer || end.has_run_past(doubt.since);
            let is_certain = match doubt.reason {
                Reason::NotGranted(NotGranted::NoNotify) => {
                    if !(entry.wish == Wish::Wanted && is_watched && has_lasted) {
                        continue;
                    }
                    true
                }
                Reason::StaysPending { .. } => has_lasted && is_watched,
                _ => has_lasted,
            };
            failures.push(self.failure(&entry.id, doubt, Outcome::lasts_if(is_certain)));
        }
        if let Some(Published {
            moment,
            publish_id: Some(publish_id),
            is_accepted: Some(true),
            has_notify_without_echo: false,
        }) = self.published.as_deref()
            && is_watched
            && !failures.iter().any(Failure::lasts)
        {
            failures.push(Failure {
                place: moment.place,
                subject: self.subject.clone(),
                items: Vec::new(),
                reason: Reason::NoEcho { publish_id: publish_id.clone() },
                outcome: Outcome::Unknown,
            });
        }
        failures
    }

    /// Between servers, the list is about one group or alias, and a group's entries are clients.
    fn failure(&self, id: &Name, doubt: &Doubt, outcome: Outcome) -> Failure {
        let subject = match self.subject.kind {
            Some(Kind::GroupAffiliation) => self.subject.with_client(Some(id.clone())),
            _ => self.subject.clone(),
        };
        let items = vec![self.subject.target.as_ref().unwrap_or(id).clone()];
        Failure { place: doubt.since.place, subject, items, reason: doubt.reason.clone(), outcome }
    }
}
