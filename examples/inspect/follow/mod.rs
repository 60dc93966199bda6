//! Follows exchanges across messages: which are copies, what each changes, and who fails.
//!
//! | File | What it keeps |
//! |---|---|
//! | `window` | The messages of a capture, until their answers are in |
//! | `repeats` | Which messages have been seen before |
//! | `transactions` | The requests that wait for their answers |
//! | `dialogs`, `state` | Each subscription, with its last NOTIFY |
//! | `lists`, `list` | What each client and user has asked for, and what became of that |
//!
//! All of that is bounded. When a map is full, it forgets what was used least lately.

mod dialogs;
pub mod failure;
pub mod headers;
mod list;
mod lists;
pub mod names;
mod recent;
pub mod repeats;
pub mod state;
pub mod subject;
mod transactions;
pub mod window;

use mcptt_codec::Kind;
use mcptt_codec::procedure::{Classified, ExaminedRequest};

use crate::input::message::{Message, Place};
use crate::ours::{self, Documents};
use dialogs::{Dialog, Dialogs};
use failure::{Failure, Reason};
use headers::Answer;
use lists::Lists;
use names::{Name, Names};
use recent::{Key, Recent, key_of};
use repeats::{Repeats, Seen, Sighting};
use state::{Difference, State, publish_ids};
use subject::Subject;
use transactions::{Transactions, Waiting};

/// How long the input has to go on before silence is a failure.
const PATIENCE_MILLIS: u64 = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub place: Place,
    /// In a capture, milliseconds since 1970. A log has no times, so there it counts the responses before.
    pub time: u64,
}

/// How far the input has come.
#[derive(Clone, Copy)]
pub enum End {
    Capture { millis: u64 },
    Log { responses: u64 },
}

impl End {
    /// A log never shows that.
    fn has_run_past(&self, moment: Moment) -> bool {
        matches!(self, Self::Capture { millis } if millis.saturating_sub(moment.time) >= PATIENCE_MILLIS)
    }
}

/// What the earlier messages add to one request.
#[derive(Default)]
pub struct Context {
    pub subject: Subject,
    /// Whether it is in a dialog about ordinary presence.
    pub is_non_mc: bool,
    /// Whether it is a SUBSCRIBE in a dialog that is known.
    pub is_in_known_dialog: bool,
    /// For a PUBLISH, the entries that the list had before and no longer has.
    pub given_up: Vec<Name>,
    /// For a NOTIFY that is not the first of its dialog.
    pub difference: Option<Difference>,
}

/// A request that is seen for the first time.
pub struct Request<'a> {
    pub message: &'a Message<'a>,
    pub moment: Moment,
    pub key: Option<Key>,
    /// `None` if it cannot be split into parts.
    pub examined: Option<&'a ExaminedRequest>,
    /// What an invalid message seems to ask may not be what its sender meant.
    pub is_valid: bool,
    pub is_answer_known: bool,
}

pub struct Follower {
    /// How far the input has come.
    end: End,
    names: Names,
    repeats: Repeats,
    transactions: Transactions,
    dialogs: Dialogs,
    lists: Lists,
    /// What the PUBLISH that got each entity tag was about.
    entity_tags: Recent<Subject>,
    /// Each request with the code of each of its findings.
    findings: Recent<()>,
    /// When each entry last failed, since a controlling function's word reaches the client in a second NOTIFY.
    failed_entries: Recent<u64>,
    /// Those that the caller has not taken yet.
    pub failures: Vec<Failure>,
}

impl Follower {
    pub fn new(start: End) -> Self {
        Self {
            end: start,
            names: Names::default(),
            repeats: Repeats::new(),
            transactions: Transactions::new(),
            dialogs: Dialogs::new(),
            lists: Lists::new(),
            entity_tags: Recent::new(3 << 20),
            findings: Recent::new(1 << 20),
            failed_entries: Recent::new(1 << 20),
            failures: Vec::new(),
        }
    }

    /// Moves on to a packet, or with `None` to a line of a log.
    pub fn reach(&mut self, place: Place, millis: Option<u64>) -> Moment {
        if let Some(millis) = millis {
            self.end = End::Capture { millis };
        }
        while let Some(waiting) = self.transactions.pop_overdue(millis) {
            self.give_up(waiting);
        }
        let (End::Capture { millis: time } | End::Log { responses: time }) = self.end;
        Moment { place, time }
    }

    pub fn see(&mut self, message: &Message<'_>, moment: Moment) -> Seen {
        let seen = self.repeats.see(message, moment, matches!(self.end, End::Capture { .. }));
        if let Some(request) = seen.request
            && seen.sighting != Sighting::First
        {
            self.transactions.repeat(request, message, seen.sighting == Sighting::Retransmission);
        }
        seen
    }

    /// Whether a request has findings, by their `codes`, that it did not have when it was last examined.
    /// A proxy that changes a body may break it.
    pub fn has_new_findings(&mut self, seen: Seen, codes: &[&str]) -> bool {
        let Some(request) = seen.request else { return false };
        let is_new = |code: &&&str| self.findings.get(key_of((request, code))).is_none();
        let new: Vec<&&str> = codes.iter().filter(is_new).collect();
        for code in &new {
            self.findings.insert(key_of((request, code)), ());
        }
        !new.is_empty()
    }

