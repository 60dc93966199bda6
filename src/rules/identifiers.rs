//! Visits the identifiers of a document, which are what confidentiality protection hides (6.6.2 †).

use super::path::Path;
use crate::format::info::model::Info;
use crate::format::info::names::Names;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::format::presence::{Known, attr};
use crate::format::settings::names as settings;
use crate::value::{AnyId, Identifier};

type Visit<'v, E> = &'v mut dyn FnMut(Path<'_>, &mut Identifier) -> Result<(), E>;

#[inline]
fn visit_if_set<E>(
    visit: Visit<'_, E>,
    path: Path<'_>,
    id: Option<&mut impl AnyId>,
) -> Result<(), E> {
    id.map_or(Ok(()), |id| visit(path, id.identifier_mut()))
}

impl PartDocument {
    /// Visits each identifier that has a field, until `visit` fails.
    pub(crate) fn visit_identifiers<E>(&mut self, visit: Visit<'_, E>) -> Result<(), E> {
        let root = Path::root(self.root().local);
        match self {
            Self::Presence(presence) => visit_presence(presence, root, visit),
            Self::Settings(document) => {
                document.entities.iter_mut().enumerate().try_for_each(|(index, entity)| {
                    visit_if_set(
                        visit,
                        root.item(settings::ENTITY, index).attribute(settings::ID),
                        entity.id.as_mut(),
                    )
                })
            }
            Self::Info(info) => {
                let Info { service, request_uri, calling_user, client, .. } = &mut **info;
                let names = Names::of(*service);
                let path = root.child(names.parameters);
                visit_if_set(
                    visit,
                    path.child(names.request_uri),
                    request_uri.as_mut().and_then(|parameter| parameter.value.as_mut()),
                )?;
                visit_if_set(
                    visit,
                    path.child(names.calling_user),
                    calling_user.as_mut().and_then(|parameter| parameter.value.as_mut()),
                )?;
                visit_if_set(
                    visit,
                    path.child(names.client),
                    client.as_mut().and_then(|parameter| parameter.value.as_mut()),
                )
            }
            Self::Filter(filter) => filter.visit_tuples(|id| visit(root, id)),
        }
    }
}

fn visit_presence<E>(
    presence: &mut Presence,
    root: Path<'_>,
    visit: Visit<'_, E>,
) -> Result<(), E> {
    let service = presence.own_service();
    visit_if_set(visit, root.attribute(attr::ENTITY), presence.entity.as_mut())?;
    for (index, tuple) in presence.tuples.iter_mut().enumerate() {
        let path = root.item(Known::Tuple.name(service), index);
        visit_if_set(visit, path.attribute(attr::ID), tuple.id.as_mut())?;
        visit_if_set(
            visit,
            path.child(Known::Contact.local()),
            tuple.contact.as_mut().and_then(|contact| contact.uri.as_mut()),
        )?;
        let (Some(status), path) = (&mut tuple.status, path.child(Known::Status.local())) else {
            continue;
        };
        let item = |known: Known, index| path.item(known.name(service), index);
        for (index, entry) in status.affiliations.iter_mut().enumerate() {
            let path = item(Known::Affiliation, index);
            visit_if_set(visit, path.attribute(attr::GROUP), entry.group.as_mut())?;
            visit_if_set(visit, path.attribute(attr::CLIENT), entry.client.as_mut())?;
        }
        for (index, entry) in status.affiliation_aliases.iter_mut().enumerate() {
            visit_if_set(
                visit,
                item(Known::AffiliationAlias, index).attribute(attr::ALIAS_ID),
                entry.id.as_mut(),
            )?;
        }
        for (index, entry) in status.functional_aliases.iter_mut().enumerate() {
            let path = item(Known::FunctionalAlias, index);
            visit_if_set(visit, path.attribute(attr::ALIAS_ID), entry.id.as_mut())?;
            visit_if_set(visit, path.attribute(attr::USER), entry.user.as_mut())?;
        }
    }
    let modified_by = presence.group_status.as_mut().and_then(|status| status.modified_by.as_mut());
    visit_if_set(
        visit,
        root.child(Known::GroupStatus.local()).attribute(attr::MODIFIED_BY),
        modified_by,
    )?;
    let (Some(data), path) =
        (&mut presence.additional_data, root.child(Known::AdditionalData.local()))
    else {
        return Ok(());
    };
    visit_if_set(visit, path.attribute(attr::BROADCAST_ALIAS), data.broadcast_alias.as_mut())?;
    visit_if_set(visit, path.attribute(attr::REGROUP_ALIAS), data.regroup_alias.as_mut())
}
