//! A place in a document, which costs nothing until it is displayed.

use std::fmt;

use crate::xml::KnownName;

#[derive(Clone, Copy)]
pub(super) struct Path<'a> {
    parent: Option<&'a Path<'a>>,
    pub(super) name: &'a str,
    step: Step<'a>,
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Element,
    Item(usize),
    /// Counting its namesakes takes a pass over its siblings, so it waits until it is needed.
    Kept(&'a dyn Fn() -> usize),
    Attribute,
}

impl<'a> Path<'a> {
    pub(super) fn root(name: &'static str) -> Self {
        Self { parent: None, name, step: Step::Element }
    }

    pub(super) fn child(&'a self, name: &'static str) -> Self {
        Self { parent: Some(self), name, step: Step::Element }
    }

    /// One of several children of a name; `index` counts from 0.
    pub(super) fn item(&'a self, name: KnownName, index: usize) -> Self {
        Self { parent: Some(self), name: name.local, step: Step::Item(index) }
    }

    /// A child that was kept; `index` counts the kept children of its name before it.
    pub(super) fn kept(&'a self, name: &'a str, index: &'a dyn Fn() -> usize) -> Self {
        Self { parent: Some(self), name, step: Step::Kept(index) }
    }

    pub(super) fn attribute(&'a self, name: &'static str) -> Self {
        Self { parent: Some(self), name, step: Step::Attribute }
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(parent) = self.parent {
            parent.fmt(formatter)?;
        }
        match self.step {
            Step::Element => write!(formatter, "/{}", self.name),
            Step::Item(index) => write!(formatter, "/{}[{}]", self.name, index + 1),
            Step::Kept(index) => write!(formatter, "/{}[{}]", self.name, index() + 1),
            Step::Attribute => write!(formatter, "/@{}", self.name),
        }
    }
}
