//! Finds where violations stand in the input. Documents hold no places, so this reads it again.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::path::Pick;
use super::violation::{Violation, Violations};
use crate::diagnostic::Location;
use crate::format::presence::Known;
use crate::xml::Spot;

impl Violations {
    /// Where each stands in the input that has this `trail`.
    pub(crate) fn spans_in(&self, trail: &[Spot<'_>]) -> Vec<Range<usize>> {
        let wanted = self.iter().flat_map(names).collect();
        let mut finder = Finder { trail, wanted, known_children: HashMap::new() };
        self.iter().map(|violation| finder.find(violation)).collect()
    }

    /// The input stands at `part` if it is a part of a body.
    pub(crate) fn set_locations(&mut self, locations: Vec<Location>, part: Option<Location>) {
        for (violation, location) in self.items.iter_mut().zip(locations) {
            violation.location = Some(part.map_or(location, |part| location.within(part)));
        }
    }
}

/// The names in a violation's path, below the root.
fn names(violation: &Violation) -> impl Iterator<Item = &str> {
    let steps = violation.path.split('/').skip(2);
    steps.filter_map(|step| step.trim_start_matches('@').split('[').next())
}

struct Finder<'a> {
    /// The input's elements and attributes in order. An attribute has the depth 0.
    trail: &'a [Spot<'a>],
    /// The names that any violation's path has.
    wanted: HashSet<&'a str>,
    /// What `children` gave for an element and a reach. Violations share their ancestors, so
    /// without this each would walk the whole input.
    known_children: HashMap<(usize, usize), HashMap<&'a str, Vec<usize>>>,
}

impl<'a> Finder<'a> {
    /// Follows a violation's path. Where it names something that is missing, this stops at the
    /// element above.
    fn find(&mut self, violation: &Violation) -> Range<usize> {
        let trail = self.trail;
        let mut steps = names(violation).zip(violation.picks.iter().copied().skip(1)).peekable();
        let (mut reached, mut reach) = (0, 1);
        while let Some((name, pick)) = steps.next() {
            // An entry that strayed into the tuple counts among those of its `status`.
            if name == Known::Status.local() && matches!(steps.peek(), Some((_, Pick::Typed(..)))) {
                reach = 2;
                continue;
            }
            let named = self.children(reached, reach).get(name).map_or(&[][..], Vec::as_slice);
            let named = named.iter().copied();
            let in_namespace =
                |namespace| named.clone().filter(move |&at| trail[at].known_in == namespace);
            let found = match pick {
                Pick::Attribute => (reached + 1..trail.len())
                    .take_while(|&at| trail[at].depth == 0)
                    .find(|&at| trail[at].name == name),
                Pick::First => {
                    named.clone().find(|&at| trail[at].known_in.is_some()).or(named.clone().next())
                }
                Pick::Typed(namespace, index) => in_namespace(Some(namespace)).nth(index),
                Pick::Kept(index) => in_namespace(None).nth(index),
            };
            let Some(at) = found else { break };
            (reached, reach) = (at, 1);
        }
        trail.get(reached).map_or(0..0, |spot| spot.span.clone())
    }

    /// The elements that lie at most `reach` levels below `parent`, by name.
    fn children(&mut self, parent: usize, reach: usize) -> &HashMap<&'a str, Vec<usize>> {
        self.known_children.entry((parent, reach)).or_insert_with(|| {
            let depth = self.trail.get(parent).map_or(0, |spot| spot.depth);
            let later = self.trail.iter().enumerate().skip(parent + 1);
            let inside =
                later.filter(|(_, spot)| spot.depth > 0).take_while(|(_, spot)| spot.depth > depth);
            let mut children: HashMap<&str, Vec<usize>> = HashMap::new();
            for (at, spot) in inside {
                if spot.depth <= depth + reach && self.wanted.contains(spot.name) {
                    children.entry(spot.name).or_default().push(at);
                }
            }
            children
        })
    }
}
