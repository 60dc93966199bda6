//! Safeguard 5: a wish stays until the other side has spoken. All else that the passing of time does to a link is here too.

use super::answer::timeout;
use super::entry::{Changes, Phase};
use super::{Link, Side};
use crate::state::{Clock, EventKind, Time};

/// When a client forgets a pending entry that it has only adopted. That leaves time for two PUBLISHes,
/// and for the question of safeguard 4.
pub(super) fn of_adopted_join(clock: &Clock) -> Time {
    clock.after_timer_f(4)
}

/// When a leave counts as done for the user (9.2.2.2.3 †), even if no NOTIFY has shown that.
pub(super) fn of_taken_leave(clock: &Clock) -> Time {
    clock.after_timer_f(2)
}

/// A server's link goes on after that time, until the other side has taken the leave.
pub(super) fn of_leave(side: Side, clock: &Clock) -> Option<Time> {
    (side == Side::Server).then(|| of_taken_leave(clock))
}

impl Link {
    /// Does all that is due, except to send. The state times its requests out itself, since a restart
    /// loses the stack's transactions.
    pub(crate) fn handle_timeout(&mut self, clock: &Clock) -> Changes {
        let mut changes = Changes::new();
        if clock.has_reached(self.subscription.answer_by) {
            changes.extend(self.handle_subscribe_response(&timeout(), clock));
        }
        // A missing NOTIFY is never a refusal. On a lossy network, that would grant groups that never were.
        if clock.has_reached(self.subscription.notify_by()) {
            self.subscription.end(None, clock);
            self.tidy(clock);
        }
        if clock.has_reached(self.publication.answer_by()) {
            changes.extend(self.handle_publish_response(&timeout(), clock));
        }
        if clock.has_reached(self.next_deadline) {
            self.end_overdue_entries(clock, &mut changes);
        }
        self.publication.refresh_if_due(clock);
        self.repeat_list_if_pending(clock);
        changes
    }

    /// A pending subscription will not show whether an earlier list has overtaken the last.
    pub(super) fn repeat_list_if_pending(&mut self, clock: &Clock) {
        if self.subscription.is_pending {
            self.publication.repeat_if_due(clock);
        }
    }

    fn end_overdue_entries(&mut self, clock: &Clock, changes: &mut Changes) {
        let mut is_list_shorter = false;
        for entry in self.entries.items_mut() {
            if !clock.has_reached(entry.deadline()) {
                continue;
            }
            // This client has missed a NOTIFY, so a list of its own could undo what the user's other client did.
            if entry.is_adopted() {
                entry.phase = Phase::Ended;
                self.subscription.check_by(clock.now);
                continue;
            }
            is_list_shorter |= entry.is_held();
            let cause = match entry.phase {
                Phase::Joining { .. } => EventKind::TimedOut,
                Phase::Joined => EventKind::Ended,
                _ => EventKind::Left,
            };
            entry.change(Phase::Left, cause, changes);
        }
        // The other side may have taken the entry after all, so it is told the list without it.
        if is_list_shorter {
            self.publication.may_have_surplus = true;
            self.publish_change(clock);
        }
        self.tidy(clock);
    }
}
