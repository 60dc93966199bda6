//! Writes PIDF in the RFC's order, for documents and typed bodies alike. Each element below the
//! root is destructured, so that a new field does not compile until it is written.

use super::model::{
    AdditionalData, Affiliation, AffiliationAlias, Contact, FunctionalAlias, GroupStatus, Note,
    Presence, Status, Tuple,
};
use super::names::{Known, PRESENCE_ORDER, STATUS_ORDER, TUPLE_ORDER, attr};
use crate::format::field::{Leaf, OTHERS};

use crate::value::namespace::{PIDF, VOCABULARY};
use crate::value::{Family, Identifier, Service};
use crate::xml::{Extensions, Layout, TypedAttribute, Writable, Writer, XmlValue, attribute};

/// A typed body lends an entry's key, to spare a copy. A document's is in the entry.
const NO_KEY: TypedAttribute<'_> = ("", None);

#[derive(Debug)]
pub(crate) struct PresenceWriter<'w, 'a> {
    xml: &'w mut Writer<'a>,
    service: Service,
}

impl PresenceWriter<'_, '_> {
    pub(crate) fn document(
        (out, layout): (&mut String, Layout),
        service: Service,
        declares: impl Fn(Family) -> bool,
        entity: Option<&Identifier>,
        kept: &Extensions,
        content: impl FnOnce(&mut PresenceWriter<'_, '_>),
    ) {
        let namespace = |family: Family| declares(family).then(|| family.namespace(service));
        let own = [Some(&PIDF), namespace(Family::Affiliation), namespace(Family::Alias)];
        let xml = &mut Writer::document(out, layout, &own, VOCABULARY);
        PresenceWriter { xml, service }.parent(
            Known::Presence,
            &[attribute(attr::ENTITY, entity)],
            kept,
            content,
        );
    }

