//! The elements that carry data in each kind of body, and which of them an unread element was meant as.

use std::fmt::Write;

use super::catalogue::Rule;
use super::list::List;
use super::near::is_near;
use crate::diagnostic::Quoted;
use crate::format::presence::{Known, attr};
use crate::format::settings::names::{AM, ENTITY, ID, ROOT, SELECTED_INDEX};
use crate::value::namespace::VOCABULARY;
use crate::value::{Family, Service, SettingsNamespace};
use crate::xml::{Element, KnownName};

/// An element that carries data.
pub(super) struct DataElement {
    pub(super) name: KnownName,
    pub(super) parent: &'static str,
    /// The item that it serves; `None` if this kind of body has no use for it.
    pub(super) item: Option<Rule>,
    /// Whether it stands once. A copy that is kept in its place is then reported by that item's own check.
    pub(super) is_single: bool,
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
    pub(super) fn explain(&self, (name, namespace): (&str, &str), parent: Option<&str>) -> String {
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
pub(super) enum Subject {
    Presence(&'static List, Service),
    Settings,
}

impl Subject {
    pub(super) fn data_elements(self) -> Vec<DataElement> {
        let Self::Presence(list, service) = self else {
            let index = |settings: SettingsNamespace| settings.namespace().name(SELECTED_INDEX);
            let [setting, profile] = [Rule::PocSetting, Rule::SettingsProfileIndex].map(Some);
            return vec![
                DataElement::list(ENTITY, ROOT.local, Some(Rule::SettingsEntities)).with(&[ID]),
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
    pub(super) fn other_item(self) -> Rule {
        match self {
            Self::Presence(list, _) => list.entries.unique,
            Self::Settings => Rule::SettingsEntities,
        }
    }
}

/// Whether it is in no namespace, in one of these bodies', or in a misspelling of one.
pub(super) fn has_known_namespace(element: &Element) -> bool {
    let namespace = element.namespace();
    namespace.is_empty() || VOCABULARY.iter().any(|known| is_near(namespace, known.uri))
}

/// The element whose name or attributes this one nearly has. Any other name may be a later release's.
pub(super) fn probably_meant<'c>(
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

/// Also true of a namespace that is far from the right one, such as `urn:3GPP:mcptt:presence`.
pub(super) fn has_3gpp_namespace(element: &Element) -> bool {
    element.namespace().as_bytes().windows(4).any(|word| word.eq_ignore_ascii_case(b"3gpp"))
}
