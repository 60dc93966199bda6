//! Per-group dynamic data.

use super::entries::Entries;
use super::member::Member;
use super::pidf::Envelope;
use crate::format::presence::model::Presence;
use crate::format::presence::{AdditionalData, GroupStatus, Known};
use crate::macros::{adders, bodies, setters};
use crate::value::{AliasId, Family, GroupId, GroupState, Service, UserId};
use crate::xml::{Extensions, Layout, attribute};

bodies! {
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

    /// The state of a group that is in peril or in an emergency.
    pub struct GroupAlert {
        /// The state (item 3).
        pub state: GroupState,
        /// Who last changed it (item 4).
        pub modified_by: Option<UserId>,
    }
}

typed_body!(GroupDynamicData from Presence as GroupDynamicData);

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

    adders! {
        /// Adds a member, or replaces the one with its identifier.
        with_member(member: Member) to members;
    }

    setters! {
        /// Sets the service.
        with_service(service: Service);
        /// Sets `groupStatus`.
        with_alert(alert: GroupAlert);
        /// Sets `groupBroadcastAlias`.
        with_broadcast_alias(broadcast_alias: AliasId);
        /// Sets `groupRegroupAlias`.
        with_regroup_alias(regroup_alias: AliasId);
        /// Sets `groupCallOngoing`.
        with_call_ongoing(call_ongoing: bool);
    }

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

    fn envelope(&self) -> Envelope<'_> {
        Envelope {
            service: self.service,
            family: Family::Affiliation,
            entity: self.group.as_ref(),
            publish_id: None,
        }
    }

    fn has_additional_data(&self) -> bool {
        self.broadcast_alias.is_some()
            || self.regroup_alias.is_some()
            || self.call_ongoing.is_some()
    }

    fn write(&self, out: &mut String, layout: Layout) {
        self.envelope().write(out, layout, |writer| {
            for member in &self.members {
                member.write(writer);
            }
            if let Some(GroupAlert { state, modified_by }) = &self.alert {
                let modified_by = attribute("ModifiedBy", modified_by.as_ref());
                writer.leaf(Known::GroupStatus, &[modified_by], Some(state), Extensions::NONE);
            }
            if self.has_additional_data() {
                writer.empty(
                    Known::AdditionalData,
                    &[
                        attribute("groupBroadcastAlias", self.broadcast_alias.as_ref()),
                        attribute("groupRegroupAlias", self.regroup_alias.as_ref()),
                        attribute("groupCallOngoing", self.call_ongoing.as_ref()),
                    ],
                );
            }
        });
    }
}

impl From<GroupDynamicData> for Presence {
    fn from(body: GroupDynamicData) -> Self {
        let mut presence = body.envelope().to_presence();
        presence.additional_data = body.has_additional_data().then_some(AdditionalData {
            broadcast_alias: body.broadcast_alias,
            regroup_alias: body.regroup_alias,
            call_ongoing: body.call_ongoing,
            extensions: Extensions::new(),
        });
        presence.group_status = body.alert.map(|alert| GroupStatus {
            modified_by: alert.modified_by,
            ..GroupStatus::new(alert.state)
        });
        presence.tuples = body.members.into_iter().map(Member::into_tuple).collect();
        presence
    }
}

impl GroupAlert {
    /// Makes an alert that does not say who set it.
    #[must_use]
    pub fn new(state: GroupState) -> Self {
        Self { state, modified_by: None }
    }

    setters! {
        /// Sets who last changed the state.
        with_modified_by(modified_by: UserId);
    }
}
