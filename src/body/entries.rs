//! A list that cannot hold one identifier twice.

use std::collections::HashMap;
use std::fmt;
use std::sync::OnceLock;

use crate::macros::list_of;
use crate::rules::find_repeats;
use crate::value::Identifier;

/// Longer lists get an index when they are first searched.
const MAX_SCANNED: usize = 16;

/// Keeps other crates from implementing [`Entry`].
pub trait Sealed {
    #[doc(hidden)]
    fn key_mut(&mut self) -> &mut Identifier;

    /// Takes in the lists of an earlier entry with this one's identifier.
    fn absorb(&mut self, _earlier: Self)
    where
        Self: Sized,
    {
    }
}

/// Implements [`Entry`] for a struct whose key is its field `id`, and which holds these lists.
macro_rules! entry {
    ($entry:ty, by $id:ty $(, with $($list:ident),+)?) => {
        impl $crate::body::Entry for $entry {
            type Id = $id;

            fn id(&self) -> &$id {
                &self.id
            }
        }

        impl $crate::body::Sealed for $entry {
            fn key_mut(&mut self) -> &mut $crate::value::Identifier {
                $crate::value::AnyId::identifier_mut(&mut self.id)
            }

            $(fn absorb(&mut self, earlier: Self) {
                $(self.$list.absorb(earlier.$list);)+
            })?
        }
    };
}

pub(crate) use entry;

/// An item of [`Entries`]. Only this crate's types implement it.
pub trait Entry: Sealed {
    /// The type of the key.
    type Id: AsRef<Identifier>;

    /// The key.
    fn id(&self) -> &Self::Id;
}

/// A list, in order, with at most one entry for each identifier. It derefs to a slice.
///
/// Searching, inserting and [updating](Self::update) take constant time.
///
/// ```
/// use mcptt_codec::body::{Entries, Group};
/// use mcptt_codec::{AffiliationStatus, GroupId};
///
/// let fire: GroupId = "sip:fire-1@mcptt.example.org".parse()?;
/// let mut groups = Entries::new();
/// groups.insert(Group::new(fire.clone()));
/// groups.insert(Group::new(fire.clone()).with_status(AffiliationStatus::Affiliated));
/// assert_eq!(groups.len(), 1);
/// assert_eq!(groups.get(&fire).unwrap().status, Some(AffiliationStatus::Affiliated));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone)]
pub struct Entries<T> {
    items: Vec<T>,
    #[expect(
        clippy::box_collection,
        reason = "most lists have no index, and a large group has many lists"
    )]
    positions: OnceLock<Box<HashMap<Identifier, usize>>>,
}

impl<T> Entries<T> {
    /// Makes an empty list.
    #[must_use]
    pub const fn new() -> Self {
        Self { items: Vec::new(), positions: OnceLock::new() }
    }

    /// Converts a document's list, in which the rules found no repeat.
    #[inline(always)]
    pub(super) fn convert<E>(
        mut elements: Vec<E>,
        mut convert: impl FnMut(&mut E) -> Option<T>,
    ) -> Option<Self> {
        // An element is too large to be worth moving, so `convert` takes what it needs.
        let mut items = Vec::with_capacity(elements.len());
        for element in &mut elements {
            items.push(convert(element)?);
        }
        Some(Self { items, positions: OnceLock::new() })
    }

