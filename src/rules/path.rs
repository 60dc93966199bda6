//! A place in a document, which costs nothing until it is displayed.

use std::fmt;

use crate::xml::{KnownName, NamespaceId};

#[derive(Clone, Copy)]
pub(crate) struct Path<'a> {
    parent: Option<&'a Path<'a>>,
    pub(crate) name: &'a str,
    step: Step<'a>,
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Element,
    Item(NamespaceId, usize),
    /// Counting its namesakes takes a pass over its siblings, so it waits until it is needed.
    Kept(&'a dyn Fn() -> usize),
    Attribute,
    Header,
}

/// How a step of a displayed path picks among the namesakes in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pick {
    First,
    Typed(NamespaceId, usize),
    Kept(usize),
    Attribute,
}

impl<'a> Path<'a> {
    pub(crate) fn root(name: &'static str) -> Self {
        Self { parent: None, name, step: Step::Element }
    }

    pub(crate) fn child(&'a self, name: &'a str) -> Self {
        Self { parent: Some(self), name, step: Step::Element }
    }

    /// One of several children of a name; `index` counts from 0.
    pub(crate) fn item(&'a self, name: KnownName, index: usize) -> Self {
        Self { parent: Some(self), name: name.local, step: Step::Item(name.namespace.id, index) }
    }

    /// A child that was kept; `index` counts the kept children of its name before it.
    pub(crate) fn kept(&'a self, name: &'a str, index: &'a dyn Fn() -> usize) -> Self {
        Self { parent: Some(self), name, step: Step::Kept(index) }
    }

    pub(crate) fn attribute(&'a self, name: &'static str) -> Self {
        Self { parent: Some(self), name, step: Step::Attribute }
    }

    /// A header of the request.
    pub(crate) fn header(name: &'static str) -> Self {
        Self { parent: None, name, step: Step::Header }
    }

    pub(super) fn picks(&self) -> Vec<Pick> {
        let mut picks = self.parent.map_or_else(Vec::new, Self::picks);
        picks.push(match self.step {
            Step::Element | Step::Header => Pick::First,
            Step::Item(namespace, index) => Pick::Typed(namespace, index),
            Step::Kept(index) => Pick::Kept(index()),
            Step::Attribute => Pick::Attribute,
        });
        picks
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(parent) = self.parent {
            parent.fmt(formatter)?;
        }
        match self.step {
            Step::Element => write!(formatter, "/{}", self.name),
            Step::Item(_, index) => write!(formatter, "/{}[{}]", self.name, index + 1),
            Step::Kept(index) => write!(formatter, "/{:.64}[{}]", self.name, index() + 1),
            Step::Header => formatter.write_str(self.name),
            Step::Attribute => write!(formatter, "/@{}", self.name),
        }
    }
}
