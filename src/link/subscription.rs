//! Safeguards 4 and 6: when a link subscribes. Each SUBSCRIBE forces a NOTIFY (RFC 6665, 4.2.1.2), so it
//! is also how a link asks what the other side has.

use super::answer::{Answer, demanded_expires};
use crate::procedure::ReceivedResponse;
use crate::state::{Clock, Time, earliest};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialog {
    /// None has been accepted yet, or the last one has ended.
    Missing,
    Open,
    /// The other side takes no subscription. The 200 to a PUBLISH is then all the confirmation there is.
    Refused,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Subscription {
    pub(super) dialog: Dialog,
    pub(super) expires: u32,
    pub(super) last_number: Option<u64>,
    /// Set while a SUBSCRIBE is under way.
    pub(super) answer_by: Option<Time>,
    /// The end of the wait after the last SUBSCRIBE.
    pub(super) not_before: Time,
    /// Safeguard 6. A NOTIFY that is lost ends the subscription at the notifier, without a word to this side.
    pub(super) check_at: Time,
    /// Halfway to the Expires that was granted.
    pub(super) refresh_at: Option<Time>,
    /// The SUBSCRIBEs since the last NOTIFY.
    pub(super) attempts: u8,
    /// The dialogs that have ended in quick succession, and until when the next would count as one.
    pub(super) short_dialogs: u8,
    pub(super) short_until: Option<Time>,
}

/// The header values of one SUBSCRIBE.
pub(super) struct SubscribeHeaders {
    pub(super) expires: u32,
    pub(super) is_in_dialog: bool,
}

impl Subscription {
    pub(super) fn new(clock: &Clock) -> Self {
        Self {
            dialog: Dialog::Missing,
            expires: clock.config.expires.max(1),
            last_number: None,
            answer_by: None,
            not_before: clock.now,
            check_at: clock.now,
            refresh_at: None,
            attempts: 0,
            short_dialogs: 0,
            short_until: None,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.dialog == Dialog::Open
    }

    pub(super) fn is_refused(&self) -> bool {
        self.dialog == Dialog::Refused
    }

    fn is_under_way(&self) -> bool {
        self.answer_by.is_some()
    }

    /// `doubted_from` is when the publication needs a NOTIFY.
    pub(super) fn send_at(&self, doubted_from: Option<Time>) -> Option<Time> {
        match self.dialog {
            _ if self.is_under_way() => None,
            Dialog::Missing | Dialog::Refused => Some(self.not_before),
            Dialog::Open => earliest([doubted_from, Some(self.check_at), self.refresh_at])
                .max(Some(self.not_before)),
        }
    }

    pub(super) fn due(&self, doubted_from: Option<Time>) -> Option<Time> {
        self.answer_by.or_else(|| self.send_at(doubted_from))
    }

    pub(super) fn send(&mut self, number: u64, clock: &Clock) -> SubscribeHeaders {
        (self.last_number, self.answer_by) = (Some(number), Some(clock.after_timer_f(1)));
        self.attempts = self.attempts.saturating_add(1);
        // Until the NOTIFY comes, the link stays due for another try.
        self.check_at = clock.now;
        SubscribeHeaders { expires: self.expires, is_in_dialog: self.is_open() }
    }

    pub(super) fn awaits(&self, number: u64) -> bool {
        self.is_under_way() && self.last_number == Some(number)
    }

    pub(super) fn handle_response(&mut self, response: &ReceivedResponse, clock: &Clock) {
        self.answer_by = None;
        let retry_at = clock.after_retry_wait(self.attempts);
        if let Some(expires) = demanded_expires(response, self.expires) {
            self.expires = expires;
            self.not_before = if self.attempts <= 1 { clock.now } else { retry_at };
            return;
        }
        match Answer::of(response) {
            Answer::Accepted if response.expires == Some(0) => self.end(clock),
            Answer::Accepted => {
                let granted = response.expires.unwrap_or(self.expires);
                self.dialog = Dialog::Open;
                let refresh_at = clock.halfway_to(clock.now.plus_seconds(granted));
                self.refresh_at = Some(refresh_at);
                // The NOTIFY has timer F to arrive.
                self.not_before = clock.after_timer_f(1).max(retry_at).min(refresh_at);
            }
            Answer::Unknown => {
                self.not_before = response
                    .retry_after
                    .map_or(retry_at, |seconds| clock.after_retry_after(seconds));
            }
            // Only a new dialog shows whether it was the dialog that was refused, or the subscription.
            Answer::Refused if self.is_open() || response.status == 481 => self.end(clock),
            Answer::Refused => {
                self.dialog = Dialog::Refused;
                self.not_before = clock.after_check_interval();
            }
        }
    }

    pub(super) fn check_now(&mut self, clock: &Clock) {
        self.check_at = clock.now;
    }

    pub(super) fn handle_notify(&mut self, clock: &Clock) {
        self.attempts = 0;
        self.check_at = clock.after_check_interval();
    }

    /// Starts a new dialog after a wait, which grows if the notifier ends each one at once.
    pub(super) fn end(&mut self, clock: &Clock) {
        let earlier = if self.short_until.is_some_and(|end| clock.now < end) {
            self.short_dialogs
        } else {
            0
        };
        self.short_dialogs = earlier.saturating_add(1);
        (self.dialog, self.answer_by) = (Dialog::Missing, None);
        self.not_before = clock.after_retry_wait(self.short_dialogs);
        self.short_until = Some(Clock { now: self.not_before, ..*clock }.after_timer_f(2));
    }
}
