//! What a group's subscribers are told (9.2.2.3.5 †, 9.2.2.3.10 †).

use super::ControlledGroup;
use crate::body::{GroupDynamicData, GroupMembership, Member};
use crate::format::filter::model::Selector;
use crate::procedure::{FilteredTopic, Message, Topic, notify, notify_nothing};
use crate::state::{Action, Update, notify_subscriber};

impl ControlledGroup {
    /// The next change to notify, as an [`Action::Notify`].
    pub fn poll_action(&mut self) -> Option<Action> {
        let update = if let Some((user, publish_id)) = self.changed_users.pop() {
            Update { topic: Topic::GroupMember(self.id.clone(), user), publish_id }
        } else if !self.changed_items.is_empty() {
            let items = std::mem::take(&mut self.changed_items);
            Update { topic: Topic::GroupData(self.id.clone(), items), publish_id: None }
        } else {
            return None;
        };
        Some(Action::Notify(update))
    }

    /// The NOTIFY for one subscription. `cause` is the update that is being notified, or `None` after
    /// a SUBSCRIBE. A subscription that is not about this group gets a NOTIFY with no body.
    pub fn notification(&self, subscription: &FilteredTopic, cause: Option<&Update>) -> Message {
        match subscription.topic() {
            Topic::GroupMember(group, user) if *group == self.id => notify(&GroupMembership {
                service: self.service,
                group: self.id.clone(),
                member: Some(
                    self.member(user).cloned().unwrap_or_else(|| Member::new(user.clone())),
                ),
                publish_id: cause.and_then(|update| update.publish_id.clone()),
            }),
            Topic::GroupData(group, selected) if *group == self.id => {
                let selects_members = |selector: &Selector| {
                    matches!(selector, Selector::AffiliatedMembers | Selector::Tuple(_))
                };
                let needs_members = selected.is_empty() || selected.iter().any(selects_members);
                let data =
                    if needs_members { self.dynamic_data() } else { self.data_without_members() };
                notify_subscriber(data, subscription)
            }
            other => notify_nothing(other.kind()),
        }
    }

    /// All of the group's dynamic data. This copies every member.
    #[must_use]
    pub fn dynamic_data(&self) -> GroupDynamicData {
        GroupDynamicData {
            members: self.members().cloned().collect(),
            ..self.data_without_members()
        }
    }

    fn data_without_members(&self) -> GroupDynamicData {
        GroupDynamicData {
            service: self.service,
            alert: self.alert.clone(),
            broadcast_alias: self.broadcast_alias.clone(),
            regroup_alias: self.regroup_alias.clone(),
            call_ongoing: self.call_ongoing,
            ..GroupDynamicData::new(self.id.clone())
        }
    }
}
