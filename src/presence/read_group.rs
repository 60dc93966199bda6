//! Reads the two elements that describe a group as a whole.

use super::model::{AdditionalData, GroupStatus};
use crate::content::spelling::means_attribute;
use crate::content::{FromXml, Leaf, Once, accept, is_unqualified, read_leaf, take};
use crate::diagnostic::RepairCode;
use crate::value::GroupState;
use crate::value::namespace::PIDF;
use crate::xml::{Extensions, Fault, KnownName, Namespace, Reader, Tag};

pub(super) fn read_group_status(reader: &mut Reader<'_>) -> Result<Option<GroupStatus>, Fault> {
    let modified_by = take(reader, "ModifiedBy");
    let status = |Leaf { value, extensions }: Leaf<GroupState>| GroupStatus {
        state: value,
        modified_by,
        extensions,
    };
    Ok(read_leaf(reader)?.map(status))
}

pub(super) fn read_additional_data(
    reader: &mut Reader<'_>,
    namespace: &'static Namespace,
) -> Result<AdditionalData, Fault> {
    let mut broadcast_alias = Field::take(reader, namespace.name("groupBroadcastAlias"));
    let mut regroup_alias = Field::take(reader, namespace.name("groupRegroupAlias"));
    let mut call_ongoing = Field::take(reader, namespace.name("groupCallOngoing"));
    let mut extensions = Extensions::new();
    reader.keep_attributes(&mut extensions);
    while let Some(tag) = reader.next_child(&mut extensions)? {
        let is_read = broadcast_alias.read_child(reader, tag, &mut extensions)?
            || regroup_alias.read_child(reader, tag, &mut extensions)?
            || call_ongoing.read_child(reader, tag, &mut extensions)?;
        if !is_read {
            extensions.push(reader.keep_element(tag)?);
        }
    }
    Ok(AdditionalData {
        broadcast_alias: broadcast_alias.value,
        regroup_alias: regroup_alias.value,
        call_ongoing: call_ongoing.value,
        extensions,
    })
}

/// An attribute that may come as a child element, which is how items 6 to 8 of the list write it.
struct Field<T> {
    name: KnownName,
    value: Option<T>,
    guard: Once,
}

impl<T: FromXml + PartialEq> Field<T> {
    fn take(reader: &mut Reader<'_>, name: KnownName) -> Self {
        Self { name, value: take(reader, name.local), guard: Once::default() }
    }

    /// Reads the child if it has this attribute's name, and tells whether it did.
    fn read_child(
        &mut self,
        reader: &mut Reader<'_>,
        tag: Tag<'_>,
        kept: &mut Extensions,
    ) -> Result<bool, Fault> {
        let local = self.name.local;
        let has_namespace = tag.namespace == self.name.namespace.id || is_unqualified(tag, &PIDF);
        if !has_namespace || !means_attribute(tag.name.local, local) {
            return Ok(false);
        }
        accept(reader, tag, self.name);
        self.guard.has_kept |= kept.attribute("", local).is_some();
        self.guard.read(reader, self.name, &mut self.value, kept, |reader| {
            reader.repairs.record(RepairCode::MisplacedElement, tag.name.span(), || {
                format!("`{local}` should be an attribute of `additionalData`")
            });
            // An attribute has no room for the child's own extensions.
            Ok(read_leaf(reader)?.filter(|leaf| leaf.extensions.is_empty()).map(|leaf| leaf.value))
        })?;
        Ok(true)
    }
}
