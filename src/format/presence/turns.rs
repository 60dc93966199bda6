//! How the shortcut and the general reader take turns. The shortcut reads plain elements for as long as they
//! last. The general reader takes over what has been read, reads the surprise, and hands the next element back.

use super::model::{Presence, Status, Tuple};
use super::names::{Known, Recognizer};
use super::shortcut::{Prefixes, Progress, read_entries, read_presence, read_tuples};
use crate::value::Service;
use crate::xml::{Cursor, Reader, expect};

/// What the shortcut has read of one body, and has not yet handed over.
#[derive(Default)]
pub(crate) struct Shortcut<'a> {
    progress: Progress<'a>,
    service: Option<Service>,
    /// The whole tuples with which the root starts.
    tuples: Vec<Tuple>,
}

impl<'a> Shortcut<'a> {
    /// Reads a whole document, if all of it is plain.
    #[inline]
    pub(crate) fn read(
        &mut self,
        xml: Cursor<'a>,
        named_service: Option<Service>,
    ) -> Option<Presence> {
        let mut presence = Presence::default();
        if read_presence(xml, &mut presence, &mut self.progress).is_some() {
            presence.service = presence.service.or(named_service);
            return Some(presence);
        }
        (self.service, self.tuples) = (presence.service, presence.tuples);
        None
    }

    /// Hands over the tuples that were read before the general reader started.
    pub(super) fn take_tuples(
        &mut self,
        reader: &mut Reader<'a>,
        recognizer: &mut Recognizer,
    ) -> Vec<Tuple> {
        let tuples = std::mem::take(&mut self.tuples);
        self.pass_tuples(reader, recognizer, &tuples, 0);
        tuples
    }

    /// Reads the plain tuples that are next in the root.
    pub(super) fn resume_tuples(
        &mut self,
        reader: &mut Reader<'a>,
        recognizer: &mut Recognizer,
        tuples: &mut Vec<Tuple>,
    ) {
        let Some((mut xml, names)) = self.start(reader, recognizer) else { return };
        let known = tuples.len();
        read_tuples(&mut xml, &names, tuples, &mut self.progress);
        self.pass_tuples(reader, recognizer, tuples, known);
    }

    /// Hands over what has been read of the `status` that was just opened, and tells which child was the last.
    pub(super) fn take_status(
        &mut self,
        reader: &mut Reader<'a>,
        recognizer: &mut Recognizer,
        status: &mut Status,
    ) -> Option<Known> {
        expect(reader.offset() == self.progress.status_start)?;
        let (last_child, end) = self.progress.last_child?;
        *status = self.progress.status.take()?;
        self.pass_status(reader, recognizer, status, [0; 3]);
        reader.skip_to(end);
        Some(last_child)
    }

    /// Reads the plain entries that are next in a `status`, and tells which was the last.
    pub(super) fn resume_entries(
        &mut self,
        reader: &mut Reader<'a>,
        recognizer: &mut Recognizer,
        status: &mut Status,
    ) -> Option<Known> {
        let (mut xml, names) = self.start(reader, recognizer)?;
        let known = [
            status.affiliations.len(),
            status.affiliation_aliases.len(),
            status.functional_aliases.len(),
        ];
        self.progress.last_child = None;
        read_entries(&mut xml, &names, status, &mut self.progress);
        let (last_child, end) = self.progress.last_child.take()?;
        self.pass_status(reader, recognizer, status, known);
        reader.skip_to(end);
        Some(last_child)
    }

    fn start(
        &self,
        reader: &Reader<'a>,
        recognizer: &Recognizer,
    ) -> Option<(Cursor<'a>, Prefixes<'a>)> {
        let names = self.progress.names.filter(|_| recognizer.may_be_of(self.service))?;
        Some((reader.cursor()?, names))
    }

    fn pass_tuples(
        &self,
        reader: &mut Reader<'a>,
        recognizer: &mut Recognizer,
        tuples: &[Tuple],
        known: usize,
    ) {
        if tuples.len() > known {
            reader.spend_on_list(tuples, known);
            for status in tuples[known..].iter().filter_map(|tuple| tuple.status.as_ref()) {
                self.pass_status(reader, recognizer, status, [0; 3]);
            }
            reader.skip_to(self.progress.tuples_end);
        }
    }

    /// Does the general reader's accounts for the entries past the `known` ones of each list.
    fn pass_status(
        &self,
        reader: &Reader<'a>,
        recognizer: &mut Recognizer,
        status: &Status,
        known: [usize; 3],
    ) {
        reader.spend_on_list(&status.affiliations, known[0]);
        reader.spend_on_list(&status.affiliation_aliases, known[1]);
        reader.spend_on_list(&status.functional_aliases, known[2]);
        recognizer.has_affiliations |= !status.affiliations.is_empty();
        if status.has_entries() || status.take_over.is_some() {
            recognizer.note_service(self.service);
        }
    }
}
