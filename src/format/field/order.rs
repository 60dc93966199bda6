//! The order of an element's children, which the reader checks and the writer follows.

use crate::diagnostic::{Quoted, RepairCode};
use crate::xml::{Element, Extensions, KnownName, Namespace, Reader, Tag, Writer, is_same};

/// The place of all children that an [`Order`] does not name.
pub(crate) const OTHERS: &str = "*";

/// A schema's sequence: the local names in the base format's namespace, and [`OTHERS`].
#[derive(Debug)]
pub(crate) struct Order {
    pub(crate) base: &'static Namespace,
    pub(crate) places: &'static [&'static str],
}

impl Order {
    #[inline]
    fn rank(&self, local: &str) -> usize {
        let position = self.places.iter().position(|&place| is_same(place, local));
        position.unwrap_or_else(|| self.rank_of_others())
    }

    #[inline]
    fn rank_of_others(&self) -> usize {
        self.places.iter().position(|&place| place == OTHERS).unwrap_or_default()
    }

    fn rank_of_kept(&self, element: &Element) -> usize {
        self.rank(if element.namespace() == self.base.uri { element.name() } else { OTHERS })
    }

    /// Puts kept children in the order in which they are written.
    #[inline]
    pub(crate) fn sort(&self, kept: &mut Extensions) {
        kept.sort_elements(|element| self.rank_of_kept(element));
    }

    /// Writes the kept children that belong at `place`.
    #[inline]
    pub(crate) fn write_kept(&self, place: &str, kept: &Extensions, writer: &mut Writer<'_>) {
        if !kept.elements().is_empty() {
            self.write_ranked(self.rank(place), kept.elements(), writer);
        }
    }

    #[cold]
    fn write_ranked(&self, rank: usize, elements: &[Element], writer: &mut Writer<'_>) {
        for element in elements {
            if self.rank_of_kept(element) == rank {
                writer.kept_element(element);
            }
        }
    }
}

/// Follows the children of one element through an [`Order`].
#[derive(Debug)]
pub(crate) struct Sequence<'a> {
    order: &'static Order,
    others_rank: usize,
    last_rank: usize,
    last_name: &'a str,
    is_last_known: bool,
}

impl<'a> Sequence<'a> {
    #[inline]
    pub(crate) fn new(order: &'static Order) -> Self {
        Self {
            order,
            others_rank: order.rank_of_others(),
            last_rank: 0,
            last_name: "",
            is_last_known: true,
        }
    }

    /// Whether a child with this name would be in order.
    pub(crate) fn allows(&self, known: &'static str) -> bool {
        self.order.rank(known) >= self.last_rank
    }

    /// Notes a child that a shortcut has read.
    pub(crate) fn start_after(&mut self, known: &'static str) {
        (self.last_rank, self.last_name, self.is_last_known) =
            (self.order.rank(known), known, true);
    }

    /// Notes the next child, known as `name` or unknown, and records a step backwards.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        reader: &mut Reader<'a>,
        tag: Tag<'a>,
        name: Option<KnownName>,
    ) {
        let in_base = name.filter(|name| name.namespace.id == self.order.base.id);
        let rank = in_base.map_or(self.others_rank, |name| self.order.rank(name.local));
        if rank < self.last_rank {
            let (this, last) = (Quoted(tag.name.local), Quoted(self.last_name));
            let (is_known, is_last_known) = (name.is_some(), self.is_last_known);
            reader.repairs.record(RepairCode::MisplacedElement, tag.name.span(), move || {
                let noun = |is_known| if is_known { "" } else { "the extension " };
                format!("{}{this} should come before {}{last}", noun(is_known), noun(is_last_known))
            });
        }
        (self.last_rank, self.last_name, self.is_last_known) =
            (rank, tag.name.local, name.is_some());
    }
}
