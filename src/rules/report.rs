//! The checks that many rules share, each of which knows how a fault of its sort is worded.

use std::fmt::Arguments;

use super::near::is_near;
use super::path::Path;
use super::repeats::find_repeats;
use super::violation::{Violation, Violations, Weight};
use crate::diagnostic::{Location, Quoted, Rule};
use crate::value::{Identifier, Unlisted};
use crate::xml::{Attribute, Element, Extensions, KnownName, trim};

pub(super) const A_DATE: &str = "a date such as 2031-03-04T05:06:07Z";
pub(super) const A_BOOLEAN: &str = "true or false";

/// What an identifier has to be, to pass without a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Uri,
    ClientId,
}

impl Form {
    pub(super) fn expected(self) -> &'static str {
        match self {
            Self::Uri => "a URI such as sip:name@example.org",
            Self::ClientId => "a client ID: urn:uuid: and a UUID",
        }
    }
}

/// A rule, with the weight that breaking it has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Check {
    pub(super) rule: Rule,
    weight: Weight,
}

impl From<Rule> for Check {
    fn from(rule: Rule) -> Self {
        rule.error()
    }
}

impl Rule {
    pub(crate) const fn warning(self) -> Check {
        Check { rule: self, weight: Weight::Warning }
    }

    pub(super) const fn unread(self) -> Check {
        Check { rule: self, weight: Weight::Unread }
    }

    pub(crate) const fn error(self) -> Check {
        Check { rule: self, weight: Weight::Error }
    }

    pub(crate) const fn error_if(self, is_error: bool) -> Check {
        if is_error { self.error() } else { self.warning() }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub(crate) violations: Violations,
}

impl Report {
    #[cold]
    pub(crate) fn add(&mut self, check: impl Into<Check>, path: Path<'_>, message: Arguments<'_>) {
        let Check { rule, weight } = check.into();
        self.violations.push(weight, || Violation {
            rule,
            weight,
            path: path.to_string(),
            message: message.to_string(),
            picks: path.picks(),
            location: None,
        });
    }

    /// For a fault outside any document, which no path leads to.
    pub(crate) fn add_at(
        &mut self,
        check: impl Into<Check>,
        place: Location,
        message: Arguments<'_>,
    ) {
        let mut report = Self::default();
        report.add(check, Path::header("Content-Type"), message);
        for violation in &mut report.violations.items {
            violation.location = Some(place);
        }
        self.violations.append(report.violations);
    }

    pub(crate) fn missing(&mut self, check: impl Into<Check>, path: Path<'_>, expected: &str) {
        self.add(check, path, format_args!("`{}` is missing; expected {expected}", path.name));
    }

    pub(crate) fn unfit(
        &mut self,
        check: impl Into<Check>,
        path: Path<'_>,
        text: &str,
        expected: &str,
    ) {
        let name = path.name;
        match trim(text) {
            "" => self.add(check, path, format_args!("`{name}` is empty; expected {expected}")),
            text => self.add(
                check,
                path,
                format_args!("`{name}` is {}; expected {expected}", Quoted(text)),
            ),
        }
    }

    pub(super) fn unlisted(
        &mut self,
        rule: Rule,
        path: Path<'_>,
        value: &Unlisted,
        listed: &[&str],
    ) {
        self.unfit(rule.warning(), path, value.as_str(), &format!("one of {}", listed.join(", ")));
    }

    /// Reports an attribute that the reader kept because it did not fit, or because its name is a
    /// near miss. Tells whether it is there at all.
    #[inline(always)]
    pub(super) fn attribute(
        &mut self,
        check: impl Into<Check>,
        path: Path<'_>,
        is_set: bool,
        kept: &Extensions,
        expected: &str,
    ) -> bool {
        if kept.attributes().is_empty() {
            is_set
        } else {
            // The braces copy the path, which lets the compiler build it on this rare branch alone.
            self.kept_attribute(check.into(), &{ path }, is_set, kept, expected)
        }
    }

