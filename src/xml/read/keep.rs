//! Reads content that has no typed slot into [`Element`]s and [`Extensions`].

use memchr::memchr_iter;

use super::fault::Fault;
use super::reader::{Reader, Tag};
use super::room::KEPT_BYTES;
use super::scope::Declared;
use super::tag::QName;
use crate::xml::chars::{is_name_char, is_name_start};
use crate::xml::kept::binding::{Binding, add_binding};
use crate::xml::kept::element::{Attribute, Attributes, Content, Element, Name, Node};
use crate::xml::kept::extensions::{Extensions, Kept};
use crate::xml::namespace::{NamespaceId, XML, XSI_URI};
use crate::xml::text::Text;
use crate::xml::{any_byte, push_lean};

impl<'a> Reader<'a> {
    /// Keeps the attributes that no slot took, and the element's foreign declarations.
    ///
    /// Declarations stay where they stood: moved down they would multiply, and moved up they could
    /// pass the limit on bindings. The writer declares the known namespaces itself.
    #[inline]
    pub(crate) fn keep_attributes(&self, kept: &mut Extensions) {
        if self.attributes.iter().any(|attribute| !attribute.is_taken)
            || self.declared_namespaces().any(NamespaceId::is_foreign)
        {
            self.keep_foreign_parts(kept.edit());
        }
    }

    /// Also keeps the prefixes of known namespaces, which encrypted content may use unseen.
    pub(crate) fn keep_attributes_and_prefixes(&self, kept: &mut Extensions) {
        self.keep_attributes(kept);
        for declared in &self.scope.stack[self.scope_base()..] {
            if !declared.prefix.is_empty() {
                add_binding(&mut kept.edit().bindings, declared.binding());
            }
        }
    }

    #[inline(never)]
    fn keep_foreign_parts(&self, kept: &mut Kept) {
        self.spend_on_kept((1 + self.scope.stack.len() - self.scope_base()) * KEPT_BYTES, "");
        for declared in &self.scope.stack[self.scope_base()..] {
            if declared.id.is_foreign() {
                add_binding(&mut kept.bindings, declared.binding());
            }
        }
        kept.attributes.clear();
        self.add_untaken_attributes(&mut kept.attributes, &mut kept.bindings);
    }

    #[cold]
    pub(super) fn keep_stray_text(&self, text: &str, kept: &mut Extensions) {
        self.spend_on_kept(KEPT_BYTES, "");
        let kept = kept.edit();
        // The pieces are written as one, where a word that continues the last piece is no prefix.
        let continues_word = kept.text.ends_with(is_name_char);
        let own = if continues_word { text.trim_start_matches(is_name_char) } else { text };
        self.add_mentioned(own, &mut kept.bindings);
        kept.text.push_str(text);
    }

    /// Reads the element that was just opened, with all that it holds.
    pub(crate) fn keep_element(&mut self, tag: Tag<'a>) -> Result<Element, Fault> {
        self.keep_subtree(tag, false)
    }

    fn keep_subtree(&mut self, tag: Tag<'a>, inherits_space: bool) -> Result<Element, Fault> {
        let name = self.kept_name(tag.name, tag.namespace);
        let mut content = self.kept_start_tag();
        let preserves_space = content.preserves_space().unwrap_or(inherits_space);
        let mut only_indentation = !preserves_space;
        loop {
            let run = self.kept_run()?;
            if !run.text.is_empty() {
                only_indentation &= run.last_piece.is_none() && run.text.contains('\n');
                self.spend_on_kept(KEPT_BYTES, "");
                self.add_mentioned(&run.text, &mut content.bindings);
                push_lean(&mut content.children, Node::Text(Text::trusted(run.text)));
            }
            let Some(child) = self.next_tag()? else { break };
            push_lean(
                &mut content.children,
                Node::Element(self.keep_subtree(child, preserves_space)?),
            );
        }
        if only_indentation && content.children.len() > 1 {
            content.children.retain(|node| matches!(node, Node::Element(_)));
        }
        if !(content.attributes.is_empty()
            && content.bindings.is_empty()
            && content.children.is_empty())
        {
            self.spend_on_kept((1 + content.bindings.len()) * KEPT_BYTES, "");
        }
        Ok(Element::from_parts(name, content))
    }

    fn kept_start_tag(&self) -> Content {
        let mut bindings: Vec<Binding> =
            self.scope.stack[self.scope_base()..].iter().map(Declared::binding).collect();
        let mut attributes = Attributes::new();
        self.add_untaken_attributes(&mut attributes, &mut bindings);
        // An `xsi:type` with no prefix refers to the default namespace.
        let uses_default = |attribute: &Attribute| {
            attribute.name.is(XSI_URI, "type") && !attribute.value().contains(':')
        };
        if attributes.iter().any(uses_default)
            && let Some(default) = self.scope.find("")
        {
            add_binding(&mut bindings, default.binding());
        }
        Content { attributes, bindings, children: Vec::new() }
    }

    #[inline]
    fn add_untaken_attributes(&self, attributes: &mut Attributes, bindings: &mut Vec<Binding>) {
        for raw in self.attributes.iter().filter(|raw| !raw.is_taken) {
            if any_byte::<16>(raw.value.as_bytes(), |byte| byte == b':') {
                self.add_mentioned(&raw.value, bindings);
            }
            self.spend_on_kept(KEPT_BYTES / 2, "");
            let name = self.kept_name(raw.name, raw.namespace);
            attributes.push(Attribute { name, value: Text::trusted(&*raw.value) });
        }
    }

    #[inline]
    fn kept_name(&self, name: QName<'_>, namespace: NamespaceId) -> Name {
        let declared =
            if namespace == NamespaceId::NONE { None } else { self.scope.find(name.prefix) };
        let binding = declared.map_or(Binding::NONE, Declared::binding);
        self.spend_on_kept(KEPT_BYTES, binding.uri());
        Name { binding, local: name.local.into() }
    }

    /// Adds the bindings that `text` may refer to: those of the names that stand before a colon.
    fn add_mentioned(&self, text: &str, bindings: &mut Vec<Binding>) {
        for colon in memchr_iter(b':', text.as_bytes()) {
            let before = &text[..colon];
            let word = &before[before.trim_end_matches(is_name_char).len()..];
            let prefix = word.trim_start_matches(|character| !is_name_start(character));
            if prefix.is_empty() || prefix == XML.prefix {
                continue;
            }
            if !self.spend_on_look_ups(2) {
                return;
            }
            if let Some(declared) = self.scope.find(prefix) {
                let count = bindings.len();
                add_binding(bindings, declared.binding());
                if bindings.len() > count {
                    self.spend_on_kept(KEPT_BYTES, &declared.uri);
                }
            }
        }
    }
}
