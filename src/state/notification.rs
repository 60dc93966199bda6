//! What has changed in a server's state, and the NOTIFY that tells a subscriber.

use super::bounds::is_short_enough;
use crate::body::Body;
use crate::format::filter::model::Selector;
use crate::procedure::{FilteredTopic, Message, Topic, notify};
use crate::value::PublishId;

/// A change that subscribers are to be told of. It holds no body, so a change that no one has
/// subscribed to costs nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Update {
    pub(crate) topic: Topic,
    /// That of the PUBLISH that caused it, for the NOTIFY to echo.
    pub(crate) publish_id: Option<PublishId>,
}

impl Update {
    /// What has changed. For a group's dynamic data, the selectors are the items that did.
    #[must_use]
    pub fn topic(&self) -> &Topic {
        &self.topic
    }

    /// Whether a subscription to `subscribed` is to be notified.
    #[must_use]
    pub fn concerns(&self, subscribed: &Topic) -> bool {
        match (&self.topic, subscribed) {
            (Topic::Affiliations(user), Topic::ClientAffiliations(watched, _)) => user == watched,
            (Topic::GroupData(group, changed), Topic::GroupData(watched, selected)) => {
                let has_changed = |selector: &Selector| match selector {
                    Selector::Tuple(_) => changed.contains(&Selector::AffiliatedMembers),
                    item => changed.contains(item),
                };
                group == watched && (selected.is_empty() || selected.iter().any(has_changed))
            }
            (changed, subscribed) => changed == subscribed,
        }
    }
}

/// The `p-id` to store until it is echoed. One that is too long is not echoed, and the sender then
/// treats this server as one that never does.
pub(crate) fn echo_of(publish_id: &Option<PublishId>) -> Option<PublishId> {
    publish_id.clone().filter(|id| is_short_enough(id.as_str()))
}

pub(crate) fn notify_subscriber<B: Body>(body: B, subscription: &FilteredTopic) -> Message {
    match subscription.filter() {
        Some(filter) => notify(&filter.narrow(body)),
        None => notify(&body),
    }
}
