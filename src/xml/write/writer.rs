//! Writes typed and kept elements. Every value passes through [`escape`] or is made of safe characters.

use super::escape::{Place, XmlValue, escape};
use super::prefixes::Prefixes;
use crate::xml::chars::is_blank;
use crate::xml::kept::element::{Attribute, Element, Node};
use crate::xml::kept::extensions::Extensions;
use crate::xml::namespace::{KnownName, Namespace, Vocabulary, XML};

/// A new buffer's capacity: most PUBLISH bodies fit.
const TYPICAL_BODY_BYTES: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Compact,
    Indented,
}

/// A document or a typed body.
pub(crate) trait Writable {
    /// Appends the XML, with its declaration.
    fn write(&self, out: &mut String, layout: Layout);

    fn written(&self, layout: Layout) -> String {
        let mut xml = String::with_capacity(TYPICAL_BODY_BYTES);
        self.write(&mut xml, layout);
        xml
    }
}

/// An attribute that has a field: its name as written, and its value if it is set.
pub(crate) type TypedAttribute<'a> = (&'static str, Option<&'a dyn XmlValue>);

#[inline]
pub(crate) fn attribute<'a, T: XmlValue>(
    name: &'static str,
    value: Option<&'a T>,
) -> TypedAttribute<'a> {
    (name, value.map(|value| value as &dyn XmlValue))
}

#[derive(Debug)]
pub(crate) struct Writer<'a> {
    out: &'a mut String,
    layout: Layout,
    prefixes: Prefixes<'a>,
    depth: usize,
    /// Whether the last start tag still lacks its `>`.
    is_tag_open: bool,
    /// Whether the current element holds text, which added white space would change.
    is_in_text: bool,
}

