//! The controlling function of one functional alias (9A.2.2.3).

mod requests;
#[cfg(feature = "serde")]
mod stored;

use chrono::{DateTime, Utc};

use super::controlling::ChangedUsers;
use crate::body::{AliasStatus, Holder};
use crate::diagnostic::ValueError;
use crate::procedure::{FilteredTopic, Message, Topic, notify, notify_nothing};
use crate::state::bounds::{MAX_MEMBERS, check_id};
use crate::state::{Action, Time, Timed, Timetable, Update, notify_subscriber};
use crate::value::{ActivationStatus, AliasId, PublishId, Service, UserId};

/// When a user's activation ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Until(Time);

impl Timed for Until {
    fn due(&self) -> Option<Time> {
        Some(self.0)
    }
}

/// One alias in one service, with the users who hold it. The [module](crate::server) has the calling contract.
///
/// ```
/// use mcptt_codec::procedure::{AliasFacts, AliasIntent, publish_alias_status};
/// use mcptt_codec::server::{ControlledAlias, Sender};
/// use mcptt_codec::{AliasId, Parser, Service, UserId};
///
/// let (driver, alice): (AliasId, UserId) = ("sip:driver-42@example.org".parse()?, "sip:alice@example.org".parse()?);
/// let (mut alias, now) = (ControlledAlias::new(Service::Mcptt, driver.clone())?, chrono::DateTime::UNIX_EPOCH);
///
/// let activate = publish_alias_status(Service::Mcptt, &driver, &alice, AliasIntent::Activate).to_message();
/// let received = Parser::lenient().parse_request("PUBLISH", activate.headers(), activate.body())?;
/// let sender = Sender::Authorised("sip:participating.example.org".parse()?);
/// let facts = AliasFacts::default().with_user_is_allowed(true).with_max_activations(1);
/// assert_eq!(alias.handle_request(&received, &sender, Some(facts), now).status(), 200);
/// assert!(alias.holders().eq([&alice]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ControlledAlias {
    service: Service,
    id: AliasId,
    holders: Timetable<UserId, Until, MAX_MEMBERS>,
    changed_users: ChangedUsers,
    /// Whether the subscribers to all the holders are still to be notified.
    have_holders_changed: bool,
    /// The `p-id-fa` to echo to them.
    holders_echo: Option<PublishId>,
}

impl ControlledAlias {
    /// Makes an alias that no one holds.
    ///
    /// # Errors
    ///
    /// `id` is longer than [`MAX_ID_BYTES`](super::MAX_ID_BYTES).
    pub fn new(service: Service, id: AliasId) -> Result<Self, ValueError> {
        check_id(&id)?;
        Ok(Self {
            service,
            id,
            holders: Timetable::new(),
            changed_users: ChangedUsers::default(),
            have_holders_changed: false,
            holders_echo: None,
        })
    }

    /// The alias's ID.
    #[must_use]
    pub fn id(&self) -> &AliasId {
        &self.id
    }

    /// The service.
    #[must_use]
    pub fn service(&self) -> Service {
        self.service
    }

    /// The users who hold it, in the order of their IDs.
    pub fn holders(&self) -> impl Iterator<Item = &UserId> {
        self.holders.iter().map(|(user, _)| user)
    }

    /// Whether it holds nothing that a new state would not, so that it need not be stored.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.holders.is_empty() && self.changed_users.is_empty() && !self.have_holders_changed
    }

    /// Takes the alias from a user on the operator's word, and returns whether the user held it.
    pub fn remove_holder(&mut self, user: &UserId, now: DateTime<Utc>) -> bool {
        self.handle_timeout(now);
        self.remove(user)
    }

    /// Drops each holder whose time has passed. Calling it early does no harm.
    pub fn handle_timeout(&mut self, now: DateTime<Utc>) {
        let expired: Vec<UserId> = self.holders.due_at(now.into()).cloned().collect();
        for user in &expired {
            self.remove(user);
        }
    }

    /// When to call [`handle_timeout`](Self::handle_timeout).
    #[must_use]
    pub fn poll_timeout(&self) -> Option<DateTime<Utc>> {
        self.holders.next_due().and_then(Time::to_date)
    }

    /// The next change to notify, as an [`Action::Notify`] (9A.2.2.3.3 step 14).
    pub fn poll_action(&mut self) -> Option<Action> {
        let update = if let Some((user, publish_id)) = self.changed_users.pop() {
            Update { topic: Topic::AliasHolder(self.id.clone(), user), publish_id }
        } else if std::mem::take(&mut self.have_holders_changed) {
            Update {
                topic: Topic::AliasHolders(self.id.clone()),
                publish_id: self.holders_echo.take(),
            }
        } else {
            return None;
        };
        Some(Action::Notify(update))
    }

    /// The NOTIFY for one subscription. `cause` is the update that is being notified, or `None` after
    /// a SUBSCRIBE. A subscription that is not about this alias gets a NOTIFY with no body.
    pub fn notification(&self, subscription: &FilteredTopic, cause: Option<&Update>) -> Message {
        let mut body = AliasStatus::new(self.id.clone()).with_service(self.service);
        body.publish_id = cause.and_then(|update| update.publish_id.clone());
        let entry = |user: &UserId, until: &Until| Holder {
            id: user.clone().into(),
            status: Some(ActivationStatus::Activated),
            expires: until.0.to_expiry(),
        };
        match subscription.topic() {
            Topic::AliasHolder(alias, user) if *alias == self.id => {
                body.tuple_id = user.clone().into();
                if let Some(until) = self.holders.get(user) {
                    body.holders.insert(entry(user, until));
                }
                notify(&body)
            }
            Topic::AliasHolders(alias) if *alias == self.id => {
                body.holders =
                    self.holders.iter().map(|(user, until)| entry(user, until)).collect();
                notify_subscriber(body, subscription)
            }
            other => notify_nothing(other.kind()),
        }
    }

    fn remove(&mut self, user: &UserId) -> bool {
        let was_holder = self.holders.remove(user).is_some();
        if was_holder {
            self.changed_users.add(user, &None);
            self.have_holders_changed = true;
        }
        was_holder
    }
}
