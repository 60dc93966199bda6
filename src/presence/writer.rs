//! Writes PIDF elements in a service's namespaces, for documents and typed bodies alike.

use super::known::Known;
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
