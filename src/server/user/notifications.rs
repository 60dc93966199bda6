//! What a user's subscribers are told (7.3.6.2, 9.2.2.2.5 †, 9A.2.2.2.5 †).

use std::collections::BTreeMap;

use uuid::Uuid;

use super::ServedUser;
use crate::body::{Alias, Client, Entries, Group, UserAffiliation, UserAliases, UserSettings};
use crate::procedure::{FilteredTopic, Message, Topic, notify, notify_nothing};
use crate::state::{Action, Clock, StepBack, Time, Update, earliest, echo_of, notify_subscriber};
use crate::value::{ActivationStatus, ClientId, Family, GroupId, Identifier, PublishId, UserId};

/// How long a grant waits for others. Each NOTIFY has the whole list, so one for each grant is quadratic.
const HOLD_SECONDS: u32 = 1;

/// A change of one list that is still to be notified.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ListChange {
    pub(super) has_changed: bool,
    /// That of the last PUBLISH among its causes.
    pub(super) echo: Option<PublishId>,
    /// Set if it has a change that waits for those of other entries.
    pub(super) held_until: Option<Time>,
}

/// What `poll_action` has still to give, apart from requests.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Unsent {
    pub(super) have_settings_changed: bool,
    pub(super) groups: ListChange,
    pub(super) aliases: ListChange,
    pub(super) left_out: Option<(ClientId, Vec<GroupId>)>,
}

impl Unsent {
    pub(super) fn note_settings(&mut self) {
        self.have_settings_changed = true;
    }

    pub(super) fn note_change(&mut self, family: Family) {
        self.of(family).has_changed = true;
    }

    /// A PUBLISH is notified even if it has changed nothing, since its sender waits for the echo.
    pub(super) fn note_publish(&mut self, family: Family, publish_id: &Option<PublishId>) {
        *self.of(family) =
            ListChange { has_changed: true, echo: echo_of(publish_id), held_until: None };
    }

    pub(super) fn hold_change(&mut self, family: Family, clock: &Clock) {
        self.of(family).held_until.get_or_insert(clock.now.plus_seconds(HOLD_SECONDS));
    }

    pub(super) fn due(&self) -> Option<Time> {
        earliest([self.groups.held_until, self.aliases.held_until])
    }

    pub(super) fn release_if_due(&mut self, clock: &Clock) {
        for list in [&mut self.groups, &mut self.aliases] {
            list.has_changed |= list.held_until.take_if(|time| *time <= clock.now).is_some();
        }
    }

    pub(super) fn set_back(&mut self, step: StepBack) {
        step.apply_to(self.groups.held_until.as_mut());
        step.apply_to(self.aliases.held_until.as_mut());
    }

    pub(super) fn note_left_out(&mut self, client: &ClientId, groups: Vec<Identifier>) {
        if !groups.is_empty() {
            self.left_out = Some((client.clone(), groups.into_iter().map(GroupId::from).collect()));
        }
    }

    fn of(&mut self, family: Family) -> &mut ListChange {
        match family {
            Family::Affiliation => &mut self.groups,
            Family::Alias => &mut self.aliases,
        }
    }

    pub(super) fn poll(&mut self, user: &UserId) -> Option<Action> {
        let (topic, publish_id) = if std::mem::take(&mut self.have_settings_changed) {
            (Topic::Settings(user.clone()), None)
        } else if self.groups.has_changed {
            (Topic::Affiliations(user.clone()), std::mem::take(&mut self.groups).echo)
        } else if self.aliases.has_changed {
            (Topic::Aliases(user.clone()), std::mem::take(&mut self.aliases).echo)
        } else {
            return self.left_out.take().map(|(client, groups)| Action::LeftOut { client, groups });
        };
        Some(Action::Notify(Update { topic, publish_id }))
    }
}

impl ServedUser {
    /// The NOTIFY for one subscription. `cause` is the update that is being notified, or `None` after
    /// a SUBSCRIBE. A subscription that is not about this user gets a NOTIFY with no body.
    pub fn notification(&self, subscription: &FilteredTopic, cause: Option<&Update>) -> Message {
        let topic = subscription.topic();
        let publish_id = cause.and_then(|update| update.publish_id.clone());
        match topic {
            _ if *topic.target() != self.user => notify_nothing(topic.kind()),
            Topic::Settings(_) => notify(&self.settings()),
            Topic::Affiliations(_) | Topic::ClientAffiliations(..) => notify_subscriber(
                UserAffiliation { publish_id, ..self.affiliations() },
                subscription,
            ),
            // Aliases belong to the user, so a filter for one of its clients hides none of them.
            Topic::Aliases(_) => notify(&UserAliases { publish_id, ..self.aliases() }),
            _ => notify_nothing(topic.kind()),
        }
    }

    /// The settings of each client. Each one's profile is its active one.
    #[must_use]
    pub fn settings(&self) -> UserSettings {
        UserSettings {
            clients: self.settings.iter().map(|(_, stored)| stored.settings.clone()).collect(),
        }
    }

    /// Each client's groups, with their statuses.
    #[must_use]
    pub fn affiliations(&self) -> UserAffiliation {
        let mut by_client: BTreeMap<&Identifier, Entries<Group>> =
            self.settings.iter().map(|(client, _)| (client.as_ref(), Entries::new())).collect();
        for (group, entry) in self.groups.entries() {
            let (status, expires) =
                (entry.affiliation_status(), entry.expires.and_then(Time::to_expiry));
            by_client.entry(&entry.id).or_default().insert(Group {
                id: group.clone().into(),
                status,
                expires,
            });
        }
        let clients =
            by_client.into_iter().map(|(id, groups)| Client { id: id.clone().into(), groups });
        UserAffiliation {
            service: self.service,
            user: self.user.clone(),
            clients: clients.collect(),
            publish_id: None,
        }
    }

    /// The user's aliases, with their statuses. The client is the one that last published them, or
    /// the nil UUID if none has.
    #[must_use]
    pub fn aliases(&self) -> UserAliases {
        let client = self.alias_client.clone().unwrap_or_else(|| Uuid::nil().into());
        let mut body = UserAliases::new(self.user.clone(), client).with_service(self.service);
        for (alias, entry) in self.aliases.entries() {
            let (status, expires) =
                (entry.activation_status(), entry.expires.and_then(Time::to_expiry));
            body.aliases.insert(Alias { id: alias.clone().into(), status, expires });
        }
        for (alias, &is_offered) in &self.offers {
            if is_offered && !body.aliases.contains(alias) {
                body.aliases.insert(
                    Alias::new(alias.clone()).with_status(ActivationStatus::TakeOverPossible),
                );
            }
        }
        body
    }
}
