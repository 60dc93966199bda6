//! The repairs that the lenient reader reports.

use std::fmt;

use super::{LIST_CAP, Location, Rule, write_lines};
use crate::macros::{keywords, list_of};

keywords! {
    /// What the lenient reader tolerates. The strict reader refuses the same input with
    /// [`ErrorCode::NeedsRepair`](crate::ErrorCode::NeedsRepair).
    #[non_exhaustive]
    pub enum RepairCode as "a repair code" {
        /// A known name in another letter case, or misspelt as in TS 24.379's change requests.
        MisspeltName = "misspelt-name",
        /// A listed value in another letter case, or `auto-answer` or `manual-answer` (7.2.3).
        MisspeltValue = "misspelt-value",
        /// A known element without its namespace, or a known attribute with one.
        WrongNamespace = "wrong-namespace",
        /// A prefix from the specification's tables that the body does not declare.
        UndeclaredPrefix = "undeclared-prefix",
        /// An element out of order, or near its place but not in it.
        MisplacedElement = "misplaced-element",
        /// An equal second copy of an element that stands once.
        RepeatedElement = "repeated-element",
        /// A profile index in a form that is not its namespace's.
        IndexForm = "index-form",
        /// A date with no zone, or with other separators than `xs:dateTime` has.
        DateForm = "date-form",
        /// An end tag that lost its `<`, as in table 7.4.1.2.2-3.
        BrokenEndTag = "broken-end-tag",
        /// White space before the XML declaration, or NUL bytes after the root.
        Padding = "padding",
        /// A label that says UTF-16 or a one-byte encoding over UTF-8.
        EncodingLabel = "encoding-label",
        /// A parameter of the info part without the child that wraps its value, or with another.
        ValueForm = "value-form",
        /// A multipart body whose lines end in LF, without CR.
        LineEnds = "line-ends",
    }
}

/// What would have gone unread without a repair: an element, or an attribute of it. Each has its right name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mended {
    pub(crate) element: &'static str,
    pub(crate) attribute: Option<&'static str>,
}

impl Mended {
    pub(crate) const fn element(element: &'static str) -> Self {
        Self { element, attribute: None }
    }
}

/// One fault that the lenient reader read past.
///
/// ```
/// use mcptt_codec::{Parser, RepairCode};
///
/// let parsed = Parser::lenient().parse(r#"<Presence xmlns="urn:ietf:params:xml:ns:pidf"/>"#)?;
/// assert_eq!(parsed.repairs[0].code(), RepairCode::MisspeltName);
/// assert_eq!(parsed.repairs[0].message(), "`Presence` should be `presence`");
/// # Ok::<(), mcptt_codec::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    code: RepairCode,
    location: Location,
    message: String,
    /// `None` for a repair of mere form.
    pub(crate) mended: Option<Mended>,
    pub(crate) rule: Option<Rule>,
}

impl Repair {
    pub(crate) fn new(code: RepairCode, location: Location, message: String) -> Self {
        Self { code, location, message, mended: None, rule: None }
    }

    /// The numbered item that the body would have broken without this repair. A repair of mere form,
    /// such as the order of elements, has none, and nor has one in a body of no kind.
    #[must_use]
    pub fn rule(&self) -> Option<Rule> {
        self.rule
    }

    /// The kind of fault.
    #[must_use]
    pub fn code(&self) -> RepairCode {
        self.code
    }

    /// Where the fault stands.
    #[must_use]
    pub fn location(&self) -> Location {
        self.location
    }

    /// What was wrong, on one line. Its wording may change between releases.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.code)?;
        if let Some(rule) = self.rule {
            write!(formatter, " ({rule})")?;
        }
        write!(formatter, " at {}: {}", self.location, self.message)
    }
}

/// It has `code`, `rule`, `line`, `column` and `message`.
#[cfg(feature = "serde")]
impl serde::Serialize for Repair {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct("Repair", 5)?;
        fields.serialize_field("code", &self.code)?;
        fields.serialize_field("rule", &self.rule)?;
        fields.serialize_field("line", &self.location.line())?;
        fields.serialize_field("column", &self.location.column())?;
        fields.serialize_field("message", &self.message)?;
        fields.end()
    }
}

/// The repairs made to one body or request, in the input's order: a slice of at most 100.
///
/// `Display` gives a line to each, and serde a list. Only `Display` tells how many were [omitted](Self::omitted).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    items: Vec<Repair>,
    omitted: usize,
}

impl Repairs {
    pub(crate) fn new(items: Vec<Repair>, omitted: usize) -> Self {
        Self { items, omitted }
    }

    pub(crate) fn items_mut(&mut self) -> &mut [Repair] {
        &mut self.items
    }

    pub(crate) fn within(mut self, part: Location) -> Self {
        for repair in &mut self.items {
            repair.location = repair.location.within(part);
        }
        self
    }

    /// For repairs to text that does not stand in the input.
    #[cfg(feature = "protection")]
    pub(crate) fn all_at(mut self, location: Location) -> Self {
        for repair in &mut self.items {
            repair.location = location;
        }
        self
    }

    pub(crate) fn append(&mut self, later: Self) {
        if later.items.is_empty() {
            return;
        }
        self.items.extend(later.items);
        self.items.sort_by_key(|repair| repair.location.span().start);
        self.omitted += later.omitted + self.items.len().saturating_sub(LIST_CAP);
        self.items.truncate(LIST_CAP);
    }

    /// How many more repairs were made than the list holds.
    #[must_use]
    pub fn omitted(&self) -> usize {
        self.omitted
    }
}

list_of!(Repair, in Repairs);

impl fmt::Display for Repairs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_lines(formatter, &self.items, self.omitted)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Repairs {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&self.items)
    }
}
