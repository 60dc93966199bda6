//! Reads `poc-settings`, its entities and RFC 4354's settings.

use super::known::{
    ACTIVE, AM, ENTITY, ENTITY_ORDER, IPAB, ISB, MULTIPLEX_SUPPORT, ROOT_ORDER, SSS, SettingNames,
};
use super::model::{Entity, PocSettings, Setting};
use super::read_index::{is_index, read_index};
use crate::content::spelling::means_element;
use crate::content::{
    FromXml, Leaf, Once, Sequence, accept, is_unqualified, keep_rest, read_leaf, take,
};
use crate::value::namespace::POC;
use crate::xml::{Extensions, Fault, KnownName, Reader, Tag, push_lean};

const ENTITY_CHILDREN: &[KnownName] =
    &[AM.outer, ISB.outer, IPAB.outer, SSS.outer, MULTIPLEX_SUPPORT];

/// Finds `tag` among the elements that are expected here, and records what its name or place lacks.
fn recognize<'a>(
    reader: &mut Reader<'a>,
    sequence: &mut Sequence<'a>,
    tag: Tag<'a>,
    expected: &[KnownName],
) -> Option<KnownName> {
    let name = expected.iter().copied().find(|name| {
        means_element(tag.name.local, name.local)
            && (tag.namespace == name.namespace.id || is_unqualified(tag, &POC))
    });
    if let Some(name) = name {
        accept(reader, tag, name);
    }
    sequence.advance(reader, tag, name);
    name
}

/// Reads the root that was just accepted as `poc-settings`.
///
/// `entity*, any*`
pub(crate) fn read(reader: &mut Reader<'_>) -> Result<PocSettings, Fault> {
    let mut settings = PocSettings::default();
    reader.keep_attributes(&mut settings.extensions);
    let mut sequence = Sequence::new(&ROOT_ORDER);
    while let Some(tag) = reader.next_child(&mut settings.extensions)? {
        match recognize(reader, &mut sequence, tag, &[ENTITY]) {
            Some(_) => push_lean(&mut settings.entities, read_entity(reader)?),
            None => settings.extensions.push(reader.keep_element(tag)?),
        }
    }
    Ok(settings)
}

/// `isb-settings?, am-settings?, ipab-settings?, sss-settings?, (index? & multiplex-support? & any*)`
fn read_entity(reader: &mut Reader<'_>) -> Result<Entity, Fault> {
    let mut entity = Entity { id: take(reader, "id"), ..Entity::default() };
    let kept = &mut entity.extensions;
    reader.keep_attributes(kept);
    let mut sequence = Sequence::new(&ENTITY_ORDER);
    let [mut isb, mut am, mut ipab, mut sss, mut index, mut multiplex] = <[Once; 6]>::default();
    while let Some(tag) = reader.next_child(kept)? {
        match recognize(reader, &mut sequence, tag, ENTITY_CHILDREN) {
            Some(name) if name == ISB.outer => {
                read_setting(reader, ISB, &mut isb, &mut entity.session_barring, kept)?
            }
            Some(name) if name == AM.outer => {
                read_setting(reader, AM, &mut am, &mut entity.answer_mode, kept)?
            }
            Some(name) if name == IPAB.outer => {
                read_setting(reader, IPAB, &mut ipab, &mut entity.alert_barring, kept)?
            }
            Some(name) if name == SSS.outer => {
                read_setting(reader, SSS, &mut sss, &mut entity.simultaneous_sessions, kept)?
            }
            Some(name) => {
                multiplex.read(reader, name, &mut entity.multiplex_support, kept, read_leaf)?
            }
            None if is_index(tag) => {
                read_index(reader, tag, &mut index, &mut entity.profile_index, kept)?
            }
            None => kept.push(reader.keep_element(tag)?),
        }
    }
    ENTITY_ORDER.sort(kept);
    Ok(entity)
}

/// `child, any*`
fn read_setting<T: FromXml + PartialEq>(
    reader: &mut Reader<'_>,
    names: &'static SettingNames,
    guard: &mut Once,
    field: &mut Option<Setting<T>>,
    kept: &mut Extensions,
) -> Result<(), Fault> {
    guard.read(reader, names.outer, field, kept, |reader| {
        let Setting { mut child, mut extensions } =
            Setting { child: None, extensions: Extensions::new() };
        reader.keep_attributes(&mut extensions);
        let mut sequence = Sequence::new(&names.order);
        let mut child_guard = Once::default();
        let read_child = if names.is_flag { read_flag } else { read_leaf };
        while let Some(tag) = reader.next_child(&mut extensions)? {
            match recognize(reader, &mut sequence, tag, &[names.child]) {
                Some(name) => {
                    child_guard.read(reader, name, &mut child, &mut extensions, read_child)?
                }
                None => extensions.push(reader.keep_element(tag)?),
            }
        }
        names.order.sort(&mut extensions);
        Ok(Some(Setting { child, extensions }))
    })
}

fn read_flag<T: FromXml>(reader: &mut Reader<'_>) -> Result<Option<Leaf<T>>, Fault> {
    let value = take(reader, ACTIVE);
    let extensions = keep_rest(reader)?;
    Ok(value.map(|value| Leaf { value, extensions }))
}
