//! Finds where violations stand in the input. Documents hold no places, so this reads it again.

use std::ops::Range;

use super::path::Pick;
use super::violation::{Violation, Violations};
use crate::diagnostic::Location;
use crate::format::parser::Parser;
use crate::format::presence::Known;
use crate::xml::Spot;

impl Violations {
    /// `parser` has read `input`, which stands at `part` if it is a part of a body.
    pub(crate) fn locate(&mut self, parser: &Parser, input: &[u8], part: Option<Location>) {
        if self.is_empty() {
            return;
        }
        let find_all =
            |trail: &[Spot<'_>]| self.iter().map(|violation| find(trail, violation)).collect();
        let locations = parser.locate(input, find_all).unwrap_or_default();
        for (violation, location) in self.items.iter_mut().zip(locations) {
            violation.location = Some(part.map_or(location, |part| location.within(part)));
        }
    }
}

/// Follows a violation's path through `trail`, which lists the input's elements and attributes in
/// order. Where the path names something that is missing, it stops at the element above.
fn find(trail: &[Spot<'_>], violation: &Violation) -> Range<usize> {
    let names = violation
        .path
        .split('/')
        .skip(1)
        .filter_map(|step| step.trim_start_matches('@').split('[').next());
    let mut steps = names.zip(violation.picks.iter().copied()).skip(1).peekable();
    // `rest` starts at the element that has been reached. Its child may lie `reach` levels below it.
    let (mut rest, mut reach) = (trail, 1);
    while let (Some((name, pick)), [parent, inside @ ..]) = (steps.next(), rest) {
        // An entry that strayed into the tuple counts among those of its `status`.
        if name == Known::Status.local() && matches!(steps.peek(), Some((_, Pick::Typed(..)))) {
            reach = 2;
            continue;
        }
        // An attribute has the depth 0, and follows its element directly.
        let is_inside = |spot: &Spot<'_>| {
            spot.depth == 0 || (pick != Pick::Attribute && spot.depth > parent.depth)
        };
        let is_child =
            |spot: &Spot<'_>| (parent.depth + 1..=parent.depth + reach).contains(&spot.depth);
        let named = inside.iter().enumerate().take_while(|(_, spot)| is_inside(spot));
        let mut named = named
            .filter(|(_, spot)| spot.name == name && (pick == Pick::Attribute || is_child(spot)));
        let found = match pick {
            Pick::Attribute => named.next(),
            Pick::First => named.min_by_key(|(_, spot)| spot.known_in.is_none()),
            Pick::Typed(namespace, index) => {
                named.filter(|(_, spot)| spot.known_in == Some(namespace)).nth(index)
            }
            Pick::Kept(index) => named.filter(|(_, spot)| spot.known_in.is_none()).nth(index),
        };
        let Some((at, _)) = found else { break };
        (rest, reach) = (&inside[at..], 1);
    }
    rest.first().map_or(0..0, |spot| spot.span.clone())
}
