//! Per-group affiliation information.

use super::member::Member;
use super::pidf::Envelope;
use crate::format::presence::model::Presence;
use crate::macros::{bodies, setters};
use crate::value::{Family, GroupId, PublishId, Service};
use crate::xml::Layout;

bodies! {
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
}

typed_body!(GroupAffiliation from Presence as GroupAffiliation);

impl GroupAffiliation {
    /// Makes an MCPTT body.
    #[must_use]
    pub fn new(group: GroupId, member: Member) -> Self {
        Self { service: Service::Mcptt, group, member, publish_id: None }
    }

    setters! {
        /// Sets the service.
        with_service(service: Service);
        /// Sets `p-id`.
        with_publish_id(publish_id: PublishId);
    }

    fn from_valid(mut presence: Presence) -> Option<Self> {
        Some(Self {
            service: presence.own_service(),
            group: presence.entity?.into(),
            member: Member::from_valid(presence.tuples.pop()?)?,
            publish_id: presence.publish_id.map(|leaf| leaf.value),
        })
    }

    fn envelope(&self) -> Envelope<'_> {
        let (entity, publish_id) = (self.group.as_ref(), self.publish_id.as_ref());
        Envelope { service: self.service, family: Family::Affiliation, entity, publish_id }
    }

    fn write(&self, out: &mut String, layout: Layout) {
        self.envelope().write(out, layout, |writer| self.member.write(writer));
    }
}

impl From<GroupAffiliation> for Presence {
    fn from(body: GroupAffiliation) -> Self {
        let mut presence = body.envelope().to_presence();
        presence.tuples = vec![body.member.into_tuple()];
        presence
    }
}
