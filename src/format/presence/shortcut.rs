//! Reads the plain form of `presence`: one service's namespaces, declared on the root, and only
//! content that has a field, in order. It holds no rule, repair or message. Its one law: whatever it
//! accepts, the general reader reads as the same document, with no repair.

use super::model::{AdditionalData, Contact, GroupStatus, Presence, Status, Tuple};
use super::names::{Known, attr};
use crate::format::field::{FromXml, Leaf};
use crate::value::namespace::PIDF;
use crate::value::{Family, Service};
use crate::xml::{Extensions, Plain, PlainName, push_default};

/// No text starts with this, so an element of a namespace that is not declared is never found.
const UNDECLARED: &str = "\u{FFFF}";

/// The prefixes of PIDF, and of each family.
struct Prefixes<'a>([&'a str; 3]);

impl<'a> Prefixes<'a> {
    #[inline]
    fn name(&self, known: Known) -> PlainName<'a> {
        let (local, family) = known.parts();
        (self.0[family.map_or(0, |family| 1 + family as usize)], local)
    }

    /// Takes the next attribute if it declares one more of them.
    fn declare(&mut self, xml: &mut Plain<'a>, service: &mut Option<Service>) -> Option<()> {
        xml.eat("xmlns").then_some(())?;
        let prefix = if xml.eat(":") { xml.prefix()? } else { "" };
        let uri = xml.value()?;
        let index = if uri == PIDF.uri {
            0
        } else {
            let mut all = Service::ALL
                .iter()
                .flat_map(|&it| Family::ALL.iter().map(move |&family| (it, family)));
            let (own, family) = all.find(|&(it, family)| family.namespace(it).uri == uri)?;
            (*service.get_or_insert(own) == own).then_some(1 + family as usize)?
        };
        (self.0[index] == UNDECLARED && !self.0.contains(&prefix)).then(|| self.0[index] = prefix)
    }

    /// Reads this element if it is next, and tells whether it was.
    #[inline(always)]
    fn leaf<T: FromXml>(
        &self,
        xml: &mut Plain<'_>,
        known: Known,
        field: &mut Option<Leaf<T>>,
    ) -> Option<bool> {
        let is_next = field.is_none() && xml.opens(self.name(known));
        if is_next {
            *field = Some(Leaf::new(xml.leaf(self.name(known), |_| false)?));
        }
        Some(is_next)
    }
}

/// `tuple*, (p-id? & p-id-fa? & groupStatus? & additionalData?)`
pub(crate) fn read(mut xml: Plain<'_>, told: Option<Service>) -> Option<Presence> {
    let (mut presence, mut names) = (Presence::default(), Prefixes([UNDECLARED; 3]));
    let root = (xml.root(Known::Presence.local())?, Known::Presence.local());
    let has_content = xml.attributes(|xml| {
        xml.take(attr::ENTITY, &mut presence.entity)
            || names.declare(xml, &mut presence.service).is_some()
    })?;
    (names.name(Known::Presence) == root).then_some(())?;
    if has_content {
        let start = xml.left();
        while xml.opens(names.name(Known::Tuple)) {
            // The first tuple is a guide to how many there are, which saves moving them as the list grows.
            if presence.tuples.len() == 1 {
                presence
                    .tuples
                    .reserve_exact((xml.left() / (start - xml.left()) * 9 / 8 + 1).min(4096));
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
    presence.service = presence.service.or(told);
    for &family in Family::ALL {
        if names.0[1 + family as usize] != UNDECLARED && !presence.uses(family) {
            presence.declare(family);
        }
    }
    xml.has_ended().then_some(presence)
}

/// Tells whether `groupStatus` or `additionalData` was next.
fn read_group_data(
    xml: &mut Plain<'_>,
    names: &Prefixes<'_>,
    presence: &mut Presence,
) -> Option<bool> {
    let (status, data) = (names.name(Known::GroupStatus), names.name(Known::AdditionalData));
    if presence.group_status.is_none() && xml.opens(status) {
        let mut modified_by = None;
        let state = xml.leaf(status, |xml| xml.take(attr::MODIFIED_BY, &mut modified_by))?;
        presence.group_status = Some(GroupStatus { modified_by, ..GroupStatus::new(state) });
    } else if presence.additional_data.is_none() && xml.opens(data) {
        let it = presence.additional_data.insert(AdditionalData::default());
        xml.empty(data, |xml| {
            xml.take(attr::BROADCAST_ALIAS, &mut it.broadcast_alias)
                || xml.take(attr::REGROUP_ALIAS, &mut it.regroup_alias)
                || xml.take(attr::CALL_ONGOING, &mut it.call_ongoing)
        })?;
    } else {
        return Some(false);
    }
    Some(true)
}

/// `status, contact?, timestamp?`
fn read_tuple(xml: &mut Plain<'_>, names: &Prefixes<'_>, tuple: &mut Tuple) -> Option<()> {
    let (status, contact) = (names.name(Known::Status), names.name(Known::Contact));
    (xml.attributes(|xml| xml.take(attr::ID, &mut tuple.id))? && xml.opens(status)).then_some(())?;
    let children = tuple.status.insert(Status::default());
    if xml.attributes(|_| false)? {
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
fn read_status(xml: &mut Plain<'_>, names: &Prefixes<'_>, status: &mut Status) -> Option<()> {
    let (affiliation, of_member, alias) = (
        names.name(Known::Affiliation),
        names.name(Known::AffiliationAlias),
        names.name(Known::FunctionalAlias),
    );
    names.leaf(xml, Known::Basic, &mut status.basic)?;
    loop {
        if xml.opens(affiliation) {
            // A client has several groups, but a member of a group seldom has several clients.
            if status.affiliations.is_empty() && { *xml }.eat(" group") {
                status.affiliations = Vec::with_capacity(4);
            }
            let it = push_default(&mut status.affiliations);
            xml.empty(affiliation, |xml| {
                xml.take(attr::GROUP, &mut it.group)
                    || xml.take(attr::CLIENT, &mut it.client)
                    || xml.take(attr::STATUS, &mut it.status)
                    || xml.take(attr::EXPIRES, &mut it.expires)
            })?;
        } else if xml.opens(of_member) {
            let it = push_default(&mut status.affiliation_aliases);
            xml.empty(of_member, |xml| {
                xml.take(attr::ALIAS_ID, &mut it.id) || xml.take(attr::EXPIRES, &mut it.expires)
            })?;
        } else if xml.opens(alias) {
            let it = push_default(&mut status.functional_aliases);
            xml.empty(alias, |xml| {
                xml.take(attr::ALIAS_ID, &mut it.id)
                    || xml.take(attr::USER, &mut it.user)
                    || xml.take(attr::STATUS, &mut it.status)
                    || xml.take(attr::EXPIRES, &mut it.expires)
            })?;
        } else if !names.leaf(xml, Known::TakeOver, &mut status.take_over)? {
            return Some(());
        }
    }
}
