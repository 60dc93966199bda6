//! One list, such as a client's groups: what was asked for, and what the NOTIFYs made of that.

use std::collections::{HashMap, HashSet};

use mcptt_codec::Kind;

use super::failure::{Failure, NotGranted, Reason};
use super::names::Name;
use super::recent::Footprint;
use super::subject::Subject;
use super::{End, Moment};

/// A status, as far as it matters here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listed {
    Granted,
    Joining,
    Leaving,
    TakeOverPossible,
}

impl Listed {
    /// `None` for a status that no standard has.
    pub fn of(status: &Name) -> Option<Self> {
        Some(match status.as_str() {
            "affiliated" | "activated" | super::state::LISTED => Self::Granted,
            "affiliating" | "activating" => Self::Joining,
            "deaffiliating" | "deactivating" => Self::Leaving,
            "take-over-possible" => Self::TakeOverPossible,
            _ => return None,
        })
    }
}

/// Something about an entry that is a failure unless a later NOTIFY clears it.
#[derive(Clone)]
struct Doubt {
    since: Moment,
    kind: DoubtKind,
}

#[derive(Clone)]
enum DoubtKind {
    /// `is_answer` is whether the NOTIFY at `since` is known to be newer than the PUBLISH.
    NotGranted {
        how: NotGranted,
        is_answer: bool,
    },
    Pending {
        status: Name,
    },
}

#[derive(Clone)]
struct Tracked {
    id: Name,
    /// False once the user has left it.
    is_wanted: bool,
    doubt: Option<Box<Doubt>>,
}

impl Tracked {
    /// Whether a NOTIFY has come that should have listed it, and did not.
    fn is_missing(&self) -> bool {
        matches!(self.doubt.as_deref(), Some(Doubt { kind: DoubtKind::NotGranted { how, .. }, .. }) if *how != NotGranted::NoNotify)
    }

    /// It has been pending since the first NOTIFY that gave it this status.
    fn note_pending(&mut self, status: &Name, moment: Moment) {
        let is_known = matches!(self.doubt.as_deref(), Some(Doubt { kind: DoubtKind::Pending { status: earlier }, .. }) if earlier == status);
        if !is_known {
            self.doubt = Some(Box::new(Doubt {
                since: moment,
                kind: DoubtKind::Pending { status: status.clone() },
            }));
        }
    }

    /// For an entry that was asked for, or was joining, and that a NOTIFY does not hold.
    fn note_missing(&mut self, listed: Option<Listed>, moment: Moment, is_answer: bool) {
        let (how, is_answer) = match self.doubt.as_ref().map(|doubt| &doubt.kind) {
            _ if listed == Some(Listed::TakeOverPossible) => (NotGranted::TakeOverPossible, true),
            Some(DoubtKind::Pending { .. }) => (NotGranted::Dropped, true),
            Some(DoubtKind::NotGranted { is_answer: true, .. }) => return,
            _ => (NotGranted::NotListed, is_answer),
        };
        self.doubt =
            Some(Box::new(Doubt { since: moment, kind: DoubtKind::NotGranted { how, is_answer } }));
    }
}

/// The last PUBLISH, until it has been both answered and echoed.
#[derive(Clone)]
struct Published {
    moment: Moment,
    publish_id: Option<String>,
    /// What to go back to if it is refused. `None` once it is accepted.
    before: Option<Box<[Tracked]>>,
    is_echoed: bool,
    /// Whether a NOTIFY without any `p-id` has followed, as from a server that never echoes.
    has_notify_without_echo: bool,
}

#[derive(Clone)]
pub struct List {
    pub subject: Subject,
    entries: Box<[Tracked]>,
    published: Option<Box<Published>>,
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
    pub listed: &'a [(&'a Name, &'a Name)],
    /// The same of the last NOTIFY in its dialog.
    pub before: &'a [(&'a Name, &'a Name)],
    pub publish_ids: &'a [String],
    /// Whether it echoes a PUBLISH that the input does not have. What it no longer lists was then left.
    pub has_unseen_cause: bool,
}

impl List {
    pub fn new(subject: Subject) -> Self {
        Self { subject, entries: Box::default(), published: None }
    }

    pub fn wanted(&self) -> impl Iterator<Item = &Name> {
        self.entries.iter().filter(|entry| entry.is_wanted).map(|entry| &entry.id)
    }

