//! Reads `presence`. Each function follows the content model of one element.

use super::model::{
    AdditionalData, Affiliation, AffiliationAlias, Contact, FunctionalAlias, GroupStatus, Note,
    Presence, Status, Tuple,
};
use super::names::{Known, PRESENCE_ORDER, Recognizer, STATUS_ORDER, TUPLE_ORDER, attr};
use super::turns::Shortcut;
use crate::diagnostic::{Mended, RepairCode};
use crate::format::field::spelling::means_attribute;
use crate::format::field::{
    FromXml, Leaf, Once, Sequence, accept, is_unqualified, keep_rest, read_leaf, take, take_in,
};
use crate::value::namespace::PIDF;
use crate::value::{Family, GroupState, Identifier, PublishId, Service};
use crate::xml::{Extensions, Fault, KnownName, Namespace, Reader, Tag, Text, XML, push_default};

const IN_PRESENCE: &[Known] = &[
    Known::Tuple,
    Known::PublishId,
    Known::AliasPublishId,
    Known::Note,
    Known::GroupStatus,
    Known::AdditionalData,
];

/// Reads the root that was just accepted as `presence`. `told` serves if it shows no service.
pub(crate) fn read<'a>(
    reader: &mut Reader<'a>,
    told: Option<Service>,
    shortcut: &mut Shortcut<'a>,
) -> Result<Presence, Fault> {
    let start = reader.mark();
    let mut recognizer = Recognizer::new(told);
    let mut presence = read_presence(reader, &mut recognizer, shortcut)?;
    // Each turn pins one of the recognizer's two guesses.
    while let Some(corrected) = recognizer.corrected() {
        recognizer = corrected;
        drop(presence);
        reader.rewind(&start)?;
        presence = read_presence(reader, &mut recognizer, &mut Shortcut::default())?;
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
fn read_presence<'a>(
    reader: &mut Reader<'a>,
    recognizer: &mut Recognizer,
    shortcut: &mut Shortcut<'a>,
) -> Result<Presence, Fault> {
    let mut presence = Presence { entity: take(reader, attr::ENTITY), ..Presence::default() };
    let mut root = Root {
        kept: &mut presence.extensions,
        publish_id: (&mut presence.publish_id, Once::default()),
        alias_publish_id: (&mut presence.alias_publish_id, Once::default()),
    };
    reader.keep_attributes(root.kept);
    recognizer.note_declarations(reader);
    presence.tuples = shortcut.take_tuples(reader, recognizer);
    let mut sequence = Sequence::new(&PRESENCE_ORDER);
    let [mut notes, mut group_status, mut additional_data] = <[Once; 3]>::default();
    while let Some(tag) = reader.next_child(root.kept)? {
        let kept = &mut *root.kept;
        recognizer.is_in_tuple = false;
        let child = recognizer.recognize(reader, tag, IN_PRESENCE);
        sequence.advance(reader, tag, child.map(|(_, name)| name));
        match child {
            Some((Known::Tuple, _)) => {
                reader.make_room(&mut presence.tuples);
                read_tuple(
                    reader,
                    recognizer,
                    &mut root,
                    push_default(&mut presence.tuples),
                    shortcut,
                )?
            }
            Some((Known::Note, name)) => {
                read_note(reader, name, &mut notes, &mut presence.notes, kept)?
            }
            Some((known @ (Known::PublishId | Known::AliasPublishId), name)) => {
                root.read_publish_id(reader, known, name)?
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
        if sequence.allows(Known::Tuple.local()) {
            shortcut.resume_tuples(reader, recognizer, &mut presence.tuples);
        }
    }
    PRESENCE_ORDER.sort(root.kept);
    presence.tuples.shrink_to_fit();
    Ok(presence)
}

/// The fields of the root that an element inside a tuple can fill.
struct Root<'p> {
    kept: &'p mut Extensions,
    publish_id: (&'p mut Option<Leaf<PublishId>>, Once),
    alias_publish_id: (&'p mut Option<Leaf<PublishId>>, Once),
}

impl Root<'_> {
    fn read_publish_id(
        &mut self,
        reader: &mut Reader<'_>,
        known: Known,
        name: KnownName,
    ) -> Result<(), Fault> {
        let (field, guard) = if known == Known::PublishId {
            &mut self.publish_id
        } else {
            &mut self.alias_publish_id
        };
        guard.read(reader, name, field, self.kept, read_leaf)
    }

    /// Reads an unknown child of `tuple` or `status` if it is a `p-id` or a `p-id-fa`, and tells whether it was.
    #[cold]
    fn read_stray(
        &mut self,
        reader: &mut Reader<'_>,
        recognizer: &mut Recognizer,
        tag: Tag<'_>,
    ) -> Result<bool, Fault> {
        // With an entry's key it is an entry under a wrong name, which the rules have to find.
        let is_key = |name: &str| attr::KEYS.iter().any(|key| means_attribute(name, key));
        if reader.attributes.iter().any(|attribute| is_key(attribute.name.local)) {
            return Ok(false);
        }
        let expected = &[Known::PublishId, Known::AliasPublishId];
        let Some((known, name)) = recognizer.recognize(reader, tag, expected) else {
            return Ok(false);
        };
        reader.repairs.record_for(
            Mended::element(reader.accepted),
            RepairCode::MisplacedElement,
            tag.name.span(),
            || format!("`{}` should stand in `presence`, after the tuples", name.local),
        );
        self.read_publish_id(reader, known, name)?;
        Ok(true)
    }
}

const IN_TUPLE: &[Known] = &[Known::Status, Known::Contact, Known::Note, Known::Timestamp];

/// `status, any*, contact?, note*, timestamp?`
fn read_tuple<'a>(
    reader: &mut Reader<'a>,
    recognizer: &mut Recognizer,
    root: &mut Root<'_>,
    tuple: &mut Tuple,
    shortcut: &mut Shortcut<'a>,
) -> Result<(), Fault> {
    tuple.id = take(reader, attr::ID);
    let kept = &mut tuple.extensions;
    reader.keep_attributes(kept);
    recognizer.note_declarations(reader);
    recognizer.is_in_tuple = true;
    let mut sequence = Sequence::new(&TUPLE_ORDER);
    let [mut later_status, mut contact, mut notes, mut timestamp] = <[Once; 4]>::default();
    let mut status = StatusReader::default();
    let mut has_status_element = false;
    while let Some(tag) = reader.next_child(kept)? {
        let child = recognizer.recognize(reader, tag, IN_TUPLE);
        if child.is_none() && root.read_stray(reader, recognizer, tag)? {
            continue;
        }
        // Beside two different statuses, a stray entry has no one place to go.
        if child.is_none()
            && !later_status.has_kept
            && let Some((entry, name)) = recognizer.recognize(reader, tag, ENTRIES)
        {
            reader.repairs.record_for(
                Mended::element(reader.accepted),
                RepairCode::MisplacedElement,
                tag.name.span(),
                || format!("`{}` should stand in `status`", name.local),
            );
            status.read_child(reader, entry, name, tuple.status.get_or_insert_default())?;
            continue;
        }
        sequence.advance(reader, tag, child.map(|(_, name)| name));
        match child {
            Some((Known::Status, _)) if !has_status_element => {
                has_status_element = true;
                status.read(
                    reader,
                    recognizer,
                    Some((root, shortcut)),
                    tuple.status.get_or_insert_default(),
                )?;
            }
            Some((Known::Status, name)) => {
                later_status.read(reader, name, &mut tuple.status, kept, |reader| {
                    let mut later = Status::default();
                    StatusReader::default()
                        .read(reader, recognizer, None, &mut later)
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
    Ok(())
}

fn read_contact(reader: &mut Reader<'_>) -> Result<Option<Contact>, Fault> {
    let priority = take(reader, attr::PRIORITY);
    let contact = |Leaf { value, extensions }: Leaf<Text>| Contact {
        uri: Identifier::trusted(value.as_str()),
        priority,
        extensions,
    };
    Ok(read_leaf(reader)?.map(contact))
}

/// Notes may repeat. After one with markup in its text has been kept, so are the rest, in order.
fn read_note(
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
        reader.push(notes, note);
    }
    Ok(())
}

/// An unqualified `functionalAlias` is offered to the affiliation namespace first.
const IN_STATUS: &[Known] = &[
    Known::Affiliation,
    Known::AffiliationAlias,
    Known::FunctionalAlias,
    Known::TakeOver,
    Known::Basic,
];

/// The children that are also recognised one level up, in `tuple`.
const ENTRIES: &[Known] = IN_STATUS.split_at(IN_STATUS.len() - 1).0;

#[derive(Debug, Default)]
struct StatusReader {
    basic: Once,
    take_over: Once,
}

impl StatusReader {
    /// `basic?, (affiliation* & functionalAlias* & take-over? & any*)`
    ///
    /// A tuple's second `status` may have to be kept whole, so it gets no `root` to move anything to.
    fn read<'a>(
        &mut self,
        reader: &mut Reader<'a>,
        recognizer: &mut Recognizer,
        root: Option<(&mut Root<'_>, &mut Shortcut<'a>)>,
        status: &mut Status,
    ) -> Result<(), Fault> {
        /// Where every entry is unusual, trying the shortcut would only add to the cost.
        const MOST_MISSES_IN_A_ROW: usize = 2;
        let (mut root, mut shortcut) = root.unzip();
        let mut misses = 0;
        reader.keep_attributes(&mut status.extensions);
        recognizer.note_declarations(reader);
        let mut sequence = Sequence::new(&STATUS_ORDER);
        if let Some(shortcut) = &mut shortcut
            && let Some(last) = shortcut.take_status(reader, recognizer, status)
        {
            sequence.start_after(last.local());
        }
        while let Some(tag) = reader.next_child(&mut status.extensions)? {
            let child = recognizer.recognize(reader, tag, IN_STATUS);
            if child.is_none()
                && let Some(root) = &mut root
                && root.read_stray(reader, recognizer, tag)?
            {
                continue;
            }
            sequence.advance(reader, tag, child.map(|(_, name)| name));
            match child {
                Some((known, name)) => self.read_child(reader, known, name, status)?,
                None => status.extensions.push(reader.keep_element(tag)?),
            }
            if let Some(shortcut) = &mut shortcut
                && misses < MOST_MISSES_IN_A_ROW
                && sequence.allows(Known::Affiliation.local())
            {
                misses += 1;
                if let Some(last) = shortcut.resume_entries(reader, recognizer, status) {
                    sequence.start_after(last.local());
                    misses = 0;
                }
            }
        }
        STATUS_ORDER.sort(&mut status.extensions);
        Ok(())
    }

    fn read_child(
        &mut self,
        reader: &mut Reader<'_>,
        known: Known,
        name: KnownName,
        status: &mut Status,
    ) -> Result<(), Fault> {
        let kept = &mut status.extensions;
        match known {
            Known::Affiliation => {
                let entry = read_affiliation(reader)?;
                reader.push(&mut status.affiliations, entry);
            }
            Known::AffiliationAlias => {
                let entry = read_affiliation_alias(reader)?;
                reader.push(&mut status.affiliation_aliases, entry);
            }
            Known::FunctionalAlias => {
                let entry = read_functional_alias(reader)?;
                reader.push(&mut status.functional_aliases, entry);
            }
            Known::TakeOver => {
                self.take_over.read(reader, name, &mut status.take_over, kept, read_leaf)?
            }
            _ => self.basic.read(reader, name, &mut status.basic, kept, read_leaf)?,
        }
        Ok(())
    }
}

fn read_affiliation(reader: &mut Reader<'_>) -> Result<Affiliation, Fault> {
    Ok(Affiliation {
        group: take(reader, attr::GROUP),
        client: take(reader, attr::CLIENT),
        status: take(reader, attr::STATUS),
        expires: take(reader, attr::EXPIRES),
        extensions: keep_rest(reader)?,
    })
}

fn read_affiliation_alias(reader: &mut Reader<'_>) -> Result<AffiliationAlias, Fault> {
    Ok(AffiliationAlias {
        id: take(reader, attr::ALIAS_ID),
        expires: take(reader, attr::EXPIRES),
        extensions: keep_rest(reader)?,
    })
}

fn read_functional_alias(reader: &mut Reader<'_>) -> Result<FunctionalAlias, Fault> {
    Ok(FunctionalAlias {
        id: take(reader, attr::ALIAS_ID),
        user: take(reader, attr::USER),
        status: take(reader, attr::STATUS),
        expires: take(reader, attr::EXPIRES),
        extensions: keep_rest(reader)?,
    })
}

fn read_group_status(reader: &mut Reader<'_>) -> Result<Option<GroupStatus>, Fault> {
    let modified_by = take(reader, attr::MODIFIED_BY);
    let status = |Leaf { value, extensions }: Leaf<GroupState>| GroupStatus {
        state: value,
        modified_by,
        extensions,
    };
    Ok(read_leaf(reader)?.map(status))
}

fn read_additional_data(
    reader: &mut Reader<'_>,
    namespace: &'static Namespace,
) -> Result<AdditionalData, Fault> {
    let mut broadcast_alias = Field::take(reader, namespace.name(attr::BROADCAST_ALIAS));
    let mut regroup_alias = Field::take(reader, namespace.name(attr::REGROUP_ALIAS));
    let mut call_ongoing = Field::take(reader, namespace.name(attr::CALL_ONGOING));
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
            reader.repairs.record_for(
                Mended::element(reader.accepted),
                RepairCode::MisplacedElement,
                tag.name.span(),
                || format!("`{local}` should be an attribute of `additionalData`"),
            );
            // An attribute has no room for the child's own extensions.
            Ok(read_leaf(reader)?.filter(|leaf| leaf.extensions.is_empty()).map(|leaf| leaf.value))
        })?;
        Ok(true)
    }
}
