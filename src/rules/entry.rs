//! The checks on the entries of a `status`.

use super::catalogue::Rule;
use super::kind::Method;
use super::list::{EntryRules, Key};
use super::path::Path;
use super::report::{A_DATE, Form, Report};
use crate::diagnostic::Quoted;
use crate::presence::{Affiliation, AffiliationAlias, FunctionalAlias, Known};
use crate::value::namespace::PIDF;
use crate::value::{ActivationStatus, AffiliationStatus, Identifier, Unlisted};
use crate::xml::{Element, Extensions, trim};

/// What the checks need to know of any of the three entry elements.
pub(super) trait Entry {
    const KNOWN: Known;
    const STATUSES: &'static [&'static str] = &[];

    fn key(&self, key: Key) -> Option<&Identifier>;
    /// `Some` if there is a `status`, and in it the value if that is not listed.
    fn status(&self) -> Option<Option<&Unlisted>>;
    fn has_expires(&self) -> bool;
    fn kept(&self) -> &Extensions;
}

impl Entry for Affiliation {
    const KNOWN: Known = Known::Affiliation;
    const STATUSES: &'static [&'static str] = AffiliationStatus::LISTED;

    fn key(&self, key: Key) -> Option<&Identifier> {
        if key == Key::Group {
            self.group.as_ref().map(AsRef::as_ref)
        } else {
            self.client.as_ref().map(AsRef::as_ref)
        }
    }

    fn status(&self) -> Option<Option<&Unlisted>> {
        self.status.as_ref().map(AffiliationStatus::unlisted)
    }

    fn has_expires(&self) -> bool {
        self.expires.is_some()
    }

    fn kept(&self) -> &Extensions {
        &self.extensions
    }
}

impl Entry for AffiliationAlias {
    const KNOWN: Known = Known::AffiliationAlias;

    fn key(&self, _: Key) -> Option<&Identifier> {
        self.id.as_ref().map(AsRef::as_ref)
    }

    fn status(&self) -> Option<Option<&Unlisted>> {
        None
    }

    fn has_expires(&self) -> bool {
        self.expires.is_some()
    }

    fn kept(&self) -> &Extensions {
        &self.extensions
    }
}

impl Entry for FunctionalAlias {
    const KNOWN: Known = Known::FunctionalAlias;
    const STATUSES: &'static [&'static str] = ActivationStatus::LISTED;

    fn key(&self, key: Key) -> Option<&Identifier> {
        if key == Key::User { self.user.as_ref() } else { self.id.as_ref().map(AsRef::as_ref) }
    }

    fn status(&self) -> Option<Option<&Unlisted>> {
        self.status.as_ref().map(ActivationStatus::unlisted)
    }

    fn has_expires(&self) -> bool {
        self.expires.is_some()
    }

    fn kept(&self) -> &Extensions {
        &self.extensions
    }
}

pub(super) fn check_entries<E: Entry>(
    report: &mut Report,
    status: &Path<'_>,
    entries: &[E],
    rules: &EntryRules,
    method: Option<Method>,
) {
    let (key_rule, key): (Rule, Key) = rules.key;
    let (key_name, form): (&str, Form) = match key {
        Key::Group => ("group", Form::Uri),
        Key::Client => ("client", Form::ClientId),
        Key::AliasId => ("functionalAliasID", Form::Uri),
        Key::User => ("user", Form::Uri),
    };
    for (index, entry) in entries.iter().enumerate() {
        let path: Path<'_> = status.item(E::KNOWN.local(), index);
        report.identifier(key_rule, path.attribute(key_name), entry.key(key), entry.kept(), form);
        let has_status: bool =
            rules.status.is_some_and(|rule| check_status(report, rule, &path, entry));
        let expires: Path<'_> = path.attribute("expires");
        let has_expires: bool =
            report.attribute(rules.expires, expires, entry.has_expires(), entry.kept(), A_DATE);
        match (method, rules.publish_forbids, rules.notify_needs_expires) {
            (Some(Method::Publish), Some(check), _) => {
                for (name, _) in [("status", has_status), ("expires", has_expires)]
                    .into_iter()
                    .filter(|&(_, has)| has)
                {
                    report.add(
                        check,
                        path.attribute(name),
                        format_args!("`{name}` is set; expected none in a PUBLISH"),
                    );
                }
            }
            (Some(Method::Notify), _, Some(check)) if !has_expires => {
                report.missing(check, expires, "a date in a NOTIFY");
            }
            _ => {}
        }
    }
    report.unique(rules.unique, status, (E::KNOWN.local(), key_name), entries, |entry| {
        entry.key(key)
    });
}

/// Tells whether the entry has a `status` at all.
fn check_status<E: Entry>(report: &mut Report, rule: Rule, path: &Path<'_>, entry: &E) -> bool {
    let path: Path<'_> = path.attribute("status");
    if let Some(Some(unlisted)) = entry.status() {
        report.unlisted(rule, path, unlisted, E::STATUSES);
    }
    report.attribute(rule, path, entry.status().is_some(), entry.kept(), "a listed status")
}

#[inline]
pub(super) fn check_understood<E: Entry>(report: &mut Report, status: &Path<'_>, entries: &[E]) {
    for (index, entry) in entries.iter().enumerate() {
        if let Some(unknown) = must_be_understood(entry.kept()) {
            report.add(
                Rule::PidfMustUnderstand.warning(),
                status.item(E::KNOWN.local(), index),
                format_args!(
                    "{} must be understood, and is not; the entry should be ignored",
                    Quoted(unknown.name())
                ),
            );
        }
    }
}

/// The child, if any, that makes a reader who does not know it ignore the whole entry
/// (RFC 3863, 4.2.3). The RFC's example qualifies the attribute, and its text does not.
#[inline]
pub(crate) fn must_be_understood(kept: &Extensions) -> Option<&Element> {
    kept.elements().iter().find(|child| {
        let mut marks =
            [PIDF.uri, ""].into_iter().filter_map(|uri| child.attribute(uri, "mustUnderstand"));
        marks.any(|mark| trim(mark) == "1" || trim(mark).eq_ignore_ascii_case("true"))
    })
}
