//! Per-group affiliation information that may say that there is none.

use super::group_affiliation::GroupAffiliation;
use super::member::Member;
use super::pidf::Envelope;
use crate::format::presence::model::Presence;
use crate::macros::{bodies, setters};
use crate::value::{Family, GroupId, PublishId, Service};
use crate::xml::Layout;

bodies! {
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
}

typed_body!(GroupMembership from Presence as GroupAffiliation);

impl GroupMembership {
    /// Makes an MCPTT body that says that the user is not affiliated.
    #[must_use]
    pub fn new(group: GroupId) -> Self {
        Self { service: Service::Mcptt, group, member: None, publish_id: None }
    }

    setters! {
        /// Sets the service.
        with_service(service: Service);
        /// Sets the member.
        with_member(member: Member);
        /// Sets `p-id`.
        with_publish_id(publish_id: PublishId);
    }

    fn from_valid(mut presence: Presence) -> Option<Self> {
        let member = match presence.tuples.pop() {
            Some(tuple) => Some(Member::from_valid(tuple)?),
            None => None,
        };
        Some(Self {
            service: presence.own_service(),
            group: presence.entity?.into(),
            member,
            publish_id: presence.publish_id.map(|leaf| leaf.value),
        })
    }

    fn envelope(&self) -> Envelope<'_> {
        let (entity, publish_id) = (self.group.as_ref(), self.publish_id.as_ref());
        Envelope { service: self.service, family: Family::Affiliation, entity, publish_id }
    }

    fn write(&self, out: &mut String, layout: Layout) {
        self.envelope().write(out, layout, |writer| {
            self.member.iter().for_each(|member| member.write(writer))
        });
    }
}

impl From<GroupMembership> for Presence {
    fn from(body: GroupMembership) -> Self {
        let mut presence = body.envelope().to_presence();
        presence.tuples.extend(body.member.map(Member::into_tuple));
        presence
    }
}

impl From<GroupAffiliation> for GroupMembership {
    fn from(GroupAffiliation { service, group, member, publish_id }: GroupAffiliation) -> Self {
        Self { service, group, member: Some(member), publish_id }
    }
}
