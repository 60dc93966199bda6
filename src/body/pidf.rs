//! The way out for the PIDF bodies. Each describes itself once in the document's own elements, and
//! from that comes both its XML, one element at a time, and its document.

use crate::format::field::Leaf;
use crate::format::presence::model::Presence;
use crate::format::presence::{
    AdditionalData, Affiliation, AffiliationAlias, FunctionalAlias, GroupStatus, Known,
    PresenceWriter, Status, Tuple, attr,
};
use crate::value::{AliasId, Basic, ClientId, Family, GroupId, Identifier, PublishId, Service};
use crate::xml::{Extensions, Layout, Writable};

/// The root of a typed body, without its tuples.
pub(crate) struct Envelope<'a> {
    pub(super) service: Service,
    pub(super) family: Family,
    pub(super) entity: &'a Identifier,
    pub(super) publish_id: Option<&'a PublishId>,
    pub(super) group_status: Option<GroupStatus>,
    pub(super) additional_data: Option<AdditionalData>,
}

impl<'a> Envelope<'a> {
    pub(super) fn new(
        service: Service,
        family: Family,
        entity: &'a Identifier,
        publish_id: Option<&'a PublishId>,
    ) -> Self {
        Self { service, family, entity, publish_id, group_status: None, additional_data: None }
    }
}

/// A child of `status`. An entry is its borrowed key, and an element with the rest.
pub(crate) enum Child<'a> {
    Group(&'a GroupId, Affiliation),
    Client(&'a ClientId, Affiliation),
    MemberAlias(&'a AliasId, AffiliationAlias),
    Alias(&'a AliasId, FunctionalAlias),
    Holder(&'a Identifier, FunctionalAlias),
    /// It stands only when it is true (9A.3.1.2 item 11), and last.
    TakeOver,
}

pub(crate) trait PidfBody {
    fn envelope(&self) -> Envelope<'_>;

    /// Each tuple's id, with the children of its `status`. One with no entry gets a `basic`:
    /// RFC 3863, 4.1.3 wants a child, and a peer drops a tuple that has none.
    fn tuples(&self) -> impl Iterator<Item = (&Identifier, impl Iterator<Item = Child<'_>>)>;

    fn to_document(&self) -> Presence {
        let Envelope { service, family, entity, publish_id, group_status, additional_data } =
            self.envelope();
        let mut presence = Presence::new(entity.clone());
        presence.set_service(service);
        presence.declare(family);
        presence.tuples = self.tuples().map(|(id, children)| to_tuple(id, children)).collect();
        (presence.group_status, presence.additional_data) = (group_status, additional_data);
        let publish_id = publish_id.cloned().map(Leaf::new);
        match family {
            Family::Affiliation => presence.publish_id = publish_id,
            Family::Alias => presence.alias_publish_id = publish_id,
        }
        presence
    }
}

fn to_tuple<'a>(id: &Identifier, children: impl Iterator<Item = Child<'a>>) -> Tuple {
    let mut status = Status::default();
    for child in children {
        match child {
            Child::Group(id, rest) => {
                status.affiliations.push(Affiliation { group: Some(id.clone()), ..rest })
            }
            Child::Client(id, rest) => {
                status.affiliations.push(Affiliation { client: Some(id.clone()), ..rest })
            }
            Child::MemberAlias(id, rest) => {
                status.affiliation_aliases.push(AffiliationAlias { id: Some(id.clone()), ..rest })
            }
            Child::Alias(id, rest) => {
                status.functional_aliases.push(FunctionalAlias { id: Some(id.clone()), ..rest })
            }
            Child::Holder(id, rest) => {
                status.functional_aliases.push(FunctionalAlias { user: Some(id.clone()), ..rest })
            }
            Child::TakeOver => status.take_over = Some(Leaf::new(true)),
        }
    }
    status.basic = (!status.has_entries()).then(|| Leaf::new(Basic::Open));
    Tuple { id: Some(id.clone()), status: Some(status), ..Tuple::default() }
}

impl<B: PidfBody> Writable for B {
    fn write(&self, out: &mut String, layout: Layout) {
        let root = self.envelope();
        let (declares, none) = (|family| family == root.family, Extensions::NONE);
        PresenceWriter::document(
            (out, layout),
            root.service,
            declares,
            Some(root.entity),
            none,
            |writer| {
                for (id, children) in self.tuples() {
                    writer.tuple(Some(id), none, |writer| {
                        writer.status(none, |writer| write_children(writer, children))
                    });
                }
                if let Some(id) = root.publish_id {
                    writer.text(Known::publish_id(root.family), id);
                }
                if let Some(status) = &root.group_status {
                    writer.group_status(status);
                }
                if let Some(data) = &root.additional_data {
                    writer.additional_data(data);
                }
            },
        );
    }
}

#[inline(always)]
fn write_children<'a>(
    writer: &mut PresenceWriter<'_, '_>,
    children: impl Iterator<Item = Child<'a>>,
) {
    let (mut has_entries, mut takes_over) = (false, false);
    for child in children {
        match child {
            Child::Group(id, rest) => writer.affiliation((attr::GROUP, Some(id)), &rest),
            Child::Client(id, rest) => writer.affiliation((attr::CLIENT, Some(id)), &rest),
            Child::MemberAlias(id, rest) => {
                writer.affiliation_alias((attr::ALIAS_ID, Some(id)), &rest)
            }
            Child::Alias(id, rest) => writer.functional_alias((attr::ALIAS_ID, Some(id)), &rest),
            Child::Holder(id, rest) => writer.functional_alias((attr::USER, Some(id)), &rest),
            Child::TakeOver => {
                takes_over = true;
                continue;
            }
        }
        has_entries = true;
    }
    if !has_entries {
        writer.text(Known::Basic, &Basic::Open);
    }
    if takes_over {
        writer.text(Known::TakeOver, &true);
    }
}
