//! Per-group affiliation information that may say that there is none.

#[cfg(feature = "serde")]
use serde::Deserialize;

use super::error::{BodyError, InvalidBody};
use super::group_affiliation::GroupAffiliation;
use super::group_dynamic_data::GroupDynamicData;
use super::member::Member;
use super::parse::{self, Body, FromDocument};
use super::pidf::{Child, Envelope, PidfBody};
use crate::format::presence::model::Presence;
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{Family, GroupId, Identifier, Kind, PublishId, Service, UserId};
use crate::xml::{Layout, Writable};

/// A [`GroupAffiliation`], or the news that it has ended, as a NOTIFY between servers has it.
/// Servers say the latter with a body that has no tuple †.
///
/// ```
/// use mcptt_codec::body::GroupMembership;
///
/// let ended = GroupMembership::new("sip:fire-1@example.org".parse()?).with_publish_id("7".parse()?);
/// assert_eq!(GroupMembership::parse(ended.to_xml())?.member, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupMembership {
    /// The service, which decides the namespace.
    pub service: Service,
    /// The group (item 2).
    pub group: GroupId,
    /// The user (items 3 and 5 to 10); `None` if it is not affiliated.
    pub member: Option<Member>,
    /// `p-id` (item 4).
    pub publish_id: Option<PublishId>,
}

serialize_fields!(GroupMembership: service, group, [member], [publish_id]);

impl GroupMembership {
    /// Makes an MCPTT body that says that the user is not affiliated.
    #[must_use]
    pub fn new(group: GroupId) -> Self {
        Self { service: Service::Mcptt, group, member: None, publish_id: None }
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

    /// Sets the member.
    #[must_use]
    pub fn with_member(self, member: Member) -> Self {
        Self { member: Some(member), ..self }
    }

    /// Sets `p-id`.
    #[must_use]
    pub fn with_publish_id(self, publish_id: PublishId) -> Self {
        Self { publish_id: Some(publish_id), ..self }
    }
}

impl Body for GroupMembership {
    const KIND: Kind = Kind::GroupAffiliation;

    fn to_xml(&self) -> String {
        self.to_xml()
    }
}

impl FromDocument for GroupMembership {
    type Document = Presence;

    fn from_valid(mut presence: Presence) -> Option<Self> {
        let member = match presence.tuples.last_mut() {
            Some(tuple) => Some(Member::from_valid(tuple)?),
            None => None,
        };
        Some(Self {
            service: presence.own_service(),
            publish_id: presence.take_publish_id(Family::Affiliation),
            group: presence.entity?.into(),
            member,
        })
    }
}

impl PidfBody for GroupMembership {
    fn envelope(&self) -> Envelope<'_> {
        Envelope::new(
            self.service,
            Family::Affiliation,
            self.group.as_ref(),
            self.publish_id.as_ref(),
        )
    }

    fn tuples(&self) -> impl Iterator<Item = (&Identifier, impl Iterator<Item = Child<'_>>)> {
        self.member.iter().map(Member::tuple)
    }
}

impl TryFrom<Presence> for GroupMembership {
    type Error = InvalidBody;

    fn try_from(document: Presence) -> Result<Self, InvalidBody> {
        parse::from_document(document)
    }
}

impl From<GroupMembership> for Presence {
    fn from(body: GroupMembership) -> Self {
        body.to_document()
    }
}

impl From<GroupAffiliation> for GroupMembership {
    fn from(GroupAffiliation { service, group, member, publish_id }: GroupAffiliation) -> Self {
        Self { service, group, member: Some(member), publish_id }
    }
}

impl GroupDynamicData {
    /// The NOTIFY's body for a subscription to [`Topic::GroupMember`](crate::procedure::Topic::GroupMember).
    #[must_use]
    pub fn membership_of(&self, user: &UserId) -> GroupMembership {
        let member = self.members.get(user).cloned();
        GroupMembership {
            service: self.service,
            group: self.group.clone(),
            member,
            publish_id: None,
        }
    }
}
