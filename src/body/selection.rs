//! What a filter selects, in the form in which a body is narrowed.

use std::collections::HashSet;

use crate::format::filter::model::{Filter, Selector};
use crate::value::Identifier;

pub(crate) struct Selection<'a> {
    pub(super) filter: &'a Filter,
    pub(super) tuples: HashSet<&'a Identifier>,
}

impl Selection<'_> {
    pub(super) fn has(&self, item: &Selector) -> bool {
        self.filter.selectors().contains(item)
    }

    pub(super) fn has_tuple(&self, id: &impl AsRef<Identifier>) -> bool {
        self.tuples.contains(id.as_ref())
    }
}

pub(crate) trait Narrow {
    fn narrow(&mut self, selection: &Selection<'_>);
}
