//! What a filter leaves of each body.

use super::selection::{Narrow, Selection};
use super::{
    AliasStatus, Body, Entries, GroupAffiliation, GroupDynamicData, GroupMembership, Member,
    MemberClient, UserAffiliation, UserAliases, UserSettings,
};
use crate::format::filter::model::{Filter, Selector};
use crate::value::AffiliationStatus;

impl Filter {
    /// Leaves of a body what the filter selects, for a NOTIFY. [`Filter`] has an example.
    ///
    /// A filter with no expression that is understood leaves all. A body that needs its one tuple
    /// keeps it, empty. Of an alias's holders, a filter for the alias or for the body's tuple leaves
    /// all, and one for another user leaves that user.
    #[must_use]
    pub fn narrow<B: Body>(&self, mut body: B) -> B {
        if !self.selectors().is_empty() {
            body.narrow(&Selection { filter: self, tuples: self.tuples().collect() });
        }
        body
    }
}

impl Narrow for UserAffiliation {
    fn narrow(&mut self, selection: &Selection<'_>) {
        self.clients.retain(|client| selection.has_tuple(&client.id));
    }
}

impl Narrow for UserAliases {
    fn narrow(&mut self, selection: &Selection<'_>) {
        if !selection.has_tuple(&self.client) {
            self.aliases = Entries::new();
        }
    }
}

impl Narrow for GroupAffiliation {
    fn narrow(&mut self, selection: &Selection<'_>) {
        if !selection.has_tuple(&self.member.id) {
            self.member = Member::new(self.member.id.clone());
        }
    }
}

impl Narrow for GroupMembership {
    fn narrow(&mut self, selection: &Selection<'_>) {
        self.member.take_if(|member| !selection.has_tuple(&member.id));
    }
}

impl Narrow for GroupDynamicData {
    fn narrow(&mut self, selection: &Selection<'_>) {
        if !selection.has(&Selector::GroupState) {
            self.alert = None;
        }
        if !selection.has(&Selector::BroadcastAlias) {
            self.broadcast_alias = None;
        }
        if !selection.has(&Selector::RegroupAlias) {
            self.regroup_alias = None;
        }
        if !selection.has(&Selector::CallOngoing) {
            self.call_ongoing = None;
        }
        let has_members = selection.has(&Selector::AffiliatedMembers);
        let is_selected = |client: &MemberClient| {
            has_members && matches!(client.status, None | Some(AffiliationStatus::Affiliated))
        };
        let narrow = |mut member: Member| {
            if selection.has_tuple(&member.id) {
                return Some(member);
            }
            member.clients.retain(is_selected);
            Some(member).filter(|member| !member.clients.is_empty())
        };
        self.members = std::mem::take(&mut self.members).into_iter().filter_map(narrow).collect();
    }
}

impl Narrow for AliasStatus {
    fn narrow(&mut self, selection: &Selection<'_>) {
        if !selection.has_tuple(&self.alias) && !selection.has_tuple(&self.tuple_id) {
            self.holders.retain(|holder| selection.has_tuple(&holder.id));
            if let Some(user) = selection.filter.tuples().next() {
                self.tuple_id = user.clone();
            }
        }
    }
}

/// No expression is about settings.
impl Narrow for UserSettings {
    fn narrow(&mut self, _: &Selection<'_>) {}
}
