//! Writes settings, for documents and typed bodies alike.

use super::model::{Entity, PocSettings, ProfileIndex, Setting};
use super::names::{
    ACTIVE, AM, ENTITY, ENTITY_ORDER, ID, INNER_INDEX, IPAB, ISB, MULTIPLEX_SUPPORT, ROOT,
    ROOT_ORDER, SELECTED_INDEX, SSS, SettingNames,
};
use crate::format::field::{Leaf, OTHERS};

use crate::value::namespace::{POC, VOCABULARY};
use crate::value::{ClientId, SettingsNamespace};
use crate::xml::{Extensions, Layout, Writable, Writer, XmlValue, attribute};

impl Writable for PocSettings {
    fn write(&self, out: &mut String, layout: Layout) {
        let uses = |namespace: SettingsNamespace| {
            self.entities.iter().any(|entity| entity.uses(namespace))
        };
        write_document((out, layout), uses, &self.extensions, |writer| {
            for entity in &self.entities {
                write_entity(writer, entity.id.as_ref(), entity);
            }
            ROOT_ORDER.write_kept(ENTITY.local, &self.extensions, writer);
            ROOT_ORDER.write_kept(OTHERS, &self.extensions, writer);
        });
    }
}

impl Entity {
    pub(crate) fn uses(&self, namespace: SettingsNamespace) -> bool {
        self.profile_index.as_ref().is_some_and(|index| index.namespace == namespace)
            || (self.multiplex_support.is_some() && namespace == SettingsNamespace::Mcs)
            || self
                .extensions
                .elements()
                .iter()
                .any(|kept| kept.namespace() == namespace.namespace().uri)
    }
}

pub(crate) fn write_document(
    (out, layout): (&mut String, Layout),
    uses: impl Fn(SettingsNamespace) -> bool,
    kept: &Extensions,
    content: impl FnOnce(&mut Writer<'_>),
) {
    let namespace = |settings: SettingsNamespace| uses(settings).then(|| settings.namespace());
    let own = [Some(&POC), namespace(SettingsNamespace::Mcptt), namespace(SettingsNamespace::Mcs)];
    Writer::document(out, layout, &own, VOCABULARY).element(ROOT, &[], kept, content);
}

/// The `id` comes apart from the entity so that a typed body need not copy its own.
pub(crate) fn write_entity(writer: &mut Writer<'_>, id: Option<&ClientId>, entity: &Entity) {
    let kept = &entity.extensions;
    writer.element(ENTITY, &[attribute(ID, id)], kept, |writer| {
        write_setting(writer, ISB, entity.session_barring.as_ref(), kept);
        write_setting(writer, AM, entity.answer_mode.as_ref(), kept);
        write_setting(writer, IPAB, entity.alert_barring.as_ref(), kept);
        write_setting(writer, SSS, entity.simultaneous_sessions.as_ref(), kept);
        if let Some(index) = &entity.profile_index {
            write_index(writer, index);
        }
        Leaf::write(entity.multiplex_support.as_ref(), MULTIPLEX_SUPPORT, writer);
        ENTITY_ORDER.write_kept(OTHERS, kept, writer);
    });
}

/// Writes a setting, then the copies of it that its entity keeps.
fn write_setting<T: XmlValue>(
    writer: &mut Writer<'_>,
    names: &SettingNames,
    setting: Option<&Setting<T>>,
    entity_kept: &Extensions,
) {
    if let Some(Setting { child, extensions: kept }) = setting {
        writer.element(names.outer, &[], kept, |writer| {
            match child {
                Some(flag) if names.is_flag => {
                    writer.leaf(
                        names.child,
                        &[attribute(ACTIVE, Some(&flag.value))],
                        None,
                        &flag.extensions,
                    );
                }
                text => Leaf::write(text.as_ref(), names.child, writer),
            }
            names.order.write_kept(names.child.local, kept, writer);
            names.order.write_kept(OTHERS, kept, writer);
        });
    }
    ENTITY_ORDER.write_kept(names.outer.local, entity_kept, writer);
}

fn write_index(writer: &mut Writer<'_>, profile: &ProfileIndex) {
    let ProfileIndex { namespace, index, extensions: kept, child_extensions } = profile;
    let outer = namespace.namespace().name(SELECTED_INDEX);
    match namespace {
        SettingsNamespace::Mcptt => writer.leaf(outer, &[], Some(index), kept),
        SettingsNamespace::Mcs => writer.element(outer, &[], kept, |writer| {
            writer.leaf(outer.namespace.name(INNER_INDEX), &[], Some(index), child_extensions);
            for element in kept.elements() {
                writer.kept_element(element);
            }
        }),
    }
}