    /// Whom a message is about, without taking it as news.
    pub fn subject_of(
        &mut self,
        message: &Message<'_>,
        examined: Option<&ExaminedRequest>,
    ) -> Subject {
        let known = match message.method() {
            Some("SUBSCRIBE" | "NOTIFY") => {
                let dialog = message.subscription().and_then(|key| self.dialogs.get(key));
                dialog
                    .filter(|dialog| {
                        dialog.has_subscribe
                            || examined.is_none_or(|request| request.kind.is_none())
                    })
                    .map(|dialog| &dialog.subject)
            }
            Some("PUBLISH")
                if examined
                    .is_none_or(|request| request.classified == Some(Classified::Refresh)) =>
            {
                message.value("SIP-If-Match").and_then(|tag| self.entity_tags.get(key_of(tag)))
            }
            _ => None,
        };
        // A stack may use one Call-ID for several initial SUBSCRIBEs.
        let is_initial = message.method() == Some("SUBSCRIBE")
            && message.tag("To").is_none()
            && !message.body.bytes.is_empty();
        match known {
            Some(subject) if !is_initial => subject.clone(),
            _ => Subject::of(message, examined, &mut self.names),
        }
    }

    /// Takes a PUBLISH, SUBSCRIBE or NOTIFY of our events.
    pub fn request(&mut self, method: &'static str, request: &Request<'_>) -> Context {
        let Request { message, moment, examined, .. } = *request;
        let mut context =
            Context { subject: self.subject_of(message, examined), ..Context::default() };
        context.is_non_mc = examined.is_some_and(ours::is_plain_presence);
        let mut waiting = Waiting::new(method, message, moment, context.subject.clone());
        match (method, message.subscription()) {
            ("PUBLISH", _) => waiting.items = self.publish(request, &mut context),
            ("SUBSCRIBE", Some(key)) => self.subscribe(key, message, &mut context),
            (_, Some(key)) => self.notify(key, request, &mut context),
            (_, None) => {}
        }
        if let Some(key) = request.key
            && !context.is_non_mc
        {
            if let Some(target) = &context.subject.target {
                waiting.items = vec![target.clone()];
            }
            waiting.is_shown_unanswered = !request.is_answer_known;
            self.transactions.start(key, waiting);
        }
        context
    }

    /// Returns the groups or aliases that it adds or gives up.
    fn publish(&mut self, request: &Request<'_>, context: &mut Context) -> Vec<Name> {
        let (subject, is_removal) = (&context.subject, request.message.expires_now());
        let Some(examined) = request.examined else { return Vec::new() };
        if subject.kind == Some(Kind::Settings) {
            if is_removal && request.is_valid {
                self.lists.log_off(subject);
            }
            return Vec::new();
        }
        let wanted: Vec<Name> = match State::of(examined, &mut self.names) {
            _ if is_removal => Vec::new(),
            // Item 8 of 9A.3.1.2 has a client as the holder.
            Some(_) if subject.kind == Some(Kind::AliasStatus) => {
                subject.user.iter().cloned().collect()
            }
            Some(state) => state.entries.iter().map(|entry| entry.id.clone()).collect(),
            None => return Vec::new(),
        };
        let (added, given_up) = self.lists.compare(subject, &wanted);
        if request.is_valid {
            let publish_id = publish_ids(examined).into_iter().next();
            let left_undone =
                self.lists.publish(subject, &wanted, publish_id, request.moment, &self.end);
            self.add_entry_failures(left_undone, request.moment);
            context.given_up.clone_from(&given_up);
        }
        if added.is_empty() && given_up.is_empty() { wanted } else { [added, given_up].concat() }
    }

    fn subscribe(&mut self, key: Key, message: &Message<'_>, context: &mut Context) {
        let is_same = |dialog: &Dialog| dialog.subject.key() == context.subject.key();
        match self.dialogs.take(key).filter(is_same) {
            Some(dialog) => {
                (context.is_in_known_dialog, context.is_non_mc) = (true, dialog.is_non_mc);
                self.dialogs.insert(key, dialog);
            }
            // Of a dialog that began before the input, a refresh shows too little.
            None if message.tag("To").is_some() && message.body.bytes.is_empty() => {}
            None => {
                let dialog = Dialog {
                    subject: context.subject.clone(),
                    has_subscribe: true,
                    is_non_mc: context.is_non_mc,
                    ..Dialog::default()
                };
                self.dialogs.insert(key, dialog);
            }
        }
    }

