//! Knows an entry by its key, whatever name or namespace it got.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::data_element::{DataElement, has_3gpp_namespace};
use super::list::{Key, List};
use super::near::is_near;
use crate::format::field::spelling::{means_attribute, means_element};
use crate::format::presence::{Known, Status};
use crate::value::Identifier;
use crate::xml::{Attribute, Element};

/// The keys of the entries that were read in one tuple.
#[derive(Default)]
pub(super) struct TupleKeys<'a> {
    status: Option<&'a Status>,
    /// Made when the first unread element with a key is met.
    keys: OnceCell<HashSet<(Key, &'a Identifier)>>,
}

impl<'a> TupleKeys<'a> {
    #[inline]
    pub(super) fn of(status: Option<&'a Status>) -> Self {
        Self { status, keys: OnceCell::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.status.is_some_and(Status::has_entries)
    }

    /// The entry that an unread element was meant as, unless the tuple has that entry too.
    pub(super) fn lost_entry<'d>(
        &self,
        element: &Element,
        list: &List,
        data_elements: &'d [DataElement],
    ) -> Option<&'d DataElement> {
        // A vendor's `<x:selected group="…"/>` is about a group, and is no affiliation to it.
        if !has_3gpp_namespace(element) && entry_named_like(element, data_elements).is_none() {
            return None;
        }
        // The list's own key comes first: every holder of an alias may repeat its `functionalAliasID`.
        let (key, value) = [list.entries.key.1, Key::Group, Key::Client, Key::AliasId, Key::User]
            .into_iter()
            .find_map(|key| {
                Some((key, value_of(key, element.attributes(), element.namespace())?))
            })?;
        if self.contains(key, value) {
            return None;
        }
        let meant = match key {
            Key::Group | Key::Client => Known::Affiliation,
            Key::AliasId | Key::User => Known::FunctionalAlias,
        };
        data_elements.iter().find(|known| known.name.local == meant.local())
    }

    /// Whether an element that the list has no use for has the key of an entry that the tuple lacks,
    /// as `<functionalAlias group="…"/>` may.
    pub(super) fn lacks_entry_in(
        &self,
        attributes: &[Attribute],
        namespace: &str,
        list: &List,
    ) -> bool {
        let (_, key) = list.entries.key;
        value_of(key, attributes, namespace).is_some_and(|value| !self.contains(key, value))
    }

    fn contains(&self, key: Key, value: &str) -> bool {
        Identifier::trusted(value).is_some_and(|id| self.keys().contains(&(key, &id)))
    }

    fn keys(&self) -> &HashSet<(Key, &'a Identifier)> {
        self.keys.get_or_init(|| {
            let mut keys = HashSet::new();
            let Some(status) = self.status else { return keys };
            let mut add =
                |key: Key, id: Option<&'a Identifier>| keys.extend(id.map(|id| (key, id)));
            for entry in &status.affiliations {
                add(Key::Group, entry.group.as_ref().map(AsRef::as_ref));
                add(Key::Client, entry.client.as_ref().map(AsRef::as_ref));
            }
            for entry in &status.affiliation_aliases {
                add(Key::AliasId, entry.id.as_ref().map(AsRef::as_ref));
            }
            for entry in &status.functional_aliases {
                add(Key::AliasId, entry.id.as_ref().map(AsRef::as_ref));
                add(Key::User, entry.user.as_ref());
            }
            keys
        })
    }
}

/// Takes the attribute in any form that the reader would repair on an entry.
fn value_of<'a>(key: Key, attributes: &'a [Attribute], element_namespace: &str) -> Option<&'a str> {
    let found = attributes.iter().find(|attribute| {
        ["", element_namespace].contains(&attribute.namespace())
            && means_attribute(attribute.name(), key.attribute())
    });
    found.map(|attribute| attribute.value())
}

/// The entry whose name this element has, nearly has, or has as the specification misspells it.
pub(super) fn entry_named_like<'d>(
    element: &Element,
    data_elements: &'d [DataElement],
) -> Option<&'d DataElement> {
    let meant = [Known::Affiliation.local(), Known::FunctionalAlias.local()]
        .into_iter()
        .find(|&meant| is_near(element.name(), meant) || means_element(element.name(), meant))?;
    data_elements.iter().find(|known| known.name.local == meant)
}
