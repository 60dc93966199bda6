//! Safeguard 2: what the answer to a request does to a link's entries.

use super::Link;
use super::answer::Answer;
use super::entry::{Changes, Phase, Progress};
use crate::procedure::{Incoming, ReceivedResponse, Response};
use crate::state::{Clock, EventKind};

impl Link {
    /// Ignores a provisional response, and one to a request that is no longer awaited.
    pub(crate) fn handle_response(
        &mut self,
        number: u64,
        response: &ReceivedResponse,
        clock: &Clock,
    ) -> Changes {
        if response.status < 200 {
            Changes::new()
        } else if self.publication.awaits(number) {
            self.handle_publish_response(response, clock)
        } else if self.subscription.awaits(number) {
            self.handle_subscribe_response(response, clock)
        } else {
            Changes::new()
        }
    }

    /// The notifier has ended the subscription.
    pub(crate) fn handle_subscription_end(&mut self, clock: &Clock) {
        self.subscription.end(clock);
        self.tidy(clock);
    }

    pub(super) fn handle_publish_response(
        &mut self,
        response: &ReceivedResponse,
        clock: &Clock,
    ) -> Changes {
        let mut changes = Changes::new();
        match self.publication.handle_response(response, clock) {
            Answer::Accepted => {
                self.advance_joins(Progress::Sent, Progress::Accepted);
                self.confirm_without_notify(&mut changes);
            }
            // A newer list that is waiting gets its own answer.
            Answer::Refused if !self.publication.has_new_list() => {
                self.end_refused_joins(response, &mut changes);
                // If the refused list also carried a leave, what remains is published.
                if !changes.is_empty() && self.publication.may_have_surplus {
                    self.publication.publish_change(clock);
                }
            }
            Answer::Refused | Answer::Unknown => {}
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
        self.subscription.handle_response(response, clock);
        self.confirm_without_notify(&mut changes);
        self.tidy(clock);
        changes
    }

    pub(super) fn advance_joins(&mut self, from: Progress, to: Progress) {
        for entry in self.entries.items_mut() {
            if let Phase::Joining { progress, .. } = &mut entry.phase
                && *progress == from
            {
                *progress = to;
            }
        }
    }

    /// Ends the entries that the refused PUBLISH added. What an earlier one was granted stays.
    fn end_refused_joins(&mut self, response: &ReceivedResponse, changes: &mut Changes) {
        let warning = response.mc_warning().or(response.warnings.first());
        for entry in self.entries.items_mut() {
            if matches!(entry.phase, Phase::Joining { progress: Progress::Sent, .. }) {
                let cause =
                    EventKind::Refused { status: response.status, warning: warning.cloned() };
                entry.change(Phase::Ended, cause, changes);
            }
        }
    }

    /// Safeguard 4: where the subscription is refused, the 200 to a PUBLISH is the confirmation.
    fn confirm_without_notify(&mut self, changes: &mut Changes) {
        if !self.subscription.is_refused() {
            return;
        }
        self.publication.end_first_wait();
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

/// The answer to a request, in a link's dialog, that is no NOTIFY of that link's list.
pub(crate) fn answer_to_other_notify(request: &Incoming) -> Response {
    if *request == Incoming::Encrypted { Response::NOT_DECRYPTED } else { Response::BAD_REQUEST }
}
