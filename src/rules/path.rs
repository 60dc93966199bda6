//! A place in a document, which costs nothing until it is displayed.

use std::fmt;

#[derive(Clone, Copy, Debug)]
pub(super) struct Path<'a> {
    parent: Option<&'a Path<'a>>,
    pub(super) name: &'static str,
    step: Step,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Element,
    Item(usize),
    Attribute,
}

impl Path<'_> {
    pub(super) fn root(name: &'static str) -> Self {
        Self { parent: None, name, step: Step::Element }
    }

    pub(super) fn child(&self, name: &'static str) -> Path<'_> {
        Path { parent: Some(self), name, step: Step::Element }
    }

    /// One of several children of a name; `index` counts from 0.
    pub(super) fn item(&self, name: &'static str, index: usize) -> Path<'_> {
        Path { parent: Some(self), name, step: Step::Item(index) }
    }

    pub(super) fn attribute(&self, name: &'static str) -> Path<'_> {
        Path { parent: Some(self), name, step: Step::Attribute }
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
            Step::Attribute => write!(formatter, "/@{}", self.name),
        }
    }
}
