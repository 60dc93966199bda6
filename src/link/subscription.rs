//! Safeguards 4 and 6: when a link subscribes. Each SUBSCRIBE forces a NOTIFY (RFC 6665, 4.2.1.2), so
//! it is also how a link asks what the other side has.

use super::answer::{Answer, demanded_expires};
use super::publication::Publication;
use crate::procedure::{ReceivedResponse, SubscriptionState, Substate};
use crate::state::{Clock, StepBack, Time, earliest};

/// The [module above](super) has the drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subscribing {
    /// There is no dialog.
    Missing { subscribe_at: Time },
    /// A SUBSCRIBE has started a dialog, which has had no NOTIFY. Its 200 sets `notify_by`.
    Starting { notify_by: Option<Time> },
    /// A NOTIFY has come since the last SUBSCRIBE. A NOTIFY that is lost ends the subscription at the
    /// notifier, without a word to this side, so it is checked now and then.
    Active { check_at: Time },
    /// A SUBSCRIBE within the dialog has had no NOTIFY. Its 200 sets `notify_by`.
    Asking { notify_by: Option<Time> },
    /// The other side takes no subscription. The 200 to a PUBLISH is then all the confirmation there is.
    Refused { retry_at: Time },
}

/// The SUBSCRIBEs that have failed, and the dialogs that have ended, in quick succession.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Failures {
    pub(super) count: u8,
    /// A dialog that lasts until then has proved itself, and the count starts again.
    pub(super) forget_at: Time,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Subscription {
    pub(super) phase: Subscribing,

    /// Set while a SUBSCRIBE is under way, which may still be so after its NOTIFY has come.
    pub(super) answer_by: Option<Time>,
    /// It holds the next SUBSCRIBE back, for Retry-After.
    pub(super) not_before: Option<Time>,
    /// Halfway to the time at which the other side would drop the subscription.
    pub(super) refresh_at: Option<Time>,

    pub(super) failures: Option<Failures>,
    /// The SUBSCRIBEs that have been sent while a join was pending.
    pub(super) questions: u8,
    pub(super) last_number: Option<u64>,
    /// The Expires for the next SUBSCRIBE.
    pub(super) expires: u32,
    /// That of the last one, by which its answer is judged.
    pub(super) asked_expires: u32,
    /// Whether the last NOTIFY of the dialog was `pending` (RFC 6665, 4.1.3).
    pub(super) is_pending: bool,
}

/// What a NOTIFY does to its subscription.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    InForce,
    Pending,
    Refused,
    Ended,
}

impl Subscription {
    pub(super) fn new(clock: &Clock) -> Self {
        Self {
            phase: Subscribing::Missing { subscribe_at: clock.now },
            answer_by: None,
            not_before: None,
            refresh_at: None,
            failures: None,
            questions: 0,
            last_number: None,
            expires: clock.config.expires.max(1),
            asked_expires: clock.config.expires.max(1),
            is_pending: false,
        }
    }

    pub(super) fn has_dialog(&self) -> bool {
        match self.phase {
            Subscribing::Starting { notify_by } => notify_by.is_some(),
            Subscribing::Active { .. } | Subscribing::Asking { .. } => true,
            Subscribing::Missing { .. } | Subscribing::Refused { .. } => false,
        }
    }

    pub(super) fn is_refused(&self) -> bool {
        matches!(self.phase, Subscribing::Refused { .. })
    }

    /// Whether no NOTIFY will tell what the other side has.
    pub(super) fn tells_nothing(&self) -> bool {
        self.is_refused() || self.is_pending
    }

    pub(super) fn is_starting(&self) -> bool {
        matches!(self.phase, Subscribing::Starting { .. })
    }

    /// Whether a NOTIFY that comes now is of a dialog that the link has given up.
    pub(super) fn is_given_up(&self) -> bool {
        matches!(self.phase, Subscribing::Missing { .. })
    }

    pub(super) fn notify_by(&self) -> Option<Time> {
        match self.phase {
            Subscribing::Starting { notify_by } | Subscribing::Asking { notify_by } => notify_by,
            _ => None,
        }
    }

