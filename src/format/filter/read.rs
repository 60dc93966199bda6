//! Reads a filter whole, then finds the expressions that it understands. There is no XPath engine.

use std::collections::HashSet;

use super::model::{Filter, Selector};
use super::names::{
    BINDING, BINDINGS, ENTITY, INCLUDE, ONE_FILTER, PREFIX, ROOT, Shape, TUPLE, URN, WHAT,
};
use crate::value::namespace::PIDF;
use crate::value::{Family, Identifier};
use crate::xml::{Element, Fault, KnownName, Reader, Tag, is_same, trim};

/// Reads the root that was just accepted as `filter-set`.
pub(crate) fn read<'a>(reader: &mut Reader<'a>, tag: Tag<'a>) -> Result<Filter, Fault> {
    let mut root = reader.keep_element(tag)?;
    root.rename(ROOT);
    Ok(Filter::from_root(root))
}

impl Filter {
    pub(crate) fn from_root(root: Element) -> Self {
        let prefixes = Prefixes::of(&root);
        let includes = children(&root, ONE_FILTER)
            .filter(|filter| is_in_force(filter))
            .flat_map(|filter| children(filter, WHAT))
            .flat_map(|what| children(what, INCLUDE));
        let selectors =
            includes.filter_map(|include| prefixes.expression(include)?.selector()).collect();

        let bound = Family::of_each_service()
            .filter(|&(service, family)| {
                bindings(&root).any(|(_, urn)| urn == family.namespace(service).uri)
            })
            .collect();
        Self { root, selectors, bound }
    }

    pub(crate) fn has_filter_in_force(&self) -> bool {
        children(&self.root, ONE_FILTER).any(is_in_force)
    }

    /// The `id` of the first `filter` element that is in force.
    pub(crate) fn id(&self) -> Option<&str> {
        children(&self.root, ONE_FILTER).find(|filter| is_in_force(filter)).and_then(id_of)
    }

    /// The `id` of each `filter` element that says `remove`, if it has one.
    pub(crate) fn removed_ids(&self) -> impl Iterator<Item = Option<&str>> {
        children(&self.root, ONE_FILTER).filter(|filter| is_removal(filter)).map(id_of)
    }
}

fn id_of(filter: &Element) -> Option<&str> {
    filter.attribute("", "id").map(trim).filter(|id| !id.is_empty())
}

pub(crate) fn is_in_force(filter: &Element) -> bool {
    !has_flag(filter, "enabled", ["false", "0"]) && !is_removal(filter)
}

/// Whether it ends the filter of a subscription (RFC 4660, 3.3.3).
pub(crate) fn is_removal(filter: &Element) -> bool {
    has_flag(filter, "remove", ["true", "1"])
}

fn has_flag(filter: &Element, name: &str, values: [&str; 2]) -> bool {
    filter.attribute("", name).is_some_and(|value| values.contains(&trim(value)))
}

fn children(parent: &Element, name: KnownName) -> impl Iterator<Item = &Element> {
    parent.elements().filter(move |child| child.is(name))
}

/// Each prefix with its namespace.
pub(crate) fn bindings(root: &Element) -> impl Iterator<Item = (&str, &str)> {
    let all = children(root, BINDINGS).flat_map(|list| children(list, BINDING));
    all.filter_map(|binding| {
        Some((trim(binding.attribute("", PREFIX)?), trim(binding.attribute("", URN)?)))
    })
}

/// The text before, in and after the first quoted literal.
pub(super) fn split_literal(text: &str) -> Option<(&str, &str, &str)> {
    let at = text.find(['"', '\''])?;
    let (literal, after) = text[at + 1..].split_once(&text[at..=at])?;
    Some((&text[..at], literal, after))
}

/// The prefixes that `ns-bindings` binds.
pub(crate) struct Prefixes<'a> {
    pidf: HashSet<&'a str>,
    /// The specification gives a group's items PIDF's prefix, though they are in this namespace.
    affiliation: HashSet<&'a str>,
}

/// An expression with `pidf` for each prefix, and no white space outside its one literal.
pub(crate) struct Expression {
    before: String,
    literal: Option<String>,
    after: String,
}

impl<'a> Prefixes<'a> {
    pub(crate) fn of(root: &'a Element) -> Self {
        let bound_to = |is_it: fn(&str) -> bool| {
            bindings(root).filter(|(_, urn)| is_it(urn)).map(|(prefix, _)| prefix).collect()
        };
        Self {
            pidf: bound_to(|urn| urn == PIDF.uri),
            affiliation: bound_to(|urn| {
                matches!(Family::of_namespace(urn), Some((_, Family::Affiliation)))
            }),
        }
    }

    pub(crate) fn expression(&self, include: &Element) -> Option<Expression> {
        if include.attribute("", "type").is_some_and(|language| trim(language) != "xpath")
            || include.elements().next().is_some()
        {
            return None;
        }
        let text = include.text();
        let (before, literal, after) = match split_literal(&text) {
            Some((before, literal, after)) => (before, Some(literal.to_owned()), after),
            None => (text.as_str(), None, ""),
        };
        Some(Expression { before: self.normalize(before)?, literal, after: self.normalize(after)? })
    }

    fn may_qualify(&self, prefix: &str, local: &str) -> bool {
        let is_pidfs_own = matches!(local, "presence" | "tuple");
        self.pidf.contains(prefix) || (!is_pidfs_own && self.affiliation.contains(prefix))
    }

    fn normalize(&self, text: &str) -> Option<String> {
        let mut normal = String::with_capacity(text.len());
        for token in text.split_inclusive(['/', '[', ']', '@', '=']).map(trim) {
            let (name, mark) =
                token.split_at(token.trim_end_matches(['/', '[', ']', '@', '=']).len());
            match trim(name).split_once(':') {
                Some((prefix, local)) if self.may_qualify(prefix, local) => {
                    normal.extend(["pidf:", local, mark])
                }
                Some(_) => return None,
                None => normal.extend([trim(name), mark]),
            }
        }
        Some(normal)
    }
}

impl Expression {
    fn has_shape(&self, (before, after): Shape) -> bool {
        // Shapes differ at their ends.
        is_same(&self.after, after)
            && self.before.bytes().rev().eq(before.bytes().rev().filter(|&byte| byte != b' '))
    }

    pub(crate) fn selector(&self) -> Option<Selector> {
        if self.has_shape(TUPLE) {
            return Identifier::trusted(self.literal.as_ref()?).map(Selector::Tuple);
        }
        let is_it = |item: &&Selector| {
            self.has_shape(item.shape().0) && self.literal.as_deref() == item.shape().1
        };
        Selector::GROUP_ITEMS.iter().find(is_it).cloned()
    }

    pub(crate) fn selects_entity(&self) -> bool {
        self.has_shape(ENTITY)
    }
}
