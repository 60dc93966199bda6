//! The participating function's state for one user (7.3, 9.2.2.2 †, 9A.2.2.2 †).

mod controlling_functions;
mod decisions;
mod links;
mod lists;
mod notifications;
mod recovery;
mod requests;
mod settings;
#[cfg(feature = "serde")]
mod stored;

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use links::Links;
use notifications::Unsent;
use settings::PublishedSettings;

use super::profile::UserProfile;
use crate::diagnostic::ValueError;
use crate::format::filter::model::Selector;
use crate::link::Numbering;
use crate::state::bounds::{MAX_CLIENTS, check_id};
use crate::state::{Clock, Config, Time, Timetable, earliest};
use crate::value::{AliasId, ClientId, Family, PublishId, Service, UserId};

/// One user in one service: its clients with their settings, each client's groups, and its aliases.
/// It publishes those to each controlling function until that function agrees. The
/// [module](crate::server) has the calling contract and an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ServedUser {
    service: Service,
    user: UserId,
    profile: UserProfile,
    clock: Clock,
    numbering: Numbering,
    settings: Timetable<ClientId, PublishedSettings, MAX_CLIENTS>,
    /// A link for each group. Its entries are the user's clients.
    groups: Links,
    /// A link for each alias. Its only entry is the user.
    aliases: Links,
    /// The client that last published the aliases. Their NOTIFY has it as the tuple's id.
    alias_client: Option<ClientId>,
    /// Those that have published the aliases and have not logged off, the latest last. One that was
    /// authorised by REGISTER and has no group is known in no other way.
    clients_with_aliases: Vec<ClientId>,
    /// The aliases of the user's last list, and whether each is shown as `take-over-possible`.
    offers: BTreeMap<AliasId, bool>,
    unsent: Unsent,
}

impl ServedUser {
    /// Makes a user who has no client yet.
    ///
    /// Each `p-id`, and the spread of each wait, is made from `seed` and a counter. So give every new
    /// state its own, from [`PublishId::fresh`].
    ///
    /// # Errors
    ///
    /// `user` is longer than [`MAX_ID_BYTES`](super::MAX_ID_BYTES), or holds both kinds of quote, so
    /// that no filter can name it.
    pub fn new(
        service: Service,
        user: UserId,
        profile: UserProfile,
        config: Config,
        seed: PublishId,
    ) -> Result<Self, ValueError> {
        check_user(&user)?;
        Ok(Self {
            service,
            user,
            profile,
            clock: Clock::new(Time::EARLIEST, config, &seed),
            numbering: Numbering::new(seed),
            settings: Timetable::new(),
            groups: Links::new(Timetable::new()),
            aliases: Links::new(Timetable::new()),
            alias_client: None,
            clients_with_aliases: Vec::new(),
            offers: BTreeMap::new(),
            unsent: Unsent::default(),
        })
    }

    /// The user's ID.
    #[must_use]
    pub fn id(&self) -> &UserId {
        &self.user
    }

    /// The service.
    #[must_use]
    pub fn service(&self) -> Service {
        self.service
    }

    /// The user's profile.
    pub fn profile(&self) -> &UserProfile {
        &self.profile
    }

    /// The timers.
    pub fn config(&self) -> Config {
        self.clock.config
    }

    /// Whether the user has nothing, and nothing is left to send or to show, so that it need not be stored.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.settings.is_empty()
            && self.groups.is_empty()
            && self.aliases.is_empty()
            && !self.offers.values().any(|is_offered| *is_offered)
            && self.unsent == Unsent::default()
    }

    /// Takes a new profile, and ends what no longer fits: each alias that was withdrawn, with any
    /// offer of it, and the newest groups past N2. Their order is our own choice.
    pub fn set_profile(&mut self, profile: UserProfile, now: DateTime<Utc>) {
        self.handle_timeout(now);
        self.profile = profile;
        for group in self.groups.held_oldest_first().into_iter().skip(self.profile.n2) {
            self.groups.leave_all(&group, &self.clock);
            self.unsent.note_change(Family::Affiliation);
        }
        for alias in self.aliases.held_oldest_first() {
            if !self.profile.allows(&alias.clone().into()) {
                self.aliases.leave_all(&alias, &self.clock);
                self.unsent.note_change(Family::Alias);
            }
        }
        if self.offers.iter().any(|(alias, &is_shown)| is_shown && !self.profile.allows(alias)) {
            self.unsent.note_change(Family::Alias);
        }
        self.offers.retain(|alias, _| self.profile.allows(alias));
    }

    /// Does what is due at `now`: it times requests out, releases an update that was held, and
    /// logs off each client whose settings have expired. Calling it early does no harm.
    pub fn handle_timeout(&mut self, now: DateTime<Utc>) {
        self.move_clock(now);
        for family in [Family::Affiliation, Family::Alias] {
            let clock = self.clock;
            if self.links_mut(family).handle_timeout(&clock) {
                self.unsent.note_change(family);
            }
        }
        self.unsent.release_if_due(&self.clock);
        let expired: Vec<ClientId> = self.settings.due_at(self.clock.now).cloned().collect();
        for client in &expired {
            self.end_client(client);
        }
    }

    /// When to call [`handle_timeout`](Self::handle_timeout).
    #[must_use]
    pub fn poll_timeout(&self) -> Option<DateTime<Utc>> {
        earliest([
            self.settings.next_due(),
            self.groups.next_due(),
            self.aliases.next_due(),
            self.unsent.due(),
        ])
        .and_then(Time::to_date)
    }

    fn links_mut(&mut self, family: Family) -> &mut Links {
        match family {
            Family::Affiliation => &mut self.groups,
            Family::Alias => &mut self.aliases,
        }
    }
}

/// Every SUBSCRIBE to a controlling function names the user in its filter.
fn check_user(user: &UserId) -> Result<(), ValueError> {
    check_id(user)?;
    Selector::Tuple(user.clone().into()).expression().map(drop)
}
