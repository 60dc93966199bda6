//! The shortcut for the usual `presence`: one service's namespaces, declared on the root, and only
//! content that has a field, in order. It holds no rule, repair or message. Its one law is that
//! whatever it accepts, the general reader reads as the same content, with no repair.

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
#[derive(Clone, Copy)]
pub(super) struct Prefixes<'a> {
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

/// How far the shortcut has come, for the general reader to go on from.
#[derive(Default)]
pub(super) struct Progress<'a> {
    /// Those of the root, if its tag could be read.
    pub(super) names: Option<Prefixes<'a>>,
    /// The offset after the last whole tuple.
    pub(super) tuples_end: usize,
    /// The first children of the next tuple's `status`, and the offset at which they start.
    pub(super) status: Option<Status>,
    pub(super) status_start: usize,
    /// The last child of a `status` that was read, and the offset after it.
    pub(super) last_child: Option<(Known, usize)>,
}

/// `tuple*, (p-id? & p-id-fa? & groupStatus? & additionalData?)`
pub(super) fn read_presence<'a>(
    mut xml: Cursor<'a>,
    presence: &mut Presence,
    progress: &mut Progress<'a>,
) -> Option<()> {
    let mut names = Prefixes { pidf: UNDECLARED, affiliation: UNDECLARED, alias: UNDECLARED };
    let root = (xml.root(Known::Presence.local())?, Known::Presence.local());
    let mut is_plain = true;
    let has_content = xml.attributes(|xml| {
        let before = *xml;
        if xml.take(attr::ENTITY, &mut presence.entity)
            || names.declare(xml, &mut presence.service).is_some()
        {
            return true;
        }
        // The general reader has to judge this attribute, but the tuples do not depend on it.
        (*xml, is_plain) = (before, false);
        xml.skip_attribute().is_some()
    })?;
    expect(names.name(Known::Presence) == root)?;
    progress.names = Some(names);
    if has_content {
        read_tuples(&mut xml, &names, &mut presence.tuples, progress)?;
        while names.leaf(&mut xml, Known::PublishId, &mut presence.publish_id)?
            || names.leaf(&mut xml, Known::AliasPublishId, &mut presence.alias_publish_id)?
            || read_group_data(&mut xml, &names, presence)?
        {}
        xml.close(root)?;
    }
    presence.tuples.shrink_to_fit();
    expect(is_plain && xml.has_ended())?;
    for &family in Family::ALL {
        if names.of(Some(family)) != UNDECLARED && !presence.uses(family) {
            presence.declare(family);
        }
    }
    Some(())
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

/// Of a tuple that is not plain, it leaves the `status` in `progress`.
#[inline(always)]
pub(super) fn read_tuples(
    xml: &mut Cursor<'_>,
    names: &Prefixes<'_>,
    tuples: &mut Vec<Tuple>,
    progress: &mut Progress<'_>,
) -> Option<()> {
    let (start, known) = (xml.left(), tuples.len());
    while xml.opens(names.name(Known::Tuple)) {
        // The first tuple is a guide to how many there are, which saves moving them as the list grows.
        if tuples.len() == 1 && known == 0 {
            let tuples_left = xml.left() / (start - xml.left());
            let with_margin = tuples_left + tuples_left / 8 + 1;
            tuples.reserve_exact(with_margin.min(MOST_TUPLES_RESERVED));
        }
        progress.last_child = None;
        if read_tuple(xml, names, push_default(tuples), progress).is_none() {
            progress.status = tuples.pop()?.status;
            return None;
        }
        progress.tuples_end = xml.at();
    }
    progress.status = None;
    Some(())
}

/// `status, contact?, timestamp?`
fn read_tuple(
    xml: &mut Cursor<'_>,
    names: &Prefixes<'_>,
    tuple: &mut Tuple,
    progress: &mut Progress<'_>,
) -> Option<()> {
    let (status, contact) = (names.name(Known::Status), names.name(Known::Contact));
    expect(xml.attributes(|xml| xml.take(attr::ID, &mut tuple.id))? && xml.opens(status))?;
    let children = tuple.status.insert(Status::default());
    if xml.attributes(no_attribute)? {
        progress.status_start = xml.at();
        read_status(xml, names, children, progress)?;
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
fn read_status(
    xml: &mut Cursor<'_>,
    names: &Prefixes<'_>,
    status: &mut Status,
    progress: &mut Progress<'_>,
) -> Option<()> {
    if names.leaf(xml, Known::Basic, &mut status.basic)? {
        progress.last_child = Some((Known::Basic, xml.at()));
    }
    read_entries(xml, names, status, progress)?;
    if names.leaf(xml, Known::TakeOver, &mut status.take_over)? {
        progress.last_child = Some((Known::TakeOver, xml.at()));
        read_entries(xml, names, status, progress)?;
    }
    Some(())
}

pub(super) fn read_entries(
    xml: &mut Cursor<'_>,
    names: &Prefixes<'_>,
    status: &mut Status,
    progress: &mut Progress<'_>,
) -> Option<()> {
    let (affiliation, of_member, alias) = (
        names.name(Known::Affiliation),
        names.name(Known::AffiliationAlias),
        names.name(Known::FunctionalAlias),
    );
    loop {
        let child = if xml.opens(affiliation) {
            // A client has several groups, but a member of a group seldom has several clients.
            let mut ahead = *xml;
            if status.affiliations.is_empty() && ahead.eat(" group") {
                status.affiliations = Vec::with_capacity(4);
            }
            push_entry(&mut status.affiliations, |entry| {
                xml.empty(affiliation, |xml| {
                    xml.take(attr::GROUP, &mut entry.group)
                        || xml.take(attr::CLIENT, &mut entry.client)
                        || xml.take(attr::STATUS, &mut entry.status)
                        || xml.take(attr::EXPIRES, &mut entry.expires)
                })
            })?;
            Known::Affiliation
        } else if xml.opens(of_member) {
            push_entry(&mut status.affiliation_aliases, |entry| {
                xml.empty(of_member, |xml| {
                    xml.take(attr::ALIAS_ID, &mut entry.id)
                        || xml.take(attr::EXPIRES, &mut entry.expires)
                })
            })?;
            Known::AffiliationAlias
        } else if xml.opens(alias) {
            push_entry(&mut status.functional_aliases, |entry| {
                xml.empty(alias, |xml| {
                    xml.take(attr::ALIAS_ID, &mut entry.id)
                        || xml.take(attr::USER, &mut entry.user)
                        || xml.take(attr::STATUS, &mut entry.status)
                        || xml.take(attr::EXPIRES, &mut entry.expires)
                })
            })?;
            Known::FunctionalAlias
        } else {
            return Some(());
        };
        progress.last_child = Some((child, xml.at()));
    }
}

/// An entry is too large to fill first and then move.
#[inline(always)]
fn push_entry<T: Default>(
    list: &mut Vec<T>,
    fill: impl FnOnce(&mut T) -> Option<()>,
) -> Option<()> {
    fill(push_default(list)).or_else(|| list.pop().and(None))
}
