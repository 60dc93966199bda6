//! The namespace declarations in force while reading.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use super::fault::{Fault, RepairLog};
use super::tag::QName;
use crate::diagnostic::{Quoted, RepairCode};
use crate::limits::Limits;
use crate::xml::is_same;
use crate::xml::kept::binding::{Binding, forbids};
use crate::xml::namespace::{Namespace, NamespaceId, Vocabulary, XML};

#[derive(Debug)]
pub(super) struct Declared<'a> {
    pub(super) prefix: &'a str,
    pub(super) uri: Cow<'a, str>,
    pub(super) id: NamespaceId,
    /// Made when kept content first needs it.
    shared: OnceCell<Binding>,
}

impl<'a> Declared<'a> {
    fn new(prefix: &'a str, uri: Cow<'a, str>, id: NamespaceId) -> Self {
        Self { prefix, uri, id, shared: OnceCell::new() }
    }

    pub(super) fn binding(&self) -> Binding {
        self.shared.get_or_init(|| Binding::new(self.prefix, &self.uri)).clone()
    }
}

/// A stack, innermost last. An element's declarations are those past its parent's length.
#[derive(Debug)]
pub(super) struct Scope<'a> {
    pub(super) stack: Vec<Declared<'a>>,
    /// What holds before any declaration: no default namespace, and `xml`.
    no_namespace: Declared<'a>,
    xml: Declared<'a>,
    pub(super) vocabulary: Vocabulary,
}

impl<'a> Scope<'a> {
    pub(super) fn new(vocabulary: Vocabulary) -> Self {
        Self {
            stack: Vec::with_capacity(4),
            no_namespace: Declared::new("", Cow::Borrowed(""), NamespaceId::NONE),
            xml: Declared::new(XML.prefix, Cow::Borrowed(XML.uri), XML.id),
            vocabulary,
        }
    }

    /// Adds a declaration of the element whose own start at `element_base`.
    pub(super) fn declare(
        &mut self,
        prefix: &'a str,
        uri: Cow<'a, str>,
        span: Range<usize>,
        element_base: usize,
        limits: &Limits,
    ) -> Result<(), Fault> {
        if uri.len() > limits.name_bytes {
            return Err(Fault::limit(span, limits.name_bytes, "bytes in a namespace name"));
        }
        if self.stack.len() >= limits.bindings {
            return Err(Fault::limit(span, limits.bindings, "namespace bindings in scope"));
        }
        if let Some(reason) = forbids(prefix, &uri) {
            return Err(Fault::malformed(span, reason));
        }
        if self.stack[element_base..].iter().any(|declared| is_same(declared.prefix, prefix)) {
            return Err(Fault::malformed(
                span,
                "this namespace declaration stands twice in the tag",
            ));
        }
        // Some senders declare a namespace again on each entry.
        let id = match self.stack.last() {
            Some(last) if last.uri == uri => last.id,
            _ => self.identify(&uri),
        };
        self.stack.push(Declared::new(prefix, uri, id));
        Ok(())
    }

    pub(super) fn set_default(&mut self, namespace: &'static Namespace, element_base: usize) {
        let default = Declared::new("", Cow::Borrowed(namespace.uri), namespace.id);
        match self.stack[element_base..].iter_mut().find(|declared| declared.prefix.is_empty()) {
            Some(own) => *own = default,
            None => self.stack.push(default),
        }
    }

    fn identify(&self, uri: &str) -> NamespaceId {
        if let Some(known) = self.vocabulary.iter().find(|known| known.uri == uri) {
            return known.id;
        }
        let mut in_force = self.stack.iter().chain([&self.no_namespace, &self.xml]);
        in_force
            .find(|declared| declared.uri == uri)
            .map_or(NamespaceId::foreign(self.stack.len()), |declared| declared.id)
    }

    #[inline(always)]
    pub(super) fn find(&self, prefix: &str) -> Option<&Declared<'a>> {
        let has_prefix = |declared: &&Declared<'a>| is_same(declared.prefix, prefix);
        self.stack.iter().rfind(has_prefix).or_else(|| match prefix {
            "" => Some(&self.no_namespace),
            _ if prefix == XML.prefix => Some(&self.xml),
            _ => None,
        })
    }

    #[inline]
    pub(super) fn resolve(
        &mut self,
        name: QName<'a>,
        log: &mut RepairLog,
    ) -> Result<NamespaceId, Fault> {
        match self.find(name.prefix) {
            Some(declared) => Ok(declared.id),
            None => self.assume(name, log),
        }
    }

    #[cold]
    fn assume(&mut self, name: QName<'a>, log: &mut RepairLog) -> Result<NamespaceId, Fault> {
        let span = name.start..name.start + name.prefix.len();
        let undeclared = || format!("the prefix {} is not declared", Quoted(name.prefix));
        let Some(known) = self.vocabulary.iter().find(|known| known.assumed_prefix == name.prefix)
        else {
            return Err(Fault::malformed(span, undeclared()));
        };
        log.record(RepairCode::UndeclaredPrefix, span, || {
            format!("{}; it should be bound to `{}`", undeclared(), known.uri)
        });
        self.stack.push(Declared::new(name.prefix, Cow::Borrowed(known.uri), known.id));
        Ok(known.id)
    }
}