    fn notify(&mut self, key: Key, request: &Request<'_>, context: &mut Context) {
        let mut dialog = self
            .dialogs
            .take(key)
            .unwrap_or_else(|| Dialog { is_non_mc: context.is_non_mc, ..Dialog::default() });
        // In an MC dialog, PIDF with nothing of MC in it is an empty list.
        let has_body = !request.message.body.bytes.is_empty();
        dialog.is_non_mc &= context.is_non_mc || !has_body;
        (dialog.subject, context.is_non_mc) = (context.subject.clone(), dialog.is_non_mc);

        let number = request.message.sequence_number().unwrap_or(dialog.sequence_number);
        if number < dialog.sequence_number {
            context.difference = Some(Difference::Older);
        } else if let Some(examined) = request.examined
            && request.is_valid
        {
            dialog.sequence_number = number;
            if let Some(state) = State::of(examined, &mut self.names) {
                context.difference = dialog.state.as_ref().map(|before| state.since(before));
                let tuples = Documents::of(examined)
                    .presence
                    .into_iter()
                    .flat_map(|presence| &presence.tuples);
                let tuples: Vec<Name> =
                    tuples.filter_map(|tuple| Some(self.names.of(tuple.id.as_ref()?))).collect();
                let publish_ids = publish_ids(examined);
                let withdrawn =
                    self.lists.notify(&dialog, &state, &tuples, &publish_ids, request.moment);
                self.add_entry_failures(withdrawn, request.moment);
                dialog.publish_id = publish_ids.first().map_or(dialog.publish_id, key_of);
                dialog.state = Some(state);
            } else if has_body {
                dialog.is_unreadable = true;
            }
        } else {
            dialog.is_unreadable = true;
        }
        if request.message.termination().is_none() {
            self.dialogs.insert(key, dialog);
        }
    }

    /// Takes a final response. Returns its request's method and place, if that was shown without it.
    pub fn answer(&mut self, answer: &Answer) -> Option<(&'static str, Place, Subject)> {
        if let End::Log { responses } = &mut self.end {
            *responses += 1;
        }
        let waiting = self.transactions.answer(answer)?;
        let late = waiting
            .is_shown_unanswered
            .then(|| (waiting.method, waiting.moment.place, waiting.subject.clone()));
        if waiting.method == "PUBLISH" {
            self.lists.answer(&waiting.subject, waiting.moment, answer.is_success());
        }
        match answer.status {
            ..300 => {
                if let Some(tag) = &answer.entity_tag {
                    self.entity_tags.insert(key_of(tag.as_str()), waiting.subject);
                }
            }
            401 | 407 | 423 => {
                self.end_refused_dialog(&waiting, answer);
                self.transactions.challenge(waiting, answer.clone());
            }
            _ => {
                self.end_refused_dialog(&waiting, answer);
                self.failures.push(waiting.refused_by(answer.clone()));
            }
        }
        late
    }

    /// A 481 ends a subscription, and the refusal of its first SUBSCRIBE means that it never began.
    fn end_refused_dialog(&mut self, waiting: &Waiting, answer: &Answer) {
        let Some(key) = waiting.dialog else { return };
        let has_begun = self.dialogs.get(key).is_some_and(|dialog| dialog.state.is_some());
        if waiting.method != "PUBLISH"
            && (answer.status == 481 || (waiting.method == "SUBSCRIBE" && !has_begun))
        {
            self.dialogs.take(key);
        }
    }

    fn give_up(&mut self, waiting: Waiting) {
        let Some(is_certain) = self.end.has_failed(&waiting) else { return };
        if waiting.method == "PUBLISH" {
            self.lists.answer(&waiting.subject, waiting.moment, false);
        }
        self.failures.push(waiting.into_failure(is_certain));
    }

    fn add_entry_failures(&mut self, failures: Vec<Failure>, moment: Moment) {
        for failure in failures {
            if is_news(&mut self.failed_entries, &failure, moment.time) {
                self.failures.push(failure);
            }
        }
    }

    /// Gives the failures that were not taken yet, and how many dialogs and lists had to be forgotten.
    pub fn finish(mut self, last_millis: Option<u64>) -> (Vec<Failure>, usize) {
        if let Some(millis) = last_millis {
            self.end = End::Capture { millis };
        }
        for waiting in std::mem::replace(&mut self.transactions, Transactions::new()).into_waiting()
        {
            self.give_up(waiting);
        }
        let forgotten = self.dialogs.forgotten.max(self.lists.forgotten);
        let mut left_undone: Vec<Failure> =
            self.lists.into_failures(&self.end, &self.dialogs).collect();
        left_undone.sort_by_key(|failure| (!failure.is_certain, failure.place));
        let (End::Capture { millis: now } | End::Log { responses: now }) = self.end;
        left_undone.retain(|failure| is_news(&mut self.failed_entries, failure, now));
        self.failures.append(&mut left_undone);
        (self.failures, forgotten)
    }
}

/// Whether an entry's failure has not just been found on another level or in another dialog.
fn is_news(failed_entries: &mut Recent<u64>, failure: &Failure, now: u64) -> bool {
    let Failure { subject, items, reason, .. } = failure;
    if matches!(reason, Reason::NoEcho { .. }) {
        return true;
    }
    let key = key_of((
        subject.service,
        &subject.user,
        &subject.client,
        items,
        std::mem::discriminant(reason),
    ));
    let is_repeat = failed_entries
        .get(key)
        .is_some_and(|&earlier| now.saturating_sub(earlier) < PATIENCE_MILLIS);
    failed_entries.insert(key, now);
    !is_repeat
}
