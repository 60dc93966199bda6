//! Reports all in a filter that the crate cannot apply.

use super::path::Path;
use super::report::Report;
use super::violation::Violations;
use crate::diagnostic::{Quoted, Rule};
use crate::format::filter::model::Filter;
use crate::format::filter::names::{BINDINGS, INCLUDE, ONE_FILTER, ROOT, WHAT};
use crate::format::filter::read::{Prefixes, is_in_force, is_removal};
use crate::xml::{Element, KnownName, trim};

impl Filter {
    /// Warns of each expression or construct that is kept and not understood.
    #[must_use]
    pub fn validate(&self) -> Violations {
        let mut checker = Checker {
            report: Report::default(),
            has_group_items: self.has_group_items(),
            prefixes: Prefixes::of(&self.root),
        };
        checker.children(&Path::root(ROOT.local), &self.root, &[ONE_FILTER, WHAT, INCLUDE]);
        checker.report.violations
    }

    /// Whether [`narrow`](Self::narrow) does all that the filter asks. If not, a server answers
    /// 488 (RFC 4660, 5.4), or tells more than was asked for.
    #[must_use]
    pub fn is_understood(&self) -> bool {
        self.validate().is_empty()
    }
}

struct Checker<'a> {
    report: Report,
    has_group_items: bool,
    prefixes: Prefixes<'a>,
}

impl Checker<'_> {
    /// `expected` has the child that is understood here, then the one in that, and so on.
    fn children(&mut self, path: &Path<'_>, parent: &Element, expected: &[KnownName]) {
        let Some((&own, inner)) = expected.split_first() else {
            return self.include(*path, parent);
        };
        let mut count = 0;
        for (position, child) in parent.elements().enumerate() {
            let name = child.name();
            let index =
                || parent.elements().take(position).filter(|other| other.name() == name).count();
            let path = path.kept(name, &index);
            if child.is(own) {
                if own == ONE_FILTER && is_removal(child) {
                    continue;
                }
                count += 1;
                if own == ONE_FILTER {
                    self.one_filter(path, child, count);
                }
                self.children(&path, child, inner);
            } else if !(own == ONE_FILTER && child.is(BINDINGS)) {
                self.warn(path, &Quoted(name).to_string());
            }
        }
    }

    fn one_filter(&mut self, path: Path<'_>, filter: &Element, count: usize) {
        if let Some(name) =
            ["uri", "domain"].into_iter().find(|name| filter.attribute("", name).is_some())
        {
            self.warn(path.attribute(name), &format!("a filter by `{name}`"));
        } else if !is_in_force(filter) {
            self.warn(path, "a filter that is disabled");
        } else if count > 1 {
            self.warn(path, "a second filter");
        }
    }

    fn include(&mut self, path: Path<'_>, include: &Element) {
        let is_understood = self.prefixes.expression(include).is_some_and(|expression| {
            expression.selector().is_some() || (expression.selects_entity() && self.has_group_items)
        });
        if !is_understood {
            self.warn(path, &format!("the expression {}", Quoted(trim(&include.text()))));
        }
    }

    fn warn(&mut self, path: Path<'_>, what: &str) {
        let message = format_args!("{what} is not understood, so a server may answer 488");
        self.report.add(Rule::FilterUnderstood.warning(), path, message);
    }
}
