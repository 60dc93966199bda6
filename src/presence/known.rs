//! The elements that have a type, and the order of PIDF's children (RFC 3863, 4.4).

use crate::content::{OTHERS, Order};
use crate::value::namespace::PIDF;
use crate::value::{Family, Service};
use crate::xml::KnownName;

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
