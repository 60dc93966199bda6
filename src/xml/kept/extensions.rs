//! The untyped content of a typed element.

use std::fmt;

use super::binding::Binding;
use super::element::{
    Attribute, Attributes, Element, find_attribute, same_attributes, set_attribute,
};
use crate::diagnostic::ValueError;
use crate::xml::namespace::KnownName;
use crate::xml::push_lean;

#[derive(Clone, Debug, Default)]
pub(in crate::xml) struct Kept {
    pub(in crate::xml) attributes: Attributes,
    pub(in crate::xml) bindings: Vec<Binding>,
    pub(in crate::xml) elements: Vec<Element>,
    pub(in crate::xml) text: String,
}

static NOTHING_KEPT: Kept = Kept {
    attributes: Attributes::new_const(),
    bindings: Vec::new(),
    elements: Vec::new(),
    text: String::new(),
};

/// Whatever an element holds that has no field of its own. It is written back with the element.
///
/// Besides foreign content, this is where the reader keeps a value that does not fit its field,
/// such as `expires="soon"`, and a second, different copy of an element that stands once.
/// When a field is set, an attribute of its name here is not written.
///
/// ```
/// use mcptt_codec::{Presence, extension::Element};
///
/// let mut presence = Presence::new("sip:driver@rail.example.org".parse::<mcptt_codec::UserId>()?);
/// presence.extensions.push(Element::new("urn:example:radio", "cell")?.with_text("12")?);
///
/// let read = Presence::parse(presence.to_xml())?;
/// assert_eq!(read.extensions.element("urn:example:radio", "cell").unwrap().text(), "12");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Extensions(Option<Box<Kept>>);

impl Extensions {
    pub(crate) const NONE: &'static Self = &Self::new();

    /// Makes an empty set, which takes one word and no allocation.
    #[must_use]
    pub const fn new() -> Self {
        Self(None)
    }

    #[inline]
    pub(in crate::xml) fn kept(&self) -> &Kept {
        self.0.as_deref().unwrap_or(&NOTHING_KEPT)
    }

    pub(in crate::xml) fn edit(&mut self) -> &mut Kept {
        self.0.get_or_insert_default()
    }

    /// Whether there is nothing at all to write, not even a namespace declaration.
    #[inline]
    pub(crate) fn is_unset(&self) -> bool {
        self.0.as_ref().is_none_or(|kept| kept.bindings.is_empty() && self.is_empty())
    }

    pub(crate) fn find(&self, name: KnownName) -> Option<&Element> {
        self.elements().iter().find(|element| element.is(name))
    }

    pub(crate) fn elements_mut(&mut self) -> impl Iterator<Item = &mut Element> {
        self.0.iter_mut().flat_map(|kept| &mut kept.elements)
    }

    #[inline]
    pub(crate) fn sort_elements(&mut self, rank: impl Fn(&Element) -> usize) {
        if let Some(kept) = &mut self.0
            && !kept.elements.is_sorted_by_key(&rank)
        {
            kept.elements.sort_by_key(rank);
        }
    }

    /// Whether there is no attribute, element or text.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.attributes().is_empty() && self.elements().is_empty() && self.text().is_empty()
    }

    /// The attributes, without namespace declarations.
    #[must_use]
    pub fn attributes(&self) -> &[Attribute] {
        &self.kept().attributes
    }

    /// The value of one attribute. An empty `namespace` means none.
    #[must_use]
    pub fn attribute(&self, namespace: &str, name: &str) -> Option<&str> {
        find_attribute(self.attributes(), namespace, name)
    }

    /// Adds an attribute, or replaces its value.
    ///
    /// # Errors
    ///
    /// The name is not one that an attribute can have, or XML cannot carry `value`.
    pub fn set_attribute(
        &mut self,
        namespace: &str,
        name: &str,
        value: &str,
    ) -> Result<(), ValueError> {
        let attribute = Attribute::checked("", namespace, name, value)?;
        set_attribute(&mut self.edit().attributes, attribute);
        Ok(())
    }

    /// Removes the attributes for which `keep` returns false.
    pub fn retain_attributes(&mut self, mut keep: impl FnMut(&Attribute) -> bool) {
        if let Some(kept) = &mut self.0 {
            kept.attributes.retain(|attribute| keep(attribute));
        }
    }

    /// The child elements, in order.
    #[inline]
    #[must_use]
    pub fn elements(&self) -> &[Element] {
        &self.kept().elements
    }

    /// The first child element of this name.
    #[must_use]
    pub fn element(&self, namespace: &str, name: &str) -> Option<&Element> {
        self.elements().iter().find(|element| element.name.is(namespace, name))
    }

    /// Appends a child element. One with a name that the crate knows is written as it is,
    /// so a reader takes it for typed content.
    pub fn push(&mut self, element: Element) {
        push_lean(&mut self.edit().elements, element);
    }

    #[cfg(feature = "protection")]
    pub(crate) fn clear_elements(&mut self) {
        self.retain_elements(|_| false);
    }

    /// Removes the child elements for which `keep` returns false.
    pub fn retain_elements(&mut self, keep: impl FnMut(&Element) -> bool) {
        if let Some(kept) = &mut self.0 {
            kept.elements.retain(keep);
        }
    }

    /// Text that stood where the format has none. It is written after the children.
    #[must_use]
    pub fn text(&self) -> &str {
        &self.kept().text
    }
}

impl PartialEq for Extensions {
    fn eq(&self, other: &Self) -> bool {
        same_attributes(self.attributes(), other.attributes())
            && self.elements() == other.elements()
            && self.text() == other.text()
    }
}

impl Eq for Extensions {}

impl fmt::Debug for Extensions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = formatter.debug_list();
        list.entries(self.attributes()).entries(self.elements());
        list.entries(Some(self.shown_text()).filter(|text| !text.is_empty())).finish()
    }
}
