//! Which numbered item a repair has mended. That depends on the kind, which the reader does not know.

use super::list::{EntryRules, List};
use crate::diagnostic::{Mended, Repairs, Rule};
use crate::format::presence::{Known, attr};
use crate::format::settings::names::{ENTITY, INNER_INDEX, ROOT, SELECTED_INDEX};
use crate::value::Kind;

impl Repairs {
    pub(crate) fn name_items(&mut self, kind: Option<Kind>) {
        for repair in self.items_mut() {
            repair.rule = kind.zip(repair.mended).and_then(|(kind, mended)| match kind.list() {
                Some(list) => list.item_for(mended),
                None => settings_item_for(mended),
            });
        }
    }
}

fn settings_item_for(mended: Mended) -> Option<Rule> {
    match mended.element {
        SELECTED_INDEX | INNER_INDEX => Some(Rule::SettingsProfileIndex),
        name if name == ENTITY.local => Some(Rule::SettingsEntities),
        name if name == ROOT.local => Some(Rule::SettingsRoot),
        _ => None,
    }
}

impl List {
    fn item_for(&self, Mended { element, attribute }: Mended) -> Option<Rule> {
        let is = |known: Known| element == known.local();
        match attribute {
            Some(attr::ENTITY) => Some(self.entity),
            Some(attr::ID) => Some(self.tuple_id.0),
            _ if is(self.entry()) => self.entries.item_for(attribute),
            _ if is(Known::AffiliationAlias) => self.member_aliases.as_ref()?.item_for(attribute),
            None if is(Known::Presence) => Some(self.root),
            None if is(Known::Tuple) => Some(self.tuples.rule()),
            None if is(Known::Status) => Some(self.status),
            None if is(Known::publish_id(self.family)) => self.publish_id,
            None if is(Known::TakeOver) => self.take_over,
            _ if !self.has_group_data => None,
            // The attributes of `additionalData` may have come as its children.
            _ => match attribute.unwrap_or(element) {
                attr::MODIFIED_BY => Some(Rule::DynamicDataModifiedBy),
                attr::BROADCAST_ALIAS => Some(Rule::DynamicDataBroadcastAlias),
                attr::REGROUP_ALIAS => Some(Rule::DynamicDataRegroupAlias),
                attr::CALL_ONGOING => Some(Rule::DynamicDataCallOngoing),
                _ if is(Known::GroupStatus) => Some(Rule::DynamicDataGroupStatus),
                _ if is(Known::AdditionalData) => Some(Rule::DynamicDataAdditionalData),
                _ => None,
            },
        }
    }
}

impl EntryRules {
    fn item_for(&self, attribute: Option<&str>) -> Option<Rule> {
        match attribute {
            None => Some(self.unique),
            Some(attr::STATUS) => self.status,
            Some(attr::EXPIRES) => Some(self.expires),
            Some(name) => (name == self.key.1.attribute()).then_some(self.key.0),
        }
    }
}
