//! Per-user functional alias information.

use chrono::{DateTime, Utc};
#[cfg(feature = "serde")]
use serde::Deserialize;

use super::entries::{Entries, entry};
use super::error::{BodyError, InvalidBody};
use super::parse::{self, Body, FromDocument};
use super::pidf::{Child, Envelope, PidfBody};
use crate::format::presence::FunctionalAlias;
use crate::format::presence::model::Presence;
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{
    ActivationStatus, AliasId, ClientId, Family, Identifier, Kind, PublishId, Service, UserId,
};
use crate::xml::{Layout, Writable};

/// The functional aliases that a user is interested in, at one client (9A.3.1.2, first list).
///
/// [`set_aliases`](crate::procedure::set_aliases) builds the PUBLISH with its headers.
///
/// ```
/// use mcptt_codec::{AliasId, ClientId, PublishId, body::UserAliases};
///
/// let driver: AliasId = "sip:driver-42@rail.example.org".parse()?;
/// let xml = UserAliases::new("sip:alice@example.org".parse()?, ClientId::fresh())
///     .with_alias(driver.clone())
///     .with_take_over()
///     .with_publish_id(PublishId::fresh())
///     .to_xml();
///
/// let body = UserAliases::parse(xml)?;
/// assert!(body.take_over && body.aliases.contains(&driver));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UserAliases {
    /// The service, which decides the namespace.
    pub service: Service,
    /// The user (item 2).
    pub user: UserId,
    /// The client (item 5).
    pub client: ClientId,
    /// The aliases (item 7).
    pub aliases: Entries<Alias>,
    /// Whether the user asks to take over all of `aliases` (item 11).
    pub take_over: bool,
    /// `p-id-fa` (item 4).
    pub publish_id: Option<PublishId>,
}

serialize_fields!(UserAliases: service, user, client, aliases, take_over, [publish_id]);

/// One alias of a [`UserAliases`].
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alias {
    /// The alias (item 8).
    pub id: AliasId,
    /// How far the activation has come (item 9). Only a NOTIFY has it.
    pub status: Option<ActivationStatus>,
    /// When the activation ends (item 10). Only a NOTIFY has it.
    pub expires: Option<DateTime<Utc>>,
}

serialize_fields!(Alias: id, [status], [expires]);

impl UserAliases {
    /// Makes an MCPTT body with no aliases.
    #[must_use]
    pub fn new(user: UserId, client: ClientId) -> Self {
        Self {
            service: Service::Mcptt,
            user,
            client,
            aliases: Entries::new(),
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

    /// Adds an alias or its bare identifier, or replaces the one with that identifier.
    #[must_use]
    pub fn with_alias(mut self, alias: impl Into<Alias>) -> Self {
        self.aliases.insert(alias.into());
        self
    }

    /// Asks to take over all the aliases.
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

impl Body for UserAliases {
    const KIND: Kind = Kind::UserAliases;

    fn to_xml(&self) -> String {
        self.to_xml()
    }
}

impl FromDocument for UserAliases {
    type Document = Presence;

    fn from_valid(mut presence: Presence) -> Option<Self> {
        let alias = |entry: &mut FunctionalAlias| {
            Some(Alias {
                id: entry.id.take()?,
                status: entry.status.take(),
                expires: entry.expires,
            })
        };
        let tuple = presence.tuples.pop()?;
        let mut status = tuple.status?;
        Some(Self {
            service: presence.own_service(),
            publish_id: presence.take_publish_id(Family::Alias),
            user: presence.entity?.into(),
            client: tuple.id?.into(),
            aliases: Entries::convert(std::mem::take(&mut status.functional_aliases), alias)?,
            take_over: status.take_over.is_some_and(|leaf| leaf.value),
        })
    }
}

impl PidfBody for UserAliases {
    fn envelope(&self) -> Envelope<'_> {
        Envelope::new(self.service, Family::Alias, self.user.as_ref(), self.publish_id.as_ref())
    }

    fn tuples(&self) -> impl Iterator<Item = (&Identifier, impl Iterator<Item = Child<'_>>)> {
        let aliases = self.aliases.iter().map(|Alias { id, status, expires }| {
            Child::Alias(
                id,
                FunctionalAlias {
                    status: status.clone(),
                    expires: *expires,
                    ..FunctionalAlias::default()
                },
            )
        });
        std::iter::once((
            self.client.as_ref(),
            aliases.chain(self.take_over.then_some(Child::TakeOver)),
        ))
    }
}

impl TryFrom<Presence> for UserAliases {
    type Error = InvalidBody;

    fn try_from(document: Presence) -> Result<Self, InvalidBody> {
        parse::from_document(document)
    }
}

impl From<UserAliases> for Presence {
    fn from(body: UserAliases) -> Self {
        body.to_document()
    }
}

impl Alias {
    /// Makes an entry with only its identifier, as a PUBLISH has it.
    #[must_use]
    pub fn new(id: AliasId) -> Self {
        Self { id, status: None, expires: None }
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

entry!(Alias, by AliasId);

impl From<AliasId> for Alias {
    fn from(id: AliasId) -> Self {
        Self::new(id)
    }
}