    /// What was wanted before, and has not been refused since.
    fn standing(&self) -> HashSet<&Name> {
        self.entries
            .iter()
            .filter(|entry| entry.is_wanted && !entry.is_missing())
            .map(|entry| &entry.id)
            .collect()
    }

    /// What a list would add to this one, and what it would give up.
    pub fn compare(&self, wanted: &[Name]) -> (Vec<Name>, Vec<Name>) {
        let (standing, new): (_, HashSet<&Name>) = (self.standing(), wanted.iter().collect());
        let added = wanted.iter().filter(|id| !standing.contains(id)).cloned().collect();
        (
            added,
            self.wanted()
                .filter(|id| standing.contains(id) && !new.contains(id))
                .cloned()
                .collect(),
        )
    }

    /// Takes a PUBLISH as if it were accepted, since its NOTIFY may come before its 200. Returns
    /// what the earlier one has left undone. `now` is the input as far as it has come.
    pub fn publish(
        &mut self,
        wanted: &[Name],
        publish_id: Option<String>,
        moment: Moment,
        now: &End,
    ) -> Vec<Failure> {
        let mut failures = Vec::new();
        let mut earlier: HashMap<Name, Tracked> = HashMap::new();
        let mut before = Vec::new();
        for entry in std::mem::take(&mut self.entries) {
            match self.failure_of(&entry, now) {
                Some(failure) if entry.is_missing() && failure.is_certain => failures.push(failure),
                _ => {
                    earlier.insert(entry.id.clone(), entry.clone());
                    before.push(entry);
                }
            }
        }

        let mut entries = Vec::new();
        for id in wanted {
            entries.push(earlier.remove(id).filter(|entry| entry.is_wanted).unwrap_or_else(|| {
                let kind = DoubtKind::NotGranted { how: NotGranted::NoNotify, is_answer: false };
                Tracked {
                    id: id.clone(),
                    is_wanted: true,
                    doubt: Some(Box::new(Doubt { since: moment, kind })),
                }
            }));
        }
        // What was left before may still be pending.
        entries.extend(
            before
                .iter()
                .filter(|entry| !entry.is_wanted && earlier.contains_key(&entry.id))
                .cloned(),
        );
        self.entries = entries.into();
        let before = Some(before.into());
        self.published = Some(Box::new(Published {
            moment,
            publish_id,
            before,
            is_echoed: false,
            has_notify_without_echo: false,
        }));
        failures
    }

    /// The PUBLISH at `moment` has its answer, or will never have one.
    pub fn answer(&mut self, moment: Moment, is_accepted: bool) {
        let Some(mut published) = self.published.take_if(|published| published.moment == moment)
        else {
            return;
        };
        let before = published.before.take();
        if published.is_echoed {
            return;
        }
        if is_accepted {
            self.published = Some(published);
        } else if let Some(before) = before {
            self.entries = before;
        }
    }

    /// Returns the entries that the network has withdrawn.
    pub fn notify(&mut self, notified: &Notified<'_>) -> Vec<Failure> {
        let is_answer = self.note_echo(notified.publish_ids);
        let statuses: HashMap<&Name, &Name> = notified.listed.iter().copied().collect();
        let granted_before = notified
            .before
            .iter()
            .filter(|(_, status)| Listed::of(status) == Some(Listed::Granted));
        let granted_before: HashSet<&Name> = granted_before.map(|(id, _)| *id).collect();

        let (mut entries, mut withdrawn) = (Vec::new(), Vec::new());
        for mut entry in std::mem::take(&mut self.entries) {
            let status = statuses.get(&entry.id).copied();
            match (status, status.and_then(Listed::of)) {
                (Some(status), Some(Listed::Joining)) => {
                    entry.note_pending(status, notified.moment)
                }
                (Some(status), Some(Listed::Leaving)) if !entry.is_wanted => {
                    entry.note_pending(status, notified.moment)
                }
                (Some(_), Some(Listed::Granted) | None) if entry.is_wanted => entry.doubt = None,
                // From here on, the NOTIFY does not hold the entry, or the user does not want it.
                _ if !entry.is_wanted || notified.has_unseen_cause => continue,
                (_, listed) if entry.doubt.is_some() => {
                    entry.note_missing(listed, notified.moment, is_answer)
                }
                _ if granted_before.contains(&entry.id) => {
                    withdrawn.push(self.failure(
                        &entry.id,
                        notified.moment,
                        Reason::Withdrawn,
                        true,
                    ));
                    continue;
                }
                // Another dialog has shown it, and this one lags behind.
                _ => {}
            }
            entries.push(entry);
        }

        let tracked: HashSet<Name> = entries.iter().map(|entry| entry.id.clone()).collect();
        for (id, status) in notified.listed.iter().filter(|(id, _)| !tracked.contains(*id)) {
            entries.extend(self.adopt(id, status, notified.moment, is_answer));
        }
        self.entries = entries.into();
        withdrawn
    }

