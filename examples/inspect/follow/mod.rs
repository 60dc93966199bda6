//! Follows exchanges across messages: which are copies, what each changes, and who fails.
//!
//! | File | What it keeps |
//! |---|---|
//! | `window` | The messages of a capture, until their answers are in |
//! | `repeats` | Which messages have been seen before |
//! | `transactions` | The requests that wait for their answers |
//! | `setbacks` | The requests and subscriptions that have failed, until that is made good |
//! | `subscriptions`, `dialogs`, `listing` | Each subscription, with its last NOTIFY |
//! | `lists`, `list`, `entry` | What each client last asked for, and how the last NOTIFY differs |
//! | `log_offs` | Who has logged off |
//!
//! All but the failures is bounded. When a map is full, it forgets what was used least lately.

mod dialogs;
mod entry;
pub mod failure;
pub mod headers;
mod list;
pub mod listing;
mod lists;
mod log_offs;
pub mod names;
mod recent;
pub mod repeats;
mod setbacks;
pub mod subject;
mod subscriptions;
mod transactions;
pub mod window;

use std::collections::HashSet;

use mcptt_codec::Kind;
use mcptt_codec::procedure::{Classified, ExaminedRequest};

use crate::input::message::{Message, Place};
use crate::ours;
use dialogs::Dialogs;
use failure::{Failure, Outcome, Reason};
use headers::Answer;
use listing::{Difference, Listing, publish_ids};
use lists::Lists;
use names::{Name, Names};
use recent::{Key, Recent, key_of};
use repeats::{Repeats, Seen, Sighting};
use setbacks::{Flow, Setbacks};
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
    /// `None` if it has not come yet.
    pub answer: Option<&'a Answer>,
}

