//! Writes PIDF in the RFC's order, for documents and typed bodies alike. Each element below the
//! root is destructured, so that a new field does not compile until it is written.

use super::model::{
    AdditionalData, Affiliation, AffiliationAlias, Contact, FunctionalAlias, GroupStatus, Note,
    Presence, Status, Tuple,
};
use super::names::{Known, PRESENCE_ORDER, STATUS_ORDER, TUPLE_ORDER};
use crate::format::field::{Leaf, OTHERS};
use crate::macros::serializers;
use crate::value::namespace::{PIDF, VOCABULARY};
use crate::value::{Family, Identifier, Service};
use crate::xml::{Extensions, Layout, TypedAttribute, Writer, XmlValue, attribute};

#[derive(Debug)]
pub(crate) struct PresenceWriter<'w, 'a> {
    pub(super) xml: &'w mut Writer<'a>,
    pub(super) service: Service,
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
            &[attribute("entity", entity)],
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
    pub(crate) fn leaf(
        &mut self,
        known: Known,
        attributes: &[TypedAttribute<'_>],
        value: Option<&dyn XmlValue>,
        kept: &Extensions,
    ) {
        self.xml.leaf(known.name(self.service), attributes, value, kept);
    }

    /// Writes an element that has only its attributes.
    #[inline]
    pub(crate) fn empty(&mut self, known: Known, attributes: &[TypedAttribute<'_>]) {
        self.leaf(known, attributes, None, Extensions::NONE);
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
        self.parent(Known::Tuple, &[attribute("id", id)], kept, content);
    }

    #[inline]
    pub(crate) fn status(
        &mut self,
        kept: &Extensions,
        content: impl FnOnce(&mut PresenceWriter<'_, '_>),
    ) {
        self.parent(Known::Status, &[], kept, content);
    }
}

serializers!(Presence);

impl Presence {
    pub(crate) fn write(&self, out: &mut String, layout: Layout) {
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
                    write_group_status(writer, status);
                }
                if let Some(data) = &self.additional_data {
                    write_additional_data(writer, data);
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
                &[attribute("priority", priority.as_ref())],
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
        affiliations.iter().for_each(|entry| write_affiliation(writer, entry));
        affiliation_aliases.iter().for_each(|entry| write_affiliation_alias(writer, entry));
        functional_aliases.iter().for_each(|entry| write_functional_alias(writer, entry));
        write_leaf(writer, Known::TakeOver, take_over.as_ref());
        STATUS_ORDER.write_kept(OTHERS, kept, writer.xml);
    });
}

fn write_affiliation(writer: &mut PresenceWriter<'_, '_>, entry: &Affiliation) {
    let Affiliation { group, client, status, expires, extensions } = entry;
    let attributes = &[
        attribute("group", group.as_ref()),
        attribute("client", client.as_ref()),
        attribute("status", status.as_ref()),
        attribute("expires", expires.as_ref()),
    ];
    writer.leaf(Known::Affiliation, attributes, None, extensions);
}

fn write_affiliation_alias(writer: &mut PresenceWriter<'_, '_>, entry: &AffiliationAlias) {
    let AffiliationAlias { id, expires, extensions } = entry;
    let attributes =
        &[attribute("functionalAliasID", id.as_ref()), attribute("expires", expires.as_ref())];
    writer.leaf(Known::AffiliationAlias, attributes, None, extensions);
}

fn write_functional_alias(writer: &mut PresenceWriter<'_, '_>, entry: &FunctionalAlias) {
    let FunctionalAlias { id, user, status, expires, extensions } = entry;
    let attributes = &[
        attribute("functionalAliasID", id.as_ref()),
        attribute("user", user.as_ref()),
        attribute("status", status.as_ref()),
        attribute("expires", expires.as_ref()),
    ];
    writer.leaf(Known::FunctionalAlias, attributes, None, extensions);
}

fn write_group_status(writer: &mut PresenceWriter<'_, '_>, status: &GroupStatus) {
    let GroupStatus { state, modified_by, extensions } = status;
    let attributes = &[attribute("ModifiedBy", modified_by.as_ref())];
    writer.leaf(Known::GroupStatus, attributes, Some(state), extensions);
}

fn write_additional_data(writer: &mut PresenceWriter<'_, '_>, data: &AdditionalData) {
    let AdditionalData { broadcast_alias, regroup_alias, call_ongoing, extensions } = data;
    let attributes = &[
        attribute("groupBroadcastAlias", broadcast_alias.as_ref()),
        attribute("groupRegroupAlias", regroup_alias.as_ref()),
        attribute("groupCallOngoing", call_ongoing.as_ref()),
    ];
    writer.leaf(Known::AdditionalData, attributes, None, extensions);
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
