//! Finds the values of a document that are still encrypted (6.6.2 †).

use super::path::Path;
use crate::format::info::names::{
    ANY_EXT, ENCRYPTED_DATA, KEY_INFO, KEY_NAME, Names, XMLDSIG, XMLENC,
};
use crate::format::part::PartDocument;
use crate::value::Identifier;
use crate::xml::{Element, trim};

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
