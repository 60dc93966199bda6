//! Finds what was meant as data and was not read as data, such as a misspelt `affilation`.
//!
//! The reader keeps such content among the extensions, where a server would never look. A shorter
//! list means de-affiliation, so it is an error, under the item of the construction rules that the
//! content would have served.

use std::cell::OnceCell;

use super::data_element::{DataElement, Owner, Subject, probably_meant};
use super::list::List;
use super::path::Path;
use super::report::Report;
use super::unread_entry::{ReadEntries, entry_named_like};
use crate::diagnostic::{Quoted, Rule};
use crate::format::presence::model::Presence;
use crate::format::presence::{Known, Status};
use crate::format::settings::model::PocSettings;
use crate::format::settings::names::{
    AM, ENTITY, IPAB, ISB, MULTIPLEX_SUPPORT, ROOT, SELECTED_INDEX, SSS,
};
use crate::value::{Family, Service};
use crate::xml::{Element, Extensions, KnownName};

struct Search<'r> {
    report: &'r mut Report,
    subject: Subject,
    /// Made when the first kept content is met.
    data_elements: OnceCell<Vec<DataElement>>,
    /// Those of the tuple that is being searched, or outside the tuples those of all.
    entries: ReadEntries<'r>,
    is_in_tuple: bool,
}

impl<'r> Search<'r> {
    fn new(report: &'r mut Report, subject: Subject) -> Self {
        Self {
            report,
            subject,
            data_elements: OnceCell::new(),
            entries: ReadEntries::default(),
            is_in_tuple: false,
        }
    }

    /// Looks at what the typed element at `path` keeps.
    #[inline(always)]
    fn visit<'k>(&mut self, path: Path<'_>, kept: impl Into<Option<&'k Extensions>>) {
        if let Some(kept) = kept.into().filter(|kept| !kept.is_unset()) {
            // The braces copy the path, which lets the compiler build it on this rare branch alone.
            self.kept(&{ path }, kept);
        }
    }

    #[cold]
    fn kept(&mut self, path: &Path<'_>, kept: &Extensions) {
        if kept.text().is_empty() && kept.elements().is_empty() {
            return;
        }
        let data_elements = self.data_elements.get_or_init(|| self.subject.data_elements());
        let context = Context {
            subject: self.subject,
            data_elements,
            entries: &self.entries,
            is_in_tuple: self.is_in_tuple,
        };
        if !kept.text().is_empty() {
            context.search_text(self.report, path, kept.text());
        }
        context.search(self.report, path, Some(path.name), kept.elements().iter());
    }

    /// Looks at what an entry keeps. It is `name` in a field of its own, whether or not the list has a use for that.
    #[inline(always)]
    fn visit_entry(&mut self, status: &Path<'_>, name: KnownName, index: usize, kept: &Extensions) {
        if !kept.is_unset() {
            self.kept_by_entry(&status.item(name, index), name, kept);
        }
    }

    #[cold]
    fn kept_by_entry(&mut self, path: &Path<'_>, name: KnownName, kept: &Extensions) {
        self.kept(path, kept);
        let Subject::Presence(list, _) = self.subject else { return };
        let has_aliases = list.family == Family::Alias || list.member_aliases.is_some();
        let is_used = if name.local == Known::Affiliation.local() {
            list.family == Family::Affiliation
        } else {
            has_aliases
        };
        if !is_used && self.entries.lacking(kept.attributes(), name.namespace.uri, list).is_some() {
            let (name, key) = (name.local, list.entries.key.1.attribute());
            let message = format_args!(
                "`{name}` is not read in this body; expected `{key}` on one of its entries"
            );
            self.report.add(list.entries.unique, *path, message);
        }
    }

    /// The two families' `functionalAlias` have a field each, and a kind reads only one of them.
    #[cold]
    fn other_familys_aliases(&mut self, status: &Path<'_>, found: KnownName, count: usize) {
        let data_elements = self.data_elements.get_or_init(|| self.subject.data_elements());
        let mut used = data_elements.iter().filter_map(|known| Some((known, known.item?)));
        if let Some((known, item)) = used.find(|(known, _)| known.name.local == found.local) {
            let message = known.explain((found.local, found.namespace.uri), Some(status.name));
            for index in 0..count {
                self.report.add(item, status.item(found, index), format_args!("{message}"));
            }
        }
    }
}

/// What an unread element is compared with.
#[derive(Clone, Copy)]
struct Context<'a, 'd> {
    subject: Subject,
    data_elements: &'a [DataElement],
    entries: &'a ReadEntries<'d>,
    is_in_tuple: bool,
}

