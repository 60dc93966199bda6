//! A group's member, as both per-group bodies list it.

use chrono::{DateTime, Utc};

use super::entries::Entries;
use super::pidf::{tuple, understood, write_tuple};
use crate::format::presence::{
    Affiliation, AffiliationAlias, Known, PresenceWriter, Status, Tuple,
};
use crate::macros::{adders, bodies, setters};
use crate::value::{AffiliationStatus, AliasId, ClientId, UserId};
use crate::xml::{Extensions, attribute};

bodies! {
    /// A user in a [`GroupAffiliation`](super::GroupAffiliation) or a
    /// [`GroupDynamicData`](super::GroupDynamicData) (9.3.1.2).
    pub struct Member {
        /// The user.
        pub id: UserId,
        /// The clients at which the user is interested in the group.
        pub clients: Entries<MemberClient>,
        /// The functional aliases that the user has activated.
        pub aliases: Entries<MemberAlias>,
    }

    /// One client of a [`Member`].
    pub struct MemberClient {
        /// The client.
        pub id: ClientId,
        /// How far the affiliation has come. The list has no item for it, but servers send it †.
        pub status: Option<AffiliationStatus>,
        /// When the affiliation ends. Only a NOTIFY has it.
        pub expires: Option<DateTime<Utc>>,
    }

    /// One functional alias of a [`Member`].
    pub struct MemberAlias {
        /// The alias.
        pub id: AliasId,
        /// When the activation ends.
        pub expires: Option<DateTime<Utc>>,
    }
}

entries!(Member by UserId, with clients, aliases; MemberClient by ClientId; MemberAlias by AliasId;);
from_id!(Member from UserId; MemberClient from ClientId; MemberAlias from AliasId;);

impl Member {
    /// Makes a member with no clients.
    #[must_use]
    pub fn new(id: UserId) -> Self {
        Self { id, clients: Entries::new(), aliases: Entries::new() }
    }

    adders! {
        /// Adds a client or its bare identifier, or replaces the one with that identifier.
        with_client(client: MemberClient) to clients;
        /// Adds an alias or its bare identifier, or replaces the one with that identifier.
        with_alias(alias: MemberAlias) to aliases;
    }

    pub(super) fn from_valid(tuple: Tuple) -> Option<Self> {
        let client = |entry: Affiliation| {
            Some(MemberClient { id: entry.client?, status: entry.status, expires: entry.expires })
        };
        let alias =
            |entry: AffiliationAlias| Some(MemberAlias { id: entry.id?, expires: entry.expires });
        let status = tuple.status?;
        Some(Self {
            id: tuple.id?.into(),
            clients: understood(status.affiliations, client)?,
            aliases: understood(status.affiliation_aliases, alias)?,
        })
    }

    pub(super) fn into_tuple(self) -> Tuple {
        let client = |MemberClient { id, status, expires }| Affiliation {
            client: Some(id),
            status,
            expires,
            ..Affiliation::default()
        };
        let alias = |MemberAlias { id, expires }| AffiliationAlias {
            id: Some(id),
            expires,
            extensions: Extensions::new(),
        };
        let status = Status {
            affiliations: self.clients.into_iter().map(client).collect(),
            affiliation_aliases: self.aliases.into_iter().map(alias).collect(),
            ..Status::default()
        };
        tuple(self.id, status)
    }

    pub(super) fn write(&self, writer: &mut PresenceWriter<'_, '_>) {
        write_tuple(
            writer,
            self.id.as_ref(),
            self.clients.is_empty() && self.aliases.is_empty(),
            |writer| {
                for MemberClient { id, status, expires } in &self.clients {
                    writer.empty(
                        Known::Affiliation,
                        &[
                            attribute("client", Some(id)),
                            attribute("status", status.as_ref()),
                            attribute("expires", expires.as_ref()),
                        ],
                    );
                }
                for MemberAlias { id, expires } in &self.aliases {
                    writer.empty(
                        Known::AffiliationAlias,
                        &[
                            attribute("functionalAliasID", Some(id)),
                            attribute("expires", expires.as_ref()),
                        ],
                    );
                }
            },
        );
    }
}

impl MemberClient {
    /// Makes an entry with only its identifier.
    #[must_use]
    pub fn new(id: ClientId) -> Self {
        Self { id, status: None, expires: None }
    }

    setters! {
        /// Sets the status.
        with_status(status: AffiliationStatus);
        /// Sets when the affiliation ends.
        with_expires(expires: DateTime<Utc>);
    }
}

impl MemberAlias {
    /// Makes an entry with only its identifier.
    #[must_use]
    pub fn new(id: AliasId) -> Self {
        Self { id, expires: None }
    }

    setters! {
        /// Sets when the activation ends.
        with_expires(expires: DateTime<Utc>);
    }
}
