//! The protections that a request came with, and the values that confidentiality protection can hide (6.6.2 †).

use super::path::Path;
use crate::format::info::model::Info;
use crate::format::info::names::{
    ANY_EXT, ENCRYPTED_DATA, KEY_INFO, KEY_NAME, Names, XMLDSIG, XMLENC,
};
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::format::presence::{Known, attr};
use crate::format::settings::names as settings;
use crate::value::{AnyId, Identifier};
use crate::xml::{Element, trim};

/// Whether a request or a body came with encrypted values (6.6.2 †).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Confidentiality {
    /// It has none.
    Clear,
    /// It has some, and they were not decrypted.
    #[non_exhaustive]
    Encrypted {
        /// The key that the first one names, as it is written there: the base64 of an XPK-ID.
        key_name: Option<String>,
    },
    /// It had some, and all were decrypted. This takes the feature `protection`.
    #[non_exhaustive]
    Decrypted {
        /// The XPK-ID of their one key.
        key_id: u32,
    },
}

/// Whether a request came signed (6.6.3). Anyone can strip the signatures, so only
/// demanding them protects a receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Integrity {
    /// It has no signatures part.
    Unsigned,
    /// It has one, which was not checked: no keys were given, or its key or algorithm is not known.
    Unchecked,
    /// Every signature holds, and each part that the crate reads has one. This takes the feature `protection`.
    #[non_exhaustive]
    Signed {
        /// The XPK-ID of their one key.
        key_id: u32,
    },
    /// A signature does not hold, or a part has none. Such a request can only be examined.
    Broken,
}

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

/// The name of the key that an `EncryptedData` or a `Signature` names.
pub(crate) fn key_name(data: &Element) -> Option<String> {
    Some(trim(&data.element(XMLDSIG, KEY_INFO)?.element(XMLDSIG, KEY_NAME)?.text()).to_owned())
}

/// Gives `found` the first encrypted value's place, with its key's name if it has one.
pub(crate) fn find_encrypted<T>(
    document: &mut PartDocument,
    mut found: impl FnMut(Path<'_>, Option<String>) -> T,
) -> Option<T> {
    if let PartDocument::Info(info) = document {
        let names = Names::of(info.service);
        let root = Path::root(names.root.local);
        let path = root.child(names.parameters);
        if let Some((name, kept)) = info.typed().find_map(|(name, kept)| Some((name, kept?))) {
            return Some(found(
                path.child(name),
                kept.element(XMLENC, ENCRYPTED_DATA).and_then(key_name),
            ));
        }
        for (path, kept) in [(path, &info.parameters), (path.child(ANY_EXT), &info.any_ext)] {
            let own =
                kept.elements().iter().filter(|kept| kept.namespace() == names.root.namespace.uri);
            if let Some(data) = own
                .filter_map(|kept| kept.element(XMLENC, ENCRYPTED_DATA))
                .chain(kept.element(XMLENC, ENCRYPTED_DATA))
                .next()
            {
                return Some(found(path, key_name(data)));
            }
        }
    }
    let mut stop_at_first = |path: Path<'_>, id: &mut Identifier| {
        if id.seems_protected() {
            Err(found(path, id.key_name().map(str::to_owned)))
        } else {
            Ok(())
        }
    };
    document.visit_identifiers(&mut stop_at_first).err()
}
