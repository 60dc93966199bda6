//! Where each element and attribute stood. Documents hold no places, so a body that breaks a rule
//! can be read again with this record on.

use super::reader::Reader;
use super::tag::{QName, Spot};
use crate::xml::namespace::{KnownName, NamespaceId};

impl<'a> Reader<'a> {
    /// Adds the element that was just opened, then its attributes.
    #[cold]
    pub(super) fn extend_trail(&mut self, name: QName<'a>, depth: usize) {
        let Some(trail) = &mut self.trail else { return };
        trail.push(Spot { depth, name: name.local, known_in: None, span: name.span() });
        trail.extend(self.attributes.iter().map(|raw| {
            let span = raw.name.start..raw.value_span.end + 1;
            Spot { depth: 0, name: raw.name.local, known_in: None, span }
        }));
    }

    /// Gives its right name to what was written as `written`.
    #[inline]
    pub(crate) fn mend_trail(
        &mut self,
        written: QName<'_>,
        name: &'static str,
        known_in: Option<NamespaceId>,
    ) {
        if let Some(trail) = &mut self.trail
            && let Some(spot) = trail.iter_mut().rfind(|spot| spot.span.start == written.start)
        {
            (spot.name, spot.known_in) = (name, known_in);
        }
    }

    /// The same, for an element.
    #[inline]
    pub(crate) fn accept_in_trail(&mut self, written: QName<'_>, name: KnownName) {
        self.mend_trail(written, name.local, Some(name.namespace.id));
    }

    /// Forgets all from `offset` on.
    pub(crate) fn cut_trail(&mut self, offset: usize) {
        if let Some(trail) = &mut self.trail {
            trail.truncate(trail.partition_point(|spot| spot.span.start < offset));
        }
    }
}
