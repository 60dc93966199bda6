//! A group's member, as both per-group bodies list it.

use chrono::{DateTime, Utc};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

use super::entries::{Entries, entry};
use super::pidf::Child;
use crate::format::presence::{Affiliation, AffiliationAlias, Tuple};
use crate::macros::serialize_fields;
use crate::value::{AffiliationStatus, AliasId, ClientId, Identifier, UserId};

/// A user in a [`GroupAffiliation`](super::GroupAffiliation) or a
/// [`GroupDynamicData`](super::GroupDynamicData) (9.3.1.2).
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// The user.
    pub id: UserId,
    /// The clients at which the user is interested in the group.
    pub clients: Entries<MemberClient>,
    /// The functional aliases that the user has activated.
    pub aliases: Entries<MemberAlias>,
}

/// One client of a [`Member`].
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemberClient {
    /// The client.
    pub id: ClientId,
    /// How far the affiliation has come. The list has no item for it, but servers send it †.
    pub status: Option<AffiliationStatus>,
    /// When the affiliation ends. Only a NOTIFY has it.
    pub expires: Option<DateTime<Utc>>,
}

serialize_fields!(MemberClient: id, [status], [expires]);

/// One functional alias of a [`Member`].
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemberAlias {
    /// The alias.
    pub id: AliasId,
    /// When the activation ends.
    pub expires: Option<DateTime<Utc>>,
}

serialize_fields!(MemberAlias: id, [expires]);

impl Member {
    /// Makes a member with no clients.
    #[must_use]
    pub fn new(id: UserId) -> Self {
        Self { id, clients: Entries::new(), aliases: Entries::new() }
    }

    /// Adds a client or its bare identifier, or replaces the one with that identifier.
    #[must_use]
    pub fn with_client(mut self, client: impl Into<MemberClient>) -> Self {
        self.clients.insert(client.into());
        self
    }

    /// Adds an alias or its bare identifier, or replaces the one with that identifier.
    #[must_use]
    pub fn with_alias(mut self, alias: impl Into<MemberAlias>) -> Self {
        self.aliases.insert(alias.into());
        self
    }

    pub(super) fn from_valid(tuple: &mut Tuple) -> Option<Self> {
        let client = |entry: &mut Affiliation| {
            Some(MemberClient {
                id: entry.client.take()?,
                status: entry.status.take(),
                expires: entry.expires,
            })
        };
        let alias = |entry: &mut AffiliationAlias| {
            Some(MemberAlias { id: entry.id.take()?, expires: entry.expires })
        };
        let status = tuple.status.as_mut()?;
        Some(Self {
            id: tuple.id.take()?.into(),
            clients: Entries::convert(std::mem::take(&mut status.affiliations), client)?,
            aliases: Entries::convert(std::mem::take(&mut status.affiliation_aliases), alias)?,
        })
    }

    pub(super) fn tuple(&self) -> (&Identifier, impl Iterator<Item = Child<'_>>) {
        let clients = self.clients.iter().map(|MemberClient { id, status, expires }| {
            Child::Client(
                id,
                Affiliation { status: status.clone(), expires: *expires, ..Affiliation::default() },
            )
        });
        let aliases = self.aliases.iter().map(|MemberAlias { id, expires }| {
            Child::MemberAlias(
                id,
                AffiliationAlias { expires: *expires, ..AffiliationAlias::default() },
            )
        });
        (self.id.as_ref(), clients.chain(aliases))
    }
}

impl MemberClient {
    /// Makes an entry with only its identifier.
    #[must_use]
    pub fn new(id: ClientId) -> Self {
        Self { id, status: None, expires: None }
    }

    /// Sets the status.
    #[must_use]
    pub fn with_status(self, status: AffiliationStatus) -> Self {
        Self { status: Some(status), ..self }
    }

    /// Sets when the affiliation ends.
    #[must_use]
    pub fn with_expires(self, expires: DateTime<Utc>) -> Self {
        Self { expires: Some(expires), ..self }
    }
}

impl MemberAlias {
    /// Makes an entry with only its identifier.
    #[must_use]
    pub fn new(id: AliasId) -> Self {
        Self { id, expires: None }
    }

    /// Sets when the activation ends.
    #[must_use]
    pub fn with_expires(self, expires: DateTime<Utc>) -> Self {
        Self { expires: Some(expires), ..self }
    }
}

entry!(Member, by UserId, with clients, aliases);

entry!(MemberClient, by ClientId);

entry!(MemberAlias, by AliasId);

impl From<UserId> for Member {
    fn from(id: UserId) -> Self {
        Self::new(id)
    }
}

impl From<ClientId> for MemberClient {
    fn from(id: ClientId) -> Self {
        Self::new(id)
    }
}

impl From<AliasId> for MemberAlias {
    fn from(id: AliasId) -> Self {
        Self::new(id)
    }
}
