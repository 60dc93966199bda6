//! What an application tells a user's state after a restart or an outage.

use chrono::{DateTime, Utc};

use super::ServedUser;
use crate::link::Link;
use crate::state::{Clock, Config};

impl ServedUser {
    /// Starts a new dialog with each controlling function at once, and sends what was waiting for a retry.
    ///
    /// Call it after a restart, with a new address, or on learning that a controlling function has
    /// restarted. Otherwise the state misses every expulsion until its next check. It sends one
    /// SUBSCRIBE for each group and alias, so spread the calls for many users over time.
    pub fn resubscribe(&mut self, now: DateTime<Utc>) {
        self.handle_timeout(now);
        self.update_links(Link::resubscribe);
    }

    /// Takes new timers. [`give_up_after`](Config::give_up_after) applies to what is pending too, and a
    /// shorter check interval to the next check. Any other wait that has begun keeps its length.
    pub fn set_config(&mut self, config: Config, now: DateTime<Utc>) {
        self.move_clock(now);
        let before = std::mem::replace(&mut self.clock.config, config);
        self.update_links(|link, clock| link.handle_new_config(&before, clock));
        self.handle_timeout(now);
    }

    pub(super) fn move_clock(&mut self, now: DateTime<Utc>) {
        if let Some(step) = self.clock.now.move_to(now) {
            self.unsent.set_back(step);
            self.update_links(|link, _| link.set_back(step));
        }
    }

    fn update_links(&mut self, change: impl Fn(&mut Link, &Clock)) {
        for links in [&mut self.groups, &mut self.aliases] {
            links.update_all(|link| change(link, &self.clock));
        }
    }
}
