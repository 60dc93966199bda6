//! Reads `tuple`, and the PIDF elements in it.

use super::known::{Known, TUPLE_ORDER};
use super::model::{Contact, Note, Status, Tuple};
use super::read_entry::{ENTRIES, StatusReader};
use super::recognizer::Recognizer;
use crate::content::{Leaf, Once, Sequence, read_leaf, take, take_in};
use crate::diagnostic::RepairCode;
use crate::value::Identifier;
use crate::xml::{Extensions, Fault, KnownName, Reader, Text, XML, push_lean};

const CHILDREN: &[Known] = &[Known::Status, Known::Contact, Known::Note, Known::Timestamp];

/// `status, any*, contact?, note*, timestamp?`
pub(super) fn read_tuple(
    reader: &mut Reader<'_>,
    recognizer: &mut Recognizer,
) -> Result<Tuple, Fault> {
    let mut tuple = Tuple { id: take(reader, "id"), ..Tuple::default() };
    let kept = &mut tuple.extensions;
    reader.keep_attributes(kept);
    recognizer.note_declarations(reader);
    recognizer.is_in_tuple = true;
    let mut sequence = Sequence::new(&TUPLE_ORDER);
    let [mut later_status, mut contact, mut notes, mut timestamp] = <[Once; 4]>::default();
    let mut status = StatusReader::default();
    let mut has_status_element = false;
    while let Some(tag) = reader.next_child(kept)? {
        let child = recognizer.recognize(reader, tag, CHILDREN);
        // Beside two different statuses, a stray entry has no one place to go.
        if child.is_none()
            && !later_status.has_kept
            && let Some((entry, name)) = recognizer.recognize(reader, tag, ENTRIES)
        {
            reader.repairs.record(RepairCode::MisplacedElement, tag.name.span(), || {
                format!("`{}` should stand in `status`", name.local)
            });
            status.read_child(reader, entry, name, tuple.status.get_or_insert_default())?;
            continue;
        }
        sequence.advance(reader, tag, child.map(|(_, name)| name));
        match child {
            Some((Known::Status, _)) if !has_status_element => {
                has_status_element = true;
                status.read(reader, recognizer, tuple.status.get_or_insert_default())?;
            }
            Some((Known::Status, name)) => {
                later_status.read(reader, name, &mut tuple.status, kept, |reader| {
                    let mut later = Status::default();
                    StatusReader::default()
                        .read(reader, recognizer, &mut later)
                        .map(|()| Some(later))
                })?
            }
            Some((Known::Contact, name)) => {
                contact.read(reader, name, &mut tuple.contact, kept, read_contact)?
            }
            Some((Known::Note, name)) => {
                read_note(reader, name, &mut notes, &mut tuple.notes, kept)?
            }
            Some((Known::Timestamp, name)) => {
                timestamp.read(reader, name, &mut tuple.timestamp, kept, read_leaf)?
            }
            _ => kept.push(reader.keep_element(tag)?),
        }
    }
    TUPLE_ORDER.sort(kept);
    Ok(tuple)
}

fn read_contact(reader: &mut Reader<'_>) -> Result<Option<Contact>, Fault> {
    let priority = take(reader, "priority");
    let contact = |Leaf { value, extensions }: Leaf<Text>| Contact {
        uri: Identifier::trusted(value.as_str()),
        priority,
        extensions,
    };
    Ok(read_leaf(reader)?.map(contact))
}

/// Notes may repeat. After one with markup in its text has been kept, so are the rest, in order.
pub(super) fn read_note(
    reader: &mut Reader<'_>,
    name: KnownName,
    guard: &mut Once,
    notes: &mut Vec<Note>,
    kept: &mut Extensions,
) -> Result<(), Fault> {
    let mut note = None;
    guard.read(reader, name, &mut note, kept, |reader| {
        let language = take_in(reader, XML.id, "lang");
        Ok(read_leaf(reader)?.map(|Leaf { value, extensions }| Note {
            text: value,
            language,
            extensions,
        }))
    })?;
    if let Some(note) = note {
        push_lean(notes, note);
    }
    Ok(())
}
