//! Finds what was meant as data and was not read as data, such as a misspelt `affilation`.
//!
//! The reader keeps such content among the extensions, where a server would never look. A shorter
//! list means de-affiliation, so it is an error, under the item of the construction rules that the
//! content would have served.

use std::cell::OnceCell;
use std::fmt::Write;

use super::catalogue::Rule;
use super::list::List;
use super::near::is_near;
use super::path::Path;
use super::report::Report;
use crate::diagnostic::Quoted;
use crate::format::presence::model::Presence;
use crate::format::presence::{Known, Status, attr};
use crate::format::settings::model::PocSettings;
use crate::format::settings::names::{
    AM, ENTITY, IPAB, ISB, MULTIPLEX_SUPPORT, ROOT, SELECTED_INDEX, SSS,
};
use crate::value::namespace::VOCABULARY;
use crate::value::{Family, Service, SettingsNamespace};
use crate::xml::{Element, Extensions, KnownName};

/// An element that carries data.
struct DataElement {
    name: KnownName,
    parent: &'static str,
    /// The item that it serves; `None` if this kind of body has no use for it.
    item: Option<Rule>,
    /// Whether it stands once. A copy that is kept in its place is then reported by that item's own check.
    is_single: bool,
    /// The attributes that give it away, whatever name it got.
    attributes: &'static [&'static str],
}

impl DataElement {
    const fn list(name: KnownName, parent: &'static str, item: Option<Rule>) -> Self {
        Self { name, parent, item, is_single: false, attributes: &[] }
    }

    const fn single(name: KnownName, parent: &'static str, item: Option<Rule>) -> Self {
        Self { is_single: true, ..Self::list(name, parent, item) }
    }

    const fn with(self, attributes: &'static [&'static str]) -> Self {
        Self { attributes, ..self }
    }

    /// Says what was found, and what was probably meant.
    fn explain(&self, (name, namespace): (&str, &str), parent: Option<&str>) -> String {
        let mut message = format!("{} is not read; expected `{}`", Quoted(name), self.name.local);
        // Writing to a `String` cannot fail.
        if namespace != self.name.namespace.uri {
            _ = write!(message, " in `{}`, not in {}", self.name.namespace.uri, Quoted(namespace));
        }
        if parent != Some(self.parent) {
            _ = write!(message, ", directly in `{}`", self.parent);
        }
        message
    }
}

/// The kind of body that is searched.
#[derive(Clone, Copy)]
enum Subject {
    Presence(&'static List, Service),
    Settings,
}

impl Subject {
    fn data_elements(self) -> Vec<DataElement> {
        let Self::Presence(list, service) = self else {
            let index = |settings: SettingsNamespace| settings.namespace().name(SELECTED_INDEX);
            let [setting, profile] = [Rule::PocSetting, Rule::SettingsProfileIndex].map(Some);
            return vec![
                DataElement::list(ENTITY, ROOT.local, Some(Rule::SettingsEntities)),
                DataElement::single(AM.outer, ENTITY.local, setting),
                DataElement::single(AM.child, AM.outer.local, setting),
                DataElement::single(index(SettingsNamespace::Mcs), ENTITY.local, profile),
                DataElement::single(index(SettingsNamespace::Mcptt), ENTITY.local, profile),
            ];
        };
        let name = |known: Known| known.name(service);
        let [root, tuple, status] =
            [Known::Presence, Known::Tuple, Known::Status].map(Known::local);
        let entries = Some(list.entries.unique);
        let (affiliations, alias, aliases) = match list.family {
            Family::Affiliation => (
                entries,
                Known::AffiliationAlias,
                list.member_aliases.as_ref().map(|rules| rules.unique),
            ),
            Family::Alias => (None, Known::FunctionalAlias, entries),
        };
        let about_group = |rule| list.has_group_data.then_some(rule);
        vec![
            DataElement::list(name(Known::Tuple), root, Some(list.tuples.rule())),
            DataElement::single(name(Known::Status), tuple, Some(list.status)),
            DataElement::list(name(alias), status, aliases).with(&[attr::ALIAS_ID, attr::USER]),
            DataElement::list(name(Known::Affiliation), status, affiliations).with(&[
                attr::GROUP,
                attr::CLIENT,
                attr::STATUS,
                attr::EXPIRES,
            ]),
            DataElement::single(name(Known::TakeOver), status, list.take_over),
            DataElement::single(
                name(Known::GroupStatus),
                root,
                about_group(Rule::DynamicDataGroupStatus),
            ),
            DataElement::single(
                name(Known::AdditionalData),
                root,
                about_group(Rule::DynamicDataAdditionalData),
            )
            .with(&[attr::BROADCAST_ALIAS, attr::REGROUP_ALIAS, attr::CALL_ONGOING]),
        ]
    }

