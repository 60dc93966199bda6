//! What a notifier stores of a subscription, and how a refresh changes its filter (RFC 4660, 5.2).

use super::response::{Response, decide_subscribe};
use super::send::Topic;
use crate::format::filter::model::{Filter, Selector};
use crate::macros::serialize_fields;
use crate::value::Identifier;

/// A subscription's topic, with the filter by which to [`narrow`](Filter::narrow) each of its NOTIFYs.
///
/// ```
/// use mcptt_codec::procedure::{FilteredTopic, Topic};
/// use mcptt_codec::{Filter, Selector, Service, presence::Family};
///
/// let filter_for = |selector| Filter::new(Service::Mcptt, Family::Affiliation, [selector]);
/// let topic = Topic::GroupData("sip:fire-1@example.org".parse()?, vec![Selector::GroupState]);
/// let mut stored = FilteredTopic::new(topic, Some(filter_for(Selector::GroupState)?));
///
/// let response = stored.refresh(Some(600), Some(&filter_for(Selector::CallOngoing)?));
/// assert_eq!((response.status, response.expires), (200, Some(600)));
/// assert_eq!(stored.filter().unwrap().selectors(), [Selector::CallOngoing]);
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(deny_unknown_fields))]
pub struct FilteredTopic {
    topic: Topic,
    #[cfg_attr(feature = "serde", serde(default))]
    filter: Option<Filter>,
}

serialize_fields!(FilteredTopic: topic, [filter]);

impl FilteredTopic {
    /// Takes the topic and the filter of an initial SUBSCRIBE that was accepted.
    #[must_use]
    pub fn new(topic: Topic, filter: Option<Filter>) -> Self {
        // A filter that only says `remove` leaves nothing to store.
        Self { topic, filter: filter.filter(|filter| !filter.selectors().is_empty()) }
    }

    /// What the subscription is about.
    #[must_use]
    pub fn topic(&self) -> &Topic {
        &self.topic
    }

    /// The filter that is in force.
    #[must_use]
    pub fn filter(&self) -> Option<&Filter> {
        self.filter.as_ref()
    }

    /// Answers a SUBSCRIBE within the dialog, given its Expires and its filter.
    ///
    /// A filter replaces, removes or enables only the stored one with its `id`. The answer is 488, and
    /// nothing changes, if it has no `id`, would be a second filter, is not understood, or does not
    /// fit the topic. Between servers, a filter fits only if it selects the calling user alone.
    /// A SUBSCRIBE with Expires 0 is never refused.
    pub fn refresh(&mut self, expires: Option<u32>, filter: Option<&Filter>) -> Response {
        let accepted = decide_subscribe(expires, None);
        let Some(sent) = filter else { return accepted };
        match self.filter_after(sent) {
            Ok(filter) if self.fits(filter.as_ref()) => {
                self.filter = filter;
                self.update_topic();
                accepted
            }
            _ if expires == Some(0) => accepted,
            _ => Response::FILTER_NOT_ACCEPTED,
        }
    }

    fn filter_after(&self, sent: &Filter) -> Result<Option<Filter>, NotAccepted> {
        if !sent.is_understood() {
            return Err(NotAccepted);
        }
        let stored_id = self.filter.as_ref().map(Filter::id);
        let mut kept = self.filter.clone();
        for removed_id in sent.removed_ids() {
            if Some(Some(removed_id.ok_or(NotAccepted)?)) == stored_id {
                kept = None;
            }
        }
        if !sent.has_filter_in_force() {
            return Ok(kept);
        }
        let id = sent.id().ok_or(NotAccepted)?;
        if kept.as_ref().is_some_and(|kept| kept.id() != Some(id)) {
            return Err(NotAccepted);
        }
        // A filter with nothing in it enables the stored one, which is never disabled here.
        Ok(if sent.selectors().is_empty() { kept } else { Some(sent.clone()) })
    }

    /// The subscriber was authorised for the topic, so a later filter must not reach beyond it.
    fn fits(&self, filter: Option<&Filter>) -> bool {
        let selectors = filter.map_or(&[][..], Filter::selectors);
        let is_tuple_of = |selector: &Selector, id: &Identifier| matches!(selector, Selector::Tuple(selected) if selected == id);
        match &self.topic {
            Topic::GroupMember(_, user) | Topic::AliasHolder(_, user) => {
                !selectors.is_empty()
                    && selectors.iter().all(|selector| is_tuple_of(selector, user.as_ref()))
            }
            Topic::GroupData(..) => filter.is_none_or(Filter::has_group_items),
            _ => !filter.is_some_and(Filter::has_group_items),
        }
    }

    /// Two topics repeat what their filter selects.
    fn update_topic(&mut self) {
        let filter = self.filter.as_ref();
        match &mut self.topic {
            Topic::Affiliations(user) | Topic::ClientAffiliations(user, _) => {
                self.topic = Topic::of_affiliations(user.clone(), filter);
            }
            Topic::GroupData(_, items) => {
                *items = filter.map_or(Selector::GROUP_ITEMS, Filter::selectors).to_vec();
            }
            _ => {}
        }
    }
}

/// The filter of a refresh gets 488 (RFC 4660, 5.4).
struct NotAccepted;
