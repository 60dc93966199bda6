//! When a link publishes, and when it can believe a NOTIFY. It knows nothing of the entries.

use super::answer::{Answer, demanded_expires};
use crate::procedure::{EntityTag, ReceivedResponse};
use crate::state::{Clock, StepBack, Time, earliest};

/// A peer that merges lists, or that refuses a leave, would otherwise be corrected for ever.
const MAX_CORRECTIONS: u8 = 3;

/// What has become of the last PUBLISH. The [module above](super) has the drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Publishing {
    /// None has been sent, and no NOTIFY has come.
    Unsent,
    UnderWay {
        answer_by: Time,
        /// Whether it has an empty list, which is sent with Expires 0.
        is_removal: bool,
        /// Whether a NOTIFY with its `p-id` has overtaken its answer.
        is_confirmed: bool,
    },
    /// It was answered, or has timed out.
    Answered {
        /// From then on, a NOTIFY is newer than the PUBLISH even if it does not echo it.
        current_from: Time,
    },
    /// A current NOTIFY has come.
    Confirmed,
}

/// The next PUBLISH. It can be waiting in any phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Waiting {
    pub(super) send_at: Time,
    /// Whether its list differs from the one that was last sent.
    pub(super) is_new_list: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Publication {
    pub(super) phase: Publishing,
    pub(super) waiting: Option<Waiting>,

    /// It holds a waiting PUBLISH back, for Retry-After.
    pub(super) not_before: Option<Time>,
    /// Halfway to the time at which the other side would drop the list.
    pub(super) refresh_at: Option<Time>,
    /// Timer F after the last PUBLISH was sent. Until then, a copy of it may be on its way.
    pub(super) copies_end_at: Option<Time>,
    /// Set if the other side may still take a copy of an earlier list, or of one that it refused. A
    /// NOTIFY that comes after this time shows whether it did.
    pub(super) recheck_at: Option<Time>,

    /// Whether the other side may hold an entry that is no longer in the list.
    pub(super) may_have_surplus: bool,
    /// Whether the last 200 named a shorter Expires than was asked for.
    pub(super) is_grant_short: bool,
    pub(super) failures: u8,
    pub(super) corrections: u8,
    pub(super) last_number: Option<u64>,
    /// The Expires for the next PUBLISH.
    pub(super) expires: u32,
    /// That of the last one, by which its answer is judged.
    pub(super) asked_expires: u32,
    pub(super) entity_tag: Option<EntityTag>,
}

impl Publication {
    pub(super) fn new(clock: &Clock) -> Self {
        Self {
            phase: Publishing::Unsent,
            waiting: None,
            not_before: None,
            refresh_at: None,
            copies_end_at: None,
            recheck_at: None,
            may_have_surplus: false,
            is_grant_short: false,
            failures: 0,
            corrections: 0,
            last_number: None,
            expires: clock.config.expires.max(1),
            asked_expires: clock.config.expires.max(1),
            entity_tag: None,
        }
    }

    pub(super) fn answer_by(&self) -> Option<Time> {
        match self.phase {
            Publishing::UnderWay { answer_by, .. } => Some(answer_by),
            _ => None,
        }
    }

    fn is_busy(&self) -> bool {
        self.waiting.is_some() || self.answer_by().is_some()
    }

    /// Whether no PUBLISH is waiting or under way, and none can still overtake the last.
    pub(super) fn is_at_rest(&self) -> bool {
        !self.is_busy() && self.recheck_at.is_none()
    }

    pub(super) fn has_new_list(&self) -> bool {
        self.waiting.is_some_and(|waiting| waiting.is_new_list)
    }

    pub(super) fn is_confirmed(&self) -> bool {
        self.phase == Publishing::Confirmed
    }

    pub(super) fn awaits_confirmation(&self) -> bool {
        matches!(
            self.phase,
            Publishing::UnderWay { is_confirmed: false, .. } | Publishing::Answered { .. }
        )
    }

    /// When it has something to do other than to send.
    pub(super) fn due(&self) -> Option<Time> {
        self.answer_by().or(self.refresh_at)
    }

