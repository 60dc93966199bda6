//! Walks a PIDF document with the rules of its list. With no list, RFC 3863's rules take their place.

use super::entry::{check_entries, check_understood};
use super::family::check_family;
use super::group::check_group_data;
use super::list::{List, TupleId, Tuples};
use super::path::Path;
use super::report::{A_BOOLEAN, A_DATE, Form, Report};
use super::unread_content;
use super::violation::Violations;
use crate::diagnostic::Rule;
use crate::format::presence::model::Presence;
use crate::format::presence::{Known, Status, Tuple, attr};
use crate::value::{Family, Identifier, Kind, Method, PublishId, Service};
use crate::xml::Extensions;

struct Checker {
    report: Report,
    list: Option<&'static List>,
    method: Option<Method>,
    service: Service,
    is_other_family: bool,
}

pub(super) fn check_presence(
    presence: &Presence,
    kind: Option<Kind>,
    method: Option<Method>,
) -> Violations {
    let root = Path::root(Known::Presence.local());
    let mut checker = Checker {
        report: Report::default(),
        list: kind.and_then(Kind::list),
        method,
        service: presence.own_service(),
        is_other_family: false,
    };
    checker.root(root, presence);
    for (index, tuple) in presence.tuples.iter().enumerate() {
        checker.tuple(
            root.item(Known::Tuple.name(checker.service), index),
            tuple,
            presence.entity.as_ref(),
        );
    }
    if let Some(list) = checker.list {
        checker.publish_ids(&root, presence, list);
        check_group_data(&mut checker.report, &root, presence, list.has_group_data);
        if !checker.is_other_family {
            unread_content::check_presence(&mut checker.report, presence, list);
        }
    }
    checker.report.violations
}

impl Checker {
    fn root(&mut self, root: Path<'_>, presence: &Presence) {
        let report = &mut self.report;
        let (path, entity) = (root.attribute(attr::ENTITY), presence.entity.as_ref());
        match self.list {
            Some(list) => {
                report.identifier(list.entity, path, entity, &presence.extensions, Form::Uri);
                self.is_other_family = check_family(report, root, presence, list);
            }
            None => require(report, Rule::PidfEntity, path, entity, &presence.extensions),
        }
        let (name, tuples) = (Known::Tuple.name(self.service), &presence.tuples);
        let expected = self.list.map_or(Tuples::EachOwnId(Rule::PidfTuple), |list| list.tuples);
        let (rule, first) = (expected.rule(), root.child(name.local));
        match (expected, tuples.len()) {
            (Tuples::EachOwnId(_), _) => {
                report.unique(rule, &root, (name, attr::ID), tuples, |tuple| tuple.id.as_ref())
            }
            (Tuples::AtMostOne(_), 0) if self.method != Some(Method::Publish) => {
                let message = format_args!("there is no `tuple`, which is read as an empty list");
                report.add(rule.warning(), first, message);
            }
            (_, 0) => report.missing(rule, first, "exactly one"),
            (_, 1) => {}
            (_, count) => {
                let message = format_args!("there are {count} tuples; expected exactly one");
                report.add(rule, root.item(name, 1), message);
            }
        }
    }

    fn publish_ids(&mut self, root: &Path<'_>, presence: &Presence, list: &List) {
        for (family, unused) in [
            (Family::Affiliation, Rule::UserAffiliationPublishId),
            (Family::Alias, Rule::UserAliasesPublishId),
        ] {
            let own = if family == list.family { list.publish_id } else { None };
            let (name, is_set) = (
                Known::publish_id(family).name(self.service),
                presence.publish_id_of(family).is_some(),
            );
            // A presence server that merges publications keeps the ID of each.
            let is_merged = is_set && self.method == Some(Method::Notify);
            let check = own.map_or(unused.warning(), |rule| rule.error_if(!is_merged));
            self.report.single(check, root, name, is_set, &presence.extensions, "only text");
        }
        let (Some(check), Some(Method::Publish)) = (list.publish_needs_id, self.method) else {
            return;
        };
        let path = root.child(Known::publish_id(list.family).local());
        let (id, expected) = (presence.publish_id_of(list.family), "a unique value in a PUBLISH");
        if !presence.has_publish_id(list.family) {
            self.report.missing(check, path, expected);
        } else if list.family == Family::Alias && id.is_some_and(PublishId::is_blank) {
            self.report.unfit(check, path, "", expected);
        }
    }

