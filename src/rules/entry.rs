//! The checks on the entries of a `status`.

use chrono::{DateTime, Utc};

use super::list::{EntryRules, Key};
use super::near::is_near;
use super::path::Path;
use super::report::{A_DATE, Form, Report};
use crate::diagnostic::{Quoted, Rule};
use crate::format::presence::{Affiliation, AffiliationAlias, FunctionalAlias, Known, attr};
use crate::value::namespace::PIDF;
use crate::value::{ActivationStatus, AffiliationStatus, Identifier, Method, Service, Unlisted};
use crate::xml::{Element, Extensions, trim};

const ENTRY_ATTRIBUTES: [&str; 6] =
    [attr::GROUP, attr::CLIENT, attr::USER, attr::ALIAS_ID, attr::STATUS, attr::EXPIRES];

impl Key {
    pub(super) const fn attribute(self) -> &'static str {
        self.parts().0
    }

    /// The attribute's name, the form of its value, and the rule under which a bad value is
    /// reported in a body whose entries have another key.
    #[inline]
    const fn parts(self) -> (&'static str, Form, Rule) {
        match self {
            Self::Group => (attr::GROUP, Form::Uri, Rule::UserAffiliationGroup),
            Self::Client => (attr::CLIENT, Form::ClientId, Rule::GroupAffiliationClient),
            Self::AliasId => (attr::ALIAS_ID, Form::Uri, Rule::UserAliasesAliasId),
            Self::User => (attr::USER, Form::Uri, Rule::AliasStatusUser),
        }
    }
}

/// One of the three entry elements.
pub(super) trait Entry {
    const KNOWN: Known;
    /// The item for its `expires`, in a body that has no use for it.
    const EXPIRES: Rule;

    fn key(&self, key: Key) -> Option<&Identifier>;

    /// Passes each of its attributes to `check`.
    fn check(&self, check: &mut EntryCheck<'_>);

    fn kept(&self) -> &Extensions;

    /// The child, if any, that makes a reader who does not know it ignore the whole entry
    /// (RFC 3863, 4.2.3). The RFC's example qualifies the attribute, and its text does not.
    #[inline]
    fn must_understand(&self) -> Option<&Element> {
        self.kept().elements().iter().find(|child| must_be_understood(child))
    }
}

#[cold]
fn must_be_understood(element: &Element) -> bool {
    let mut marks =
        [PIDF.uri, ""].into_iter().filter_map(|uri| element.attribute(uri, "mustUnderstand"));
    marks.any(|mark| trim(mark) == "1" || trim(mark).eq_ignore_ascii_case("true"))
}

impl Entry for Affiliation {
    const KNOWN: Known = Known::Affiliation;
    const EXPIRES: Rule = Rule::UserAffiliationExpires;

    fn kept(&self) -> &Extensions {
        &self.extensions
    }

    fn key(&self, key: Key) -> Option<&Identifier> {
        match key {
            Key::Group => self.group.as_ref().map(AsRef::as_ref),
            _ => self.client.as_ref().map(AsRef::as_ref),
        }
    }

    #[inline]
    fn check(&self, check: &mut EntryCheck<'_>) {
        check.key(Key::Group, self);
        check.key(Key::Client, self);
        let status = self.status.as_ref().map(AffiliationStatus::unlisted);
        check.status(Rule::UserAffiliationEntryStatus, status, AffiliationStatus::LISTED);
        check.expires(Self::EXPIRES, self.expires);
    }
}

impl Entry for AffiliationAlias {
    const KNOWN: Known = Known::AffiliationAlias;
    const EXPIRES: Rule = Rule::GroupAffiliationAliases;

    fn kept(&self) -> &Extensions {
        &self.extensions
    }

    fn key(&self, _: Key) -> Option<&Identifier> {
        self.id.as_ref().map(AsRef::as_ref)
    }

    #[inline]
    fn check(&self, check: &mut EntryCheck<'_>) {
        check.key(Key::AliasId, self);
        check.expires(Self::EXPIRES, self.expires);
    }
}

impl Entry for FunctionalAlias {
    const KNOWN: Known = Known::FunctionalAlias;
    const EXPIRES: Rule = Rule::UserAliasesExpires;

    fn kept(&self) -> &Extensions {
        &self.extensions
    }

    fn key(&self, key: Key) -> Option<&Identifier> {
        match key {
            Key::User => self.user.as_ref(),
            _ => self.id.as_ref().map(AsRef::as_ref),
        }
    }