    #[cold]
    fn kept_attribute(
        &mut self,
        check: Check,
        &path: &Path<'_>,
        is_set: bool,
        kept: &Extensions,
        expected: &str,
    ) -> bool {
        if let Some(written) = misspelt(path.name, kept) {
            self.misspelt(check.rule.warning(), path, written);
        }
        if !is_set && let Some(text) = kept.attribute("", path.name) {
            self.unfit(check, path, text, expected);
            return true;
        }
        is_set
    }

    fn misspelt(&mut self, check: Check, path: Path<'_>, written: &str) {
        let (written, meant) = (Quoted(written), path.name);
        self.add(
            check,
            path,
            format_args!("the attribute {written} is not read; expected `{meant}`"),
        );
    }

    /// Checks an attribute that may hold an identifier. Tells whether it is there at all.
    #[inline(always)]
    pub(super) fn optional_identifier(
        &mut self,
        check: Check,
        path: Path<'_>,
        id: Option<&Identifier>,
        kept: &Extensions,
        form: Form,
    ) -> bool {
        let has_form = |id: &&Identifier| match form {
            Form::Uri => id.is_absolute_uri(),
            Form::ClientId => id.is_uuid_urn() || id.is_protected(),
        };
        if let Some(odd) = id.filter(|id| !has_form(id)) {
            self.unfit(check.rule.warning(), path, odd.as_str(), form.expected());
        }
        self.attribute(check, path, id.is_some(), kept, form.expected())
    }

    #[inline(always)]
    pub(super) fn identifier(
        &mut self,
        rule: Rule,
        path: Path<'_>,
        id: Option<&Identifier>,
        kept: &Extensions,
        form: Form,
    ) {
        if id.is_some() || kept.attribute("", path.name).is_some() {
            self.optional_identifier(rule.error(), path, id, kept, form);
        } else if let Some(written) = misspelt(path.name, kept) {
            self.misspelt(rule.error(), path, written);
        } else {
            self.missing(rule, path, form.expected());
        }
    }

    /// Reports the copies of a single element that the reader kept, since they did not fit or
    /// differ from the first. Tells whether the element is there at all.
    #[inline]
    pub(super) fn single(
        &mut self,
        check: impl Into<Check>,
        parent: &Path<'_>,
        name: KnownName,
        is_set: bool,
        kept: &Extensions,
        expected: &str,
    ) -> bool {
        let check = check.into();
        let mut count = usize::from(is_set);
        for copy in kept.elements().iter().filter(|element| element.is(name)) {
            self.kept_copy(check, parent, name, (copy, count), expected);
            count += 1;
        }
        count > 0
    }

    /// Reports a kept copy of a single element, which `earlier` others precede.
    pub(super) fn kept_copy(
        &mut self,
        check: Check,
        parent: &Path<'_>,
        known: KnownName,
        (copy, earlier): (&Element, usize),
        expected: &str,
    ) {
        let name = known.local;
        if earlier > 0 {
            let message =
                format_args!("`{name}` stands again, with other content; expected it once");
            self.add(check, parent.item(known, earlier), message);
        } else if copy.elements().next().is_some() {
            self.add(
                check,
                parent.child(name),
                format_args!("`{name}` has no one valid value; expected {expected}"),
            );
        } else {
            self.unfit(check, parent.child(name), &copy.text(), expected);
        }
    }

    /// Reports each of `items` whose `key` attribute repeats an earlier one's.
    #[inline]
    pub(super) fn unique<'a, T>(
        &mut self,
        rule: Rule,
        parent: &Path<'_>,
        (name, key): (KnownName, &'static str),
        items: &'a [T],
        id: impl Fn(&'a T) -> Option<&'a Identifier>,
    ) {
        for (index, first) in find_repeats(items, &id) {
            let shown = Quoted(id(&items[index]).map_or("", Identifier::as_str));
            let message = format_args!(
                "{shown} is also the `{key}` of {}[{}]; expected each once",
                name.local,
                first + 1
            );
            self.add(rule, parent.item(name, index).attribute(key), message);
        }
    }
}

#[cold]
fn misspelt<'k>(meant: &str, kept: &'k Extensions) -> Option<&'k str> {
    let unqualified = kept.attributes().iter().filter(|kept| kept.namespace().is_empty());
    unqualified.map(Attribute::name).find(|&name| name != meant && is_near(name, meant))
}
