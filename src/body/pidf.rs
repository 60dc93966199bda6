//! What the five PIDF bodies share in converting and writing themselves.

use super::entries::Entries;
use crate::format::field::Leaf;
use crate::format::presence::model::Presence;
use crate::format::presence::{Known, PresenceWriter, Status, Tuple};
use crate::rules::EntryElement;
use crate::value::{Basic, Family, Identifier, PublishId, Service};
use crate::xml::{Extensions, Layout};

/// The root of a typed body.
pub(super) struct Envelope<'a> {
    pub(super) service: Service,
    pub(super) family: Family,
    pub(super) entity: &'a Identifier,
    pub(super) publish_id: Option<&'a PublishId>,
}

impl Envelope<'_> {
    pub(super) fn write(
        &self,
        out: &mut String,
        layout: Layout,
        content: impl FnOnce(&mut PresenceWriter<'_, '_>),
    ) {
        let declares = |family: Family| family == self.family;
        PresenceWriter::document(
            (out, layout),
            self.service,
            declares,
            Some(self.entity),
            Extensions::NONE,
            |writer| {
                content(writer);
                if let Some(id) = self.publish_id {
                    writer.text(Known::publish_id(self.family), id);
                }
            },
        );
    }

    /// A document that still lacks its tuples.
    pub(super) fn to_presence(&self) -> Presence {
        let mut presence = Presence::new(self.entity.clone());
        presence.set_service(self.service);
        presence.declare(self.family);
        let publish_id = self.publish_id.cloned().map(Leaf::new);
        match self.family {
            Family::Affiliation => presence.publish_id = publish_id,
            Family::Alias => presence.alias_publish_id = publish_id,
        }
        presence
    }
}

/// An empty list gets a `basic`: RFC 3863, 4.1.3 wants a child, and a peer drops a tuple without one.
pub(super) fn write_tuple(
    writer: &mut PresenceWriter<'_, '_>,
    id: &Identifier,
    is_empty: bool,
    entries: impl FnOnce(&mut PresenceWriter<'_, '_>),
) {
    writer.tuple(Some(id), Extensions::NONE, |writer| {
        writer.status(Extensions::NONE, |writer| {
            if is_empty {
                writer.text(Known::Basic, &Basic::Open);
            }
            entries(writer);
        })
    });
}

/// `take-over` stands only when it is true (9A.3.1.2 item 11).
pub(super) fn write_take_over(writer: &mut PresenceWriter<'_, '_>, take_over: bool) {
    if take_over {
        writer.text(Known::TakeOver, &true);
    }
}

pub(super) fn tuple(id: impl Into<Identifier>, mut status: Status) -> Tuple {
    status.basic = (!status.has_entries()).then(|| Leaf::new(Basic::Open));
    Tuple { id: Some(id.into()), status: Some(status), ..Tuple::default() }
}

/// Converts a checked list, without the entries that must be ignored (RFC 3863, 4.2.3).
#[inline]
pub(super) fn understood<E: EntryElement, T>(
    mut entries: Vec<E>,

    convert: impl FnMut(E) -> Option<T>,
) -> Option<Entries<T>> {
    entries.retain(|entry| entry.must_understand().is_none());
    Entries::convert(entries, convert)
}
