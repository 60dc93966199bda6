//! Knows an entry by its key, whatever name or namespace it got.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use super::data_element::DataElement;
use super::list::{Key, List};
use super::near::is_near;
use crate::format::field::spelling::{means_attribute, means_element};
use crate::format::presence::{Known, Status, Tuple, attr};
use crate::value::Identifier;
use crate::xml::{Attribute, Element};

/// The entries that were read in some tuples. An unread element that only repeats one takes nothing away.
#[derive(Default)]
pub(super) struct ReadEntries<'a> {
    tuples: &'a [Tuple],
    keys: OnceCell<HashSet<(Key, &'a Identifier)>>,
    by_tuple: OnceCell<HashMap<&'a Identifier, ReadEntries<'a>>>,
}

impl<'a> ReadEntries<'a> {
    #[inline]
    pub(super) fn of(tuples: &'a [Tuple]) -> Self {
        Self { tuples, ..Self::default() }
    }

    /// Those of the tuple that has the id of `unread`, if one has.
    pub(super) fn of_namesake(&self, unread: &Element) -> Option<&Self> {
        let with_id =
            |tuple: &'a Tuple| Some((tuple.id.as_ref()?, Self::of(std::slice::from_ref(tuple))));
        let by_tuple =
            self.by_tuple.get_or_init(|| self.tuples.iter().filter_map(with_id).collect());
        let id = Identifier::trusted(unread.attribute("", attr::ID)?)?;
        by_tuple.get(&id)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.keys().is_empty()
    }

    /// The entry that an element with these attributes would be, if it has a key of this list, with a
    /// value that the list lacks.
    pub(super) fn lacking(
        &self,
        attributes: &[Attribute],
        namespace: &str,
        list: &List,
    ) -> Option<Known> {
        // The entries' key comes first, since a member's client may name an alias too.
        let (key, value) =
            list.keys().find_map(|key| Some((key, value_of(key, attributes, namespace)?)))?;
        let is_listed =
            Identifier::trusted(value).is_some_and(|id| self.keys().contains(&(key, &id)));
        (!is_listed).then_some(key.entry())
    }

    fn keys(&self) -> &HashSet<(Key, &'a Identifier)> {
        self.keys.get_or_init(|| {
            self.tuples.iter().filter_map(|tuple| tuple.status.as_ref()).flat_map(keys_in).collect()
        })
    }
}

fn keys_in(status: &Status) -> impl Iterator<Item = (Key, &Identifier)> {
    let groups = status.affiliations.iter().flat_map(|entry| {
        [
            (Key::Group, entry.group.as_ref().map(AsRef::as_ref)),
            (Key::Client, entry.client.as_ref().map(AsRef::as_ref)),
        ]
    });
    let of_member = status
        .affiliation_aliases
        .iter()
        .map(|entry| (Key::AliasId, entry.id.as_ref().map(AsRef::as_ref)));
    let aliases = status.functional_aliases.iter().flat_map(|entry| {
        [(Key::AliasId, entry.id.as_ref().map(AsRef::as_ref)), (Key::User, entry.user.as_ref())]
    });
    groups.chain(of_member).chain(aliases).filter_map(|(key, id)| Some((key, id?)))
}

impl Key {
    fn entry(self) -> Known {
        match self {
            Self::Group | Self::Client => Known::Affiliation,
            Self::AliasId | Self::User => Known::FunctionalAlias,
        }
    }
}

impl List {
    fn keys(&self) -> impl Iterator<Item = Key> {
        [&self.entries].into_iter().chain(&self.member_aliases).map(|rules| rules.key.1)
    }

    /// Whether the element names something that could be an entry. Another list's key does not count.
    pub(super) fn may_be_named_by(&self, element: &Element) -> bool {
        let is_other_key = |name: &str| {
            attr::KEYS.contains(&name) && self.keys().all(|key| key.attribute() != name)
        };
        let attributes =
            element.attributes().iter().filter(|attribute| !is_other_key(attribute.name()));
        attributes.map(Attribute::value).any(is_uri) || is_uri(&element.text())
    }
}

pub(super) fn is_uri(text: &str) -> bool {
    Identifier::trusted(text).is_some_and(|id| id.is_absolute_uri())
}

/// An attribute may be misspelt, or be qualified with its element's namespace.
fn value_of<'a>(key: Key, attributes: &'a [Attribute], element_namespace: &str) -> Option<&'a str> {
    let found = attributes.iter().find(|attribute| {
        means_attribute(attribute.name(), key.attribute())
            && ["", element_namespace].contains(&attribute.namespace())
    });
    found.map(Attribute::value)
}

pub(super) fn entry_named_like<'d>(
    element: &Element,
    data_elements: &'d [DataElement],
) -> Option<&'d DataElement> {
    let meant = [Known::Affiliation.local(), Known::FunctionalAlias.local()]
        .into_iter()
        .find(|&meant| is_near(element.name(), meant) || means_element(element.name(), meant))?;
    data_elements.iter().find(|known| known.name.local == meant)
}
