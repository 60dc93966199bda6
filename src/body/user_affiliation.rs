//! Per-user affiliation information.

use chrono::{DateTime, Utc};

use super::entries::Entries;
use super::pidf::{Envelope, tuple, understood, write_tuple};
use crate::format::presence::model::Presence;
use crate::format::presence::{Affiliation, Known, Status, Tuple};
use crate::macros::{adders, bodies, setters};
use crate::value::{AffiliationStatus, ClientId, Family, GroupId, PublishId, Service, UserId};
use crate::xml::{Layout, attribute};

bodies! {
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

    /// One client in a [`UserAffiliation`].
    pub struct Client {
        /// The client (item 5).
        pub id: ClientId,
        /// All the groups of interest at this client (item 7). A group that is not here is not wanted.
        pub groups: Entries<Group>,
    }

    /// One group of a [`Client`].
    pub struct Group {
        /// The group (item 8).
        pub id: GroupId,
        /// How far the affiliation has come (item 9). Only a NOTIFY has it.
        pub status: Option<AffiliationStatus>,
        /// When the affiliation ends (item 10). Only a NOTIFY has it.
        pub expires: Option<DateTime<Utc>>,
    }
}

typed_body!(UserAffiliation from Presence as UserAffiliation);
entries!(Client by ClientId, with groups; Group by GroupId;);
from_id!(Client from ClientId; Group from GroupId;);

impl UserAffiliation {
    /// Makes an MCPTT body with no clients.
    #[must_use]
    pub fn new(user: UserId) -> Self {
        Self { service: Service::Mcptt, user, clients: Entries::new(), publish_id: None }
    }

    adders! {
        /// Adds a client, or replaces the one with its identifier.
        with_client(client: Client) to clients;
    }

    setters! {
        /// Sets the service.
        with_service(service: Service);
        /// Sets `p-id`.
        with_publish_id(publish_id: PublishId);
    }

    fn from_valid(presence: Presence) -> Option<Self> {
        let group = |entry: Affiliation| {
            Some(Group { id: entry.group?, status: entry.status, expires: entry.expires })
        };
        let client = |tuple: Tuple| {
            let groups = understood(tuple.status?.affiliations, group)?;
            Some(Client { id: tuple.id?.into(), groups })
        };
        Some(Self {
            service: presence.own_service(),
            user: presence.entity?.into(),
            clients: Entries::convert(presence.tuples, client)?,
            publish_id: presence.publish_id.map(|leaf| leaf.value),
        })
    }

    fn envelope(&self) -> Envelope<'_> {
        let (entity, publish_id) = (self.user.as_ref(), self.publish_id.as_ref());
        Envelope { service: self.service, family: Family::Affiliation, entity, publish_id }
    }

    fn write(&self, out: &mut String, layout: Layout) {
        self.envelope().write(out, layout, |writer| {
            for client in &self.clients {
                write_tuple(writer, client.id.as_ref(), client.groups.is_empty(), |writer| {
                    for Group { id, status, expires } in &client.groups {
                        writer.empty(
                            Known::Affiliation,
                            &[
                                attribute("group", Some(id)),
                                attribute("status", status.as_ref()),
                                attribute("expires", expires.as_ref()),
                            ],
                        );
                    }
                });
            }
        });
    }
}

impl From<UserAffiliation> for Presence {
    fn from(body: UserAffiliation) -> Self {
        let group = |Group { id, status, expires }| Affiliation {
            group: Some(id),
            status,
            expires,
            ..Affiliation::default()
        };
        let client = |Client { id, groups }| {
            tuple(
                id,
                Status {
                    affiliations: groups.into_iter().map(group).collect(),
                    ..Status::default()
                },
            )
        };
        let mut presence = body.envelope().to_presence();
        presence.tuples = body.clients.into_iter().map(client).collect();
        presence
    }
}

impl Client {
    /// Makes a client that is interested in no group.
    #[must_use]
    pub fn new(id: ClientId) -> Self {
        Self { id, groups: Entries::new() }
    }

    adders! {
        /// Adds a group or its bare identifier, or replaces the one with that identifier.
        with_group(group: Group) to groups;
    }
}

impl Group {
    /// Makes an entry with only its identifier, as a PUBLISH has it.
    #[must_use]
    pub fn new(id: GroupId) -> Self {
        Self { id, status: None, expires: None }
    }

    setters! {
        /// Sets the status.
        with_status(status: AffiliationStatus);
        /// Sets when the affiliation ends.
        with_expires(expires: DateTime<Utc>);
    }
}
