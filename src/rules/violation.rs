//! A broken rule, and the list of them.

use std::fmt;

use super::catalogue::Rule;
use crate::diagnostic::LIST_CAP;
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

/// One place where a document breaks a rule.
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
    pub(super) severity: Severity,
    pub(super) path: String,
    pub(super) message: String,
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
        self.severity
    }

    /// The place, such as `/presence/tuple[2]/status/affiliation[1]/@group`. Indexes count from 1,
    /// among the elements of one name and namespace.
    #[must_use]
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What is wrong and what was expected, on one line. Its wording may change between releases.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {} at {}: {}", self.severity, self.rule, self.path, self.message)
    }
}

/// The violations of one document: a slice of at most 100, in which errors displace warnings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Violations {
    items: Vec<Violation>,
    listed_errors: usize,
    omitted: usize,
}

impl Violations {
    /// Whether any violation is an error.
    #[must_use]
    pub fn has_errors(&self) -> bool {
        self.listed_errors > 0
    }

    /// The violations that are errors.
    pub fn errors(&self) -> impl Iterator<Item = &Violation> {
        self.items.iter().filter(|violation| violation.severity == Severity::Error)
    }

    /// How many more violations were found than the list holds.
    #[must_use]
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    /// Calls `make` only for a violation that gets a place in the list.
    pub(super) fn push(&mut self, severity: Severity, make: impl FnOnce() -> Violation) {
        let is_error: bool = severity == Severity::Error;
        if self.items.len() == LIST_CAP {
            self.omitted += 1;
            if !is_error || self.listed_errors == LIST_CAP {
                return;
            }
            if let Some(last) =
                self.items.iter().rposition(|listed| listed.severity == Severity::Warning)
            {
                self.items.remove(last);
            }
        }
        self.listed_errors += usize::from(is_error);
        self.items.push(make());
    }
}

list_of!(Violation, in Violations);
