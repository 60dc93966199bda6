//! Checks the signatures of a request. Nothing can be decrypted but by what this returns.

use hmac::Mac;
use sha2::{Digest, Sha256};

use super::cipher::{decode, key_id};
use super::key::{Key, Keys};
use super::signature::{
    self, HMAC_SHA256, SHA256, SIGNED_INFO, Signature, algorithm, content_id, referred_id,
};
use crate::diagnostic::Quoted;
use crate::format::info::names::XMLDSIG;
use crate::format::parser::Parser;
use crate::format::root::{self, SIGNATURES_MEDIA_TYPE};
use crate::limits::Budget;
use crate::mime::Part;
use crate::rules::{Integrity, key_name};
use crate::xml::Element;

/// What is wrong, and the index of the part that shows it.
pub(crate) type Flaw = (usize, String);

/// A request none of whose signatures is broken. It has one key: with two, a sender could join
/// another's encrypted identity to a list of its own.
pub(crate) struct Verified<'a> {
    keys: &'a dyn Keys,
    /// The ID that was named first, and its key if that is known.
    named: Option<(u32, Option<Key>)>,
    pub(crate) integrity: Integrity,
    /// Why a signature was not checked.
    pub(crate) doubt: Option<Flaw>,
}

/// A part, with its digest once a signature has referred to it.
struct Target<'p> {
    part: &'p Part,
    id: Option<&'p [u8]>,
    digest: Option<Vec<u8>>,
}

impl<'a> Verified<'a> {
    /// A body with no request around it has no signatures.
    pub(crate) fn bare(keys: &'a dyn Keys) -> Self {
        Self { keys, named: None, integrity: Integrity::Unsigned, doubt: None }
    }

    pub(crate) fn request(
        keys: &'a dyn Keys,
        parts: &[&Part],
        parser: &Parser,
        budget: &mut Budget,
    ) -> Result<Self, Flaw> {
        let mut this = Self::bare(keys);
        let mut targets: Vec<Target<'_>> = (parts.iter())
            .map(|part| Target { part, id: content_id(part).map(str::as_bytes), digest: None })
            .collect();
        for (at, part) in
            parts.iter().enumerate().filter(|it| it.1.media_type() == SIGNATURES_MEDIA_TYPE)
        {
            let signatures = (budget.spend_on_part(part.bytes()))
                .and_then(|()| signature::read(part, parser.limits))
                .map_err(|error| (at, format!("cannot be read: {}", error.message())))?;
            if signatures.is_empty() {
                return Err((at, "holds no `Signature`".to_owned()));
            }
            signatures.iter().try_for_each(|it| this.check(it, at, &mut targets))?;
            this.integrity = match (&this.doubt, &this.named) {
                (None, &Some((key_id, _))) => Integrity::Signed { key_id },
                _ => Integrity::Unchecked,
            };
        }
        let ours = targets
            .iter()
            .enumerate()
            .filter(|(_, it)| root::of_media_type(it.part.media_type()).is_some());
        for (at, Target { part, digest, .. }) in
            ours.filter(|_| this.integrity != Integrity::Unsigned)
        {
            if digest.is_none() {
                return Err((at, "is covered by no signature".to_owned()));
            }
            // The part that is read must be the one that was digested, and its headers are not signed.
            if let Ok(Some(label)) = part.charset()
                && let Ok(own) = parser.decode(part.bytes())
                && parser.clone().charset(label).decode(part.bytes()).is_ok_and(|text| text != own)
            {
                return Err((
                    at,
                    "has a `charset` that changes the text that was signed".to_owned(),
                ));
            }
        }
        Ok(this)
    }

    /// The key with this ID if it is known, or else the other ID that the request has named.
    pub(super) fn key(&mut self, id: u32) -> Result<Option<&Key>, u32> {
        let ask = || (id, self.keys.key(id).filter(|key| key.id() == id));
        match self.named.get_or_insert_with(ask) {
            (named, key) if *named == id => Ok(key.as_ref()),
            (other, _) => Err(*other),
        }
    }

    /// `at` is the index of the part that `signature` stands in.
    fn check(
        &mut self,
        signature: &Signature,
        at: usize,
        targets: &mut [Target<'_>],
    ) -> Result<(), Flaw> {
        let flaw = |cause: &str| (at, format!("has a signature {cause}"));
        let only = |parent, name| {
            only_child(parent, name).ok_or_else(|| flaw(&format!("without exactly one `{name}`")))
        };
        let info = only(&signature.element, SIGNED_INFO)?;
        let value = only(&signature.element, "SignatureValue")?;
        if only(info, "SignatureMethod")?.element(XMLDSIG, "HMACOutputLength").is_some() {
            return Err(flaw("whose MAC is cut by `HMACOutputLength`"));
        }
        if children(info, "Reference").next().is_none() {
            return Err(flaw("that refers to no part"));
        }
        let mut unknown = Some(algorithm(info, "SignatureMethod")).filter(|it| *it != HMAC_SHA256);
        for reference in children(info, "Reference") {
            if reference.element(XMLDSIG, "Transforms").is_some() {
                return Err(flaw("with a transform"));
            }
            let uri = reference.attribute("", "URI").unwrap_or_default();
            let id = referred_id(uri);
            let mut found = targets.iter_mut().enumerate().filter(|(_, it)| it.id == Some(&id));
            let (Some((index, target)), None) = (found.next(), found.next()) else {
                return Err(flaw(&format!(
                    "for {}; expected exactly one part with that Content-ID",
                    Quoted(uri)
                )));
            };
            let digest =
                target.digest.get_or_insert_with(|| Sha256::digest(target.part.bytes()).to_vec());
            match algorithm(reference, "DigestMethod") {
                SHA256
                    if decode(&only(reference, "DigestValue")?.text()).as_ref() == Some(digest) => {
                }
                SHA256 => return Err((index, "differs from what was signed".to_owned())),
                other => unknown = Some(other),
            }
        }
        let name = key_name(&signature.element).unwrap_or_default();
        let key = key_id(&name).map(|id| self.key(id)).transpose();
        let key = key.map_err(|other| flaw(&format!("under a second key, beside {other:08x}")))?;
        let doubt = match (unknown, &signature.canonical, key.flatten()) {
            (None, Some(text), Some(key)) => {
                let value = decode(&value.text()).unwrap_or_default();
                return key.mac(text).verify_slice(&value).map_err(|_| {
                    flaw(&format!(
                        "that does not hold under the key {:08x}: the key or its identity is wrong, or the signature was changed",
                        key.id()
                    ))
                });
            }
            (None, Some(_), None) => format!("under the key {}, which is not known", Quoted(&name)),
            (unknown, ..) => {
                let unknown = unknown.unwrap_or(algorithm(info, "CanonicalizationMethod"));
                format!("with the algorithm {}, which is not known", Quoted(unknown))
            }
        };
        self.doubt.get_or_insert(flaw(&format!("{doubt}, so it was not checked")));
        Ok(())
    }
}

fn children<'e>(parent: &'e Element, name: &'static str) -> impl Iterator<Item = &'e Element> {
    parent.elements().filter(move |child| (child.namespace(), child.name()) == (XMLDSIG, name))
}

fn only_child<'e>(parent: &'e Element, name: &'static str) -> Option<&'e Element> {
    let mut found = children(parent, name);
    found.next().filter(|_| found.next().is_none())
}
