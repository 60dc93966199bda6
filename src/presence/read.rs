//! Reads `presence`.

use super::document::Presence;
use super::known::{Known, PRESENCE_ORDER};
use super::read_group::{read_additional_data, read_group_status};
use super::read_tuple::{read_note, read_tuple};
use super::recognizer::Recognizer;
use crate::content::{Once, Sequence, read_leaf, take};
use crate::value::{Family, Service};
use crate::xml::{Fault, Reader, push_lean};

const CHILDREN: &[Known] = &[
    Known::Tuple,
    Known::PublishId,
    Known::AliasPublishId,
    Known::Note,
    Known::GroupStatus,
    Known::AdditionalData,
];

/// Reads the root that was just accepted as `presence`. `told` serves if it shows no service.
pub(crate) fn read(reader: &mut Reader<'_>, told: Option<Service>) -> Result<Presence, Fault> {
    let start = reader.mark();
    let mut recognizer = Recognizer::new(told);
    let mut presence = read_presence(reader, &mut recognizer)?;
    // Each turn pins one of the recognizer's two guesses.
    while let Some(corrected) = recognizer.corrected() {
        recognizer = corrected;
        drop(presence);
        reader.rewind(&start)?;
        presence = read_presence(reader, &mut recognizer)?;
    }
    presence.service = recognizer.service();
    for &family in Family::ALL {
        if recognizer.is_declared(family) && !presence.uses(family) {
            presence.declare(family);
        }
    }
    Ok(presence)
}

/// `tuple*, note*, (p-id? & p-id-fa? & groupStatus? & additionalData? & any*)`
fn read_presence(reader: &mut Reader<'_>, recognizer: &mut Recognizer) -> Result<Presence, Fault> {
    let mut presence = Presence { entity: take(reader, "entity"), ..Presence::default() };
    let kept = &mut presence.extensions;
    reader.keep_attributes(kept);
    recognizer.note_declarations(reader);
    let mut sequence = Sequence::new(&PRESENCE_ORDER);
    let [mut notes, mut publish_id, mut alias_publish_id, mut group_status, mut additional_data] =
        <[Once; 5]>::default();
    while let Some(tag) = reader.next_child(kept)? {
        recognizer.is_in_tuple = false;
        let child = recognizer.recognize(reader, tag, CHILDREN);
        sequence.advance(reader, tag, child.map(|(_, name)| name));
        match child {
            Some((Known::Tuple, _)) => {
                push_lean(&mut presence.tuples, read_tuple(reader, recognizer)?)
            }
            Some((Known::Note, name)) => {
                read_note(reader, name, &mut notes, &mut presence.notes, kept)?
            }
            Some((Known::PublishId, name)) => {
                publish_id.read(reader, name, &mut presence.publish_id, kept, read_leaf)?;
            }
            Some((Known::AliasPublishId, name)) => {
                alias_publish_id.read(
                    reader,
                    name,
                    &mut presence.alias_publish_id,
                    kept,
                    read_leaf,
                )?;
            }
            Some((Known::GroupStatus, name)) => {
                group_status.read(
                    reader,
                    name,
                    &mut presence.group_status,
                    kept,
                    read_group_status,
                )?;
            }
            Some((Known::AdditionalData, name)) => {
                let read = |reader: &mut Reader<'_>| {
                    read_additional_data(reader, name.namespace).map(Some)
                };
                additional_data.read(reader, name, &mut presence.additional_data, kept, read)?;
            }
            _ => kept.push(reader.keep_element(tag)?),
        }
    }
    PRESENCE_ORDER.sort(kept);
    presence.tuples.shrink_to_fit();
    Ok(presence)
}
