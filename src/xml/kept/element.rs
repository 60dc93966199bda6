//! Elements and attributes that have no typed slot.

use std::fmt;

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::binding::Binding;
use crate::diagnostic::ValueError;
use crate::xml::chars::is_ncname;
use crate::xml::is_same;
use crate::xml::namespace::{KnownName, XML};
use crate::xml::text::Text;

/// An expanded name. Its prefix is only a wish to the writer, and takes no part in equality.
#[derive(Clone, Debug)]
pub(in crate::xml) struct Name {
    pub(in crate::xml) binding: Binding,
    pub(in crate::xml) local: SmolStr,
}

impl Name {
    fn checked(prefix: &str, namespace: &str, local: &str) -> Result<Self, ValueError> {
        if !is_ncname(local) {
            return Err(ValueError::new(local, "is not an XML name without a prefix"));
        }
        Ok(Self { binding: Binding::checked(prefix, namespace)?, local: local.into() })
    }

    pub(in crate::xml) fn is(&self, namespace: &str, local: &str) -> bool {
        is_same(self.local.as_str(), local) && is_same(self.binding.uri(), namespace)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.local == other.local && self.binding.has_uri_of(&other.binding)
    }
}

impl Eq for Name {}

/// An attribute of an [`Element`], or one of a typed element that has no field for it.
#[derive(Clone, PartialEq, Eq)]
pub struct Attribute {
    pub(in crate::xml) name: Name,
    pub(in crate::xml) value: Text,
}

impl Attribute {
    pub(in crate::xml) fn checked(
        prefix: &str,
        namespace: &str,
        name: &str,
        value: &str,
    ) -> Result<Self, ValueError> {
        if namespace.is_empty() && name == "xmlns" {
            return Err(ValueError::new(name, "declares a namespace, and cannot be an attribute"));
        }
        Ok(Self { name: Name::checked(prefix, namespace, name)?, value: value.parse()? })
    }

    /// The namespace name; empty for an attribute with no prefix.
    #[must_use]
    pub fn namespace(&self) -> &str {
        self.name.binding.uri()
    }

    /// The name, without a prefix.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name.local
    }

    /// The value, unescaped.
    #[must_use]
    pub fn value(&self) -> &str {
        self.value.as_str()
    }
}

/// A vendor may put one attribute on every entry of a list, so the first needs no allocation of its own.
pub(in crate::xml) type Attributes = SmallVec<[Attribute; 1]>;

pub(in crate::xml) fn find_attribute<'a>(
    attributes: &'a [Attribute],
    namespace: &str,
    name: &str,
) -> Option<&'a str> {
    attributes.iter().find(|attribute| attribute.name.is(namespace, name)).map(Attribute::value)
}

pub(in crate::xml) fn set_attribute(attributes: &mut Attributes, attribute: Attribute) {
    match attributes.iter_mut().find(|other| other.name == attribute.name) {
        Some(other) => other.value = attribute.value,
        None => attributes.push(attribute),
    }
}

/// Compares attribute lists, whose order means nothing in XML.
pub(in crate::xml) fn same_attributes(left: &[Attribute], right: &[Attribute]) -> bool {
    fn sorted(attributes: &[Attribute]) -> Vec<&Attribute> {
        let mut sorted: Vec<&Attribute> = attributes.iter().collect();
        sorted.sort_by_key(|attribute| (attribute.name(), attribute.namespace()));
        sorted
    }
    left.len() == right.len() && (left == right || sorted(left) == sorted(right))
}

/// A child of an [`Element`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Node {
    /// A child element.
    Element(Element),
    /// All the text between two tags.
    Text(Text),
}

#[derive(Clone, Debug, Default)]
pub(in crate::xml) struct Content {
    pub(in crate::xml) attributes: Attributes,
    /// What the element declares, and what its text and values may refer to.
    pub(in crate::xml) bindings: Vec<Binding>,
    pub(in crate::xml) children: Vec<Node>,
}

impl Content {
    /// What the element's own `xml:space` says, if it has one.
    pub(in crate::xml) fn preserves_space(&self) -> Option<bool> {
        find_attribute(&self.attributes, XML.uri, "space").map(|value| value == "preserve")
    }
}

static NO_CONTENT: Content =
    Content { attributes: Attributes::new_const(), bindings: Vec::new(), children: Vec::new() };

/// An element that the crate has no type for, with all that it holds.
///
/// Build one, or parse it from XML to choose its prefixes; `Display` writes it as XML.
/// Equality compares expanded names, attributes and children, and ignores prefixes.
///
/// ```
/// use mcptt_codec::extension::Element;
///
/// let built = Element::new("urn:example:radio", "cell")?.with_attribute("", "band", "68")?.with_text("12")?;
/// let parsed: Element = r#"<r:cell xmlns:r="urn:example:radio" band="68">12</r:cell>"#.parse()?;
/// assert_eq!(built, parsed);
/// assert_eq!(parsed.attribute("", "band"), Some("68"));
/// assert_eq!(parsed.text(), "12");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Element {
    pub(in crate::xml) name: Name,
    content: Option<Box<Content>>,
}