    pub(super) fn set_back(&mut self, step: StepBack) {
        if let Publishing::UnderWay { answer_by: time, .. }
        | Publishing::Answered { current_from: time } = &mut self.phase
        {
            step.apply_to(Some(time));
        }
        step.apply_to(self.waiting.as_mut().map(|waiting| &mut waiting.send_at));
        let Self { not_before, refresh_at, copies_end_at, recheck_at, .. } = self;
        for timer in [not_before, refresh_at, copies_end_at, recheck_at] {
            step.apply_to(timer.as_mut());
        }
    }

    /// Clears the timers that only hold something back, once they have run out.
    pub(super) fn clear_past_timers(&mut self, clock: &Clock) {
        self.not_before.take_if(|time| *time <= clock.now);
        self.copies_end_at.take_if(|time| *time <= clock.now);
    }

    // Safeguard 1: one PUBLISH at a time (RFC 3903, 4).

    pub(super) fn send_at(&self) -> Option<Time> {
        if self.answer_by().is_some() {
            return None;
        }
        Some(self.waiting?.send_at).max(self.not_before)
    }

    pub(super) fn publish_change(&mut self, clock: &Clock) {
        self.waiting = Some(Waiting { send_at: clock.now, is_new_list: true });
        self.corrections = 0;
    }

    /// Sends the same list again, unless a PUBLISH goes earlier anyway.
    pub(super) fn publish_again(&mut self, send_at: Time) {
        let waiting = self.waiting.get_or_insert(Waiting { send_at, is_new_list: false });
        waiting.send_at = waiting.send_at.min(send_at);
    }

    /// Sends at once what was waiting for a retry.
    pub(super) fn end_wait(&mut self, clock: &Clock) {
        self.failures = 0;
        self.not_before = None;
        if self.waiting.is_some() {
            self.publish_again(clock.now);
        }
    }

    pub(super) fn refresh_if_due(&mut self, clock: &Clock) {
        if self.refresh_at.take_if(|time| *time <= clock.now).is_some() {
            self.publish_again(clock.now);
        }
    }

    /// A NOTIFY has listed an entry that ends at `end`. That is by the peer's clock, so it counts
    /// for less than an Expires, and a date that has passed must cause no loop.
    pub(super) fn refresh_before(&mut self, end: Time, clock: &Clock) {
        if !self.is_grant_short {
            let halfway = clock.halfway_to(end).max(clock.after_timer_f(1));
            self.refresh_at = earliest([self.refresh_at, Some(halfway)]);
        }
    }

    pub(super) fn send(&mut self, number: u64, is_removal: bool, clock: &Clock) {
        // An answer does not show that no copy is left: a proxy's 408 may come while the request is
        // still on its way, and a peer that has restarted takes a retransmission for a new request.
        let may_be_overtaken = self.copies_end_at.take().is_some_and(|end| clock.now < end);
        if may_be_overtaken && self.has_new_list() {
            self.recheck_at = Some(clock.after_timer_f(2));
        }
        let answer_by = clock.after_timer_f(1);
        self.phase = Publishing::UnderWay { answer_by, is_removal, is_confirmed: false };
        (self.last_number, self.asked_expires) = (Some(number), self.expires);
        self.waiting = None;
        self.refresh_at = None;
    }

    /// An answer that comes after the timeout is not awaited any more.
    pub(super) fn awaits(&self, number: u64) -> bool {
        self.answer_by().is_some() && self.last_number == Some(number)
    }

    // Safeguard 2: a timeout is not a refusal.

    pub(super) fn handle_response(&mut self, response: &ReceivedResponse, clock: &Clock) -> Answer {
        let Publishing::UnderWay { answer_by, is_removal, is_confirmed } = self.phase else {
            return Answer::Unknown;
        };
        // If the clock was stepped forwards, the PUBLISH has timed out while it is still on its way.
        let may_be_stepped = clock.now > answer_by;
        self.copies_end_at = Some(if may_be_stepped { clock.after_timer_f(1) } else { answer_by });
        self.phase = if is_confirmed {
            Publishing::Confirmed
        } else {
            Publishing::Answered { current_from: clock.after_timer_f(1) }
        };

        // The other side has lost the publication, or has replaced it with one whose 200 was lost.
        if response.status == 412 && self.entity_tag.take().is_some() {
            self.publish_again(clock.now);
            return Answer::Unknown;
        }
        if !is_removal && let Some(expires) = demanded_expires(response, self.asked_expires) {
            self.retry_with_expires(expires, clock);
            return Answer::Unknown;
        }
        let answer = Answer::of(response);
        match answer {
            Answer::Accepted => {
                self.failures = 0;
                self.may_have_surplus &= self.has_new_list();
                if is_removal {
                    self.entity_tag = None;
                } else {
                    self.entity_tag = response.entity_tag.clone();
                    self.take_grant(response.expires, clock);
                }
            }
            Answer::Unknown => self.retry(response, clock),
            Answer::Refused => self.failures = 0,
        }
        answer
    }

