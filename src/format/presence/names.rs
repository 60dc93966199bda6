//! The elements and attributes that have a field, their order (RFC 3863, 4.4), and which of them
//! a tag is.

use crate::diagnostic::Mended;
use crate::format::field::spelling::means_element;
use crate::format::field::{OTHERS, Order, accept_spelt, is_unqualified, record_misspelt};
use crate::value::namespace::PIDF;
use crate::value::{Family, Service};
use crate::xml::{KnownName, Reader, Tag};

/// The attributes.
pub(crate) mod attr {
    pub(crate) const ENTITY: &str = "entity";
    pub(crate) const ID: &str = "id";
    pub(crate) const PRIORITY: &str = "priority";
    pub(crate) const GROUP: &str = "group";
    pub(crate) const CLIENT: &str = "client";
    pub(crate) const USER: &str = "user";
    pub(crate) const ALIAS_ID: &str = "functionalAliasID";
    /// Those that tell the entries of a tuple apart.
    pub(crate) const KEYS: [&str; 4] = [GROUP, CLIENT, USER, ALIAS_ID];
    pub(crate) const STATUS: &str = "status";
    pub(crate) const EXPIRES: &str = "expires";
    pub(crate) const MODIFIED_BY: &str = "ModifiedBy";
    pub(crate) const BROADCAST_ALIAS: &str = "groupBroadcastAlias";
    pub(crate) const REGROUP_ALIAS: &str = "groupRegroupAlias";
    pub(crate) const CALL_ONGOING: &str = "groupCallOngoing";
}

pub(super) const PRESENCE_ORDER: Order = Order { base: &PIDF, places: &["tuple", "note", OTHERS] };
pub(super) const TUPLE_ORDER: Order =
    Order { base: &PIDF, places: &["status", OTHERS, "contact", "note", "timestamp"] };
pub(super) const STATUS_ORDER: Order = Order { base: &PIDF, places: &["basic", OTHERS] };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    Presence,
    Tuple,
    Status,
    Basic,
    Contact,
    Note,
    Timestamp,
    Affiliation,
    AffiliationAlias,
    PublishId,
    GroupStatus,
    AdditionalData,
    FunctionalAlias,
    TakeOver,
    AliasPublishId,
}

impl Known {
    /// The local name, and the family of an element that is not PIDF's.
    #[inline]
    pub(crate) const fn parts(self) -> (&'static str, Option<Family>) {
        match self {
            Self::Presence => ("presence", None),
            Self::Tuple => ("tuple", None),
            Self::Status => ("status", None),
            Self::Basic => ("basic", None),
            Self::Contact => ("contact", None),
            Self::Note => ("note", None),
            Self::Timestamp => ("timestamp", None),
            Self::Affiliation => ("affiliation", Some(Family::Affiliation)),
            Self::AffiliationAlias => ("functionalAlias", Some(Family::Affiliation)),
            Self::PublishId => ("p-id", Some(Family::Affiliation)),
            Self::GroupStatus => ("groupStatus", Some(Family::Affiliation)),
            Self::AdditionalData => ("additionalData", Some(Family::Affiliation)),
            Self::FunctionalAlias => ("functionalAlias", Some(Family::Alias)),
            Self::TakeOver => ("take-over", Some(Family::Alias)),
            Self::AliasPublishId => ("p-id-fa", Some(Family::Alias)),
        }
    }

    #[inline]
    pub(crate) const fn local(self) -> &'static str {
        self.parts().0
    }

    #[inline]
    pub(crate) const fn name(self, service: Service) -> KnownName {
        let namespace = match self.parts().1 {
            Some(family) => family.namespace(service),
            None => &PIDF,
        };
        namespace.name(self.local())
    }

    /// The element that carries a family's publish ID.
    pub(crate) const fn publish_id(family: Family) -> Self {
        match family {
            Family::Affiliation => Self::PublishId,
            Family::Alias => Self::AliasPublishId,
        }
    }
}

/// Tells which known element a tag is, and on the way learns the document's service.
///
/// Two answers depend on the whole document: its service, and the namespace that an unqualified
/// `functionalAlias` joins. Each is guessed when first needed. In the rare body that proves a
/// guess wrong, the answer is pinned and the body is read again.
#[derive(Debug, Default)]
pub(super) struct Recognizer {
    /// The service of a body that shows none.
    told: Option<Service>,
    service: Option<Service>,
    /// Whether an unqualified `functionalAlias` joins the affiliation namespace.
    joins_affiliations: Option<bool>,
    /// How many of those two answers, in that order, are final.
    pinned: usize,
    pub(super) is_in_tuple: bool,
    first_in_tuples: Option<Service>,
    first_in_root: Option<Service>,
    /// Of a `p-id` or `p-id-fa` that stands in a tuple.
    first_stray: Option<Service>,
    pub(super) has_affiliations: bool,
    first_declared: Option<Service>,
    /// A bit for each MC namespace.
    declared: u64,
}