impl Context<'_, '_> {
    /// Finds an element that has lost its `<`, or that was escaped.
    fn search_text(&self, report: &mut Report, path: &Path<'_>, text: &str) {
        let lower_case = text.to_ascii_lowercase();
        let named = self.data_elements.iter().filter_map(|known| {
            Some((lower_case.find(&known.name.local.to_ascii_lowercase())?, known))
        });
        if let Some((at, DataElement { name, item, .. })) = named.min_by_key(|&(at, _)| at) {
            let (found, name) = (Quoted(text[at..].trim_end()), name.local);
            let message = format_args!(
                "the text {found} is not read; expected the element `{name}`, with its `<` unescaped"
            );
            report.add(item.unwrap_or(self.subject.other_item()), *path, message);
        }
    }
    /// `parent` is the typed element that holds `elements`; `None` inside a kept one.
    fn search<'e>(
        &self,
        report: &mut Report,
        path: &Path<'_>,
        parent: Option<&str>,
        elements: impl Iterator<Item = &'e Element> + Clone,
    ) {
        for (position, element) in elements.clone().enumerate() {
            let (name, namespace) = (element.name(), element.namespace());
            let index =
                || elements.clone().take(position).filter(|other| other.name() == name).count();
            let path = path.kept(name, &index);
            let is_kept_copy = |own: &DataElement| {
                own.is_single
                    && own.item.is_some()
                    && Some(own.parent) == parent
                    && element.is(own.name)
            };
            if self.data_elements.iter().any(is_kept_copy) {
                continue;
            }
            let owner = Owner::of(namespace);
            if let Some(meant) = self.lost_as(element, owner, parent) {
                self.report_lost(report, path, element, meant, parent);
                continue;
            }
            if !owner.is_known()
                && let Some((meant, item)) = self.foreign_lookalike_of(element, parent)
            {
                let (name, namespace) = (Quoted(name), Quoted(namespace));
                let own = meant.name.namespace.uri;
                let message = format_args!(
                    "{name} in {namespace} is not read as an entry; expected the namespace `{own}`"
                );
                report.add(item.warning(), path, message);
            }
            if owner == Owner::Foreign {
                self.search_foreign(report, &path, element);
            } else {
                self.search(report, &path, None, element.elements());
            }
        }
    }

    /// All inside a foreign element is its owner's, except an entry of ours that the list lacks.
    fn search_foreign(&self, report: &mut Report, path: &Path<'_>, parent: &Element) {
        let Subject::Presence(list, _) = self.subject else { return };
        // The entries of a wrapped tuple are lost even if another tuple has the same ones.
        let none = ReadEntries::default();
        let entries = if parent.name() == Known::Tuple.local() && !self.is_in_tuple {
            self.entries.of_namesake(parent).unwrap_or(&none)
        } else {
            self.entries
        };
        for (position, element) in parent.elements().enumerate() {
            let (name, namespace) = (element.name(), element.namespace());
            let index =
                || parent.elements().take(position).filter(|other| other.name() == name).count();
            let path = path.kept(name, &index);
            if entries.lacking(element.attributes(), namespace, list).is_some()
                && Owner::of(namespace).is_known()
                && let Some(meant) = entry_named_like(element, self.data_elements)
            {
                self.report_lost(report, path, element, meant, None);
            } else {
                Context { entries, ..*self }.search_foreign(report, &path, element);
            }
        }
    }

    fn report_lost(
        &self,
        report: &mut Report,
        path: Path<'_>,
        element: &Element,
        meant: &DataElement,
        parent: Option<&str>,
    ) {
        let explanation = meant.explain((element.name(), element.namespace()), parent);
        report.add(
            meant.item.unwrap_or(self.subject.other_item()),
            path,
            format_args!("{explanation}"),
        );
    }

    /// The element that this one was meant as, if the list may be shorter for it.
    fn lost_as(
        &self,
        element: &Element,
        owner: Owner,
        parent: Option<&str>,
    ) -> Option<&DataElement> {
        let is_unused = self.data_elements.iter().any(|known| {
            known.item.is_none()
                && Some(known.parent) == parent
                && known.name.local == element.name()
        });
        if owner.is_known()
            && !is_unused
            && let Some(meant) = probably_meant(element, self.data_elements)
        {
            return Some(meant);
        }
        let Subject::Presence(list, _) = self.subject else { return None };
        let named_like = || entry_named_like(element, self.data_elements);
        let data_element = |entry: Known| {
            self.data_elements.iter().find(|known| known.name.local == entry.local())
        };

        if let Some(entry) = self.entries.lacking(element.attributes(), element.namespace(), list) {
            // A vendor's `<x:selected group="…"/>` is about a group, and is no affiliation to it.
            let may_be_entry =
                matches!(owner, Owner::Mc | Owner::Other3gpp) || named_like().is_some();
            return if may_be_entry { data_element(entry) } else { None };
        }
        if !(self.is_in_tuple && owner != Owner::Foreign && self.entries.is_empty()) {
            return None;
        }
        if is_unused {
            // Beside no group, an alias shows that a list of aliases is about to be read as an empty list of groups.
            named_like()
        } else if owner == Owner::Mc && list.may_be_named_by(element) {
            data_element(list.entry())
        } else {
            None
        }
    }

    /// The entry that a child of `status` in a foreign namespace is named like, with the entries' item.
    fn foreign_lookalike_of(
        &self,
        element: &Element,
        parent: Option<&str>,
    ) -> Option<(&DataElement, Rule)> {
        if parent != Some(Known::Status.local()) {
            return None;
        }
        let meant = entry_named_like(element, self.data_elements)?;
        meant.item.and(Some((meant, self.subject.other_item())))
    }
}