    pub(super) fn send_at(
        &self,
        publication: &Publication,
        ask_for_list_at: Option<Time>,
    ) -> Option<Time> {
        match self.phase {
            _ if self.answer_by.is_some() => None,
            Subscribing::Missing { subscribe_at } => Some(subscribe_at).max(self.not_before),
            Subscribing::Starting { .. } | Subscribing::Asking { .. } => None,
            Subscribing::Active { check_at } => {
                let doubted_from = publication.doubted_from().filter(|_| !self.is_pending);
                earliest([Some(check_at), self.refresh_at, doubted_from, ask_for_list_at])
            }
            Subscribing::Refused { retry_at } => {
                earliest([Some(retry_at), publication.repeat_at()])
            }
        }
    }

    /// When it has something to do other than to send.
    pub(super) fn due(&self, publication: &Publication) -> Option<Time> {
        let repeat_at = publication.repeat_at().filter(|_| self.is_pending);
        earliest([self.answer_by, self.notify_by(), repeat_at])
    }

    pub(super) fn set_back(&mut self, step: StepBack) {
        step.apply_to(match &mut self.phase {
            Subscribing::Missing { subscribe_at: time }
            | Subscribing::Active { check_at: time }
            | Subscribing::Refused { retry_at: time } => Some(time),
            Subscribing::Starting { notify_by } | Subscribing::Asking { notify_by } => {
                notify_by.as_mut()
            }
        });
        step.apply_to(self.failures.as_mut().map(|failures| &mut failures.forget_at));
        for timer in [&mut self.answer_by, &mut self.not_before, &mut self.refresh_at] {
            step.apply_to(timer.as_mut());
        }
    }

    fn retry_time(&self, count: u8, clock: &Clock) -> Time {
        clock.after_retry_wait(count, self.last_number)
    }

    pub(super) fn check_time(&self, clock: &Clock) -> Time {
        clock.after_check_interval(self.last_number)
    }

    // Reasons to subscribe sooner.

    /// Starts a new dialog at once, whatever was under way or waited for.
    pub(super) fn restart(&mut self, clock: &Clock) {
        *self = Self { last_number: self.last_number, expires: self.expires, ..Self::new(clock) };
    }

    /// Brings the next check forward.
    pub(super) fn check_by(&mut self, time: Time) {
        if let Subscribing::Active { check_at } = &mut self.phase {
            *check_at = time.min(*check_at);
        }
    }

    /// A join is pending after a NOTIFY, and the next one, which grants it, may be lost.
    pub(super) fn ask_again(&mut self, clock: &Clock) {
        self.check_by(self.retry_time(self.questions, clock).max(clock.after_timer_f(1)));
    }

    /// The other side can be reached, or the user is waiting. After an outage, the wait may otherwise
    /// be longer than a join stays pending.
    pub(super) fn end_wait(&mut self, clock: &Clock) {
        self.failures = None;
        self.questions = 0;
        if let Subscribing::Missing { subscribe_at } = &mut self.phase {
            *subscribe_at = clock.now.min(*subscribe_at);
        }
    }

    // A SUBSCRIBE and its answer.

    /// Returns whether it goes within the dialog.
    pub(super) fn send(&mut self, number: u64, clock: &Clock) -> bool {
        let is_in_dialog = self.has_dialog();
        self.phase = if is_in_dialog {
            Subscribing::Asking { notify_by: None }
        } else {
            Subscribing::Starting { notify_by: None }
        };
        self.answer_by = Some(clock.after_timer_f(1));
        self.not_before = None;
        self.refresh_at = None;
        (self.last_number, self.asked_expires) = (Some(number), self.expires);
        self.questions = self.questions.saturating_add(1);
        is_in_dialog
    }

    pub(super) fn awaits(&self, number: u64) -> bool {
        self.answer_by.is_some() && self.last_number == Some(number)
    }

