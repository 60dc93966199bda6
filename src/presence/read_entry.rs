//! Reads `status`, and the entries in it.

use super::known::{Known, STATUS_ORDER};
use super::model::{Affiliation, AffiliationAlias, FunctionalAlias, Status};
use super::recognizer::Recognizer;
use crate::content::{Once, Sequence, keep_rest, read_leaf, take};
use crate::xml::{Fault, KnownName, Reader, push_lean};

/// An unqualified `functionalAlias` is offered to the affiliation namespace first.
const CHILDREN: &[Known] = &[
    Known::Affiliation,
    Known::AffiliationAlias,
    Known::FunctionalAlias,
    Known::TakeOver,
    Known::Basic,
];

/// The children that are also recognised one level up, in `tuple`.
pub(super) const ENTRIES: &[Known] = CHILDREN.split_at(CHILDREN.len() - 1).0;

#[derive(Debug, Default)]
pub(super) struct StatusReader {
    basic: Once,
    take_over: Once,
}

impl StatusReader {
    /// `basic?, (affiliation* & functionalAlias* & take-over? & any*)`
    pub(super) fn read(
        &mut self,
        reader: &mut Reader<'_>,
        recognizer: &mut Recognizer,
        status: &mut Status,
    ) -> Result<(), Fault> {
        reader.keep_attributes(&mut status.extensions);
        recognizer.note_declarations(reader);
        let mut sequence = Sequence::new(&STATUS_ORDER);
        while let Some(tag) = reader.next_child(&mut status.extensions)? {
            let child = recognizer.recognize(reader, tag, CHILDREN);
            sequence.advance(reader, tag, child.map(|(_, name)| name));
            match child {
                Some((known, name)) => self.read_child(reader, known, name, status)?,
                None => status.extensions.push(reader.keep_element(tag)?),
            }
        }
        STATUS_ORDER.sort(&mut status.extensions);
        Ok(())
    }

    pub(super) fn read_child(
        &mut self,
        reader: &mut Reader<'_>,
        known: Known,
        name: KnownName,
        status: &mut Status,
    ) -> Result<(), Fault> {
        let kept = &mut status.extensions;
        match known {
            Known::Affiliation => push_lean(&mut status.affiliations, read_affiliation(reader)?),
            Known::AffiliationAlias => {
                push_lean(&mut status.affiliation_aliases, read_affiliation_alias(reader)?)
            }
            Known::FunctionalAlias => {
                push_lean(&mut status.functional_aliases, read_functional_alias(reader)?)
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
        group: take(reader, "group"),
        client: take(reader, "client"),
        status: take(reader, "status"),
        expires: take(reader, "expires"),
        extensions: keep_rest(reader)?,
    })
}

fn read_affiliation_alias(reader: &mut Reader<'_>) -> Result<AffiliationAlias, Fault> {
    Ok(AffiliationAlias {
        id: take(reader, "functionalAliasID"),
        expires: take(reader, "expires"),
        extensions: keep_rest(reader)?,
    })
}

fn read_functional_alias(reader: &mut Reader<'_>) -> Result<FunctionalAlias, Fault> {
    Ok(FunctionalAlias {
        id: take(reader, "functionalAliasID"),
        user: take(reader, "user"),
        status: take(reader, "status"),
        expires: take(reader, "expires"),
        extensions: keep_rest(reader)?,
    })
}
