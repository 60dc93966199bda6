//! Chooses the prefixes and declarations that kept content is written with.

use crate::xml::is_same;
use crate::xml::kept::binding::Binding;
use crate::xml::namespace::{Namespace, Vocabulary, XML};

/// The declarations in force while writing. Stays unallocated until kept content needs it.
#[derive(Debug)]
pub(super) struct Prefixes<'a> {
    /// What the root declares for typed elements. No typed element rebinds these prefixes.
    pub(super) own: &'a [Option<&'static Namespace>],
    vocabulary: Vocabulary,
    stack: Vec<Binding>,
}

impl<'a> Prefixes<'a> {
    pub(super) fn new(own: &'a [Option<&'static Namespace>], vocabulary: Vocabulary) -> Self {
        Self { own, vocabulary, stack: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.stack.len()
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.stack.truncate(length);
    }

    /// The declarations past `base`, sorted so that a body that is read again gives the same bytes.
    pub(super) fn declared_since(&mut self, base: usize) -> &[Binding] {
        let declared = &mut self.stack[base..];
        declared.sort_unstable_by(|left, right| left.prefix().cmp(right.prefix()));
        declared
    }

    fn predeclared(&self) -> impl Iterator<Item = &'static Namespace> {
        self.own.iter().flatten().copied().chain([&XML])
    }

    fn declared(&self, prefix: &str) -> Option<&Binding> {
        self.stack.iter().rev().find(|binding| is_same(binding.prefix(), prefix))
    }

    fn is_predeclared(&self, prefix: &str) -> bool {
        self.predeclared().any(|namespace| is_same(namespace.prefix, prefix))
    }

    fn is_free(&self, prefix: &str) -> bool {
        self.declared(prefix).is_none() && !self.is_predeclared(prefix)
    }

    /// Whether `prefix` stands for the namespace of `wanted` here.
    fn means(&self, prefix: &str, wanted: &Binding) -> bool {
        if let Some(binding) = self.declared(prefix) {
            return binding.has_uri_of(wanted);
        }
        let predeclared = self.predeclared().find(|own| is_same(own.prefix, prefix));
        predeclared
            .map_or(prefix.is_empty() && wanted.uri().is_empty(), |own| own.uri == wanted.uri())
    }

    /// A prefix in force for the namespace of `wanted`; its own, if that is one.
    pub(super) fn find<'b>(&'b self, wanted: &'b Binding, allows_default: bool) -> Option<&'b str> {
        let own = self.predeclared().filter(|own| own.uri == wanted.uri()).map(|own| own.prefix);
        let declared =
            self.stack.iter().filter(|other| other.has_uri_of(wanted)).map(Binding::prefix);
        std::iter::once(wanted.prefix())
            .chain(own)
            .chain(declared)
            .find(|prefix| (allows_default || !prefix.is_empty()) && self.means(prefix, wanted))
    }

    /// Puts a kept element's bindings in force.
    pub(super) fn bind_all(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            if !self.means(binding.prefix(), binding) {
                self.stack.push(binding.clone());
            }
        }
    }

    /// Puts a typed element's bindings in force. A foreign namespace that wants one of the
    /// writer's own prefixes gets another, so that the children need not each declare it.
    pub(super) fn bind_around_own(&mut self, bindings: &[Binding]) {
        let (clashing, others): (Vec<Binding>, Vec<Binding>) =
            bindings.iter().cloned().partition(|binding| self.is_predeclared(binding.prefix()));
        self.bind_all(&others);
        for binding in &clashing {
            if !self.vocabulary.iter().any(|known| known.uri == binding.uri()) {
                self.provide(binding, false);
            }
        }
    }

    /// Sees to it that [`find`](Self::find) has an answer for a name in the namespace of `wanted`.
    /// `may_take_default` allows the element being written to declare it as the default.
    pub(super) fn provide(&mut self, wanted: &Binding, may_take_default: bool) {
        let needs_no_prefix = wanted.uri().is_empty() && !may_take_default;
        if needs_no_prefix || self.find(wanted, may_take_default).is_some() {
            return;
        }
        let prefix = wanted.prefix();
        let is_available = if prefix.is_empty() { may_take_default } else { self.is_free(prefix) };
        if is_available {
            self.stack.push(wanted.clone());
            return;
        }
        // Counting from the stack's length makes the first candidate free nearly always.
        let fresh = (self.stack.len() + 1..)
            .map(|number| format!("ns{number}"))
            .find(|fresh| self.is_free(fresh));
        self.stack.extend(fresh.map(|fresh| Binding::new(&fresh, wanted.uri())));
    }
}
