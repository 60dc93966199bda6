//! Safeguards 6 and 8: what a link does when it is told of a restart, of new timers, or of a clock that was set back.

use super::entry::{Phase, Progress};
use super::hearing::Hearing;
use super::{Link, first_deadline};
use crate::state::{Clock, Config, StepBack};

impl Link {
    /// Starts a new dialog at once, and sends what was waiting for a retry.
    pub(crate) fn resubscribe(&mut self, clock: &Clock) {
        self.subscription.restart(clock);
        self.publication.end_wait(clock);
        self.doubt_list();
        self.tidy(clock);
    }

    /// Learns what the other side has, and then publishes the list.
    pub(crate) fn republish(&mut self, clock: &Clock) {
        // An empty list would tell the other side nothing, and could cross what another client publishes.
        if self.holds_any() || self.publication.may_have_surplus {
            self.publish_change(clock);
        }
        self.hearing = Hearing::Blind;
        // The server may have lost them, and put only the implicit groups back.
        self.entries.items_mut().iter_mut().for_each(|entry| entry.is_firm = false);
        self.resubscribe(clock);
    }

    /// The other side may have restarted, and so lost the dialog.
    pub(crate) fn ask_now(&mut self, clock: &Clock) {
        self.subscription.check_by(clock.now);
    }

    /// `clock` has the new timers. A wait that has begun keeps its length, apart from the one for the next check.
    pub(crate) fn handle_new_config(&mut self, before: &Config, clock: &Clock) {
        if clock.config.expires != before.expires {
            self.publication.expires = clock.config.expires.max(1);
            self.subscription.expires = clock.config.expires.max(1);
        }
        self.subscription.check_by(self.subscription.check_time(clock));
        if clock.config.give_up_millis == before.give_up_millis {
            return;
        }
        for entry in self.entries.items_mut() {
            if let Phase::Joining { progress, give_up_at, .. } = &mut entry.phase
                && *progress != Progress::Adopted
            {
                *give_up_at = clock.give_up_time();
            }
        }
        self.next_deadline = first_deadline(&self.entries);
    }

    /// Each wait keeps the length that it had left.
    pub(crate) fn set_back(&mut self, step: StepBack) {
        for entry in self.entries.items_mut() {
            match &mut entry.phase {
                Phase::Joining { give_up_at, .. } => step.apply_to(give_up_at.as_mut()),
                // That of any other entry is an expiry, and no wait.
                Phase::Leaving => step.apply_to(entry.expires.as_mut()),
                _ => {}
            }
        }
        self.next_deadline = first_deadline(&self.entries);
        if let Hearing::NoBody { ask_from } = &mut self.hearing {
            step.apply_to(Some(ask_from));
        }
        step.apply_to(self.forget_at.as_mut());
        self.publication.set_back(step);
        self.subscription.set_back(step);
    }
}
