//! A broken rule, and the list of them.

use std::fmt;

use super::path::Pick;
use crate::diagnostic::{LIST_CAP, Location, Rule, write_lines};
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
    /// A warning that a parameter of an info part was not read. In a request of these procedures
    /// it becomes an error, since the parameter could make it another request.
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
        write!(formatter, "{} {} at {}", self.severity(), self.rule, self.path)?;
        if let Some(location) = self.location {
            write!(formatter, " ({location})")?;
        }
        write!(formatter, ": {}", self.message)
    }
}

/// It has `rule`, `severity`, `path`, `line`, `column` and `message`. A place that is not known is null.
#[cfg(feature = "serde")]
impl serde::Serialize for Violation {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct("Violation", 6)?;
        fields.serialize_field("rule", &self.rule)?;
        fields.serialize_field("severity", &self.severity())?;
        fields.serialize_field("path", &self.path)?;
        fields.serialize_field("line", &self.location.map(Location::line))?;
        fields.serialize_field("column", &self.location.map(Location::column))?;
        fields.serialize_field("message", &self.message)?;
        fields.end()
    }
}

/// The violations of one document or request: a slice of at most 100, in which errors displace warnings.
///
/// `Display` gives a line to each, and serde a list. Both follow the order of the input as far as the
/// places are known. Only `Display` tells how many were [omitted](Self::omitted).
///
/// ```
/// let input = "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='sip:a@example.org'>\n<tuple id='t'/></presence>";
/// let examined = mcptt_codec::Parser::lenient().examine(input, None, None)?;
/// assert!(examined.violations.to_string().starts_with("error RFC3863/4.1.2 at /presence/tuple[1]/status (line 2, column 2)"));
/// # Ok::<(), mcptt_codec::ParseError>(())
/// ```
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

    /// Those with no place come first, as the headers that they are about do.
    fn in_input_order(&self) -> Vec<&Violation> {
        let mut sorted: Vec<&Violation> = self.items.iter().collect();
        sorted.sort_by_key(|violation| violation.location.map(|place| place.span().start));
        sorted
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

impl fmt::Display for Violations {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_lines(formatter, &self.in_input_order(), self.omitted)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Violations {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.in_input_order())
    }
}