    pub(super) fn handle_response(&mut self, response: &ReceivedResponse, clock: &Clock) {
        self.answer_by = None;
        if let Some(expires) = demanded_expires(response, self.asked_expires) {
            self.expires = expires;
            // A peer that names another Min-Expires each time must cause no loop.
            let is_first_failure = self.failures.is_none();
            self.end(None, clock);
            if is_first_failure {
                self.phase = Subscribing::Missing { subscribe_at: clock.now };
            }
            return;
        }
        // Only a new dialog shows whether it was the dialog that was refused, or the subscription.
        let is_about_a_dialog = self.has_dialog() || response.status == 481;
        match Answer::of(response) {
            Answer::Accepted if response.expires != Some(0) => {
                self.refresh_within(response.expires.unwrap_or(self.asked_expires), clock);
                if let Subscribing::Starting { notify_by } | Subscribing::Asking { notify_by } =
                    &mut self.phase
                {
                    *notify_by = Some(clock.after_timer_f(1));
                }
            }
            // A NOTIFY has overtaken this answer.
            _ if self.is_refused() => {}
            Answer::Refused if !is_about_a_dialog => self.refuse(clock),
            Answer::Unknown => self.end(response.retry_after, clock),
            Answer::Accepted | Answer::Refused => self.end(None, clock),
        }
    }

    fn refresh_within(&mut self, seconds: u32, clock: &Clock) {
        let halfway = clock.halfway_to(clock.now.plus_seconds(seconds));
        self.refresh_at = earliest([self.refresh_at, Some(halfway)]);
    }

    fn refuse(&mut self, clock: &Clock) {
        self.phase = Subscribing::Refused { retry_at: self.check_time(clock) };
        self.is_pending = false;
    }

    /// Starts a new dialog after a wait, which grows while each SUBSCRIBE fails or each dialog ends at
    /// once. That is stricter than RFC 6665, 4.1.2.2, since the peer may have moved.
    pub(super) fn end(&mut self, retry_after: Option<u32>, clock: &Clock) {
        if let Some(seconds) = retry_after {
            self.not_before = Some(clock.after_retry_after(seconds));
        }
        if matches!(self.phase, Subscribing::Missing { .. }) {
            return;
        }
        let earlier = self.failures.filter(|failures| clock.now < failures.forget_at);
        let count = earlier.map_or(1, |failures| failures.count.saturating_add(1));
        let subscribe_at = self.retry_time(count, clock);
        let at_next_try =
            Clock { now: subscribe_at.max(self.not_before.unwrap_or(clock.now)), ..*clock };
        self.failures = Some(Failures { count, forget_at: at_next_try.after_timer_f(2) });
        self.phase = Subscribing::Missing { subscribe_at };
        self.is_pending = false;
        self.answer_by = None;
        self.refresh_at = None;
    }

    // A NOTIFY.

    pub(super) fn standing(&self, header: Option<&SubscriptionState>) -> Standing {
        let Some(header) = header else { return Standing::InForce };
        let was_never_in_force = self.is_starting() || self.tells_nothing();
        match header.substate {
            Substate::Active | Substate::Other(_) => Standing::InForce,
            Substate::Pending => Standing::Pending,
            Substate::Terminated if header.is_rejection() && was_never_in_force => {
                Standing::Refused
            }
            Substate::Terminated => Standing::Ended,
        }
    }

    pub(super) fn handle_notify(&mut self, header: Option<&SubscriptionState>, clock: &Clock) {
        match self.standing(header) {
            Standing::Ended => {
                return self.end(header.and_then(|header| header.retry_after), clock);
            }
            Standing::Refused => self.refuse(clock),
            _ if self.is_given_up() => return,
            standing => {
                self.is_pending = standing == Standing::Pending;
                self.phase = Subscribing::Active { check_at: self.check_time(clock) };
            }
        }
        self.failures.take_if(|failures| failures.forget_at <= clock.now);
        if let Some(seconds) = header.and_then(|header| header.expires) {
            self.refresh_within(seconds, clock);
        }
    }
}