pub(super) fn check_presence(report: &mut Report, presence: &Presence, list: &'static List) {
    let service = presence.own_service();
    let mut search = Search::new(report, Subject::Presence(list, service));
    let name = |known: Known| known.name(service);
    let root = Path::root(Known::Presence.local());
    let child = |known: Known| root.child(known.local());
    search.entries = ReadEntries::of(&presence.tuples);
    search.visit(root, &presence.extensions);
    search.is_in_tuple = true;
    for (index, tuple) in presence.tuples.iter().enumerate() {
        let path = root.item(name(Known::Tuple), index);
        let child = |known: Known| path.child(known.local());
        search.entries = ReadEntries::of(std::slice::from_ref(tuple));
        search.visit(path, &tuple.extensions);
        if let Some(status) = &tuple.status {
            visit_status(&mut search, child(Known::Status), status, (list.family, service));
        }
        search.visit(
            child(Known::Contact),
            tuple.contact.as_ref().map(|element| &element.extensions),
        );
        for (index, note) in tuple.notes.iter().enumerate() {
            search.visit(path.item(name(Known::Note), index), &note.extensions);
        }
        search.visit(
            child(Known::Timestamp),
            tuple.timestamp.as_ref().map(|element| &element.extensions),
        );
    }
    (search.entries, search.is_in_tuple) = (ReadEntries::of(&presence.tuples), false);
    for (index, note) in presence.notes.iter().enumerate() {
        search.visit(root.item(name(Known::Note), index), &note.extensions);
    }
    search.visit(
        child(Known::PublishId),
        presence.publish_id.as_ref().map(|element| &element.extensions),
    );
    search.visit(
        child(Known::AliasPublishId),
        presence.alias_publish_id.as_ref().map(|element| &element.extensions),
    );
    search.visit(
        child(Known::GroupStatus),
        presence.group_status.as_ref().map(|element| &element.extensions),
    );
    search.visit(
        child(Known::AdditionalData),
        presence.additional_data.as_ref().map(|element| &element.extensions),
    );
}

#[inline]
fn visit_status(
    search: &mut Search<'_>,
    path: Path<'_>,
    status: &Status,
    (family, service): (Family, Service),
) {
    search.visit(path, &status.extensions);
    search.visit(
        path.child(Known::Basic.local()),
        status.basic.as_ref().map(|element| &element.extensions),
    );
    for (index, entry) in status.affiliations.iter().enumerate() {
        search.visit_entry(&path, Known::Affiliation.name(service), index, &entry.extensions);
    }
    for (index, entry) in status.affiliation_aliases.iter().enumerate() {
        search.visit_entry(&path, Known::AffiliationAlias.name(service), index, &entry.extensions);
    }
    for (index, entry) in status.functional_aliases.iter().enumerate() {
        search.visit_entry(&path, Known::FunctionalAlias.name(service), index, &entry.extensions);
    }
    search.visit(
        path.child(Known::TakeOver.local()),
        status.take_over.as_ref().map(|element| &element.extensions),
    );
    let (other, count) = match family {
        Family::Affiliation => (Known::FunctionalAlias, status.functional_aliases.len()),
        Family::Alias => (Known::AffiliationAlias, status.affiliation_aliases.len()),
    };
    if count > 0 {
        search.other_familys_aliases(&path, other.name(service), count);
    }
}

pub(super) fn check_settings(report: &mut Report, settings: &PocSettings) {
    let mut search = Search::new(report, Subject::Settings);
    let root = Path::root(ROOT.local);
    search.visit(root, &settings.extensions);
    for (index, entity) in settings.entities.iter().enumerate() {
        let path = root.item(ENTITY, index);
        search.visit(path, &entity.extensions);
        for (names, kept) in [
            (ISB, entity.session_barring.as_ref().map(|setting| setting.kept())),
            (AM, entity.answer_mode.as_ref().map(|setting| setting.kept())),
            (IPAB, entity.alert_barring.as_ref().map(|setting| setting.kept())),
            (SSS, entity.simultaneous_sessions.as_ref().map(|setting| setting.kept())),
        ] {
            let outer = path.child(names.outer.local);
            search.visit(outer, kept.map(|(outer, _)| outer));
            search.visit(outer.child(names.child.local), kept.and_then(|(_, child)| child));
        }
        if let Some(profile) = &entity.profile_index {
            search.visit(path.child(SELECTED_INDEX), &profile.extensions);
            search.visit(path.child(SELECTED_INDEX), &profile.child_extensions);
        }
        let multiplex = entity.multiplex_support.as_ref().map(|element| &element.extensions);
        search.visit(path.child(MULTIPLEX_SUPPORT.local), multiplex);
    }
}
