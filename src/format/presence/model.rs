//! A PIDF document, and the elements in it.

use chrono::{DateTime, Utc};
#[cfg(feature = "serde")]
use serde::Deserialize;

use super::names::Known;
use crate::format::field::Leaf;
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{
    ActivationStatus, AffiliationStatus, AliasId, Basic, ClientId, Family, GroupId, GroupState,
    Identifier, Priority, PublishId, Service, UserId,
};
use crate::xml::{Extensions, Layout, Text, Writable};

/// An `application/pidf+xml` document (RFC 3863) with its MC extensions, right or wrong.
///
/// It writes back all that it read. Clients and servers are better served by the typed
/// bodies in [`body`](crate::body); the parts of a document are in [`presence`](crate::presence).
///
/// ```
/// use mcptt_codec::{Kind, Presence, Rule};
///
/// let presence = Presence::parse(
///     r#"<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="sip:alice@example.org"
///                  xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0">
///          <tuple id="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418">
///            <status><m:affiliation group="sip:fire-1@example.org" expires="soon"/></status>
///          </tuple>
///        </presence>"#,
/// )?;
/// assert_eq!(presence.kind(), Some(Kind::UserAffiliation));
/// assert_eq!(presence.validate(None, None)[0].rule(), Rule::UserAffiliationExpires);
/// assert!(presence.to_xml().contains(r#"expires="soon""#));
/// # Ok::<(), mcptt_codec::ParseError>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, Eq)]
#[non_exhaustive]
pub struct Presence {
    pub(super) service: Option<Service>,
    /// The families whose namespace is declared though no element uses it.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) declared: Vec<Family>,
    /// `entity`: the user, group or alias that the document is about.
    pub entity: Option<Identifier>,
    /// Each `tuple`.
    #[cfg_attr(
        feature = "serde",
        serde(default, deserialize_with = "crate::serde_form::not_too_dense")
    )]
    pub tuples: Vec<Tuple>,
    /// Each `note`.
    #[cfg_attr(feature = "serde", serde(default))]
    pub notes: Vec<Note>,
    /// `p-id` (table 9.3.1.2-1).
    pub publish_id: Option<Leaf<PublishId>>,
    /// `groupStatus`.
    pub group_status: Option<GroupStatus>,
    /// `additionalData`.
    pub additional_data: Option<AdditionalData>,
    /// `p-id-fa` (table 9A.3.1.2-1).
    pub alias_publish_id: Option<Leaf<PublishId>>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(
    Presence: [service], [declared], [entity], [tuples], [notes], [publish_id], [group_status],
    [additional_data], [alias_publish_id], [extensions]
);

impl Presence {
    /// Makes a document with no tuples.
    pub fn new(entity: impl Into<Identifier>) -> Self {
        Self { entity: Some(entity.into()), ..Self::default() }
    }

    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();

    /// The service whose namespaces the MC elements are in; `None` for ordinary presence.
    #[must_use]
    pub fn service(&self) -> Option<Service> {
        Family::ALL.iter().any(|&family| self.declares(family)).then(|| self.own_service())
    }

    /// Chooses the namespaces of the typed MC elements. A new document uses MCPTT's.
    pub fn set_service(&mut self, service: Service) {
        self.service = Some(service);
    }

    /// Whether the root declares the family's namespace when it is written.
    #[must_use]
    pub fn declares(&self, family: Family) -> bool {
        self.declared.contains(&family) || self.uses(family)
    }

    /// Has the root declare the family's namespace even if no element uses it.
    /// Some peers tell the kind of an empty body by that.
    pub fn declare(&mut self, family: Family) {
        if !self.declared.contains(&family) {
            self.declared.push(family);
        }
    }

    pub(crate) fn own_service(&self) -> Service {
        self.service.unwrap_or_default()
    }

    pub(crate) fn statuses(&self) -> impl Iterator<Item = &Status> {
        self.tuples.iter().filter_map(|tuple| tuple.status.as_ref())
    }