    /// Removes the entries for which `keep` returns false.
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        let length = self.items.len();
        self.items.retain(keep);
        if self.items.len() < length {
            self.positions.take();
        }
    }

    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self { items: Vec::with_capacity(capacity), positions: OnceLock::new() }
    }

    /// No identifier may be changed through this.
    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T: Entry> Entries<T> {
    fn position(&self, id: &Identifier) -> Option<usize> {
        let ids = || self.items.iter().map(|entry| entry.id().as_ref());
        if self.items.len() <= MAX_SCANNED {
            return ids().position(|other| other == id);
        }
        self.positions.get_or_init(|| Box::new(ids().cloned().zip(0..).collect())).get(id).copied()
    }

    /// The entry with this identifier.
    #[must_use]
    pub fn get(&self, id: &T::Id) -> Option<&T> {
        self.position(id.as_ref()).map(|position| &self.items[position])
    }

    /// Whether an entry has this identifier.
    #[must_use]
    pub fn contains(&self, id: &T::Id) -> bool {
        self.get(id).is_some()
    }

    /// Appends an entry, or puts it in the place of the one with its identifier and returns that.
    pub fn insert(&mut self, entry: T) -> Option<T> {
        let id = entry.id().as_ref();
        if let Some(position) = self.position(id) {
            return Some(std::mem::replace(&mut self.items[position], entry));
        }
        if let Some(positions) = self.positions.get_mut() {
            positions.insert(id.clone(), self.items.len());
        }
        self.items.push(entry);
        None
    }

    /// Edits the entry with this identifier where it stands, and returns what `edit` does.
    /// If there is no such entry, it returns `None`.
    ///
    /// The entry keeps its identifier, whatever `edit` puts there, so that none can stand twice.
    /// To change an identifier, [`remove`](Self::remove) the entry and [`insert`](Self::insert) it again.
    ///
    /// ```
    /// use mcptt_codec::body::{Client, Group, UserAffiliation};
    /// use mcptt_codec::{AffiliationStatus::Affiliated, ClientId, GroupId};
    ///
    /// let (radio, fire): (_, GroupId) = (ClientId::fresh(), "sip:fire-1@example.org".parse()?);
    /// let mut body = UserAffiliation::new("sip:alice@example.org".parse()?)
    ///     .with_client(Client::new(radio.clone()).with_group(Group::new(fire.clone())));
    ///
    /// body.clients.update(&radio, |client| client.groups.update(&fire, |group| group.status = Some(Affiliated)));
    /// assert_eq!(body.clients[0].groups[0].status, Some(Affiliated));
    /// # Ok::<(), mcptt_codec::ValueError>(())
    /// ```
    pub fn update<R>(&mut self, id: &T::Id, edit: impl FnOnce(&mut T) -> R) -> Option<R> {
        let entry = self.position(id.as_ref()).map(|position| &mut self.items[position])?;
        let guard = KeyGuard { key: entry.id().as_ref().clone(), entry };
        Some(edit(guard.entry))
    }

    /// Adds the entries that only `earlier` has.
    pub(super) fn absorb(&mut self, earlier: Self) {
        for entry in earlier {
            match self.position(entry.id().as_ref()) {
                Some(position) => self.items[position].absorb(entry),
                None => {
                    self.insert(entry);
                }
            }
        }
    }

    /// Removes the entry with this identifier, in linear time. [`retain`](Self::retain) removes many.
    pub fn remove(&mut self, id: &T::Id) -> Option<T> {
        let position = self.position(id.as_ref())?;
        if let Some(positions) = self.positions.get_mut() {
            positions.remove(id.as_ref());
            for later in positions.values_mut().filter(|other| **other > position) {
                *later -= 1;
            }
        }
        Some(self.items.remove(position))
    }
}

/// Gives an entry its key back, even if the edit panics.
struct KeyGuard<'a, T: Entry> {
    entry: &'a mut T,
    key: Identifier,
}

impl<T: Entry> Drop for KeyGuard<'_, T> {
    fn drop(&mut self) {
        std::mem::swap(self.entry.key_mut(), &mut self.key);
    }
}

list_of!(T, in Entries<T>, for any T);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for Entries<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.fmt(formatter)
    }
}

impl<T: PartialEq> PartialEq for Entries<T> {
    fn eq(&self, other: &Self) -> bool {
        self.items == other.items
    }
}

impl<T: Eq> Eq for Entries<T> {}

/// A later entry replaces an earlier one with its identifier.
impl<T: Entry> Extend<T> for Entries<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, entries: I) {
        for entry in entries {
            self.insert(entry);
        }
    }
}

/// A later entry replaces an earlier one with its identifier.
impl<T: Entry> FromIterator<T> for Entries<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut list = Self { items: entries.into_iter().collect(), ..Self::new() };
        if !find_repeats(&list.items, |entry| Some(entry.id().as_ref())).is_empty() {
            let with_repeats = std::mem::take(&mut list);
            list.extend(with_repeats);
        }
        list
    }
}

#[cfg(feature = "serde")]
impl<T: serde::Serialize> serde::Serialize for Entries<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.items.serialize(serializer)
    }
}

/// Refuses a list with a repeat, since either entry could be the right one. Format version 1 told
/// some spellings of one identifier apart, so those merge: the later entry, with the lists of both.
#[cfg(feature = "serde")]
impl<'de, T: Entry + serde::Deserialize<'de>> serde::Deserialize<'de> for Entries<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = Vec::<T>::deserialize(deserializer)?;
        // Nearly every list has no repeat, and then needs no index until it is searched.
        if crate::rules::find_repeats(&items, |entry| Some(entry.id().as_ref())).is_empty() {
            return Ok(Self { items, positions: OnceLock::new() });
        }
        let mut list = Self::new();
        for entry in items {
            let Some(position) = list.position(entry.id().as_ref()) else {
                list.insert(entry);
                continue;
            };
            let earlier = std::mem::replace(&mut list.items[position], entry);
            let id = earlier.id().as_ref().as_str();
            if id == list[position].id().as_ref().as_str() {
                let error = crate::ValueError::new(id, "stands twice in the list");
                return Err(serde::de::Error::custom(error));
            }
            list.items[position].absorb(earlier);
        }
        list.positions.take();
        Ok(list)
    }
}
