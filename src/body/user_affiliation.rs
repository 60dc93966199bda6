//! Per-user affiliation information.

use chrono::{DateTime, Utc};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

use super::entries::{Entries, entry};
use super::error::{BodyError, InvalidBody};
use super::parse::{self, Body, FromDocument};
use super::pidf::{Child, Envelope, PidfBody};
use crate::format::presence::model::Presence;
use crate::format::presence::{Affiliation, Tuple};
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{
    AffiliationStatus, ClientId, Family, GroupId, Identifier, Kind, PublishId, Service, UserId,
};
use crate::xml::{Layout, Writable};

/// The groups that a user is interested in, at each of its clients (9.3.1.2, first list).
///
/// A client sends it in a PUBLISH; see [`publish_affiliations`](crate::procedure::publish_affiliations).
/// A server sends it in a NOTIFY:
///
/// ```
/// use mcptt_codec::body::{Client, Group, UserAffiliation};
/// use mcptt_codec::{AffiliationStatus, ClientId};
///
/// let fire = Group::new("sip:fire-1@example.org".parse()?).with_status(AffiliationStatus::Affiliated);
/// let xml = UserAffiliation::new("sip:alice@example.org".parse()?)
///     .with_client(Client::new(ClientId::fresh()).with_group(fire))
///     .to_xml();
///
/// let body = UserAffiliation::parse(xml)?;
/// for client in &body.clients {
///     for group in &client.groups {
///         println!("{} {} {:?}", client.id, group.id, group.status);
///     }
/// }
/// # assert_eq!(body.clients[0].groups[0].status, Some(AffiliationStatus::Affiliated));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UserAffiliation {
    /// The service, which decides the namespace.
    pub service: Service,
    /// The user (item 2).
    pub user: UserId,
    /// The user's clients (item 3).
    pub clients: Entries<Client>,
    /// `p-id` (item 4).
    pub publish_id: Option<PublishId>,
}

serialize_fields!(UserAffiliation: service, user, clients, [publish_id]);

/// One client in a [`UserAffiliation`].
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Client {
    /// The client (item 5).
    pub id: ClientId,
    /// All the groups of interest at this client (item 7). A group that is not here is not wanted.
    pub groups: Entries<Group>,
}

/// One group of a [`Client`].
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// The group (item 8).
    pub id: GroupId,
    /// How far the affiliation has come (item 9). Only a NOTIFY has it.
    pub status: Option<AffiliationStatus>,
    /// When the affiliation ends (item 10). Only a NOTIFY has it.
    pub expires: Option<DateTime<Utc>>,
}

serialize_fields!(Group: id, [status], [expires]);

impl UserAffiliation {
    /// Makes an MCPTT body with no clients.
    #[must_use]
    pub fn new(user: UserId) -> Self {
        Self { service: Service::Mcptt, user, clients: Entries::new(), publish_id: None }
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

    /// Adds a client, or replaces the one with its identifier.
    #[must_use]
    pub fn with_client(mut self, client: impl Into<Client>) -> Self {
        self.clients.insert(client.into());
        self
    }

    /// Sets the service.
    #[must_use]
    pub fn with_service(self, service: Service) -> Self {
        Self { service, ..self }
    }

    /// Sets `p-id`.
    #[must_use]
    pub fn with_publish_id(self, publish_id: PublishId) -> Self {
        Self { publish_id: Some(publish_id), ..self }
    }
}

impl Body for UserAffiliation {
    const KIND: Kind = Kind::UserAffiliation;

    fn to_xml(&self) -> String {
        self.to_xml()
    }
}

impl FromDocument for UserAffiliation {
    type Document = Presence;

    fn from_valid(mut presence: Presence) -> Option<Self> {
        let group = |entry: &mut Affiliation| {
            Some(Group {
                id: entry.group.take()?,
                status: entry.status.take(),
                expires: entry.expires,
            })
        };
        let client = |tuple: &mut Tuple| {
            let groups =
                Entries::convert(std::mem::take(&mut tuple.status.as_mut()?.affiliations), group)?;
            Some(Client { id: tuple.id.take()?.into(), groups })
        };
        Some(Self {
            service: presence.own_service(),
            publish_id: presence.take_publish_id(Family::Affiliation),
            user: presence.entity?.into(),
            clients: Entries::convert(presence.tuples, client)?,
        })
    }
}

impl PidfBody for UserAffiliation {
    fn envelope(&self) -> Envelope<'_> {
        Envelope::new(
            self.service,
            Family::Affiliation,
            self.user.as_ref(),
            self.publish_id.as_ref(),
        )
    }

    fn tuples(&self) -> impl Iterator<Item = (&Identifier, impl Iterator<Item = Child<'_>>)> {
        self.clients.iter().map(|client| {
            let groups = client.groups.iter().map(|Group { id, status, expires }| {
                Child::Group(
                    id,
                    Affiliation {
                        status: status.clone(),
                        expires: *expires,
                        ..Affiliation::default()
                    },
                )
            });
            (client.id.as_ref(), groups)
        })
    }
}

impl TryFrom<Presence> for UserAffiliation {
    type Error = InvalidBody;

    fn try_from(document: Presence) -> Result<Self, InvalidBody> {
        parse::from_document(document)
    }
}

impl From<UserAffiliation> for Presence {
    fn from(body: UserAffiliation) -> Self {
        body.to_document()
    }
}

impl Client {
    /// Makes a client that is interested in no group.
    #[must_use]
    pub fn new(id: ClientId) -> Self {
        Self { id, groups: Entries::new() }
    }

    /// Adds a group or its bare identifier, or replaces the one with that identifier.
    #[must_use]
    pub fn with_group(mut self, group: impl Into<Group>) -> Self {
        self.groups.insert(group.into());
        self
    }
}

impl Group {
    /// Makes an entry with only its identifier, as a PUBLISH has it.
    #[must_use]
    pub fn new(id: GroupId) -> Self {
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

entry!(Client, by ClientId, with groups);

entry!(Group, by GroupId);

impl From<ClientId> for Client {
    fn from(id: ClientId) -> Self {
        Self::new(id)
    }
}

impl From<GroupId> for Group {
    fn from(id: GroupId) -> Self {
        Self::new(id)
    }
}
