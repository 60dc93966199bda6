//! Safeguard 5: nothing stays pending. All else that the passing of time does to a link is here too.

use super::Link;
use super::answer::timeout;
use super::entry::{Changes, Phase};
use crate::state::{Clock, EventKind, Time};

/// When a join that is not confirmed is given up. It leaves time for a PUBLISH that is under way, for
/// the join's own, and for the question of safeguard 4.
pub(super) fn of_join(clock: &Clock) -> Option<Time> {
    Some(clock.after_timer_f(4))
}

/// When a leave counts as done for the user (9.2.2.2.3 †). The link goes on until it is taken.
pub(super) fn of_leave(clock: &Clock) -> Option<Time> {
    Some(clock.after_timer_f(2))
}

impl Link {
    /// Does all that is due, except to send. The state times its requests out itself, since a restart
    /// loses the stack's transactions.
    pub(crate) fn handle_timeout(&mut self, clock: &Clock) -> Changes {
        let mut changes = Changes::new();
        if clock.has_reached(self.subscription.answer_by) {
            changes.extend(self.handle_subscribe_response(&timeout(), clock));
        }
        if clock.has_reached(self.publication.answer_by()) {
            changes.extend(self.handle_publish_response(&timeout(), clock));
        }
        if clock.has_reached(self.next_deadline) {
            self.end_overdue_entries(clock, &mut changes);
        }
        self.repeat_if_due(clock);
        self.publication.refresh_if_due(clock);
        changes
    }

    pub(super) fn repeat_at(&self) -> Option<Time> {
        self.publication.repeat_at().filter(|_| self.subscription.is_refused())
    }

    pub(super) fn repeat_if_due(&mut self, clock: &Clock) {
        if self.subscription.is_refused() {
            self.publication.repeat_if_due(clock);
        }
    }

    fn end_overdue_entries(&mut self, clock: &Clock, changes: &mut Changes) {
        for entry in self.entries.items_mut() {
            if !clock.has_reached(entry.deadline()) {
                continue;
            }
            // This client has missed a NOTIFY, so a list of its own could undo what the user's other client did.
            if entry.is_adopted() {
                entry.phase = Phase::Ended;
                self.subscription.check_now(clock);
                continue;
            }
            // The other side may have taken the entry after all, so it is told the list without it.
            if entry.is_held() {
                self.publication.may_have_surplus = true;
                self.publication.publish_change(clock);
            }
            let cause = match entry.phase {
                Phase::Joining { .. } => EventKind::TimedOut,
                Phase::Joined => EventKind::Ended,
                _ => EventKind::Left,
            };
            entry.change(Phase::Left, cause, changes);
        }
        self.tidy(clock);
    }
}
