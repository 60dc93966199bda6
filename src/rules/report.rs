//! The checks that many rules share, each of which knows how a fault of its sort is worded.

use std::fmt::Arguments;

use super::catalogue::Rule;
use super::path::Path;
use super::repeats::find_repeats;
use super::violation::{Severity, Violation, Violations};
use crate::diagnostic::Quoted;
use crate::value::{Identifier, Unlisted};
use crate::xml::{Element, Extensions, KnownName, Node, trim};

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

/// A rule, with the severity that breaking it has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Check(pub(super) Rule, pub(super) Severity);

impl From<Rule> for Check {
    fn from(rule: Rule) -> Self {
        Self(rule, Severity::Error)
    }
}

impl Rule {
    pub(super) const fn warning(self) -> Check {
        Check(self, Severity::Warning)
    }

    pub(super) const fn error(self) -> Check {
        Check(self, Severity::Error)
    }
}

#[derive(Debug, Default)]
pub(super) struct Report(pub(super) Violations);

impl Report {
    #[cold]
    pub(super) fn add(&mut self, check: impl Into<Check>, path: Path<'_>, message: Arguments<'_>) {
        let Check(rule, severity) = check.into();
        self.0.push(severity, || Violation {
            rule,
            severity,
            path: path.to_string(),
            message: message.to_string(),
        });
    }

    pub(super) fn missing(&mut self, check: impl Into<Check>, path: Path<'_>, expected: &str) {
        self.add(check, path, format_args!("`{}` is missing; expected {expected}", path.name));
    }

    pub(super) fn unfit(
        &mut self,
        check: impl Into<Check>,
        path: Path<'_>,
        text: &str,
        expected: &str,
    ) {
        let name: &str = path.name;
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
        self.unfit(rule, path, value.as_str(), &format!("one of {}", listed.join(", ")));
    }

    /// Reports an attribute that the reader kept because it did not fit. Tells whether it is there at all.
    #[inline]
    pub(super) fn attribute(
        &mut self,
        check: impl Into<Check>,
        path: Path<'_>,
        is_set: bool,
        kept: &Extensions,
        expected: &str,
    ) -> bool {
        if is_set || kept.is_unset() {
            return is_set;
        }
        kept.attribute("", path.name).map(|text| self.unfit(check, path, text, expected)).is_some()
    }

    /// Checks an attribute that may hold an identifier. Tells whether it is there at all.
    #[inline]
    pub(super) fn optional_identifier(
        &mut self,
        rule: Rule,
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
            self.unfit(rule.warning(), path, odd.as_str(), form.expected());
        }
        self.attribute(rule, path, id.is_some(), kept, form.expected())
    }

    #[inline]
    pub(super) fn identifier(
        &mut self,
        rule: Rule,
        path: Path<'_>,
        id: Option<&Identifier>,
        kept: &Extensions,
        form: Form,
    ) {
        if !self.optional_identifier(rule, path, id, kept, form) {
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
        let check: Check = check.into();
        let mut count: usize = usize::from(is_set);
        for copy in kept.elements().iter().filter(|element| element.is(name)) {
            self.kept_copy(check, parent, name.local, (copy, count), expected);
            count += 1;
        }
        count > 0
    }

    /// Reports a kept copy of a single element, which `earlier` others precede.
    pub(super) fn kept_copy(
        &mut self,
        check: Check,
        parent: &Path<'_>,
        name: &'static str,
        (copy, earlier): (&Element, usize),
        expected: &str,
    ) {
        if earlier > 0 {
            let message: Arguments<'_> =
                format_args!("`{name}` stands again, with other content; expected it once");
            self.add(check, parent.item(name, earlier), message);
        } else if copy.children().iter().any(|child| matches!(child, Node::Element(_))) {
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
        (name, key): (&'static str, &'static str),
        items: &'a [T],
        id: impl Fn(&'a T) -> Option<&'a Identifier>,
    ) {
        for (index, first) in find_repeats(items, &id) {
            let shown: Quoted<'_> = Quoted(id(&items[index]).map_or("", Identifier::as_str));
            let message: Arguments<'_> = format_args!(
                "{shown} is also the `{key}` of {name}[{}]; expected each once",
                first + 1
            );
            self.add(rule, parent.item(name, index).attribute(key), message);
        }
    }
}