    /// Whether a child of the root has a field's name, and stands in the field or is kept.
    fn has(&self, known: Known, is_set: bool) -> bool {
        is_set || self.extensions.find(known.name(self.own_service())).is_some()
    }

    pub(crate) fn publish_id_of(&self, family: Family) -> Option<&PublishId> {
        let leaf = match family {
            Family::Affiliation => &self.publish_id,
            Family::Alias => &self.alias_publish_id,
        };
        leaf.as_ref().map(|leaf| &leaf.value)
    }

    /// A body with two different ones, as a presence server merges it, answers no PUBLISH.
    pub(crate) fn take_publish_id(&mut self, family: Family) -> Option<PublishId> {
        let leaf = match family {
            Family::Affiliation => self.publish_id.take(),
            Family::Alias => self.alias_publish_id.take(),
        };
        let has_second = self.has(Known::publish_id(family), false);
        if has_second { None } else { leaf.map(|leaf| leaf.value) }
    }

    pub(crate) fn has_publish_id(&self, family: Family) -> bool {
        self.has(Known::publish_id(family), self.publish_id_of(family).is_some())
    }

    pub(crate) fn has_group_data(&self) -> bool {
        self.has(Known::GroupStatus, self.group_status.is_some())
            || self.has(Known::AdditionalData, self.additional_data.is_some())
    }

    /// Whether any known element of the family is there.
    pub(crate) fn uses(&self, family: Family) -> bool {
        self.has_publish_id(family) || self.has_data(family)
    }

    /// Whether any of them but the publish ID is.
    pub(crate) fn has_data(&self, family: Family) -> bool {
        let is_in = |status: &Status| match family {
            Family::Affiliation => {
                !status.affiliations.is_empty() || !status.affiliation_aliases.is_empty()
            }
            Family::Alias => {
                !status.functional_aliases.is_empty()
                    || status.take_over.is_some()
                    || status.extensions.find(Known::TakeOver.name(self.own_service())).is_some()
            }
        };
        (family == Family::Affiliation && self.has_group_data()) || self.statuses().any(is_in)
    }
}

impl PartialEq for Presence {
    fn eq(&self, other: &Self) -> bool {
        // Destructured so that a new field cannot be forgotten here.
        let Self {
            service: _,
            declared: _,
            entity,
            tuples,
            notes,
            publish_id,
            group_status,
            additional_data,
            alias_publish_id,
            extensions,
        } = self;
        (entity, tuples, notes, extensions)
            == (&other.entity, &other.tuples, &other.notes, &other.extensions)
            && (publish_id, alias_publish_id) == (&other.publish_id, &other.alias_publish_id)
            && (group_status, additional_data) == (&other.group_status, &other.additional_data)
            && self.service() == other.service()
            && Family::ALL.iter().all(|&family| self.declares(family) == other.declares(family))
    }
}

/// `tuple` (RFC 3863, 4.1.2): in an MC body, one client or one user.
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tuple {
    /// `id`. Any string will do: the RFC's `xs:ID` would admit no MCPTT ID or client ID.
    pub id: Option<Identifier>,
    /// `status`.
    pub status: Option<Status>,
    /// `contact`.
    pub contact: Option<Contact>,
    /// Each `note`.
    #[cfg_attr(feature = "serde", serde(default))]
    pub notes: Vec<Note>,
    /// `timestamp` (RFC 3863, 4.1.7).
    pub timestamp: Option<Leaf<DateTime<Utc>>>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(Tuple: [id], [status], [contact], [notes], [timestamp], [extensions]);

/// `status` (RFC 3863, 4.1.3), which holds an MC body's entries.
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// `basic` (RFC 3863, 4.1.4).
    pub basic: Option<Leaf<Basic>>,
    /// Each `affiliation`.
    #[cfg_attr(
        feature = "serde",
        serde(default, deserialize_with = "crate::serde_form::not_too_dense")
    )]
    pub affiliations: Vec<Affiliation>,
    /// Each `functionalAlias` of the affiliation namespace.
    #[cfg_attr(
        feature = "serde",
        serde(default, deserialize_with = "crate::serde_form::not_too_dense")
    )]
    pub affiliation_aliases: Vec<AffiliationAlias>,
    /// Each `functionalAlias` of the alias namespace.
    #[cfg_attr(
        feature = "serde",
        serde(default, deserialize_with = "crate::serde_form::not_too_dense")
    )]
    pub functional_aliases: Vec<FunctionalAlias>,
    /// `take-over`, which applies to all of `functional_aliases` (9A.2.1.2 step 6d).
    pub take_over: Option<Leaf<bool>>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(
    Status: [basic], [affiliations], [affiliation_aliases], [functional_aliases], [take_over],
    [extensions]
);

