//! The shortcut for the usual `presence`: one service's namespaces, declared on the root, and only
//! content that has a field, in order. It holds no rule, repair or message. Its one law is that
//! whatever it accepts, the general reader reads as the same document, with no repair.

use super::model::{AdditionalData, Contact, GroupStatus, Presence, Status, Tuple};
use super::names::{Known, attr};
use crate::format::field::{FromXml, Leaf};
use crate::value::namespace::PIDF;
use crate::value::{Family, Service};
use crate::xml::{Cursor, CursorName, Extensions, expect, no_attribute, push_default};

/// No text starts with this, so an element of a namespace that is not declared is never found.
const UNDECLARED: &str = "\u{FFFF}";

/// More room than this is not reserved on a guess.
const MOST_TUPLES_RESERVED: usize = 4096;

/// The prefixes that the root declares.
struct Prefixes<'a> {
    pidf: &'a str,
    affiliation: &'a str,
    alias: &'a str,
}

impl<'a> Prefixes<'a> {
    /// `None` stands for PIDF's own namespace.
    #[inline]
    fn of(&self, family: Option<Family>) -> &'a str {
        match family {
            None => self.pidf,
            Some(Family::Affiliation) => self.affiliation,
            Some(Family::Alias) => self.alias,
        }
    }

    #[inline]
    fn name(&self, known: Known) -> CursorName<'a> {
        let (local, family) = known.parts();
        (self.of(family), local)
    }

    /// Takes the next attribute if it declares one more of the three namespaces, under a new prefix.
    fn declare(&mut self, xml: &mut Cursor<'a>, service: &mut Option<Service>) -> Option<()> {
        expect(xml.eat("xmlns"))?;
        let prefix = if xml.eat(":") { xml.prefix()? } else { "" };
        expect(![self.pidf, self.affiliation, self.alias].contains(&prefix))?;
        let uri = xml.value()?;
        let field = if uri == PIDF.uri {
            &mut self.pidf
        } else {
            let (of_namespace, family) = Family::of_namespace(uri)?;
            expect(*service.get_or_insert(of_namespace) == of_namespace)?;
            match family {
                Family::Affiliation => &mut self.affiliation,
                Family::Alias => &mut self.alias,
            }
        };
        expect(*field == UNDECLARED)?;
        *field = prefix;
        Some(())
    }

    /// Reads this element if it is next, and tells whether it was.
    #[inline(always)]
    fn leaf<T: FromXml>(
        &self,
        xml: &mut Cursor<'_>,
        known: Known,
        field: &mut Option<Leaf<T>>,
    ) -> Option<bool> {
        let is_next = field.is_none() && xml.opens(self.name(known));
        if is_next {
            *field = Some(Leaf::new(xml.leaf(self.name(known), no_attribute)?));
        }
        Some(is_next)
    }
}

/// `tuple*, (p-id? & p-id-fa? & groupStatus? & additionalData?)`
pub(crate) fn read(mut xml: Cursor<'_>, named_service: Option<Service>) -> Option<Presence> {
    let mut presence = Presence::default();
    let mut names = Prefixes { pidf: UNDECLARED, affiliation: UNDECLARED, alias: UNDECLARED };
    let root = (xml.root(Known::Presence.local())?, Known::Presence.local());
    let has_content = xml.attributes(|xml| {
        xml.take(attr::ENTITY, &mut presence.entity)
            || names.declare(xml, &mut presence.service).is_some()
    })?;
    expect(names.name(Known::Presence) == root)?;
    if has_content {
        let start = xml.left();
        while xml.opens(names.name(Known::Tuple)) {
            // The first tuple is a guide to how many there are, which saves moving them as the list grows.
            if presence.tuples.len() == 1 {
                let tuples_left = xml.left() / (start - xml.left());
                let with_margin = tuples_left + tuples_left / 8 + 1;
                presence.tuples.reserve_exact(with_margin.min(MOST_TUPLES_RESERVED));
            }
            read_tuple(&mut xml, &names, push_default(&mut presence.tuples))?;
        }
        while names.leaf(&mut xml, Known::PublishId, &mut presence.publish_id)?
            || names.leaf(&mut xml, Known::AliasPublishId, &mut presence.alias_publish_id)?
            || read_group_data(&mut xml, &names, &mut presence)?
        {}
        xml.close(root)?;
    }
    presence.tuples.shrink_to_fit();
    presence.service = presence.service.or(named_service);
    for &family in Family::ALL {
        if names.of(Some(family)) != UNDECLARED && !presence.uses(family) {
            presence.declare(family);
        }
    }
    xml.has_ended().then_some(presence)
}

