//! A broken rule, and the list of them.

use std::fmt;

use super::catalogue::Rule;
use super::path::Pick;
use crate::diagnostic::{LIST_CAP, Location};
use crate::macros::{keywords, list_of};

keywords! {
    /// How much a violation matters.
    #[non_exhaustive]
    pub enum Severity as "a severity" {
        /// The body can still be used.
        Warning = "warning",
        /// The body cannot be trusted as its kind.
        Error = "error",
    }
}

/// How much a violation counts when the list is full. It is a [`Severity`], with one more step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weight {
    Warning,
    /// A warning that the typed value lacks something that was sent. It becomes an error wherever
    /// the caller would not see a warning.
    Unread,
    Error,
}

/// One place where a document or a request breaks a rule.
///
/// ```
/// use mcptt_codec::{Presence, Rule, Severity};
///
/// let violations = Presence::default().validate(None, None);
/// assert_eq!(violations[0].rule(), Rule::PidfEntity);
/// assert_eq!(violations[0].severity(), Severity::Error);
/// assert_eq!(violations[0].path(), "/presence/@entity");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub(super) rule: Rule,
    pub(super) weight: Weight,
    pub(super) path: String,
    pub(super) message: String,
    pub(super) picks: Vec<Pick>,
    pub(super) location: Option<Location>,
}

impl Violation {
    /// The rule that is broken.
    #[must_use]
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// Whether the body can still be used.
    #[must_use]
    pub fn severity(&self) -> Severity {
        if self.weight == Weight::Error { Severity::Error } else { Severity::Warning }
    }

    /// The place, such as `/presence/tuple[2]/status/affiliation[1]/@group`. Indexes count from 1,
    /// among the elements of one name and namespace. For a header of a request, it is its name.
    #[must_use]
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Where the path leads in the input, or the nearest element above if that is missing. Only
    /// [`Parser::examine`](crate::Parser::examine) and
    /// [`Parser::examine_request`](crate::Parser::examine_request) find it, and a header has none.
    #[must_use]
    pub fn location(&self) -> Option<Location> {
        self.location
    }

    /// What is wrong and what was expected, on one line. Its wording may change between releases.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {} at {}: {}", self.severity(), self.rule, self.path, self.message)
    }
}

/// The violations of one document or request: a slice of at most 100, in which errors displace warnings.
/// A warning that an entry was left out displaces other warnings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Violations {
    pub(super) items: Vec<Violation>,
    /// How many of the items have each weight.
    listed: [usize; 3],
    omitted: usize,
}

impl Violations {
    /// Whether any violation is an error.
    #[must_use]
    pub fn has_errors(&self) -> bool {
        self.listed[Weight::Error as usize] > 0
    }

    /// The violations that are errors.
    pub fn errors(&self) -> impl Iterator<Item = &Violation> {
        self.items.iter().filter(|violation| violation.weight == Weight::Error)
    }

    /// How many more violations were found than the list holds.
    #[must_use]
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    pub(crate) fn has_error_under(&self, rule: Rule) -> bool {
        self.errors().any(|error| error.rule == rule)
    }

    /// Calls `make` only for a violation that gets a place in the list.
    pub(super) fn push(&mut self, weight: Weight, make: impl FnOnce() -> Violation) {
        if self.items.len() == LIST_CAP {
            self.omitted += 1;
            let Some(lightest) = self.listed[..weight as usize].iter().position(|&count| count > 0)
            else {
                return;
            };
            self.listed[lightest] -= 1;
            if let Some(last) = self.items.iter().rposition(|item| item.weight as usize == lightest)
            {
                self.items.remove(last);
            }
        }
        self.listed[weight as usize] += 1;
        self.items.push(make());
    }

    #[inline]
    pub(crate) fn append(&mut self, later: Self) {
        self.omitted += later.omitted;
        for item in later.items {
            self.push(item.weight, || item);
        }
    }

    /// Whether the typed body lacks an entry of the document.
    pub(crate) fn has_unread_content(&self) -> bool {
        self.listed[Weight::Unread as usize] > 0
    }

    pub(crate) fn make_unread_content_an_error(&mut self) {
        for violation in self.items.iter_mut().filter(|item| item.weight == Weight::Unread) {
            violation.weight = Weight::Error;
        }
        self.listed[Weight::Error as usize] +=
            std::mem::take(&mut self.listed[Weight::Unread as usize]);
    }

    /// Replaces the warnings under `rule` with one error.
    pub(crate) fn refuse(&mut self, rule: Rule, path: &str, message: &str) {
        let listed = std::mem::take(&mut self.items).into_iter().filter(|item| item.rule != rule);
        self.listed = [0; 3];
        for item in listed {
            self.push(item.weight, || item);
        }
        let (weight, path, message) = (Weight::Error, path.to_owned(), message.to_owned());
        self.push(weight, || Violation {
            rule,
            weight,
            path,
            message,
            picks: Vec::new(),
            location: None,
        });
    }
}

list_of!(Violation, in Violations);
