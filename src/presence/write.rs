//! Writes a whole document, in the RFC's order.

use super::document::Presence;
use super::known::{Known, PRESENCE_ORDER, STATUS_ORDER, TUPLE_ORDER};
use super::model::{
    AdditionalData, Affiliation, AffiliationAlias, Contact, FunctionalAlias, GroupStatus, Note,
    Status, Tuple,
};
use super::writer::PresenceWriter;
use crate::content::{Leaf, OTHERS};
use crate::macros::serializers;
use crate::xml::{Extensions, Layout, XmlValue, attribute};

serializers!(Presence);

impl Presence {
    pub(crate) fn write(&self, out: &mut String, layout: Layout) {
        let kept: &Extensions = &self.extensions;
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
                if let Some(GroupStatus { state, modified_by, extensions }) = &self.group_status {
                    writer.group_status(state, modified_by.as_ref(), extensions);
                }
                if let Some(AdditionalData {
                    broadcast_alias,
                    regroup_alias,
                    call_ongoing,
                    extensions,
                }) = &self.additional_data
                {
                    writer.additional_data(
                        broadcast_alias.as_ref(),
                        regroup_alias.as_ref(),
                        call_ongoing.as_ref(),
                        extensions,
                    );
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
        for Affiliation { group, client, status, expires, extensions } in affiliations {
            writer.affiliation(
                group.as_ref(),
                client.as_ref(),
                status.as_ref(),
                expires.as_ref(),
                extensions,
            );
        }
        for AffiliationAlias { id, expires, extensions } in affiliation_aliases {
            writer.affiliation_alias(id.as_ref(), expires.as_ref(), extensions);
        }
        for FunctionalAlias { id, user, status, expires, extensions } in functional_aliases {
            writer.functional_alias(
                id.as_ref(),
                user.as_ref(),
                status.as_ref(),
                expires.as_ref(),
                extensions,
            );
        }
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
