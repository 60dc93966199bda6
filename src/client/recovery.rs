//! What an application tells a client after a restart, an outage or a service authorisation.

use chrono::{DateTime, Utc};

use super::Client;
use crate::state::Config;

impl Client {
    /// Starts new dialogs at once. When each has told its list, the client sends what was waiting for a retry.
    ///
    /// Call it after a reboot, with a new address, when coverage returns, or on learning that the
    /// participating function has restarted. Otherwise the client misses every change until its next check.
    pub fn resubscribe(&mut self, now: DateTime<Utc>) {
        self.handle_timeout(now);
        self.groups.resubscribe(&self.clock);
        self.aliases.resubscribe(&self.clock);
    }

    /// Does what [`resubscribe`](Self::resubscribe) does, adopts what each NOTIFY shows, and then
    /// publishes the groups and the aliases that the client holds.
    ///
    /// Call it after each service authorisation, such as the one that follows
    /// [`Event::NotAuthorised`](super::Event::NotAuthorised).
    pub fn republish(&mut self, now: DateTime<Utc>) {
        self.handle_timeout(now);
        self.groups.republish(&self.clock);
        self.aliases.republish(&self.clock);
    }

    /// Takes new timers. [`give_up_after`](Config::give_up_after) applies to what is pending too, and a
    /// shorter check interval to the next check. Any other wait that has begun keeps its length.
    pub fn set_config(&mut self, config: Config, now: DateTime<Utc>) {
        self.move_clock(now);
        let before = std::mem::replace(&mut self.clock.config, config);
        self.groups.handle_new_config(&before, &self.clock);
        self.aliases.handle_new_config(&before, &self.clock);
        self.handle_timeout(now);
    }

    pub(super) fn move_clock(&mut self, now: DateTime<Utc>) {
        if let Some(step) = self.clock.now.move_to(now) {
            self.groups.set_back(step);
            self.aliases.set_back(step);
        }
    }
}