    /// Returns whether the NOTIFY echoes the last PUBLISH.
    fn note_echo(&mut self, publish_ids: &[String]) -> bool {
        let Some(published) = &mut self.published else { return false };
        let is_echo = published.publish_id.as_ref().is_some_and(|id| publish_ids.contains(id));
        published.is_echoed |= is_echo;
        published.has_notify_without_echo |= publish_ids.is_empty();
        if is_echo && published.before.is_none() {
            self.published = None;
        }
        is_echo
    }

    /// For an entry that is listed, and that the user is not known to want.
    fn adopt(&self, id: &Name, status: &Name, moment: Moment, is_answer: bool) -> Option<Tracked> {
        let listed = Listed::of(status)?;
        let pending = || {
            Some(Box::new(Doubt {
                since: moment,
                kind: DoubtKind::Pending { status: status.clone() },
            }))
        };
        // A NOTIFY that may be older than the last PUBLISH may list what that has left.
        let may_be_left =
            is_answer || self.published.as_ref().is_some_and(|published| !published.is_echoed);
        match listed {
            Listed::Granted if !may_be_left => {
                Some(Tracked { id: id.clone(), is_wanted: true, doubt: None })
            }
            Listed::Joining => {
                Some(Tracked { id: id.clone(), is_wanted: !may_be_left, doubt: pending() })
            }
            Listed::Leaving => Some(Tracked { id: id.clone(), is_wanted: false, doubt: pending() }),
            Listed::Granted | Listed::TakeOverPossible => None,
        }
    }

    /// What is left undone when the input ends. `is_watched` is whether a NOTIFY could have shown more.
    pub fn into_failures(self, end: &End, is_watched: bool) -> Vec<Failure> {
        let is_accepted =
            self.published.as_ref().is_none_or(|published| published.before.is_none());
        let mut failures = Vec::new();
        for mut failure in self.entries.iter().filter_map(|entry| self.failure_of(entry, end)) {
            match failure.reason {
                Reason::NotGranted(NotGranted::NoNotify)
                    if !(is_watched && is_accepted && failure.is_certain) =>
                {
                    continue;
                }
                Reason::StaysPending { .. } => failure.is_certain &= is_watched,
                _ => {}
            }
            failures.push(failure);
        }
        if let Some(Published {
            moment,
            publish_id: Some(publish_id),
            is_echoed: false,
            has_notify_without_echo: false,
            ..
        }) = self.published.as_deref()
            && is_accepted
            && is_watched
            && !failures.iter().any(|failure| failure.is_certain)
        {
            let reason = Reason::NoEcho { publish_id: publish_id.clone() };
            failures.push(Failure {
                place: moment.place,
                subject: self.subject.clone(),
                items: Vec::new(),
                reason,
                is_certain: false,
            });
        }
        failures
    }

    fn failure_of(&self, entry: &Tracked, end: &End) -> Option<Failure> {
        let Doubt { since, kind } = entry.doubt.as_deref()?;
        let (reason, is_certain) = match kind {
            DoubtKind::Pending { status } => {
                (Reason::StaysPending { status: status.clone() }, end.has_run_past(*since))
            }
            DoubtKind::NotGranted { how, is_answer } => {
                (Reason::NotGranted(*how), *is_answer || end.has_run_past(*since))
            }
        };
        Some(self.failure(&entry.id, *since, reason, is_certain))
    }

    /// Between servers, the list is about one group or alias, and a group's entries are clients.
    fn failure(&self, id: &Name, moment: Moment, reason: Reason, is_certain: bool) -> Failure {
        let subject = match self.subject.kind {
            Some(Kind::GroupAffiliation) => self.subject.with_client(Some(id.clone())),
            _ => self.subject.clone(),
        };
        let item = self.subject.target.as_ref().unwrap_or(id).clone();
        Failure { place: moment.place, subject, items: vec![item], reason, is_certain }
    }
}
