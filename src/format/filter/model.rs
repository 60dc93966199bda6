//! A filter, and what it selects.

#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

use crate::macros::other_serializers;
use crate::value::{Family, Identifier, Service};
use crate::xml::{Element, Layout, Writable};

/// An `application/simple-filter+xml` document (RFC 4661), which narrows what a subscription tells.
///
/// It writes back all that it read, and understands the expressions of 9.3.2 and 9A.3.2 †.
/// [`subscribe_to`](crate::procedure::subscribe_to) builds the one that a request needs.
///
/// ```
/// use mcptt_codec::body::{GroupDynamicData, Member};
/// use mcptt_codec::{Filter, Selector, Service, presence::Family};
///
/// let xml = Filter::new(Service::Mcptt, Family::Affiliation, [Selector::CallOngoing])?.to_xml();
/// let filter = Filter::parse(xml)?;
/// assert!(filter.is_understood());
///
/// let all = GroupDynamicData::new("sip:fire-1@example.org".parse()?)
///     .with_member(Member::new("sip:alice@example.org".parse()?))
///     .with_call_ongoing(true);
/// let told = filter.narrow(all);
/// assert_eq!((told.call_ongoing, told.members.len()), (Some(true), 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Filter {
    pub(crate) root: Element,
    pub(super) selectors: Vec<Selector>,
    /// The MC namespaces that `ns-bindings` names.
    pub(super) bound: Vec<(Service, Family)>,
}

/// One expression of a [`Filter`].
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize), serde(rename_all = "kebab-case"))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selector {
    /// The tuple of one client, user or alias.
    Tuple(Identifier),
    /// Whether the group is in peril or in an emergency.
    GroupState,
    /// The group's broadcast alias.
    BroadcastAlias,
    /// The group's regroup alias.
    RegroupAlias,
    /// Whether a call is ongoing in the group.
    CallOngoing,
    /// The group's affiliated members.
    AffiliatedMembers,
}

impl Selector {
    /// All that can be selected of a group's dynamic data.
    pub const GROUP_ITEMS: &'static [Self] = &[
        Self::GroupState,
        Self::BroadcastAlias,
        Self::RegroupAlias,
        Self::CallOngoing,
        Self::AffiliatedMembers,
    ];
}

impl Filter {
    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();

    /// The expressions that were understood, in order.
    #[must_use]
    pub fn selectors(&self) -> &[Selector] {
        &self.selectors
    }

    pub(crate) fn services(&self) -> impl Iterator<Item = Service> + Clone {
        self.bound.iter().map(|&(service, _)| service)
    }

    pub(crate) fn binds(&self, family: Family) -> bool {
        self.bound.iter().any(|&(_, bound)| bound == family)
    }

    pub(crate) fn tuples(&self) -> impl Iterator<Item = &Identifier> {
        self.selectors.iter().filter_map(|selector| match selector {
            Selector::Tuple(id) => Some(id),
            _ => None,
        })
    }

    pub(crate) fn has_group_items(&self) -> bool {
        self.selectors.iter().any(|selector| !matches!(selector, Selector::Tuple(_)))
    }
}