    #[inline]
    fn check(&self, check: &mut EntryCheck<'_>) {
        check.key(Key::AliasId, self);
        check.key(Key::User, self);
        let status = self.status.as_ref().map(ActivationStatus::unlisted);
        check.status(Rule::UserAliasesEntryStatus, status, ActivationStatus::LISTED);
        check.expires(Self::EXPIRES, self.expires);
    }
}

/// Checks the attributes of one entry. A bad one that the body has no use for is a warning.
pub(super) struct EntryCheck<'a> {
    report: &'a mut Report,
    path: Path<'a>,
    kept: &'a Extensions,
    /// `None` if the body has no use for the whole entry.
    rules: Option<&'a EntryRules>,
    method: Option<Method>,
}

impl EntryCheck<'_> {
    #[inline(always)]
    fn key(&mut self, key: Key, entry: &impl Entry) {
        let (name, form, unused) = key.parts();
        let (path, id) = (self.path.attribute(name), entry.key(key));
        match self.rules.map(|rules| rules.key) {
            Some((rule, own)) if own == key => {
                self.report.identifier(rule, path, id, self.kept, form)
            }
            _ => {
                self.report.optional_identifier(unused.warning(), path, id, self.kept, form);
            }
        }
    }

    /// `status` is `Some` if there is one, and holds the value if that is not listed.
    #[inline(always)]
    fn status(&mut self, rule: Rule, status: Option<Option<&Unlisted>>, listed: &[&str]) {
        let path = self.path.attribute(attr::STATUS);
        if let Some(Some(unlisted)) = status {
            self.report.unlisted(rule, path, unlisted, listed);
        }
        let is_there = self.report.attribute(
            rule.warning(),
            path,
            status.is_some(),
            self.kept,
            "a listed status",
        );
        if is_there && self.rules.is_some_and(|rules| rules.status.is_some()) {
            self.forbid_in_publish(attr::STATUS);
        }
    }

    #[inline(always)]
    fn expires(&mut self, unused: Rule, expires: Option<DateTime<Utc>>) {
        let path = self.path.attribute(attr::EXPIRES);
        let check = self.rules.map_or(unused.warning(), |rules| rules.expires.error());
        if self.report.attribute(check, path, expires.is_some(), self.kept, A_DATE) {
            self.forbid_in_publish(attr::EXPIRES);
        } else if self.method == Some(Method::Notify)
            && let Some(check) = self.rules.and_then(|rules| rules.notify_needs_expires)
        {
            self.report.missing(check, path, "a date in a NOTIFY");
        }
    }

    #[inline]
    fn forbid_in_publish(&mut self, name: &'static str) {
        if self.method == Some(Method::Publish)
            && let Some(check) = self.rules.and_then(|rules| rules.publish_forbids)
        {
            let message = format_args!("`{name}` is set; expected none in a PUBLISH");
            self.report.add(check, self.path.attribute(name), message);
        }
    }
}

/// With no `rules`, the body has no use for these entries.
#[inline]
pub(super) fn check_entries<E: Entry>(
    report: &mut Report,
    (status, service): (&Path<'_>, Service),
    entries: &[E],
    rules: Option<&EntryRules>,
    method: Option<Method>,
) {
    if entries.is_empty() {
        return;
    }
    let (name, mut vendors_name) = (E::KNOWN.name(service), None);
    for (index, entry) in entries.iter().enumerate() {
        let path = status.item(name, index);
        let kept = entry.kept();
        // A vendor's attribute tends to stand on every entry, so its name is judged once.
        if let [only] = kept.attributes()
            && vendors_name != Some(only.name())
            && ENTRY_ATTRIBUTES.iter().all(|name| !is_near(only.name(), name))
        {
            vendors_name = Some(only.name());
        }
        let is_vendors = matches!(kept.attributes(), [only] if vendors_name == Some(only.name()));
        let kept = if is_vendors { Extensions::NONE } else { kept };
        entry.check(&mut EntryCheck { report, path, kept, rules, method });
    }
    if let Some(&EntryRules { unique, key: (_, key), .. }) = rules {
        report.unique(unique, status, (name, key.attribute()), entries, |entry| entry.key(key));
    }
}

/// `is_used` tells whether these entries are the body's list. Ignoring one of those, as RFC 3863 asks,
/// would take the user off that group.
#[inline]
pub(super) fn check_understood<E: Entry>(
    report: &mut Report,
    (status, service): (&Path<'_>, Service),
    entries: &[E],
    is_used: bool,
) {
    for (index, entry) in entries.iter().enumerate() {
        if let Some(unknown) = entry.must_understand() {
            let name = Quoted(unknown.name());
            report.add(
                Rule::PidfMustUnderstand.error_if(is_used),
                status.item(E::KNOWN.name(service), index),
                format_args!("{name} must be understood, and is not; the entry cannot be read"),
            );
        }
    }
}
