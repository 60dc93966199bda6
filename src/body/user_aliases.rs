//! Per-user functional alias information.

use chrono::{DateTime, Utc};

use super::entries::Entries;
use super::pidf::{Envelope, tuple, understood, write_take_over, write_tuple};
use crate::format::field::Leaf;
use crate::format::presence::model::Presence;
use crate::format::presence::{FunctionalAlias, Known, Status};
use crate::macros::{adders, bodies, setters};
use crate::value::{ActivationStatus, AliasId, ClientId, Family, PublishId, Service, UserId};
use crate::xml::{Layout, attribute};

bodies! {
    /// The functional aliases that a user is interested in, at one client (9A.3.1.2, first list).
    ///
    /// [`activate_aliases`](crate::procedure::activate_aliases) builds the PUBLISH with its headers.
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

    /// One alias of a [`UserAliases`].
    pub struct Alias {
        /// The alias (item 8).
        pub id: AliasId,
        /// How far the activation has come (item 9). Only a NOTIFY has it.
        pub status: Option<ActivationStatus>,
        /// When the activation ends (item 10). Only a NOTIFY has it.
        pub expires: Option<DateTime<Utc>>,
    }
}

typed_body!(UserAliases from Presence as UserAliases);
entries!(Alias by AliasId;);
from_id!(Alias from AliasId;);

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

    adders! {
        /// Adds an alias or its bare identifier, or replaces the one with that identifier.
        with_alias(alias: Alias) to aliases;
    }

    /// Asks to take over all the aliases.
    #[must_use]
    pub fn with_take_over(self) -> Self {
        Self { take_over: true, ..self }
    }

    setters! {
        /// Sets the service.
        with_service(service: Service);
        /// Sets `p-id-fa`.
        with_publish_id(publish_id: PublishId);
    }

    fn from_valid(mut presence: Presence) -> Option<Self> {
        let alias = |entry: FunctionalAlias| {
            Some(Alias { id: entry.id?, status: entry.status, expires: entry.expires })
        };
        let tuple = presence.tuples.pop()?;
        let status = tuple.status?;
        Some(Self {
            service: presence.own_service(),
            user: presence.entity?.into(),
            client: tuple.id?.into(),
            aliases: understood(status.functional_aliases, alias)?,
            take_over: status.take_over.is_some_and(|leaf| leaf.value),
            publish_id: presence.alias_publish_id.map(|leaf| leaf.value),
        })
    }

    fn envelope(&self) -> Envelope<'_> {
        let (entity, publish_id) = (self.user.as_ref(), self.publish_id.as_ref());
        Envelope { service: self.service, family: Family::Alias, entity, publish_id }
    }

    fn write(&self, out: &mut String, layout: Layout) {
        self.envelope().write(out, layout, |writer| {
            write_tuple(writer, self.client.as_ref(), self.aliases.is_empty(), |writer| {
                for Alias { id, status, expires } in &self.aliases {
                    writer.empty(
                        Known::FunctionalAlias,
                        &[
                            attribute("functionalAliasID", Some(id)),
                            attribute("status", status.as_ref()),
                            attribute("expires", expires.as_ref()),
                        ],
                    );
                }
                write_take_over(writer, self.take_over);
            });
        });
    }
}

impl From<UserAliases> for Presence {
    fn from(body: UserAliases) -> Self {
        let alias = |Alias { id, status, expires }| FunctionalAlias {
            id: Some(id),
            status,
            expires,
            ..FunctionalAlias::default()
        };
        let mut presence = body.envelope().to_presence();
        let status = Status {
            functional_aliases: body.aliases.into_iter().map(alias).collect(),
            take_over: body.take_over.then(|| Leaf::new(true)),
            ..Status::default()
        };
        presence.tuples = vec![tuple(body.client, status)];
        presence
    }
}

impl Alias {
    /// Makes an entry with only its identifier, as a PUBLISH has it.
    #[must_use]
    pub fn new(id: AliasId) -> Self {
        Self { id, status: None, expires: None }
    }

    setters! {
        /// Sets the status.
        with_status(status: ActivationStatus);
        /// Sets when the activation ends.
        with_expires(expires: DateTime<Utc>);
    }
}