/// Tells whether `groupStatus` or `additionalData` was next.
fn read_group_data(
    xml: &mut Cursor<'_>,
    names: &Prefixes<'_>,
    presence: &mut Presence,
) -> Option<bool> {
    let (status, data) = (names.name(Known::GroupStatus), names.name(Known::AdditionalData));
    if presence.group_status.is_none() && xml.opens(status) {
        let mut modified_by = None;
        let state = xml.leaf(status, |xml| xml.take(attr::MODIFIED_BY, &mut modified_by))?;
        presence.group_status = Some(GroupStatus { modified_by, ..GroupStatus::new(state) });
    } else if presence.additional_data.is_none() && xml.opens(data) {
        let fields = presence.additional_data.insert(AdditionalData::default());
        xml.empty(data, |xml| {
            xml.take(attr::BROADCAST_ALIAS, &mut fields.broadcast_alias)
                || xml.take(attr::REGROUP_ALIAS, &mut fields.regroup_alias)
                || xml.take(attr::CALL_ONGOING, &mut fields.call_ongoing)
        })?;
    } else {
        return Some(false);
    }
    Some(true)
}

/// `status, contact?, timestamp?`
fn read_tuple(xml: &mut Cursor<'_>, names: &Prefixes<'_>, tuple: &mut Tuple) -> Option<()> {
    let (status, contact) = (names.name(Known::Status), names.name(Known::Contact));
    expect(xml.attributes(|xml| xml.take(attr::ID, &mut tuple.id))? && xml.opens(status))?;
    let children = tuple.status.insert(Status::default());
    if xml.attributes(no_attribute)? {
        read_status(xml, names, children)?;
        xml.close(status)?;
    }
    if xml.opens(contact) {
        let mut priority = None;
        let uri = Some(xml.leaf(contact, |xml| xml.take(attr::PRIORITY, &mut priority))?);
        tuple.contact = Some(Contact { uri, priority, extensions: Extensions::new() });
    }
    names.leaf(xml, Known::Timestamp, &mut tuple.timestamp)?;
    xml.close(names.name(Known::Tuple))
}

/// `basic?, (affiliation* & functionalAlias* & take-over?)`
fn read_status(xml: &mut Cursor<'_>, names: &Prefixes<'_>, status: &mut Status) -> Option<()> {
    let (affiliation, of_member, alias) = (
        names.name(Known::Affiliation),
        names.name(Known::AffiliationAlias),
        names.name(Known::FunctionalAlias),
    );
    names.leaf(xml, Known::Basic, &mut status.basic)?;
    loop {
        if xml.opens(affiliation) {
            // A client has several groups, but a member of a group seldom has several clients.
            let mut ahead = *xml;
            if status.affiliations.is_empty() && ahead.eat(" group") {
                status.affiliations = Vec::with_capacity(4);
            }
            let entry = push_default(&mut status.affiliations);
            xml.empty(affiliation, |xml| {
                xml.take(attr::GROUP, &mut entry.group)
                    || xml.take(attr::CLIENT, &mut entry.client)
                    || xml.take(attr::STATUS, &mut entry.status)
                    || xml.take(attr::EXPIRES, &mut entry.expires)
            })?;
        } else if xml.opens(of_member) {
            let entry = push_default(&mut status.affiliation_aliases);
            xml.empty(of_member, |xml| {
                xml.take(attr::ALIAS_ID, &mut entry.id)
                    || xml.take(attr::EXPIRES, &mut entry.expires)
            })?;
        } else if xml.opens(alias) {
            let entry = push_default(&mut status.functional_aliases);
            xml.empty(alias, |xml| {
                xml.take(attr::ALIAS_ID, &mut entry.id)
                    || xml.take(attr::USER, &mut entry.user)
                    || xml.take(attr::STATUS, &mut entry.status)
                    || xml.take(attr::EXPIRES, &mut entry.expires)
            })?;
        } else if !names.leaf(xml, Known::TakeOver, &mut status.take_over)? {
            return Some(());
        }
    }
}