    /// The item for what was meant as an element that this kind has no use for.
    fn other_item(self) -> Rule {
        match self {
            Self::Presence(list, _) => list.entries.unique,
            Self::Settings => Rule::SettingsEntities,
        }
    }
}

struct Search<'r> {
    report: &'r mut Report,
    subject: Subject,
    /// Made when the first kept content is met.
    data_elements: OnceCell<Vec<DataElement>>,
}

impl<'r> Search<'r> {
    fn new(report: &'r mut Report, subject: Subject) -> Self {
        Self { report, subject, data_elements: OnceCell::new() }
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
        let data_elements = self.data_elements.get_or_init(|| self.subject.data_elements());
        let other_item = self.subject.other_item();
        let text = kept.text().to_ascii_lowercase();
        let named = data_elements
            .iter()
            .filter_map(|known| Some((text.find(&known.name.local.to_ascii_lowercase())?, known)));
        if let Some((at, DataElement { name, item, .. })) = named.min_by_key(|&(at, _)| at) {
            let found = Quoted(kept.text()[at..].trim_end());
            let message = format_args!(
                "the text {found} is not read; expected the element `{}`, with its `<` unescaped",
                name.local
            );
            self.report.add(item.unwrap_or(other_item), *path, message);
        }
        search(
            self.report,
            (data_elements, other_item),
            path,
            Some(path.name),
            kept.elements().iter(),
        );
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

/// `parent` is the typed element that holds `elements`; `None` inside a kept one.
fn search<'e>(
    report: &mut Report,
    (data_elements, other_item): (&[DataElement], Rule),
    path: &Path<'_>,
    parent: Option<&str>,
    elements: impl Iterator<Item = &'e Element> + Clone,
) {
    // Another namespace may use these names for its own ends, so its elements are not entered.
    for (position, element) in
        elements.clone().enumerate().filter(|(_, kept)| has_known_namespace(kept))
    {
        let (name, namespace) = (element.name(), element.namespace());
        let index = || elements.clone().take(position).filter(|other| other.name() == name).count();
        let path = path.kept(name, &index);
        let mut here = data_elements
            .iter()
            .filter(|known| Some(known.parent) == parent && known.name.local == name);
        if here.clone().any(|own| own.is_single && own.item.is_some() && element.is(own.name)) {
            continue;
        }
        // An alias beside the groups of a per-user body is in its place, and takes no entry away.
        let is_unused = here.any(|known| known.item.is_none());
        match probably_meant(element, data_elements) {
            Some(meant) if !is_unused => {
                let message = meant.explain((name, namespace), parent);
                report.add(meant.item.unwrap_or(other_item), path, format_args!("{message}"));
            }
            _ => search(report, (data_elements, other_item), &path, None, element.elements()),
        }
    }
}

/// Whether it is in no namespace, in one of these bodies', or in a misspelling of one.
pub(super) fn has_known_namespace(element: &Element) -> bool {
    let namespace = element.namespace();
    namespace.is_empty() || VOCABULARY.iter().any(|known| is_near(namespace, known.uri))
}

/// The element whose name or attributes this one nearly has. Any other name may be a later release's.
fn probably_meant<'c>(
    element: &Element,
    data_elements: &'c [DataElement],
) -> Option<&'c DataElement> {
    let named = data_elements.iter().filter(|known| is_near(element.name(), known.name.local));
    // The first of them is the base format's, which no later release of 3GPP's adds to.
    let is_in_base = ["", data_elements.first()?.name.namespace.uri].contains(&element.namespace());
    let has_attribute = |known: &&DataElement| {
        is_in_base && known.attributes.iter().any(|name| element.attribute("", name).is_some())
    };
    named
        .min_by_key(|known| known.name.namespace.uri != element.namespace())
        .or_else(|| data_elements.iter().find(has_attribute))
}

pub(super) fn check_presence(report: &mut Report, presence: &Presence, list: &'static List) {
    let service = presence.own_service();
    let mut search = Search::new(report, Subject::Presence(list, service));
    let name = |known: Known| known.name(service);
    let root = Path::root(Known::Presence.local());
    let child = |known: Known| root.child(known.local());
    search.visit(root, &presence.extensions);
    for (index, tuple) in presence.tuples.iter().enumerate() {
        let path = root.item(name(Known::Tuple), index);
        let child = |known: Known| path.child(known.local());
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
    let item = |known: Known, index| path.item(known.name(service), index);
    search.visit(path, &status.extensions);
    search.visit(
        path.child(Known::Basic.local()),
        status.basic.as_ref().map(|element| &element.extensions),
    );
    for (index, entry) in status.affiliations.iter().enumerate() {
        search.visit(item(Known::Affiliation, index), &entry.extensions);
    }
    for (index, entry) in status.affiliation_aliases.iter().enumerate() {
        search.visit(item(Known::AffiliationAlias, index), &entry.extensions);
    }
    for (index, entry) in status.functional_aliases.iter().enumerate() {
        search.visit(item(Known::FunctionalAlias, index), &entry.extensions);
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