impl Recognizer {
    pub(super) fn new(told: Option<Service>) -> Self {
        Self { told, ..Self::default() }
    }

    /// Notes the MC namespaces that the current element declares.
    #[inline]
    pub(super) fn note_declarations(&mut self, reader: &Reader<'_>) {
        for id in reader.declared_namespaces() {
            for &family in Family::ALL {
                if let Some(service) = family.service_of(id) {
                    self.first_declared.get_or_insert(service);
                    self.declared |= bit(service, family);
                }
            }
        }
    }

    /// Whether an entry in a namespace of this `service` would be recognised.
    pub(super) fn may_be_of(&self, service: Option<Service>) -> bool {
        self.service.is_none() || service.is_none() || self.service == service
    }

    /// Notes the service of an entry that the shortcut has read.
    pub(super) fn note_service(&mut self, service: Option<Service>) {
        (self.service, self.first_in_tuples) = (service, self.first_in_tuples.or(service));
    }

    /// Finds `tag` among the elements that are expected here, and records what its name lacks.
    #[inline(always)]
    pub(super) fn recognize(
        &mut self,
        reader: &mut Reader<'_>,
        tag: Tag<'_>,
        expected: &[Known],
    ) -> Option<(Known, KnownName)> {
        let known = match self.find_spelt(tag, expected) {
            Some(known) => known,
            None => self.find_misspelt(reader, tag, expected)?,
        };
        self.has_affiliations |= known == Known::Affiliation;
        let name = known.name(self.service.unwrap_or_default());
        accept_spelt(reader, tag, name);
        Some((known, name))
    }

    #[inline(always)]
    #[expect(clippy::manual_find, reason = "`find` is not inlined here")]
    fn find_spelt(&mut self, tag: Tag<'_>, expected: &[Known]) -> Option<Known> {
        for &known in expected {
            if tag.name.local == known.local() && self.admits(tag, known) {
                return Some(known);
            }
        }
        None
    }

    #[cold]
    fn find_misspelt(
        &mut self,
        reader: &mut Reader<'_>,
        tag: Tag<'_>,
        expected: &[Known],
    ) -> Option<Known> {
        let is_meant = |known: &Known| {
            means_element(tag.name.local, known.local()) && self.admits(tag, *known)
        };
        expected
            .iter()
            .copied()
            .find(is_meant)
            .inspect(|known| record_misspelt(reader, tag.name, Mended::element(known.local())))
    }

    #[inline]
    fn admits(&mut self, tag: Tag<'_>, known: Known) -> bool {
        let Some(family) = known.parts().1 else {
            return is_unqualified(tag, &PIDF);
        };
        if let Some(service) = family.service_of(tag.namespace) {
            let first = match known {
                _ if !self.is_in_tuple => &mut self.first_in_root,
                Known::PublishId | Known::AliasPublishId => &mut self.first_stray,
                _ => &mut self.first_in_tuples,
            };
            first.get_or_insert(service);
            return *self.service.get_or_insert(service) == service;
        }
        if !is_unqualified(tag, &PIDF) {
            return false;
        }
        self.service = Some(self.service().unwrap_or_default());
        known != Known::AffiliationAlias
            || *self.joins_affiliations.get_or_insert(self.has_affiliations)
    }

    /// Tuples outrank the root's other children, since the writer puts them first. A stray `p-id` ranks
    /// below both, since the writer moves it or not, depending on the service.
    fn evident_service(&self) -> Option<Service> {
        self.first_in_tuples.or(self.first_in_root).or(self.first_stray).or(self.first_declared)
    }

    /// A recognizer for another reading, if the finished one rested on a wrong guess.
    /// A pinned answer stands even if it hides its own evidence, so there are at most three readings.
    pub(super) fn corrected(&self) -> Option<Self> {
        let evident = self.evident_service().or(self.service);
        if self.pinned < 1 && self.service.is_some() && self.service != evident {
            return Some(Self { service: evident, pinned: 1, ..Self::new(self.told) });
        }
        (self.pinned < 2 && self.joins_affiliations == Some(!self.has_affiliations)).then(|| Self {
            pinned: 2,
            service: self.service,
            joins_affiliations: Some(self.has_affiliations),
            ..Self::new(self.told)
        })
    }

    pub(super) fn service(&self) -> Option<Service> {
        self.service.or(self.evident_service()).or(self.told)
    }

    pub(super) fn is_declared(&self, family: Family) -> bool {
        self.service().is_some_and(|service| self.declared & bit(service, family) != 0)
    }
}

const fn bit(service: Service, family: Family) -> u64 {
    1 << (service as usize * Family::ALL.len() + family as usize)
}