    #[inline(always)]
    fn parent(
        &mut self,
        known: Known,
        attributes: &[TypedAttribute<'_>],
        kept: &Extensions,
        content: impl FnOnce(&mut PresenceWriter<'_, '_>),
    ) {
        let service = self.service;
        self.xml.element(known.name(service), attributes, kept, |xml| {
            content(&mut PresenceWriter { xml, service })
        });
    }

    #[inline(always)]
    fn leaf(
        &mut self,
        known: Known,
        attributes: &[TypedAttribute<'_>],
        value: Option<&dyn XmlValue>,
        kept: &Extensions,
    ) {
        self.xml.leaf(known.name(self.service), attributes, value, kept);
    }

    /// Writes an element that has only its text.
    pub(crate) fn text(&mut self, known: Known, value: &dyn XmlValue) {
        self.leaf(known, &[], Some(value), Extensions::NONE);
    }

    #[inline]
    pub(crate) fn tuple(
        &mut self,
        id: Option<&Identifier>,
        kept: &Extensions,
        content: impl FnOnce(&mut PresenceWriter<'_, '_>),
    ) {
        self.parent(Known::Tuple, &[attribute(attr::ID, id)], kept, content);
    }

    #[inline]
    pub(crate) fn status(
        &mut self,
        kept: &Extensions,
        content: impl FnOnce(&mut PresenceWriter<'_, '_>),
    ) {
        self.parent(Known::Status, &[], kept, content);
    }

    #[inline(always)]
    pub(crate) fn affiliation(&mut self, key: TypedAttribute<'_>, entry: &Affiliation) {
        let Affiliation { group, client, status, expires, extensions } = entry;
        let attributes = &[
            key,
            attribute(attr::GROUP, group.as_ref()),
            attribute(attr::CLIENT, client.as_ref()),
            attribute(attr::STATUS, status.as_ref()),
            attribute(attr::EXPIRES, expires.as_ref()),
        ];
        self.leaf(Known::Affiliation, attributes, None, extensions);
    }

    #[inline(always)]
    pub(crate) fn affiliation_alias(&mut self, key: TypedAttribute<'_>, entry: &AffiliationAlias) {
        let AffiliationAlias { id, expires, extensions } = entry;
        let attributes = &[
            key,
            attribute(attr::ALIAS_ID, id.as_ref()),
            attribute(attr::EXPIRES, expires.as_ref()),
        ];
        self.leaf(Known::AffiliationAlias, attributes, None, extensions);
    }

    #[inline(always)]
    pub(crate) fn functional_alias(&mut self, key: TypedAttribute<'_>, entry: &FunctionalAlias) {
        let FunctionalAlias { id, user, status, expires, extensions } = entry;
        let attributes = &[
            key,
            attribute(attr::ALIAS_ID, id.as_ref()),
            attribute(attr::USER, user.as_ref()),
            attribute(attr::STATUS, status.as_ref()),
            attribute(attr::EXPIRES, expires.as_ref()),
        ];
        self.leaf(Known::FunctionalAlias, attributes, None, extensions);
    }

    #[inline]
    pub(crate) fn group_status(&mut self, status: &GroupStatus) {
        let GroupStatus { state, modified_by, extensions } = status;
        let attributes = &[attribute(attr::MODIFIED_BY, modified_by.as_ref())];
        self.leaf(Known::GroupStatus, attributes, Some(state), extensions);
    }

    #[inline]
    pub(crate) fn additional_data(&mut self, data: &AdditionalData) {
        let AdditionalData { broadcast_alias, regroup_alias, call_ongoing, extensions } = data;
        let attributes = &[
            attribute(attr::BROADCAST_ALIAS, broadcast_alias.as_ref()),
            attribute(attr::REGROUP_ALIAS, regroup_alias.as_ref()),
            attribute(attr::CALL_ONGOING, call_ongoing.as_ref()),
        ];
        self.leaf(Known::AdditionalData, attributes, None, extensions);
    }
}

impl Writable for Presence {
    fn write(&self, out: &mut String, layout: Layout) {
        let kept = &self.extensions;
        let declares = |family| self.declares(family);
        PresenceWriter::document(
            (out, layout),
            self.own_service(),
            declares,
            self.entity.as_ref(),
            kept,
            |writer| {
                for tuple in &self.tuples {
                    write_tuple(writer, tuple);
                }
                PRESENCE_ORDER.write_kept("tuple", kept, writer.xml);
                write_notes(writer, &self.notes);
                PRESENCE_ORDER.write_kept("note", kept, writer.xml);
                write_leaf(writer, Known::PublishId, self.publish_id.as_ref());
                if let Some(status) = &self.group_status {
                    writer.group_status(status);
                }
                if let Some(data) = &self.additional_data {
                    writer.additional_data(data);
                }
                write_leaf(writer, Known::AliasPublishId, self.alias_publish_id.as_ref());
                PRESENCE_ORDER.write_kept(OTHERS, kept, writer.xml);
            },
        );
    }
}

fn write_tuple(writer: &mut PresenceWriter<'_, '_>, tuple: &Tuple) {
    let Tuple { id, status, contact, notes, timestamp, extensions: kept } = tuple;
    writer.tuple(id.as_ref(), kept, |writer| {
        if let Some(status) = status {
            write_status(writer, status);
        }
        TUPLE_ORDER.write_kept("status", kept, writer.xml);
        TUPLE_ORDER.write_kept(OTHERS, kept, writer.xml);
        if let Some(Contact { uri, priority, extensions }) = contact {
            let uri: Option<&dyn XmlValue> = uri.as_ref().map(|uri| uri as &dyn XmlValue);
            writer.leaf(
                Known::Contact,
                &[attribute(attr::PRIORITY, priority.as_ref())],
                uri,
                extensions,
            );
        }
        TUPLE_ORDER.write_kept("contact", kept, writer.xml);
        write_notes(writer, notes);
        TUPLE_ORDER.write_kept("note", kept, writer.xml);
        write_leaf(writer, Known::Timestamp, timestamp.as_ref());
        TUPLE_ORDER.write_kept("timestamp", kept, writer.xml);
    });
}

fn write_status(writer: &mut PresenceWriter<'_, '_>, status: &Status) {
    let Status {
        basic,
        affiliations,
        affiliation_aliases,
        functional_aliases,
        take_over,
        extensions: kept,
    } = status;
    writer.status(kept, |writer| {
        write_leaf(writer, Known::Basic, basic.as_ref());
        STATUS_ORDER.write_kept("basic", kept, writer.xml);
        affiliations.iter().for_each(|entry| writer.affiliation(NO_KEY, entry));
        affiliation_aliases.iter().for_each(|entry| writer.affiliation_alias(NO_KEY, entry));
        functional_aliases.iter().for_each(|entry| writer.functional_alias(NO_KEY, entry));
        write_leaf(writer, Known::TakeOver, take_over.as_ref());
        STATUS_ORDER.write_kept(OTHERS, kept, writer.xml);
    });
}

#[inline]
fn write_notes(writer: &mut PresenceWriter<'_, '_>, notes: &[Note]) {
    for Note { text, language, extensions } in notes {
        writer.leaf(
            Known::Note,
            &[attribute("xml:lang", language.as_ref())],
            Some(text),
            extensions,
        );
    }
}

#[inline]
fn write_leaf<T: XmlValue>(
    writer: &mut PresenceWriter<'_, '_>,
    known: Known,
    leaf: Option<&Leaf<T>>,
) {
    Leaf::write(leaf, known.name(writer.service), writer.xml);
}
