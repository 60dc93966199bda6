//! When a link publishes, and when it can believe a NOTIFY. It knows nothing of the entries.

use super::answer::{Answer, demanded_expires};
use crate::procedure::{EntityTag, ReceivedResponse};
use crate::state::{Clock, Time};

/// A peer that merges lists, or that refuses a leave, would otherwise be corrected for ever.
const MAX_CORRECTIONS: u8 = 3;

#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Publication {
    /// When the list is next to be sent. While this is set, a PUBLISH is said to be waiting.
    publish_at: Time,
    /// It holds a waiting PUBLISH back, for Retry-After or for a client's first NOTIFY.
    not_before: Time,
    /// Halfway to the time at which the other side would drop the list.
    refresh_at: Time,
    /// Whether the list differs from the one that was last sent.
    has_changed: bool,
    /// Whether the other side may hold an entry that is no longer in the list.
    may_have_surplus: bool,
    failures: u8,
    corrections: u8,
    expires: u32,
    entity_tag: Option<EntityTag>,

    /// The number of the last PUBLISH; 0 before the first.
    last_number: u64,
    /// Whether that was an empty list, which is sent with Expires 0.
    last_was_removal: bool,
    /// Timer F after it was sent. Until then, a copy of it may be on its way.
    last_ends_at: Time,
    is_under_way: bool,

    /// From when a NOTIFY is known to be newer than the last PUBLISH.
    trust_from: Time,
    /// Whether a current NOTIFY has come since the last PUBLISH.
    is_confirmed: bool,
    /// Set if an earlier list may still overtake the last one. A NOTIFY that comes after this time
    /// shows whether it did.
    recheck_at: Time,
}

/// The header values of one PUBLISH.
pub(super) struct PublishHeaders {
    pub(super) expires: u32,
    pub(super) entity_tag: Option<EntityTag>,
}

impl Publication {
    pub(super) fn new(not_before: Time, clock: &Clock) -> Self {
        Self {
            publish_at: Time::NEVER,
            not_before,
            refresh_at: Time::NEVER,
            has_changed: false,
            may_have_surplus: false,
            failures: 0,
            corrections: 0,
            expires: clock.config.expires.max(1),
            entity_tag: None,
            last_number: 0,
            last_was_removal: false,
            last_ends_at: Time::ALREADY,
            is_under_way: false,
            trust_from: Time::ALREADY,
            is_confirmed: false,
            recheck_at: Time::NEVER,
        }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.publish_at != Time::NEVER
    }

    fn is_busy(&self) -> bool {
        self.is_waiting() || self.is_under_way
    }

    /// Whether no PUBLISH is waiting or under way, and none can still overtake the last.
    pub(super) fn is_at_rest(&self) -> bool {
        !self.is_busy() && self.recheck_at == Time::NEVER
    }

    pub(super) fn has_changed(&self) -> bool {
        self.has_changed
    }

    pub(super) fn may_have_surplus(&self) -> bool {
        self.may_have_surplus
    }

    pub(super) fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    pub(super) fn awaits_confirmation(&self) -> bool {
        self.last_number > 0 && !self.is_confirmed
    }

    pub(super) fn due(&self) -> Time {
        if self.is_under_way { self.last_ends_at } else { self.send_at().min(self.refresh_at) }
    }

    // Rule 1: one PUBLISH at a time (RFC 3903, 4).

    pub(super) fn send_at(&self) -> Time {
        if self.is_under_way { Time::NEVER } else { self.publish_at.max(self.not_before) }
    }

    pub(super) fn publish_change(&mut self, clock: &Clock) {
        self.publish_at = clock.now;
        self.has_changed = true;
        self.corrections = 0;
    }

    pub(super) fn note_surplus(&mut self) {
        self.may_have_surplus = true;
    }

    /// Sends the same list again, unless a PUBLISH goes earlier anyway.
    pub(super) fn publish_again(&mut self, at: Time) {
        self.publish_at = self.publish_at.min(at);
    }

    /// A client has heard what it already has, or has learnt that it never will.
    pub(super) fn end_first_wait(&mut self) {
        if self.last_number == 0 {
            self.not_before = Time::ALREADY;
        }
    }

    pub(super) fn refresh_if_due(&mut self, clock: &Clock) {
        if self.refresh_at <= clock.now {
            self.refresh_at = Time::NEVER;
            self.publish_again(clock.now);
        }
    }

    pub(super) fn refresh_before(&mut self, end: Time, clock: &Clock) {
        self.refresh_at = self.refresh_at.min(clock.halfway_to(end));
    }

    pub(super) fn send(&mut self, number: u64, is_removal: bool, clock: &Clock) -> PublishHeaders {
        // An answer does not show that no copy is left: a proxy's 408 may come while the request is
        // still on its way, and a peer that has restarted takes a retransmission for a new request.
        if self.has_changed && clock.now < self.last_ends_at {
            self.recheck_at = clock.after_timer_f(2);
        }
        (self.publish_at, self.refresh_at, self.has_changed) = (Time::NEVER, Time::NEVER, false);
        (self.last_number, self.last_was_removal) = (number, is_removal);
        (self.last_ends_at, self.is_under_way) = (clock.after_timer_f(1), true);
        (self.trust_from, self.is_confirmed) = (Time::NEVER, false);
        PublishHeaders {
            expires: if is_removal { 0 } else { self.expires },
            entity_tag: self.entity_tag.clone(),
        }
    }