impl<'a> Writer<'a> {
    /// Starts a document whose root declares `own`.
    pub(crate) fn document(
        out: &'a mut String,
        layout: Layout,
        own: &'a [Option<&'static Namespace>],
        vocabulary: Vocabulary,
    ) -> Self {
        out.push_str(crate::xml::USUAL_DECLARATION);
        Self { layout, prefixes: Prefixes::new(own, vocabulary), ..Self::fragment(out) }
    }

    pub(crate) fn fragment(out: &'a mut String) -> Self {
        let prefixes = Prefixes::new(&[], &[]);
        Self {
            out,
            layout: Layout::Compact,
            prefixes,
            depth: 0,
            is_tag_open: false,
            is_in_text: false,
        }
    }

    /// Writes a typed element. `content` writes its children, the kept ones included.
    #[inline(always)]
    pub(crate) fn element(
        &mut self,
        name: KnownName,
        attributes: &[TypedAttribute<'_>],
        extensions: &Extensions,
        content: impl FnOnce(&mut Self),
    ) {
        let scope_base = self.prefixes.len();
        self.start_tag(name.namespace.prefix, name.local);
        if self.depth == 1 {
            self.declare_own();
        }
        let kept = (!extensions.is_unset()).then(|| extensions.kept());
        if let Some(kept) = kept {
            self.prefixes.bind_around_own(&kept.bindings);
            self.declare(&kept.attributes, scope_base);
        }
        for &(name, value) in attributes {
            if let Some(value) = value {
                push_attribute(self.out, "", name, value);
            }
        }
        if let Some(kept) = kept {
            // A copy, so that the list stays in registers where nothing is kept.
            self.kept_attributes(&kept.attributes, &Vec::from(attributes));
        }
        content(self);
        // Stray text would become part of a value, so an element that has one goes without.
        if let Some(kept) = kept.filter(|kept| !kept.text.is_empty() && !self.is_in_text) {
            self.start_text();
            escape(&kept.text, Place::Content, self.out);
        }
        self.end_tag(name.namespace.prefix, name.local);
        self.is_in_text = false;
        self.prefixes.truncate(scope_base);
    }

    /// Writes a typed element whose children are all kept ones, after its `value` if it has one.
    #[inline(always)]
    pub(crate) fn leaf(
        &mut self,
        name: KnownName,
        attributes: &[TypedAttribute<'_>],
        value: Option<&dyn XmlValue>,
        extensions: &Extensions,
    ) {
        self.element(name, attributes, extensions, |writer| {
            if let Some(value) = value {
                writer.start_text();
                value.write(Place::Content, writer.out);
            }
            for element in extensions.elements() {
                writer.kept_element(element);
            }
        });
    }

    pub(crate) fn kept_element(&mut self, element: &Element) {
        let content = element.content();
        let scope_base = self.prefixes.len();
        self.prefixes.bind_all(&content.bindings);
        let is_default_taken = content.bindings.iter().any(|binding| binding.prefix().is_empty());
        if self.prefixes.find(&element.name.binding, true).is_none() {
            self.prefixes.provide(&element.name.binding, !is_default_taken);
        }
        let prefix = self.prefixes.find(&element.name.binding, true).unwrap_or_default().to_owned();
        self.start_tag(&prefix, element.name());
        self.declare(&content.attributes, scope_base);
        self.kept_attributes(&content.attributes, &[]);

        let was_in_text = self.is_in_text;
        self.is_in_text |= content.preserves_space() == Some(true)
            || content.children.iter().any(|node| matches!(node, Node::Text(_)));
        for node in &content.children {
            match node {
                Node::Element(child) => self.kept_element(child),
                Node::Text(text) => {
                    self.start_text();
                    // As literal white space it would be read as indentation.
                    let place =
                        if is_blank(text.as_str()) { Place::Attribute } else { Place::Content };
                    escape(text.as_str(), place, self.out);
                }
            }
        }
        self.end_tag(&prefix, element.name());
        self.is_in_text = was_in_text;
        self.prefixes.truncate(scope_base);
    }

    fn declare_own(&mut self) {
        for own in self.prefixes.own.iter().flatten() {
            push_declaration(self.out, own.prefix, own.uri);
        }
    }

    /// Writes the open tag's declarations, with those that its kept attributes need.
    fn declare(&mut self, attributes: &[Attribute], scope_base: usize) {
        for attribute in attributes {
            self.prefixes.provide(&attribute.name.binding, false);
        }
        for binding in self.prefixes.declared_since(scope_base) {
            push_declaration(self.out, binding.prefix(), binding.uri());
        }
    }

    fn kept_attributes(&mut self, kept: &[Attribute], typed: &[TypedAttribute<'_>]) {
        let is_written = |attribute: &Attribute| {
            typed.iter().filter(|(_, value)| value.is_some()).any(|&(name, _)| {
                match name.strip_prefix("xml:") {
                    Some(local) => attribute.name.is(XML.uri, local),
                    None => attribute.name.is("", name),
                }
            })
        };
        for attribute in kept.iter().filter(|attribute| !is_written(attribute)) {
            let prefix = self.prefixes.find(&attribute.name.binding, false).unwrap_or_default();
            push_attribute(self.out, prefix, attribute.name(), &attribute.value);
        }
    }

    #[inline(always)]
    fn start_tag(&mut self, prefix: &str, local: &str) {
        self.finish_start_tag();
        self.break_line();
        self.out.push('<');
        push_name(self.out, prefix, local);
        self.is_tag_open = true;
        self.depth += 1;
    }

    #[inline(always)]
    fn end_tag(&mut self, prefix: &str, local: &str) {
        self.depth -= 1;
        if std::mem::take(&mut self.is_tag_open) {
            self.out.push_str("/>");
            return;
        }
        self.break_line();
        self.out.push_str("</");
        push_name(self.out, prefix, local);
        self.out.push('>');
    }

    fn start_text(&mut self) {
        self.finish_start_tag();
        self.is_in_text = true;
    }

    #[inline]
    fn finish_start_tag(&mut self) {
        if std::mem::take(&mut self.is_tag_open) {
            self.out.push('>');
        }
    }

    #[inline]
    fn break_line(&mut self) {
        if self.layout == Layout::Indented && !self.is_in_text {
            push_new_line(self.out, self.depth);
        }
    }
}

#[inline(never)]
fn push_new_line(out: &mut String, depth: usize) {
    out.push('\n');
    out.extend(std::iter::repeat_n("  ", depth));
}

#[inline(always)]
pub(in crate::xml) fn push_name(out: &mut String, prefix: &str, local: &str) {
    if !prefix.is_empty() {
        out.push_str(prefix);
        out.push(':');
    }
    out.push_str(local);
}

#[inline(always)]
fn push_attribute(out: &mut String, prefix: &str, local: &str, value: &dyn XmlValue) {
    out.push(' ');
    push_name(out, prefix, local);
    out.push_str("=\"");
    value.write(Place::Attribute, out);
    out.push('"');
}

fn push_declaration(out: &mut String, prefix: &str, uri: &str) {
    out.push_str(if prefix.is_empty() { " xmlns" } else { " xmlns:" });
    out.push_str(prefix);
    out.push_str("=\"");
    escape(uri, Place::Attribute, out);
    out.push('"');
}
