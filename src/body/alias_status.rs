//! Per-functional alias status information.

use chrono::{DateTime, Utc};

use super::entries::Entries;
use super::pidf::{Envelope, tuple, understood, write_take_over, write_tuple};
use crate::format::field::Leaf;
use crate::format::presence::model::Presence;
use crate::format::presence::{FunctionalAlias, Known, Status};
use crate::macros::{adders, bodies, setters};
use crate::value::{ActivationStatus, AliasId, Family, Identifier, PublishId, Service, UserId};
use crate::xml::{Layout, attribute};

bodies! {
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

    /// One user in an [`AliasStatus`].
    pub struct Holder {
        /// An MCPTT ID by item 7, and a client ID by item 8.
        pub id: Identifier,
        /// How far the activation has come. The list has no item for it, but servers send it †.
        /// With `take-over-possible`, the user does not hold the alias.
        pub status: Option<ActivationStatus>,
        /// When the activation ends (item 9).
        pub expires: Option<DateTime<Utc>>,
    }
}

typed_body!(AliasStatus from Presence as AliasStatus);
entries!(Holder by Identifier;);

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

    /// Makes the MCPTT body of a PUBLISH for one user. The user is both the tuple's id and the
    /// holder, since a server that follows step 9 of 9A.2.2.3.3 ignores anything else.
    #[must_use]
    pub fn for_user(alias: AliasId, user: UserId) -> Self {
        Self { tuple_id: user.clone().into(), ..Self::new(alias) }.with_holder(user)
    }

    adders! {
        /// Adds a holder or a bare user, or replaces the one with that identifier.
        with_holder(holder: Holder) to holders;
    }

    /// Asks to take the alias over.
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
        let holder = |entry: FunctionalAlias| {
            Some(Holder { id: entry.user?, status: entry.status, expires: entry.expires })
        };
        let (tuple_id, status) = match presence.tuples.pop() {
            Some(tuple) => (tuple.id?, tuple.status?),
            None => (presence.entity.clone()?, Status::default()),
        };
        Some(Self {
            service: presence.own_service(),
            alias: presence.entity?.into(),
            tuple_id,
            holders: understood(status.functional_aliases, holder)?,
            take_over: status.take_over.is_some_and(|leaf| leaf.value),
            publish_id: presence.alias_publish_id.map(|leaf| leaf.value),
        })
    }

    fn envelope(&self) -> Envelope<'_> {
        let (entity, publish_id) = (self.alias.as_ref(), self.publish_id.as_ref());
        Envelope { service: self.service, family: Family::Alias, entity, publish_id }
    }

    fn write(&self, out: &mut String, layout: Layout) {
        self.envelope().write(out, layout, |writer| {
            write_tuple(writer, &self.tuple_id, self.holders.is_empty(), |writer| {
                for Holder { id, status, expires } in &self.holders {
                    writer.empty(
                        Known::FunctionalAlias,
                        &[
                            attribute("user", Some(id)),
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

impl From<AliasStatus> for Presence {
    fn from(body: AliasStatus) -> Self {
        let holder = |Holder { id, status, expires }| FunctionalAlias {
            user: Some(id),
            status,
            expires,
            ..FunctionalAlias::default()
        };
        let mut presence = body.envelope().to_presence();
        let status = Status {
            functional_aliases: body.holders.into_iter().map(holder).collect(),
            take_over: body.take_over.then(|| Leaf::new(true)),
            ..Status::default()
        };
        presence.tuples = vec![tuple(body.tuple_id, status)];
        presence
    }
}

impl Holder {
    /// Makes an entry with only its identifier.
    pub fn new(id: impl Into<Identifier>) -> Self {
        Self { id: id.into(), status: None, expires: None }
    }

    setters! {
        /// Sets the status.
        with_status(status: ActivationStatus);
        /// Sets when the activation ends.
        with_expires(expires: DateTime<Utc>);
    }
}

from_id!(Holder from UserId;);
