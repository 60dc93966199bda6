//! The elements that carry data in each kind of body, and which of them an unread element was meant as.

use std::fmt::{self, Display};

use super::list::List;
use super::near::is_near;
use crate::caseless;
use crate::diagnostic::{Quoted, Rule};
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
    pub(super) fn explain<'a>(
        &'a self,
        found: (&'a str, &'a str),
        parent: Option<&'a str>,
    ) -> impl Display {
        Explanation { meant: self, found, parent }
    }
}

/// It is put in words only if the list of violations has room for it.
struct Explanation<'a> {
    meant: &'a DataElement,
    /// The name and the namespace.
    found: (&'a str, &'a str),
    parent: Option<&'a str>,
}

impl Display for Explanation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { meant, found: (name, namespace), parent } = *self;
        write!(formatter, "{} is not read; expected `{}`", Quoted(name), meant.name.local)?;
        if namespace != meant.name.namespace.uri {
            write!(formatter, " in `{}`, not in {}", meant.name.namespace.uri, Quoted(namespace))?;
        }
        if parent != Some(meant.parent) {
            write!(formatter, ", directly in `{}`", meant.parent)?;
        }
        Ok(())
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

/// Whose namespace an unread element is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    /// It has none, or that of PIDF or of RFC 4354, or a misspelling of one.
    Base,
    /// It has one of these bodies' MC namespaces, or a misspelling of one.
    Mc,
    /// Any other of 3GPP's, such as `urn:3GPP:mcptt:presence`.
    Other3gpp,
    /// A vendor, or another standard.
    Foreign,
}

impl Owner {
    pub(crate) fn of(namespace: &str) -> Self {
        let is_3gpp = |namespace: &str| caseless::strip_prefix(namespace, "urn:3gpp").is_some();
        let exact = VOCABULARY.iter().find(|known| known.uri == namespace);
        match exact.or_else(|| VOCABULARY.iter().find(|known| is_near(namespace, known.uri))) {
            Some(known) if is_3gpp(known.uri) => Self::Mc,
            Some(_) => Self::Base,
            None if namespace.is_empty() => Self::Base,
            None if is_3gpp(namespace) => Self::Other3gpp,
            None => Self::Foreign,
        }
    }

    /// Whether it is a namespace that these bodies have.
    pub(super) fn is_known(self) -> bool {
        matches!(self, Self::Base | Self::Mc)
    }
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