/// `contact` (RFC 3863, 4.1.5).
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contact {
    /// The address; `None` if the element is empty.
    pub uri: Option<Identifier>,
    /// `priority`.
    pub priority: Option<Priority>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(Contact: [uri], [priority], [extensions]);

/// `note` (RFC 3863, 4.1.6).
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The text, with all its white space.
    pub text: Text,
    /// `xml:lang`.
    pub language: Option<Text>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(Note: text, [language], [extensions]);

/// `affiliation` (table 9.3.1.2-1).
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Affiliation {
    /// `group`: the key in a per-user body.
    pub group: Option<GroupId>,
    /// `client`: the key in a per-group body.
    pub client: Option<ClientId>,
    /// `status`.
    pub status: Option<AffiliationStatus>,
    /// `expires`.
    pub expires: Option<DateTime<Utc>>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(Affiliation: [group], [client], [status], [expires], [extensions]);

/// `functionalAlias` in the affiliation namespace (table 9.3.1.2-1): an alias that a group's
/// member has activated.
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AffiliationAlias {
    /// `functionalAliasID`.
    pub id: Option<AliasId>,
    /// `expires`.
    pub expires: Option<DateTime<Utc>>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(AffiliationAlias: [id], [expires], [extensions]);

/// `functionalAlias` in the alias namespace (table 9A.3.1.2-1).
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionalAlias {
    /// `functionalAliasID`: the key in a per-user body.
    pub id: Option<AliasId>,
    /// `user`: the key in a per-alias body. Items 7 and 8 of its list disagree on whether
    /// this is an MCPTT ID or a client ID.
    pub user: Option<Identifier>,
    /// `status`.
    pub status: Option<ActivationStatus>,
    /// `expires`.
    pub expires: Option<DateTime<Utc>>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(FunctionalAlias: [id], [user], [status], [expires], [extensions]);

/// `groupStatus` (table 9.3.1.2-1).
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupStatus {
    /// The element's text.
    pub state: GroupState,
    /// `ModifiedBy`.
    pub modified_by: Option<UserId>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(GroupStatus: state, [modified_by], [extensions]);

/// `additionalData` (table 9.3.1.2-1).
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdditionalData {
    /// `groupBroadcastAlias`.
    pub broadcast_alias: Option<AliasId>,
    /// `groupRegroupAlias`.
    pub regroup_alias: Option<AliasId>,
    /// `groupCallOngoing`.
    pub call_ongoing: Option<bool>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(AdditionalData: [broadcast_alias], [regroup_alias], [call_ongoing], [extensions]);

impl Status {
    pub(crate) fn has_entries(&self) -> bool {
        !(self.affiliations.is_empty()
            && self.affiliation_aliases.is_empty()
            && self.functional_aliases.is_empty())
    }
}

impl Note {
    /// Makes a note with no language.
    #[must_use]
    pub fn new(text: Text) -> Self {
        Self { text, ..Self::default() }
    }
}

impl GroupStatus {
    /// Makes an element with only its text.
    #[must_use]
    pub fn new(state: GroupState) -> Self {
        Self { state, modified_by: None, extensions: Extensions::new() }
    }
}
