//! Per-group dynamic data.

#[cfg(feature = "serde")]
use serde::Deserialize;

use super::entries::Entries;
use super::error::{BodyError, InvalidBody};
use super::member::Member;
use super::parse::{self, Body, FromDocument};
use super::pidf::{Child, Envelope, PidfBody};
use crate::format::presence::model::Presence;
use crate::format::presence::{AdditionalData, GroupStatus};
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{AliasId, Family, GroupId, GroupState, Identifier, Kind, Service, UserId};
use crate::xml::{Extensions, Layout, Writable};

/// A group's affiliated members and its state (9.3.1.2, third list).
///
/// ```
/// use mcptt_codec::body::{GroupAlert, GroupDynamicData, Member};
/// use mcptt_codec::{ClientId, GroupState, UserId};
///
/// let alice: UserId = "sip:alice@example.org".parse()?;
/// let xml = GroupDynamicData::new("sip:fire-1@example.org".parse()?)
///     .with_member(Member::new(alice.clone()).with_client(ClientId::fresh()))
///     .with_alert(GroupAlert::new(GroupState::Emergency).with_modified_by(alice.clone()))
///     .to_xml();
///
/// let body = GroupDynamicData::parse(xml)?;
/// assert!(body.members.contains(&alice));
/// assert_eq!(body.alert.unwrap().state, GroupState::Emergency);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupDynamicData {
    /// The service, which decides the namespace.
    pub service: Service,
    /// The group (item 2).
    pub group: GroupId,
    /// All affiliated members (items 9 to 15).
    pub members: Entries<Member>,
    /// `groupStatus` (item 3); `None` for a group in its normal state.
    pub alert: Option<GroupAlert>,
    /// `groupBroadcastAlias` (item 6).
    pub broadcast_alias: Option<AliasId>,
    /// `groupRegroupAlias` (item 7).
    pub regroup_alias: Option<AliasId>,
    /// `groupCallOngoing` (item 8).
    pub call_ongoing: Option<bool>,
}

serialize_fields!(
    GroupDynamicData: service, group, members, [alert], [broadcast_alias], [regroup_alias],
    [call_ongoing]
);

/// The state of a group that is in peril or in an emergency.
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupAlert {
    /// The state (item 3).
    pub state: GroupState,
    /// Who last changed it (item 4).
    pub modified_by: Option<UserId>,
}

serialize_fields!(GroupAlert: state, [modified_by]);

impl GroupDynamicData {
    /// Makes an MCPTT body with no members.
    #[must_use]
    pub fn new(group: GroupId) -> Self {
        Self {
            service: Service::Mcptt,
            group,
            members: Entries::new(),
            alert: None,
            broadcast_alias: None,
            regroup_alias: None,
            call_ongoing: None,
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

    /// Adds a member, or replaces the one with its identifier.
    #[must_use]
    pub fn with_member(mut self, member: impl Into<Member>) -> Self {
        self.members.insert(member.into());
        self
    }

    /// Sets the service.
    #[must_use]
    pub fn with_service(self, service: Service) -> Self {
        Self { service, ..self }
    }

    /// Sets `groupStatus`.
    #[must_use]
    pub fn with_alert(self, alert: GroupAlert) -> Self {
        Self { alert: Some(alert), ..self }
    }

    /// Sets `groupBroadcastAlias`.
    #[must_use]
    pub fn with_broadcast_alias(self, broadcast_alias: AliasId) -> Self {
        Self { broadcast_alias: Some(broadcast_alias), ..self }
    }

    /// Sets `groupRegroupAlias`.
    #[must_use]
    pub fn with_regroup_alias(self, regroup_alias: AliasId) -> Self {
        Self { regroup_alias: Some(regroup_alias), ..self }
    }

    /// Sets `groupCallOngoing`.
    #[must_use]
    pub fn with_call_ongoing(self, call_ongoing: bool) -> Self {
        Self { call_ongoing: Some(call_ongoing), ..self }
    }
}

impl Body for GroupDynamicData {
    const KIND: Kind = Kind::GroupDynamicData;

    fn to_xml(&self) -> String {
        self.to_xml()
    }
}

impl FromDocument for GroupDynamicData {
    type Document = Presence;

    fn from_valid(presence: Presence) -> Option<Self> {
        let service = presence.own_service();
        let data = presence.additional_data.unwrap_or_default();
        Some(Self {
            service,
            group: presence.entity?.into(),
            members: Entries::convert(presence.tuples, Member::from_valid)?,
            alert: presence
                .group_status
                .map(|status| GroupAlert { state: status.state, modified_by: status.modified_by }),
            broadcast_alias: data.broadcast_alias,
            regroup_alias: data.regroup_alias,
            call_ongoing: data.call_ongoing,
        })
    }
}

impl PidfBody for GroupDynamicData {
    fn envelope(&self) -> Envelope<'_> {
        let alert = |GroupAlert { state, modified_by }| GroupStatus {
            modified_by,
            ..GroupStatus::new(state)
        };
        let data = AdditionalData {
            broadcast_alias: self.broadcast_alias.clone(),
            regroup_alias: self.regroup_alias.clone(),
            call_ongoing: self.call_ongoing,
            extensions: Extensions::new(),
        };
        Envelope {
            group_status: self.alert.clone().map(alert),
            additional_data: Some(data).filter(|data| *data != AdditionalData::default()),
            ..Envelope::new(self.service, Family::Affiliation, self.group.as_ref(), None)
        }
    }

    fn tuples(&self) -> impl Iterator<Item = (&Identifier, impl Iterator<Item = Child<'_>>)> {
        self.members.iter().map(Member::tuple)
    }
}

impl TryFrom<Presence> for GroupDynamicData {
    type Error = InvalidBody;

    fn try_from(document: Presence) -> Result<Self, InvalidBody> {
        parse::from_document(document)
    }
}

impl From<GroupDynamicData> for Presence {
    fn from(body: GroupDynamicData) -> Self {
        body.to_document()
    }
}

impl GroupAlert {
    /// Makes an alert that does not say who set it.
    #[must_use]
    pub fn new(state: GroupState) -> Self {
        Self { state, modified_by: None }
    }

    /// Sets who last changed the state.
    #[must_use]
    pub fn with_modified_by(self, modified_by: UserId) -> Self {
        Self { modified_by: Some(modified_by), ..self }
    }
}
