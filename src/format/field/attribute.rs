//! Moves attributes into their fields.

use super::from_xml::{FromXml, convert};
use super::name::record_misspelt;
use super::spelling::means_attribute;
use crate::diagnostic::RepairCode;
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
    let is_meant = |raw: &RawAttribute<'_>| {
        let is_qualified =
            || namespace == NamespaceId::NONE && reader.element_namespaces.contains(&raw.namespace);
        !raw.is_taken
            && means_attribute(raw.name.local, name)
            && (raw.namespace == namespace || is_qualified())
    };
    let index = match reader.attributes.iter().position(is_exact) {
        Some(index) => index,
        None => {
            let index = reader.attributes.iter().position(is_meant)?;
            mend_name(reader, index, namespace, name);
            index
        }
    };
    let raw = &mut reader.attributes[index];
    let value = convert(&raw.value, raw.value_span.clone(), &mut reader.repairs)?;
    raw.is_taken = true;
    Some(value)
}

/// Gives its right name to an attribute that is misspelt or needlessly qualified.
#[cold]
fn mend_name(reader: &mut Reader<'_>, index: usize, namespace: NamespaceId, name: &'static str) {
    let written = reader.attributes[index].name;
    if written.local != name {
        record_misspelt(reader, written, name);
    }
    if reader.attributes[index].namespace != namespace {
        reader.repairs.record(RepairCode::WrongNamespace, written.span(), || {
            format!("the attribute `{name}` should have no prefix")
        });
    }
    reader.mend_trail(written, name, None);
    let raw = &mut reader.attributes[index];
    (raw.namespace, raw.name.local) = (namespace, name);
}