impl Element {
    /// Makes an empty element. An empty `namespace` means none.
    ///
    /// # Errors
    ///
    /// `name` is not an XML name without a colon, or `namespace` cannot be declared.
    pub fn new(namespace: &str, name: &str) -> Result<Self, ValueError> {
        Ok(Self { name: Name::checked("", namespace, name)?, content: None })
    }

    pub(in crate::xml) fn from_parts(name: Name, content: Content) -> Self {
        let is_empty = content.attributes.is_empty()
            && content.bindings.is_empty()
            && content.children.is_empty();
        Self { name, content: (!is_empty).then(|| Box::new(content)) }
    }

    pub(in crate::xml) fn content(&self) -> &Content {
        self.content.as_deref().unwrap_or(&NO_CONTENT)
    }

    pub(super) fn content_mut(&mut self) -> &mut Content {
        self.content.get_or_insert_default()
    }

    /// Gives the element the name that its repaired spelling and namespace make.
    pub(crate) fn rename(&mut self, name: KnownName) {
        if !self.is(name) {
            let binding = Binding::new(name.namespace.prefix, name.namespace.uri);
            self.name = Name { binding, local: name.local.into() };
        }
    }

    pub(crate) fn elements_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        let children = self.content.iter_mut().flat_map(|content| &mut content.children);
        children.filter_map(|node| if let Node::Element(child) = node { Some(child) } else { None })
    }

    pub(crate) fn set_children(&mut self, children: Vec<Node>) {
        self.content.get_or_insert_default().children = children;
    }

    pub(crate) fn has_name(&self, namespace: &str, local: &str) -> bool {
        self.name.is(namespace, local)
    }

    pub(crate) fn is(&self, name: KnownName) -> bool {
        self.name.is(name.namespace.uri, name.local)
    }

    /// Sets an attribute. An empty `namespace` means none, as is usual for attributes.
    ///
    /// # Errors
    ///
    /// The name is not one that an attribute can have, or XML cannot carry `value`.
    pub fn with_attribute(
        mut self,
        namespace: &str,
        name: &str,
        value: &str,
    ) -> Result<Self, ValueError> {
        let attribute = Attribute::checked("", namespace, name, value)?;
        set_attribute(&mut self.content.get_or_insert_default().attributes, attribute);
        Ok(self)
    }

    /// Appends text.
    ///
    /// # Errors
    ///
    /// XML cannot carry `text`.
    pub fn with_text(mut self, text: &str) -> Result<Self, ValueError> {
        Text::check(text)?;
        let children = &mut self.content.get_or_insert_default().children;
        match children.last_mut() {
            Some(Node::Text(last)) => *last = Text::trusted([last.as_str(), text].concat()),
            _ if text.is_empty() => {}
            _ => children.push(Node::Text(Text::trusted(text))),
        }
        Ok(self)
    }

    /// Appends a child element.
    #[must_use]
    pub fn with_element(mut self, child: Self) -> Self {
        self.content.get_or_insert_default().children.push(Node::Element(child));
        self
    }

    /// The namespace name; empty if the element has none.
    #[must_use]
    pub fn namespace(&self) -> &str {
        self.name.binding.uri()
    }

    /// The name, without a prefix.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name.local
    }

    /// The attributes, without namespace declarations.
    #[must_use]
    pub fn attributes(&self) -> &[Attribute] {
        &self.content().attributes
    }

    /// The value of one attribute.
    #[must_use]
    pub fn attribute(&self, namespace: &str, name: &str) -> Option<&str> {
        find_attribute(self.attributes(), namespace, name)
    }

    /// The child elements and text, in order.
    #[must_use]
    pub fn children(&self) -> &[Node] {
        &self.content().children
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = &Self> + Clone {
        self.children().iter().filter_map(|node| match node {
            Node::Element(child) => Some(child),
            Node::Text(_) => None,
        })
    }

    /// The first child element of this name.
    #[must_use]
    pub fn element(&self, namespace: &str, name: &str) -> Option<&Self> {
        self.elements().find(|child| child.name.is(namespace, name))
    }

    /// The element's own text, without that of its child elements.
    #[must_use]
    pub fn text(&self) -> String {
        let texts = self.children().iter().filter_map(|node| match node {
            Node::Text(text) => Some(text.as_str()),
            Node::Element(_) => None,
        });
        texts.collect()
    }

    /// The namespace of a prefix that the element's text or attribute values use, as in
    /// `xsi:type="t:Engine"`.
    #[must_use]
    pub fn resolve_prefix(&self, prefix: &str) -> Option<&str> {
        self.content()
            .bindings
            .iter()
            .find(|binding| is_same(binding.prefix(), prefix))
            .map(Binding::uri)
    }
}

impl fmt::Debug for Attribute {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Attribute")
            .field(&self.namespace())
            .field(&self.name())
            .field(&self.shown_value())
            .finish()
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Element").field(&self.shown().to_string()).finish()
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && same_attributes(self.attributes(), other.attributes())
            && self.children() == other.children()
    }
}

impl Eq for Element {}
