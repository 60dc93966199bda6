//! Safeguard 2: what the answer to a request does to a link's entries.

use super::answer::Answer;
use super::entry::{Changes, Phase, Progress};
use super::hearing::Hearing;
use super::{Link, deadlines};
use crate::procedure::{ReceivedResponse, Warning};
use crate::state::{Clock, EventKind};

impl Link {
    /// Whether it is the final response to a request that has not timed out.
    pub(crate) fn awaits(&self, number: u64, response: &ReceivedResponse) -> bool {
        response.status >= 200
            && (self.publication.awaits(number) || self.subscription.awaits(number))
    }

    pub(crate) fn handle_response(
        &mut self,
        number: u64,
        response: &ReceivedResponse,
        clock: &Clock,
    ) -> Changes {
        if !self.awaits(number, response) {
            Changes::new()
        } else if self.publication.awaits(number) {
            self.handle_publish_response(response, clock)
        } else {
            self.handle_subscribe_response(response, clock)
        }
    }

    /// The notifier has ended the subscription. Its NOTIFY may have said so already.
    pub(crate) fn handle_subscription_end(&mut self, clock: &Clock) {
        if !self.subscription.is_refused() {
            self.subscription.end(None, clock);
            self.tidy(clock);
        }
    }

    pub(super) fn handle_publish_response(
        &mut self,
        response: &ReceivedResponse,
        clock: &Clock,
    ) -> Changes {
        let mut changes = Changes::new();
        match self.publication.handle_response(response, clock) {
            Answer::Accepted => {
                self.mark_accepted_joins();
                self.start_leave_deadlines(clock);
                self.subscription.end_wait(clock);
                self.confirm_without_notify(&mut changes);
            }
            // A newer list that is waiting gets its own answer.
            Answer::Refused if !self.publication.has_new_list() => {
                self.end_refused_joins(response, &mut changes);
                // The other side may accept a copy of this PUBLISH, as once a full alias has room. If
                // its NOTIFY has overtaken the refusal, that has ended the entries already.
                if !changes.is_empty() || self.publication.is_confirmed() {
                    self.publication.recheck_at = Some(clock.after_timer_f(2));
                }
                // If the refused list also carried a leave, what remains is published.
                if !changes.is_empty() && self.publication.may_have_surplus {
                    self.publish_change(clock);
                }
            }
            Answer::Refused | Answer::Unknown => {}
        }
        if response.status == 412 || Answer::of(response) == Answer::Unknown {
            self.doubt_list();
        }
        if response.status == 412 {
            self.ask_now(clock);
        }
        self.tidy(clock);
        changes
    }

    pub(super) fn handle_subscribe_response(
        &mut self,
        response: &ReceivedResponse,
        clock: &Clock,
    ) -> Changes {
        let mut changes = Changes::new();
        if self.subscription.is_starting() && !matches!(response.status, 200..=299 | 408 | 423) {
            self.stop_waiting_for_list(clock);
        }
        self.subscription.handle_response(response, clock);
        if self.subscription.is_refused() {
            self.handle_refused_subscription(clock, &mut changes);
        }
        self.tidy(clock);
        changes
    }

    pub(super) fn handle_refused_subscription(&mut self, clock: &Clock, changes: &mut Changes) {
        // The refusal may pass, as once the user is authorised, and the user may then have implicit groups.
        if self.side.is_client() {
            self.hearing = Hearing::Blind;
        }
        self.publication.repeat_if_due(clock);
        self.confirm_without_notify(changes);
    }

    /// A leave that waited for the other side has been taken. The NOTIFY that follows may have no body.
    fn start_leave_deadlines(&mut self, clock: &Clock) {
        if self.publication.may_have_surplus {
            return;
        }
        for entry in self.entries.items_mut() {
            if entry.phase == Phase::Leaving {
                entry.expires.get_or_insert(deadlines::of_taken_leave(clock));
            }
        }
    }

    fn mark_accepted_joins(&mut self) {
        for entry in self.entries.items_mut() {
            if let Phase::Joining { progress: progress @ Progress::Sent, .. } = &mut entry.phase {
                *progress = Progress::Accepted;
            }
        }
    }

    /// Ends the entries that the refused PUBLISH added. What an earlier one was granted stays.
    fn end_refused_joins(&mut self, response: &ReceivedResponse, changes: &mut Changes) {
        let warning = response.mc_warning().or(response.warnings.first()).map(Warning::shortened);
        for entry in self.entries.items_mut() {
            if matches!(entry.phase, Phase::Joining { progress: Progress::Sent, .. }) {
                let cause =
                    EventKind::Refused { status: response.status, warning: warning.clone() };
                entry.change(Phase::Ended, cause, changes);
            }
        }
    }

    /// Safeguard 4: where the subscription is refused or pending, the 200 to a PUBLISH is the confirmation.
    fn confirm_without_notify(&mut self, changes: &mut Changes) {
        if !self.subscription.tells_nothing() {
            return;
        }
        let is_leave_taken = !self.publication.may_have_surplus;
        for entry in self.entries.items_mut() {
            match entry.phase {
                Phase::Joining { progress, .. } if progress >= Progress::Accepted => {
                    entry.change(Phase::Joined, EventKind::Granted, changes);
                }
                Phase::Leaving if is_leave_taken => {
                    entry.change(Phase::Left, EventKind::Left, changes)
                }
                _ => {}
            }
        }
    }
}
