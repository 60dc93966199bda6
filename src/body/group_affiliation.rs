//! Per-group affiliation information.

#[cfg(feature = "serde")]
use serde::Deserialize;

use super::error::{BodyError, InvalidBody};
use super::member::Member;
use super::parse::{self, Body, FromDocument};
use super::pidf::{Child, Envelope, PidfBody};
use crate::format::presence::model::Presence;
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{Family, GroupId, Identifier, Kind, PublishId, Service};
use crate::xml::{Layout, Writable};

/// One user's affiliation to one group, as servers exchange it (9.3.1.2, second list).
/// A NOTIFY may have no tuple, so read that as a [`GroupMembership`](super::GroupMembership).
///
/// ```
/// use mcptt_codec::ClientId;
/// use mcptt_codec::body::{GroupAffiliation, Member};
///
/// let alice = Member::new("sip:alice@example.org".parse()?).with_client(ClientId::fresh());
/// let body = GroupAffiliation::new("sip:fire-1@example.org".parse()?, alice);
/// assert_eq!(GroupAffiliation::parse(body.to_xml())?.member.clients.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupAffiliation {
    /// The service, which decides the namespace.
    pub service: Service,
    /// The group (item 2).
    pub group: GroupId,
    /// The user (items 3 and 5 to 10).
    pub member: Member,
    /// `p-id` (item 4).
    pub publish_id: Option<PublishId>,
}

serialize_fields!(GroupAffiliation: service, group, member, [publish_id]);

impl GroupAffiliation {
    /// Makes an MCPTT body.
    #[must_use]
    pub fn new(group: GroupId, member: Member) -> Self {
        Self { service: Service::Mcptt, group, member, publish_id: None }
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

impl Body for GroupAffiliation {
    const KIND: Kind = Kind::GroupAffiliation;

    fn to_xml(&self) -> String {
        self.to_xml()
    }
}

impl FromDocument for GroupAffiliation {
    type Document = Presence;

    fn from_valid(mut presence: Presence) -> Option<Self> {
        Some(Self {
            service: presence.own_service(),
            publish_id: presence.take_publish_id(Family::Affiliation),
            group: presence.entity?.into(),
            member: Member::from_valid(presence.tuples.last_mut()?)?,
        })
    }
}

impl PidfBody for GroupAffiliation {
    fn envelope(&self) -> Envelope<'_> {
        Envelope::new(
            self.service,
            Family::Affiliation,
            self.group.as_ref(),
            self.publish_id.as_ref(),
        )
    }

    fn tuples(&self) -> impl Iterator<Item = (&Identifier, impl Iterator<Item = Child<'_>>)> {
        std::iter::once(self.member.tuple())
    }
}

impl TryFrom<Presence> for GroupAffiliation {
    type Error = InvalidBody;

    fn try_from(document: Presence) -> Result<Self, InvalidBody> {
        parse::from_document(document)
    }
}

impl From<GroupAffiliation> for Presence {
    fn from(body: GroupAffiliation) -> Self {
        body.to_document()
    }
}
