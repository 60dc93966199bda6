//! The elements, the attributes and the six expressions.

use super::model::Selector;
use crate::value::namespace::FILTER;
use crate::xml::KnownName;

pub(crate) const ROOT: KnownName = FILTER.name("filter-set");
pub(crate) const BINDINGS: KnownName = FILTER.name("ns-bindings");
pub(super) const BINDING: KnownName = FILTER.name("ns-binding");
pub(crate) const ONE_FILTER: KnownName = FILTER.name("filter");
pub(crate) const WHAT: KnownName = FILTER.name("what");
pub(crate) const INCLUDE: KnownName = FILTER.name("include");

pub(super) const PREFIX: &str = "prefix";
pub(super) const URN: &str = "urn";

/// An expression, as the text before and after the one literal that it may have.
pub(super) type Shape = (&'static str, &'static str);

pub(super) const TUPLE: Shape = ("//pidf:presence/pidf:tuple[@id=", "]");
/// One peer sends this beside the group items, where it narrows nothing.
pub(super) const ENTITY: Shape = ("//pidf:presence[@entity=", "]");
pub(super) const AFFILIATED: &str = "affiliated";

impl Selector {
    /// As XPath, those of a group select nothing, so they are matched as text.
    pub(super) fn shape(&self) -> (Shape, Option<&str>) {
        let without_literal = |text| ((text, ""), None);
        match self {
            Self::Tuple(id) => (TUPLE, Some(id.as_str())),
            Self::GroupState => {
                without_literal("//pidf:presence/pidf:groupStatus/@pidf:ModifiedBy")
            }
            Self::BroadcastAlias => {
                without_literal("//pidf:presence/pidf:additionalData/@pidf:groupBroadcastAlias")
            }
            Self::RegroupAlias => {
                without_literal("//pidf:presence/pidf:additionalData/@pidf:groupRegroupAlias")
            }
            Self::CallOngoing => {
                without_literal("//pidf:presence/pidf:additionalData/@pidf:groupCallOngoing")
            }
            Self::AffiliatedMembers => {
                let start = "//pidf:presence/pidf:tuple/pidf:status/pidf:affiliation/@pidf:client [@pidf:status=";
                ((start, "]"), Some(AFFILIATED))
            }
        }
    }
}