    /// An answer that comes after the timeout is not awaited any more.
    pub(super) fn awaits(&self, number: u64) -> bool {
        self.is_under_way && number == self.last_number
    }

    pub(super) fn has_timed_out(&self, clock: &Clock) -> bool {
        self.is_under_way && self.last_ends_at <= clock.now
    }

    // Rule 2: a timeout is not a refusal.

    pub(super) fn handle_response(&mut self, response: &ReceivedResponse, clock: &Clock) -> Answer {
        self.is_under_way = false;
        self.trust_from = self.trust_from.min(clock.after_timer_f(1));
        if self.mend_headers(response, clock) {
            return Answer::Unknown;
        }
        let answer = Answer::of(response);
        match answer {
            Answer::Accepted => self.accept(response, clock),
            Answer::Unknown => self.retry(response, clock),
            Answer::Refused => self.failures = 0,
        }
        answer
    }

    /// Whether only a header stood in the way. If so, the list is sent again with that header mended.
    fn mend_headers(&mut self, response: &ReceivedResponse, clock: &Clock) -> bool {
        // The other side has lost the publication, or has replaced it with one whose 200 was lost.
        if response.status == 412 && self.entity_tag.take().is_some() {
            self.publish_again(clock.now);
            return true;
        }
        let Some(expires) = demanded_expires(response, self.expires) else { return false };
        if self.last_was_removal {
            return false;
        }
        self.expires = expires;
        // A peer that names another Min-Expires each time must cause no loop.
        self.publish_again(if self.failures == 0 {
            clock.now
        } else {
            clock.after_retry_wait(self.failures)
        });
        self.failures = self.failures.saturating_add(1);
        true
    }

    fn accept(&mut self, response: &ReceivedResponse, clock: &Clock) {
        self.failures = 0;
        if !self.has_changed {
            self.may_have_surplus = false;
        }
        if self.last_was_removal {
            self.entity_tag = None;
        } else {
            self.entity_tag = response.entity_tag.clone();
            let granted = response.expires.filter(|&seconds| seconds > 0).unwrap_or(self.expires);
            self.refresh_before(clock.now.plus_seconds(granted), clock);
        }
    }

    fn retry(&mut self, response: &ReceivedResponse, clock: &Clock) {
        // If the list did arrive and the next try is refused, the other side keeps this one.
        self.note_surplus();
        self.failures = self.failures.saturating_add(1);
        match response.retry_after {
            Some(seconds) => {
                self.not_before = clock.after_retry_after(seconds);
                self.publish_again(self.not_before);
            }
            None => self.publish_again(clock.after_retry_wait(self.failures)),
        }
    }

    /// A refusal has ended entries. If the refused list also carried a leave, what remains is published.
    pub(super) fn publish_remainder(&mut self, clock: &Clock) {
        if self.may_have_surplus {
            self.publish_change(clock);
        }
    }

    // Rule 3: only a current NOTIFY can end a settled entry.

    /// `echoed` is the number of the PUBLISH whose `p-id` a NOTIFY has.
    pub(super) fn handle_echo(&mut self, echoed: u64, clock: &Clock) {
        if echoed == self.last_number {
            self.trust_from = self.trust_from.min(clock.now);
        } else if self.recheck_at != Time::NEVER && self.is_current(clock) {
            // The other side took an earlier list after the last one.
            self.correct(clock);
        }
    }

    /// A client that joins, leaves and joins again causes three NOTIFYs. The second does not list
    /// it, and may arrive after the third PUBLISH was sent, so it must not end the affiliation.
    pub(super) fn is_current(&self, clock: &Clock) -> bool {
        !self.is_waiting() && self.trust_from <= clock.now
    }

    /// A current NOTIFY has come.
    pub(super) fn confirm(&mut self, clock: &Clock) {
        self.is_confirmed = true;
        if self.recheck_at <= clock.now {
            self.recheck_at = Time::NEVER;
        }
    }

    /// The other side has another list than the last one. Returns whether it will be sent again.
    pub(super) fn correct(&mut self, clock: &Clock) -> bool {
        if self.corrections >= MAX_CORRECTIONS {
            return false;
        }
        self.corrections += 1;
        self.publish_again(clock.after_retry_wait(self.corrections));
        true
    }

    pub(super) fn needs_no_correction(&mut self) {
        self.corrections = 0;
    }

    // Rule 4: ask when in doubt.

    /// From when a NOTIFY is needed, and would be current.
    pub(super) fn doubted_from(&self) -> Time {
        if self.is_busy() {
            Time::NEVER
        } else if self.is_confirmed {
            self.recheck_at
        } else {
            self.trust_from
        }
    }

    /// With no subscription to ask, the list is sent once more when nothing can overtake it.
    pub(super) fn repeat_at(&self) -> Time {
        if self.is_busy() { Time::NEVER } else { self.recheck_at }
    }

    pub(super) fn repeat(&mut self, clock: &Clock) {
        self.recheck_at = Time::NEVER;
        self.publish_again(clock.now);
    }
}
