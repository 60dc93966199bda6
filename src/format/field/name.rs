//! Reports how a recognised name differs from the right one.

use crate::diagnostic::{Mended, Quoted, RepairCode};
use crate::xml::{KnownName, Namespace, NamespaceId, QName, Reader, Tag, is_same};

/// Whether an element that belongs in another namespace has merely been left without it.
#[inline]
pub(crate) fn is_unqualified(tag: Tag<'_>, base: &Namespace) -> bool {
    tag.namespace == base.id || tag.namespace == NamespaceId::NONE
}

/// Takes the element that was just opened for `name`, and records the repairs that this needs.
#[inline]
pub(crate) fn accept(reader: &mut Reader<'_>, tag: Tag<'_>, name: KnownName) {
    if !is_same(tag.name.local, name.local) {
        record_misspelt(reader, tag.name, Mended::element(name.local));
    }
    accept_spelt(reader, tag, name);
}

/// The same, where the spelling has been seen to.
#[inline]
pub(crate) fn accept_spelt(reader: &mut Reader<'_>, tag: Tag<'_>, name: KnownName) {
    reader.accepted = name.local;
    reader.accept_in_trail(tag.name, name);
    if tag.namespace != name.namespace.id {
        reader.element_namespaces[1] = name.namespace.id;
        reader.repairs.record_for(
            Mended::element(name.local),
            RepairCode::WrongNamespace,
            tag.name.span(),
            || format!("`{}` should be in the namespace `{}`", name.local, name.namespace.uri),
        );
    }
}

/// Accepts an element of a format with one namespace. If it lacks that, so may all in it.
pub(crate) fn accept_with_content<'a>(
    reader: &mut Reader<'a>,
    tag: Tag<'a>,
    name: KnownName,
) -> Tag<'a> {
    accept(reader, tag, name);
    if tag.namespace == NamespaceId::NONE { reader.adopt(tag, name.namespace) } else { tag }
}

#[cold]
pub(crate) fn record_misspelt(reader: &mut Reader<'_>, written: QName<'_>, mended: Mended) {
    let meant = mended.attribute.unwrap_or(mended.element);
    reader.repairs.record_for(mended, RepairCode::MisspeltName, written.span(), || {
        format!("{} should be `{meant}`", Quoted(written.local))
    });
}
