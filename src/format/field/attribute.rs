//! Moves attributes into their fields.

use super::from_xml::{FromXml, convert};
use super::name::record_misspelt;
use super::spelling::means_attribute;
use crate::diagnostic::{Mended, RepairCode};
use crate::xml::{NamespaceId, RawAttribute, Reader};

/// Takes an attribute of the element that was just opened. One whose value does not fit is left
/// to be kept, under its right name.
#[inline(always)]
pub(crate) fn take<T: FromXml>(reader: &mut Reader<'_>, name: &'static str) -> Option<T> {
    take_in(reader, NamespaceId::NONE, name)
}

#[inline(always)]
pub(crate) fn take_in<T: FromXml>(
    reader: &mut Reader<'_>,
    namespace: NamespaceId,
    name: &'static str,
) -> Option<T> {
    let is_exact = |raw: &RawAttribute<'_>| raw.name.local == name && raw.namespace == namespace;
    let may_be_meant =
        |raw: &RawAttribute<'_>| !raw.is_taken && means_attribute(raw.name.local, name);
    let index = match reader.attributes.iter().position(is_exact) {
        Some(index) => index,
        None if reader.attributes.iter().any(may_be_meant) => mend_name(reader, namespace, name)?,
        None => return None,
    };
    let mended = Mended { element: reader.accepted, attribute: Some(name) };
    let raw = &mut reader.attributes[index];
    let value = convert(&raw.value, raw.value_span.clone(), mended, &mut reader.repairs)?;
    raw.is_taken = true;
    Some(value)
}

/// Finds an attribute that is misspelt or needlessly qualified, and gives it its right name.
#[cold]
fn mend_name(reader: &mut Reader<'_>, namespace: NamespaceId, name: &'static str) -> Option<usize> {
    let index = reader.attributes.iter().position(|raw| {
        let is_qualified =
            namespace == NamespaceId::NONE && reader.element_namespaces.contains(&raw.namespace);
        !raw.is_taken
            && means_attribute(raw.name.local, name)
            && (raw.namespace == namespace || is_qualified)
    })?;
    let written = reader.attributes[index].name;
    let mended = Mended { element: reader.accepted, attribute: Some(name) };
    if written.local != name {
        record_misspelt(reader, written, mended);
    }
    if reader.attributes[index].namespace != namespace {
        reader.repairs.record_for(mended, RepairCode::WrongNamespace, written.span(), || {
            format!("the attribute `{name}` should have no prefix")
        });
    }
    reader.mend_trail(written, name, None);
    let raw = &mut reader.attributes[index];
    (raw.namespace, raw.name.local) = (namespace, name);
    Some(index)
}
