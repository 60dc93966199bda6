//! The serde form of a filter.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::model::{Filter, Selector};
use super::names::ROOT;
use crate::xml::Element;

/// The selectors follow from the XML, and are there for those who read a log.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    selectors: Vec<Selector>,
    xml: Element,
}

impl Serialize for Filter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored { selectors: self.selectors.clone(), xml: self.root.clone() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Filter {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { selectors, xml } = Stored::deserialize(deserializer)?;
        let filter = Self::from_root(xml);
        // A later release may understand more of the same XML.
        let mut understood = filter.selectors.iter();
        let is_true = filter.root.is(ROOT)
            && selectors.iter().all(|stored| understood.any(|selector| selector == stored));
        is_true
            .then_some(filter)
            .ok_or_else(|| de::Error::custom("`xml` is not a filter with these `selectors`"))
    }
}
