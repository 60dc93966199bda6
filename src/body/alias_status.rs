//! Per-functional alias status information.

use chrono::{DateTime, Utc};
#[cfg(feature = "serde")]
use serde::Deserialize;

use super::entries::{Entries, entry};
use super::error::{BodyError, InvalidBody};
use super::parse::{self, Body, FromDocument};
use super::pidf::{Child, Envelope, PidfBody};
use crate::format::presence::model::Presence;
use crate::format::presence::{FunctionalAlias, Status};
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{
    ActivationStatus, AliasId, Family, Identifier, Kind, PublishId, Service, UserId,
};
use crate::xml::{Layout, Writable};

/// Who holds, or asks for, one functional alias, as servers exchange it (9A.3.1.2, second list).
///
/// The specification contradicts itself on what two attributes hold, so they are plain
/// [`Identifier`]s, which compare with the typed ones.
///
/// ```
/// use mcptt_codec::{UserId, body::AliasStatus};
///
/// let alice: UserId = "sip:alice@example.org".parse()?;
/// let xml = AliasStatus::for_user("sip:driver-42@rail.example.org".parse()?, alice.clone()).to_xml();
///
/// let body = AliasStatus::parse(xml)?;
/// assert!(body.tuple_id == alice && body.holders[0].id == alice);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AliasStatus {
    /// The service, which decides the namespace.
    pub service: Service,
    /// The alias (item 2).
    pub alias: AliasId,
    /// The alias by item 5, and the user by step 9 of 9A.2.2.3.3.
    pub tuple_id: Identifier,
    /// The users (item 7). Look at each one's `status`, or ask [`state_of`](Self::state_of).
    /// A body with no tuple † has none, and the alias as `tuple_id`.
    pub holders: Entries<Holder>,
    /// Whether the user asks to take the alias over (9A.2.2.3.3 step 6).
    pub take_over: bool,
    /// `p-id-fa` (item 4).
    pub publish_id: Option<PublishId>,
}

serialize_fields!(AliasStatus: service, alias, tuple_id, holders, take_over, [publish_id]);

/// One user in an [`AliasStatus`].
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holder {
    /// An MCPTT ID by item 7, and a client ID by item 8.
    pub id: Identifier,
    /// How far the activation has come. The list has no item for it, but servers send it †.
    /// With `take-over-possible`, the user does not hold the alias.
    pub status: Option<ActivationStatus>,
    /// When the activation ends (item 9).
    pub expires: Option<DateTime<Utc>>,
}

serialize_fields!(Holder: id, [status], [expires]);

impl AliasStatus {
    /// Makes an MCPTT body with no holders and the alias as the tuple's id, for a NOTIFY.
    #[must_use]
    pub fn new(alias: AliasId) -> Self {
        let tuple_id = alias.clone().into();
        Self {
            service: Service::Mcptt,
            alias,
            tuple_id,
            holders: Entries::new(),
            take_over: false,
            publish_id: None,
        }
    }

    /// Reads leniently, and checks the rules. [`Parser::parse_body`](crate::Parser::parse_body)
    /// also returns the repairs and warnings.
    ///
    /// # Errors
    ///
    /// The input is refused, or it breaks a rule at error level.
    pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, BodyError> {
        parse::from_bytes(input.as_ref())
    }

    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();

    /// The NOTIFY's body for a subscription to [`Topic::AliasHolder`](crate::procedure::Topic::AliasHolder).
    #[must_use]
    pub fn status_of(&self, user: &UserId) -> Self {
        let holders = self.holders.get(user.as_ref()).cloned().into_iter().collect();
        Self {
            service: self.service,
            tuple_id: user.clone().into(),
            holders,
            ..Self::new(self.alias.clone())
        }
    }

    /// Makes the MCPTT body of a PUBLISH for one user. The user is both the tuple's id and the
    /// holder, since a server that follows step 9 of 9A.2.2.3.3 ignores anything else.
    #[must_use]
    pub fn for_user(alias: AliasId, user: UserId) -> Self {
        Self { tuple_id: user.clone().into(), ..Self::new(alias) }.with_holder(user)
    }

    /// Adds a holder or a bare user, or replaces the one with that identifier.
    #[must_use]
    pub fn with_holder(mut self, holder: impl Into<Holder>) -> Self {
        self.holders.insert(holder.into());
        self
    }

    /// Asks to take the alias over.
    #[must_use]
    pub fn with_take_over(self) -> Self {
        Self { take_over: true, ..self }
    }

    /// Sets the service.
    #[must_use]
    pub fn with_service(self, service: Service) -> Self {
        Self { service, ..self }
    }

    /// Sets `p-id-fa`.
    #[must_use]
    pub fn with_publish_id(self, publish_id: PublishId) -> Self {
        Self { publish_id: Some(publish_id), ..self }
    }
}

impl Body for AliasStatus {
    const KIND: Kind = Kind::AliasStatus;

    fn to_xml(&self) -> String {
        self.to_xml()
    }
}

impl FromDocument for AliasStatus {
    type Document = Presence;

    fn from_valid(mut presence: Presence) -> Option<Self> {
        let holder = |entry: &mut FunctionalAlias| {
            Some(Holder {
                id: entry.user.take()?,
                status: entry.status.take(),
                expires: entry.expires,
            })
        };
        let (tuple_id, mut status) = match presence.tuples.pop() {
            Some(tuple) => (tuple.id?, tuple.status?),
            None => (presence.entity.clone()?, Status::default()),
        };
        Some(Self {
            service: presence.own_service(),
            publish_id: presence.take_publish_id(Family::Alias),
            alias: presence.entity?.into(),
            tuple_id,
            holders: Entries::convert(std::mem::take(&mut status.functional_aliases), holder)?,
            take_over: status.take_over.is_some_and(|leaf| leaf.value),
        })
    }
}

impl PidfBody for AliasStatus {
    fn envelope(&self) -> Envelope<'_> {
        Envelope::new(self.service, Family::Alias, self.alias.as_ref(), self.publish_id.as_ref())
    }

    fn tuples(&self) -> impl Iterator<Item = (&Identifier, impl Iterator<Item = Child<'_>>)> {
        let holders = self.holders.iter().map(|Holder { id, status, expires }| {
            Child::Holder(
                id,
                FunctionalAlias {
                    status: status.clone(),
                    expires: *expires,
                    ..FunctionalAlias::default()
                },
            )
        });
        std::iter::once((&self.tuple_id, holders.chain(self.take_over.then_some(Child::TakeOver))))
    }
}

impl TryFrom<Presence> for AliasStatus {
    type Error = InvalidBody;

    fn try_from(document: Presence) -> Result<Self, InvalidBody> {
        parse::from_document(document)
    }
}

impl From<AliasStatus> for Presence {
    fn from(body: AliasStatus) -> Self {
        body.to_document()
    }
}

impl Holder {
    /// Makes an entry with only its identifier.
    pub fn new(id: impl Into<Identifier>) -> Self {
        Self { id: id.into(), status: None, expires: None }
    }

    /// Sets the status.
    #[must_use]
    pub fn with_status(self, status: ActivationStatus) -> Self {
        Self { status: Some(status), ..self }
    }

    /// Sets when the activation ends.
    #[must_use]
    pub fn with_expires(self, expires: DateTime<Utc>) -> Self {
        Self { expires: Some(expires), ..self }
    }
}

entry!(Holder, by Identifier);

impl From<UserId> for Holder {
    fn from(id: UserId) -> Self {
        Self::new(id)
    }
}