    fn tuple(&mut self, path: Path<'_>, tuple: &Tuple, entity: Option<&Identifier>) {
        let (report, kept) = (&mut self.report, &tuple.extensions);
        match self.list.map(|list| list.tuple_id) {
            // That the body is of the other family is one fault, whatever its tuple's id names.
            Some(_) if self.is_other_family && tuple.id.is_some() => {}
            Some(expected) => {
                check_tuple_id(report, path.attribute(attr::ID), expected, tuple, entity)
            }
            None => {
                require(report, Rule::PidfTuple, path.attribute(attr::ID), tuple.id.as_ref(), kept)
            }
        }
        let rule = self.list.map_or(Rule::PidfTuple, |list| list.status);
        let status = path.child(Known::Status.local());
        match &tuple.status {
            Some(content) => {
                report.single(rule, &path, Known::Status.name(self.service), true, kept, "");
                self.status(status, content);
            }
            None => report.missing(rule, status, "exactly one, even if it is empty"),
        }

        let report = &mut self.report;
        let (check, name) = (Rule::PidfContact.warning(), Known::Contact.name(self.service));
        report.single(check, &path, name, tuple.contact.is_some(), kept, "a URI");
        if let Some(contact) = &tuple.contact {
            let (element, expected) =
                (path.child(name.local), "a number from 0 to 1 with at most three decimals");
            report.attribute(
                check,
                element.attribute(attr::PRIORITY),
                contact.priority.is_some(),
                &contact.extensions,
                expected,
            );
        }
        let name = Known::Timestamp.name(self.service);
        report.single(
            Rule::PidfTimestamp.warning(),
            &path,
            name,
            tuple.timestamp.is_some(),
            kept,
            A_DATE,
        );
    }

    fn status(&mut self, path: Path<'_>, status: &Status) {
        let (report, kept) = (&mut self.report, &status.extensions);
        let name = Known::Basic.name(self.service);
        report.single(
            Rule::PidfBasic.warning(),
            &path,
            name,
            status.basic.is_some(),
            kept,
            "open or closed",
        );
        // That the body is of the other family is one fault, and not one more for each entry.
        let list = if self.is_other_family { None } else { self.list };
        let entries = |family| list.filter(|list| list.family == family).map(|list| &list.entries);
        let (groups, aliases) = (entries(Family::Affiliation), entries(Family::Alias));
        let member_aliases = list.and_then(|list| list.member_aliases.as_ref());
        let place = (&path, self.service);
        check_understood(report, place, &status.affiliations, groups.is_some());
        check_understood(report, place, &status.affiliation_aliases, member_aliases.is_some());
        check_understood(report, place, &status.functional_aliases, aliases.is_some());

        let Some(list) = list else { return };
        check_entries(report, place, &status.affiliations, groups, self.method);
        check_entries(report, place, &status.affiliation_aliases, member_aliases, self.method);
        check_entries(report, place, &status.functional_aliases, aliases, self.method);
        let check = list.take_over.map_or(Rule::UserAliasesTakeOver.warning(), Rule::error);
        let name = Known::TakeOver.name(self.service);
        report.single(check, &path, name, status.take_over.is_some(), kept, A_BOOLEAN);
        if status.take_over.as_ref().is_some_and(|leaf| !leaf.value) && kept.find(name).is_none() {
            report.unfit(
                check.rule.warning(),
                path.child(name.local),
                "false",
                "true, or no such element",
            );
        }
    }
}

#[inline]
fn check_tuple_id(
    report: &mut Report,
    path: Path<'_>,
    (rule, expected): (Rule, TupleId),
    tuple: &Tuple,
    entity: Option<&Identifier>,
) {
    let form = if expected == TupleId::Client { Form::ClientId } else { Form::Uri };
    report.identifier(rule, path, tuple.id.as_ref(), &tuple.extensions, form);
    let Some(id) = &tuple.id else { return };
    let expected = match expected {
        TupleId::User if id.is_uuid_urn() => "the ID of a user, and not of a client",
        TupleId::AliasOrHolder if names_a_stranger(id, tuple, entity) => {
            "the alias, or the `user` of a holder"
        }
        _ => return,
    };
    // An id that is no URI has its warning already.
    if id.is_absolute_uri() {
        report.unfit(rule.warning(), path, id.as_str(), expected);
    }
}

/// Whether the id of a per-alias tuple is surely neither the alias nor one of its holders.
fn names_a_stranger(id: &Identifier, tuple: &Tuple, alias: Option<&Identifier>) -> bool {
    // Two ciphertexts of one ID differ.
    let may_be = |other: &Identifier| other == id || other.is_protected() || id.is_protected();
    let entries = tuple.status.iter().flat_map(|status| &status.functional_aliases);
    let mut holders = entries.filter_map(|entry| entry.user.as_ref()).peekable();
    // Item 8 puts a client ID in `user`, and that may be a client of the tuple's user.
    !alias.is_none_or(may_be)
        && holders.peek().is_some()
        && !holders.any(|holder| may_be(holder) || holder.is_uuid_urn())
}

/// The RFC asks for no form of identifier.
fn require(
    report: &mut Report,
    rule: Rule,
    path: Path<'_>,
    id: Option<&Identifier>,
    kept: &Extensions,
) {
    if !report.attribute(rule, path, id.is_some(), kept, "an identifier") {
        report.missing(rule, path, "an identifier");
    }
}