    fn take_grant(&mut self, expires: Option<u32>, clock: &Clock) {
        let granted = expires.filter(|&seconds| seconds > 0).unwrap_or(self.asked_expires);
        self.is_grant_short = granted < self.asked_expires;
        let from_notify = if self.is_grant_short { None } else { self.refresh_at };
        let halfway = clock.halfway_to(clock.now.plus_seconds(granted));
        self.refresh_at = earliest([from_notify, Some(halfway)]);
    }

    fn retry_with_expires(&mut self, expires: u32, clock: &Clock) {
        self.expires = expires;
        // A peer that names another Min-Expires each time must cause no loop.
        self.publish_again(if self.failures == 0 {
            clock.now
        } else {
            clock.after_retry_wait(self.failures, self.last_number)
        });
        self.failures = self.failures.saturating_add(1);
    }

    fn retry(&mut self, response: &ReceivedResponse, clock: &Clock) {
        // If the list did arrive and the next try is refused, the other side keeps this one.
        self.may_have_surplus = true;
        self.failures = self.failures.saturating_add(1);
        self.not_before = response.retry_after.map(|seconds| clock.after_retry_after(seconds));
        self.publish_again(clock.after_retry_wait(self.failures, self.last_number));
    }

    // Safeguard 3: only a current NOTIFY can end a settled entry.

    /// Returns whether the NOTIFY is current. `echoed` is the number of the PUBLISH whose `p-id` it has.
    pub(super) fn handle_notify(&mut self, echoed: Option<u64>, clock: &Clock) -> bool {
        // A client that joins, leaves and joins again causes three NOTIFYs. The second does not list
        // it, and may arrive after the third PUBLISH was sent, so it must not end the affiliation.
        let echoes_last = echoed.is_some() && echoed == self.last_number;
        let is_known_to_be_newer = match self.phase {
            Publishing::Unsent | Publishing::Confirmed => true,
            Publishing::UnderWay { is_confirmed, .. } => is_confirmed,
            Publishing::Answered { current_from } => current_from <= clock.now,
        };
        if self.waiting.is_some() || !(echoes_last || is_known_to_be_newer) {
            return false;
        }
        // The other side took an earlier list after the last one.
        let was_overtaken = echoed.is_some() && !echoes_last && self.recheck_at.is_some();
        if was_overtaken && self.correct(clock) {
            return false;
        }
        match &mut self.phase {
            Publishing::UnderWay { is_confirmed, .. } => *is_confirmed = true,
            phase => *phase = Publishing::Confirmed,
        }
        self.recheck_at.take_if(|time| *time <= clock.now);
        true
    }

    /// The other side has another list than the last one. Returns whether it will be sent again.
    pub(super) fn correct(&mut self, clock: &Clock) -> bool {
        if self.corrections >= MAX_CORRECTIONS {
            return false;
        }
        self.corrections += 1;
        self.publish_again(clock.after_retry_wait(self.corrections, self.last_number));
        true
    }

    // Safeguard 4: ask when in doubt.

    /// From when a NOTIFY is needed, and would be current.
    pub(super) fn doubted_from(&self) -> Option<Time> {
        match self.phase {
            _ if self.is_busy() => None,
            Publishing::Unsent => Some(Time::EARLIEST),
            Publishing::Answered { current_from } => Some(current_from),
            Publishing::UnderWay { .. } | Publishing::Confirmed => self.recheck_at,
        }
    }

    /// If the other side takes no subscription, the list is sent once more when nothing can overtake it.
    pub(super) fn repeat_at(&self) -> Option<Time> {
        if self.is_busy() { None } else { self.recheck_at }
    }

    pub(super) fn repeat_if_due(&mut self, clock: &Clock) {
        if clock.has_reached(self.repeat_at()) {
            self.recheck_at = None;
            self.publish_again(clock.now);
        }
    }
}
