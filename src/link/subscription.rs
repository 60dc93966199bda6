//! Rules 4 and 6: when a link subscribes. Each SUBSCRIBE forces a NOTIFY (RFC 6665, 4.2.1.2), so it
//! is also how a link asks what the other side has.

use super::answer::{Answer, demanded_expires};
use crate::procedure::ReceivedResponse;
use crate::state::{Clock, Time};

#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dialog {
    /// None has been accepted yet, or the last one has ended.
    Missing,
    Open,
    /// The other side takes no subscription. The 200 to a PUBLISH is then all the confirmation there is.
    Refused,
}

#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Subscription {
    dialog: Dialog,
    expires: u32,
    /// The number of the last SUBSCRIBE, and when it times out if it is still under way.
    last_number: u64,
    answer_by: Time,
    /// The end of the wait after the last SUBSCRIBE.
    not_before: Time,
    /// Rule 6. A NOTIFY that is lost ends the subscription at the notifier, without a word to this side.
    check_at: Time,
    /// Halfway to the Expires that was granted.
    refresh_at: Time,
    /// The SUBSCRIBEs since the last NOTIFY.
    attempts: u8,
    /// The dialogs that have ended in quick succession, and until when the next would count as one.
    short_dialogs: u8,
    is_short_until: Time,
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
            last_number: 0,
            answer_by: Time::NEVER,
            not_before: clock.now,
            check_at: clock.now,
            refresh_at: Time::NEVER,
            attempts: 0,
            short_dialogs: 0,
            is_short_until: Time::ALREADY,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.dialog == Dialog::Open
    }

    pub(super) fn is_refused(&self) -> bool {
        self.dialog == Dialog::Refused
    }

    fn is_under_way(&self) -> bool {
        self.answer_by != Time::NEVER
    }

    /// `doubted_from` is when the publication needs a NOTIFY.
    pub(super) fn send_at(&self, doubted_from: Time) -> Time {
        match self.dialog {
            _ if self.is_under_way() => Time::NEVER,
            Dialog::Missing | Dialog::Refused => self.not_before,
            Dialog::Open => {
                doubted_from.min(self.check_at).min(self.refresh_at).max(self.not_before)
            }
        }
    }

    pub(super) fn due(&self, doubted_from: Time) -> Time {
        self.send_at(doubted_from).min(self.answer_by)
    }

    pub(super) fn send(&mut self, number: u64, clock: &Clock) -> SubscribeHeaders {
        (self.last_number, self.answer_by) = (number, clock.after_timer_f(1));
        self.attempts = self.attempts.saturating_add(1);
        // Until the NOTIFY comes, the link stays due for another try.
        self.check_at = clock.now;
        SubscribeHeaders { expires: self.expires, is_in_dialog: self.is_open() }
    }

    pub(super) fn awaits(&self, number: u64) -> bool {
        self.is_under_way() && number == self.last_number
    }

    pub(super) fn has_timed_out(&self, clock: &Clock) -> bool {
        self.answer_by <= clock.now
    }

    pub(super) fn handle_response(&mut self, response: &ReceivedResponse, clock: &Clock) {
        self.answer_by = Time::NEVER;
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
                self.refresh_at = clock.halfway_to(clock.now.plus_seconds(granted));
                // The NOTIFY has timer F to arrive.
                self.not_before = clock.after_timer_f(1).max(retry_at).min(self.refresh_at);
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
        let earlier = if clock.now < self.is_short_until { self.short_dialogs } else { 0 };
        self.short_dialogs = earlier.saturating_add(1);
        (self.dialog, self.answer_by) = (Dialog::Missing, Time::NEVER);
        self.not_before = clock.after_retry_wait(self.short_dialogs);
        self.is_short_until = Clock { now: self.not_before, ..*clock }.after_timer_f(2);
    }
}
