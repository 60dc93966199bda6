//! The serde form of extensions. Every part is checked again on the way in.

use std::collections::HashSet;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::binding::Binding;
use super::element::{Attribute, Element};
use super::extensions::{Extensions, Kept};
use crate::diagnostic::ValueError;
use crate::limits::Limits;
use crate::macros::serialize_fields;
use crate::serde_form::Optional;
use crate::xml::chars::is_blank;
use crate::xml::text::Text;

/// An element is stored as XML text: as a tree, a deep one would pass serde_json's recursion limit.
impl Serialize for Element {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.shown())
    }
}

impl<'de> Deserialize<'de> for Element {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Element::parse_within(&String::deserialize(deserializer)?, Limits::WIDEST)
            .map_err(D::Error::custom)
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StoredExtensions {
    bindings: Vec<StoredBinding>,
    attributes: Vec<StoredAttribute>,
    elements: Vec<Element>,
    text: String,
}

serialize_fields!(StoredExtensions: [bindings], [attributes], [elements], [text]);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredBinding {
    prefix: String,
    namespace: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredAttribute {
    #[serde(default)]
    prefix: String,
    #[serde(default)]
    namespace: String,
    name: String,
    value: String,
}

serialize_fields!(StoredAttribute: [prefix], [namespace], name, value);

impl Optional for Extensions {
    fn is_absent(&self) -> bool {
        self.is_unset()
    }
}

impl Serialize for Extensions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let binding = |binding: &Binding| StoredBinding {
            prefix: binding.prefix().to_owned(),
            namespace: binding.uri().to_owned(),
        };
        let attribute = |attribute: &Attribute| StoredAttribute {
            prefix: attribute.name.binding.prefix().to_owned(),
            namespace: attribute.namespace().to_owned(),
            name: attribute.name().to_owned(),
            value: attribute.shown_value().to_owned(),
        };
        let stored = StoredExtensions {
            bindings: self.kept().bindings.iter().map(binding).collect(),
            attributes: self.attributes().iter().map(attribute).collect(),
            elements: self.elements().to_vec(),
            text: self.shown_text().to_owned(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Extensions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let kept = check(StoredExtensions::deserialize(deserializer)?).map_err(D::Error::custom)?;
        let mut extensions = Self::new();
        *extensions.edit() = kept;
        // A format that knows a field by its position stores the empty ones too.
        Ok(if extensions.is_unset() { Self::new() } else { extensions })
    }
}

fn check(stored: StoredExtensions) -> Result<Kept, ValueError> {
    Text::check(&stored.text)?;
    if !stored.text.is_empty() && is_blank(&stored.text) {
        return Err(ValueError::new(
            &stored.text,
            "is layout, which an extension's text cannot be",
        ));
    }
    let mut kept = Kept { elements: stored.elements, text: stored.text, ..Kept::default() };
    let mut prefixes = HashSet::new();
    for StoredBinding { prefix, namespace } in &stored.bindings {
        if !prefixes.insert(prefix) {
            return Err(ValueError::new(prefix, "is bound twice"));
        }
        kept.bindings.push(Binding::checked(prefix, namespace)?);
    }
    let mut names = HashSet::new();
    for StoredAttribute { prefix, namespace, name, value } in &stored.attributes {
        if !names.insert((namespace, name)) {
            return Err(ValueError::new(name, "stands twice among the attributes"));
        }
        kept.attributes.push(Attribute::checked(prefix, namespace, name, value)?);
    }
    Ok(kept)
}
