//! Reads `poc-settings`, with the profile index in every form that the specification and its
//! implementations give it.

use super::model::{Entity, PocSettings, ProfileIndex, Setting};
use super::names::{
    ACTIVE, AM, ENTITY, ENTITY_ORDER, ID, INNER_INDEX, IPAB, ISB, MULTIPLEX_SUPPORT, ROOT_ORDER,
    SELECTED_INDEX, SSS, SettingNames,
};
use crate::diagnostic::{Mended, RepairCode};
use crate::format::field::spelling::means_element;
use crate::format::field::{
    FromXml, Leaf, Once, Sequence, accept, convert, is_unqualified, keep_children, keep_rest,
    read_leaf, take,
};
use crate::value::SettingsNamespace;
use crate::value::namespace::POC;
use crate::xml::{Extensions, Fault, KnownName, Reader, Tag, trim};

const INDEX: Mended = Mended::element(SELECTED_INDEX);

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
            Some(_) => {
                let entity = read_entity(reader)?;
                reader.push(&mut settings.entities, entity);
            }
            None => settings.extensions.push(reader.keep_element(tag)?),
        }
    }
    Ok(settings)
}

/// `isb-settings?, am-settings?, ipab-settings?, sss-settings?, (index? & multiplex-support? & any*)`
fn read_entity(reader: &mut Reader<'_>) -> Result<Entity, Fault> {
    let mut entity = Entity { id: take(reader, ID), ..Entity::default() };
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

fn is_named(tag: Tag<'_>, local: &str) -> bool {
    means_element(tag.name.local, local)
        && (SettingsNamespace::of(tag.namespace).is_some() || is_unqualified(tag, &POC))
}

fn is_index(tag: Tag<'_>) -> bool {
    is_named(tag, SELECTED_INDEX) || is_named(tag, INNER_INDEX)
}

fn read_index<'a>(
    reader: &mut Reader<'a>,
    tag: Tag<'a>,
    guard: &mut Once,
    field: &mut Option<ProfileIndex>,
    kept: &mut Extensions,
) -> Result<(), Fault> {
    let namespace = match SettingsNamespace::of(tag.namespace) {
        Some(namespace) => namespace,
        None => namespace_by_form(reader)?,
    };
    let name = namespace.namespace().name(SELECTED_INDEX);
    if is_named(tag, SELECTED_INDEX) {
        accept(reader, tag, name);
    } else {
        accept(reader, tag, name.namespace.name(INNER_INDEX));
        reader.repairs.record_for(INDEX, RepairCode::IndexForm, tag.name.span(), || {
            format!("the index in `entity` should be named `{SELECTED_INDEX}`")
        });
    }
    guard.read(reader, name, field, kept, |reader| read_selected(reader, tag, namespace))
}

/// Looks ahead into an unqualified index: it is `mcsSettings` if nested, and else `mcpttSettings`.
fn namespace_by_form(reader: &mut Reader<'_>) -> Result<SettingsNamespace, Fault> {
    let mark = reader.mark();
    let mut nested = None;
    reader.leaf_text()?;
    while let Some(child) = reader.next_child(&mut Extensions::new())? {
        if is_named(child, INNER_INDEX) {
            nested = SettingsNamespace::of(child.namespace).or(Some(SettingsNamespace::Mcs));
            break;
        }
        reader.keep_element(child)?;
    }
    reader.rewind(&mark)?;
    Ok(nested.unwrap_or(SettingsNamespace::Mcptt))
}

/// `number | user-profile-index`, then `any*`
fn read_selected(
    reader: &mut Reader<'_>,
    tag: Tag<'_>,
    namespace: SettingsNamespace,
) -> Result<Option<ProfileIndex>, Fault> {
    let inner = namespace.namespace().name(INNER_INDEX);
    let mut extensions = Extensions::new();
    let own = read_number(reader, &mut extensions)?;
    let mut child = None;
    let mut child_guard = Once::default();
    while let Some(next) = reader.next_child(&mut extensions)? {
        if is_named(next, INNER_INDEX)
            && SettingsNamespace::of(next.namespace).is_none_or(|own| own == namespace)
        {
            accept(reader, next, inner);
            child_guard.read(reader, inner, &mut child, &mut extensions, read_inner)?;
        } else {
            extensions.push(reader.keep_element(next)?);
        }
    }
    let is_flat = namespace == SettingsNamespace::Mcptt;
    if (is_flat && child.is_some()) || (!is_flat && own != Number::Absent) {
        reader.repairs.record_for(INDEX, RepairCode::IndexForm, tag.name.span(), || {
            let form =
                if is_flat { "the element's own text" } else { "in a `user-profile-index` child" };
            format!("in {namespace}, the number should be {form}")
        });
    }
    let Number::Valid(index) =
        child.as_ref().map_or(own, |child| own.and(Number::Valid(child.value)))
    else {
        return Ok(None);
    };
    let mut child_extensions = child.map(|child| child.extensions).unwrap_or_default();
    if child_guard.has_kept
        || !extensions.text().is_empty()
        || (is_flat && !child_extensions.is_empty())
    {
        return Ok(None);
    }
    if is_flat {
        child_extensions = Extensions::new();
    }
    Ok(Some(ProfileIndex { namespace, index, extensions, child_extensions }))
}

fn read_inner(reader: &mut Reader<'_>) -> Result<Option<Leaf<u64>>, Fault> {
    let mut extensions = Extensions::new();
    let number = read_number(reader, &mut extensions)?;
    keep_children(reader, &mut extensions)?;
    Ok(match number {
        Number::Valid(value) if extensions.text().is_empty() => Some(Leaf { value, extensions }),
        _ => None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Number {
    Absent,
    Valid(u64),
    /// No non-negative integer, or two that differ.
    Unfit,
}

impl Number {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Absent, number) | (number, Self::Absent) => number,
            _ if self == other => self,
            _ => Self::Unfit,
        }
    }
}

/// Reads an element up to its first child. Table 7.4.1.2.2-2 has the number in `active`.
fn read_number(reader: &mut Reader<'_>, kept: &mut Extensions) -> Result<Number, Fault> {
    let active = take(reader, ACTIVE);
    if active.is_some() {
        reader.repairs.record_for(INDEX, RepairCode::IndexForm, reader.mark().span(), || {
            format!("the number should be an element's text, not the attribute `{ACTIVE}`")
        });
    }
    reader.keep_attributes(kept);
    let (text, span) = reader.leaf_text()?;
    let in_text = match convert(&text, span, INDEX, &mut reader.repairs) {
        Some(number) => Number::Valid(number),
        None if trim(&text).is_empty() => Number::Absent,
        None => Number::Unfit,
    };
    Ok(in_text.and(active.map_or(Number::Absent, Number::Valid)))
}