pub struct Follower {
    /// How far the input has come.
    end: End,
    names: Names,
    repeats: Repeats,
    transactions: Transactions,
    dialogs: Dialogs,
    lists: Lists,
    setbacks: Setbacks,
    /// What the PUBLISH that got each entity tag was about, and the REGISTER that had each Call-ID.
    refreshed: Recent<Subject>,
    /// Each request with the code of each of its findings.
    findings: Recent<()>,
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
            refreshed: Recent::new(3 << 20),
            findings: Recent::new(1 << 20),
            setbacks: Setbacks::default(),
        }
    }

    /// Moves on to a packet, or with `None` to a line of a log.
    pub fn reach(&mut self, place: Place, millis: Option<u64>) -> Moment {
        if let Some(millis) = millis {
            self.end = End::Capture { millis };
        }
        while let Some(waiting) = self.transactions.pop_overdue(millis) {
            if let Some(failure) = waiting.unanswered(&self.end) {
                self.setbacks.add(waiting.flow.key, failure, waiting.moment);
            }
        }
        let (End::Capture { millis: time } | End::Log { responses: time }) = self.end;
        Moment { place, time }
    }

    pub fn see(&mut self, message: &Message<'_>, moment: Moment) -> Seen {
        let seen = self.repeats.see(message, moment, matches!(self.end, End::Capture { .. }));
        if message.method() == Some("REGISTER") && seen.sighting == Sighting::First {
            let who = Subject::of(message, None, &mut self.names);
            self.lists.log_offs.register(&who, message, moment.place);
        }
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
                let dialog = message.dialog().and_then(|id| self.dialogs.get(id));
                dialog
                    .filter(|dialog| {
                        dialog.started_at.is_some()
                            || examined.is_none_or(|request| request.kind.is_none())
                    })
                    .map(|dialog| &dialog.subject)
            }
            Some("PUBLISH")
                if examined
                    .is_none_or(|request| request.classified == Some(Classified::Refresh)) =>
            {
                message.value("SIP-If-Match").and_then(|tag| self.refreshed.get(key_of(tag)))
            }
            Some("REGISTER") if message.body.bytes.is_empty() => {
                message.value("Call-ID").and_then(|call| self.refreshed.get(key_of(call)))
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

    /// What the MC subscription that a NOTIFY belongs to is about, if the input shows that.
    pub fn subscribed(&self, notify: &Message<'_>) -> Option<&Subject> {
        let dialog =
            self.dialogs.get(notify.dialog()?).filter(|_| notify.method() == Some("NOTIFY"))?;
        (!dialog.is_non_mc && dialog.subject.kind.is_some()).then_some(&dialog.subject)
    }

    /// Takes a request whose [method is followed](ours::followed_method).
    pub fn request(&mut self, method: &'static str, request: &Request<'_>) -> Context {
        let Request { message, moment, examined, .. } = *request;
        let mut context =
            Context { subject: self.subject_of(message, examined), ..Context::default() };
        context.is_non_mc = examined.is_some_and(ours::is_plain_presence);
        let mut waiting = Waiting::new(method, message, moment, context.subject.clone());
        waiting.items.extend(context.subject.target.clone());
        if ours::is_our_event(&message.event()) {
            waiting.dialog = message.dialog();
        }
        match (method, waiting.dialog) {
            ("REGISTER", _) if message.deregisters() => {
                self.lists.log_offs.add(&context.subject, None, moment.place);
                return context;
            }
            ("REGISTER", _) => {
                if let Some(call) = message.value("Call-ID") {
                    self.refreshed.insert(key_of(call), context.subject.clone());
                }
            }
            ("PUBLISH", _) => {
                let items = self.publish(request, &mut context);
                if waiting.items.is_empty() {
                    waiting.items = items;
                }
            }
            ("SUBSCRIBE", Some(id)) => {
                self.subscribe(id, request, &mut context);
                waiting.starts_subscription =
                    message.tag("To").is_none() && !context.is_non_mc && !message.expires_now();
            }
            (_, Some(id)) => self.notify(id, request, &mut context, &mut waiting),
            (_, None) => {}
        }
        waiting.is_harmless |=
            method == "SUBSCRIBE" && message.expires_now() && message.tag("To").is_some();
        if let Some(key) = request.key
            && (!context.is_non_mc || method == "REGISTER" || ours::is_marked(message))
        {
            waiting.is_shown_unanswered = request.answer.is_none()
                && !context.is_non_mc
                && ours::method_of_our_events(message).is_some();
            self.transactions.start(key, waiting);
        }
        context
    }

    /// Returns the groups or aliases that it adds or gives up.
    fn publish(&mut self, request: &Request<'_>, context: &mut Context) -> Vec<Name> {
        let (subject, is_removal) = (&context.subject, request.message.expires_now());
        if !request.is_valid {
            self.lists.publish_unread(subject, request.moment);
        }
        let (Some(examined), Some(kind)) = (request.examined, subject.kind) else {
            return Vec::new();
        };
        if kind == Kind::Settings {
            if is_removal && request.is_valid {
                self.lists.log_offs.add(subject, Some(subject.service), request.moment.place);
            }
            return Vec::new();
        }
        let wanted: Vec<Name> = match Listing::of(examined, &mut self.names) {
            _ if is_removal => Vec::new(),
            // Item 8 of 9A.3.1.2 has a client as the holder.
            Some(_) if subject.kind == Some(Kind::AliasStatus) => {
                subject.user.iter().cloned().collect()
            }
            Some(listing) => listing.entries.iter().map(|entry| entry.id.clone()).collect(),
            None => return Vec::new(),
        };
        let (added, given_up) = self.lists.compare(subject, &wanted);
        if request.is_valid {
            let publish_id = publish_ids(examined).into_iter().next();
            self.lists.publish(subject, &wanted, publish_id, request.moment);
            context.given_up.clone_from(&given_up);
        }
        if added.is_empty() && given_up.is_empty() { wanted } else { [added, given_up].concat() }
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
        if answer.is_success() {
            self.accept(waiting, answer);
        } else {
            self.end_refused_dialog(&waiting, answer);
            self.setbacks.add(waiting.flow.key, waiting.refused_by(answer), waiting.moment);
        }
        late
    }

    fn accept(&mut self, request: Waiting, answer: &Answer) {
        // In a subscription of ours, a NOTIFY was judged by what it says. An unsubscribe shows nothing.
        let is_judged = request.method == "NOTIFY" && request.dialog.is_some();
        if !is_judged && !request.is_harmless {
            self.make_good(request.flow, request.moment);
        }
        if request.starts_subscription && !request.is_harmless {
            let silence =
                Failure { outcome: Outcome::Unknown, ..request.failure(Reason::NeverNotified) };
            self.setbacks.add(request.flow.key, silence, request.moment);
        }
        if let Some(tag) = &answer.entity_tag {
            self.refreshed.insert(key_of(tag.as_str()), request.subject);
        }
    }

    fn make_good(&mut self, flow: Flow, moment: Moment) {
        for key in flow.others.into_iter().flatten().chain([flow.key]) {
            self.transactions.make_good(key, moment);
            self.setbacks.make_good(key, moment);
        }
    }

    /// A 481 ends a subscription, and the refusal of its first SUBSCRIBE means that it never began.
    fn end_refused_dialog(&mut self, waiting: &Waiting, answer: &Answer) {
        let Some(id) = waiting.dialog else { return };
        let has_begun = self.dialogs.get(id).is_some_and(|dialog| dialog.listing.is_some());
        if waiting.method != "PUBLISH"
            && (answer.status == 481 || (waiting.method == "SUBSCRIBE" && !has_begun))
        {
            self.dialogs.take(id);
        }
    }

    /// The failures, and what may be one, if the input were to end here.
    pub fn failures(&self) -> Vec<Failure> {
        let (mut by_flow, mut failures) = (self.setbacks.standing(&self.end), Vec::new());
        for waiting in self.transactions.waiting() {
            let Some(failure) = waiting.unanswered(&self.end) else { continue };
            let is_outdated = |known: &Failure| known.place > failure.place;
            if failure.lasts() && !by_flow.get(&waiting.flow.key).is_some_and(is_outdated) {
                by_flow.insert(waiting.flow.key, failure);
            } else if !failure.lasts() {
                failures.push(failure);
            }
        }
        failures.extend(by_flow.into_values());

        // A controlling function's word reaches the client in a second NOTIFY, and is one failure.
        let mut of_entries: Vec<Failure> = self.lists.failures(&self.end, &self.dialogs).collect();
        of_entries.sort_by_key(|failure| (!failure.lasts(), failure.place));
        let mut seen = HashSet::new();
        failures.extend(of_entries.into_iter().filter(|failure| seen.insert(failure.key())));
        failures
    }

    /// Gives the failures with the notes, and how many dialogs and lists had to be forgotten.
    pub fn finish(mut self, last_millis: Option<u64>) -> (Vec<Failure>, usize) {
        if let Some(millis) = last_millis {
            self.end = End::Capture { millis };
        }
        let mut failures = self.failures();
        failures.append(&mut self.setbacks.notes);
        failures.append(&mut self.lists.notes);
        (failures, self.dialogs.forgotten.max(self.lists.forgotten))
    }
}
