//! Writes each PIDF element from borrowed values, for documents and typed bodies alike.

use chrono::{DateTime, Utc};

use super::known::Known;
use crate::value::namespace::{PIDF, VOCABULARY};
use crate::value::{
    ActivationStatus, AffiliationStatus, AliasId, ClientId, Family, GroupId, GroupState,
    Identifier, Service, UserId,
};
use crate::xml::{Extensions, Layout, Namespace, TypedAttribute, Writer, XmlValue, attribute};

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
        let own: [Option<&Namespace>; 3] =
            [Some(&PIDF), namespace(Family::Affiliation), namespace(Family::Alias)];
        let xml: &mut Writer<'_> = &mut Writer::document(out, layout, &own, VOCABULARY);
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
        let service: Service = self.service;
        self.xml.element(known.name(service), attributes, kept, |xml| {
            content(&mut PresenceWriter { xml, service })
        });
    }

    #[inline(always)]
    pub(super) fn leaf(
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

    pub(crate) fn affiliation(
        &mut self,
        group: Option<&GroupId>,
        client: Option<&ClientId>,
        status: Option<&AffiliationStatus>,
        expires: Option<&DateTime<Utc>>,
        kept: &Extensions,
    ) {
        let attributes: [TypedAttribute<'_>; 4] = [
            attribute("group", group),
            attribute("client", client),
            attribute("status", status),
            attribute("expires", expires),
        ];
        self.leaf(Known::Affiliation, &attributes, None, kept);
    }

    pub(crate) fn affiliation_alias(
        &mut self,
        id: Option<&AliasId>,
        expires: Option<&DateTime<Utc>>,
        kept: &Extensions,
    ) {
        let attributes: [TypedAttribute<'_>; 2] =
            [attribute("functionalAliasID", id), attribute("expires", expires)];
        self.leaf(Known::AffiliationAlias, &attributes, None, kept);
    }

    pub(crate) fn functional_alias(
        &mut self,
        id: Option<&AliasId>,
        user: Option<&Identifier>,
        status: Option<&ActivationStatus>,
        expires: Option<&DateTime<Utc>>,
        kept: &Extensions,
    ) {
        let attributes: [TypedAttribute<'_>; 4] = [
            attribute("functionalAliasID", id),
            attribute("user", user),
            attribute("status", status),
            attribute("expires", expires),
        ];
        self.leaf(Known::FunctionalAlias, &attributes, None, kept);
    }

    pub(crate) fn group_status(
        &mut self,
        state: &GroupState,
        modified_by: Option<&UserId>,
        kept: &Extensions,
    ) {
        self.leaf(Known::GroupStatus, &[attribute("ModifiedBy", modified_by)], Some(state), kept);
    }

    pub(crate) fn additional_data(
        &mut self,
        broadcast_alias: Option<&AliasId>,
        regroup_alias: Option<&AliasId>,
        call_ongoing: Option<&bool>,
        kept: &Extensions,
    ) {
        let attributes: [TypedAttribute<'_>; 3] = [
            attribute("groupBroadcastAlias", broadcast_alias),
            attribute("groupRegroupAlias", regroup_alias),
            attribute("groupCallOngoing", call_ongoing),
        ];
        self.leaf(Known::AdditionalData, &attributes, None, kept);
    }
}
