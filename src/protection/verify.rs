//! Verifies the signatures of a request (6.6.3).

use hmac::Mac;
use sha2::{Digest, Sha256};

use super::cipher::key_id_in;
use super::content_id::{content_id, from_uri};
use super::encoding::from_base64;
use super::key::{Key, Keys, is_spk};
use super::mikey::Mikey;
use super::signatures::{HMAC_SHA256, Only, Reference, SHA256, Signature, read_signatures};
use crate::caseless;
use crate::diagnostic::Quoted;
use crate::format::root::{self, SIGNATURES_MEDIA_TYPE};
use crate::limits::ElementBudget;
use crate::mime::Part;
use crate::parser::Parser;
use crate::procedure::KeyOwner;
use crate::rules::Integrity;
use crate::xml::trim;

/// The whole output of HMAC-SHA-256.
const MAC_BITS: u32 = 256;

/// What is wrong with the signatures.
pub(crate) struct SignatureFault {
    /// The index of the part that shows it.
    pub(crate) part: usize,
    /// It continues a sentence that starts with that part.
    pub(crate) cause: String,
}

impl SignatureFault {
    fn new(part: usize, cause: impl Into<String>) -> Self {
        Self { part, cause: cause.into() }
    }

    /// For one `Signature` in the signatures part at index `part`.
    fn of_signature(part: usize, cause: &str) -> Self {
        Self::new(part, format!("has a signature {cause}"))
    }
}

/// A request none of whose signatures is broken. It may be unsigned.
///
/// A request has one key. With two, a sender could join another user's encrypted identity to a list
/// that it has signed itself.
pub(crate) struct Verified<'a> {
    keys: &'a dyn Keys,
    /// The keys that the request brings.
    brought_keys: Vec<Mikey>,
    /// The key ID that the request named first, with the key if it is known.
    named_key: Option<(u32, Option<Key>)>,
    pub(crate) integrity: Integrity,
    /// The indexes of the parts that a signature refers to.
    pub(crate) covered_parts: Vec<usize>,
    /// The first signature that could not be checked, for want of its key or its algorithm.
    pub(crate) unchecked: Option<SignatureFault>,
}

/// The request has already named the key with this ID.
pub(super) struct OtherKey(pub(super) u32);

/// A part that a signature may refer to.
struct Referent<'p> {
    part: &'p Part,
    content_id: Option<&'p str>,
    /// Set once a signature has referred to it, so that many references cost one hash.
    digest: Option<[u8; 32]>,
}

impl<'a> Verified<'a> {
    pub(crate) fn unsigned(keys: &'a dyn Keys) -> Self {
        Self {
            keys,
            brought_keys: Vec::new(),
            named_key: None,
            integrity: Integrity::Unsigned,
            covered_parts: Vec::new(),
            unchecked: None,
        }
    }

    pub(crate) fn request(
        keys: &'a dyn Keys,
        parts: &[&Part],
        parser: &Parser,
        budget: &mut ElementBudget,
    ) -> Result<Self, SignatureFault> {
        let mut verified = Self::unsigned(keys);
        for (index, part) in parts.iter().enumerate() {
            match Mikey::in_part(part) {
                // A client chooses the ID of its key, and an SPK speaks for every user.
                Some(mikey) if is_spk(mikey.key_id) => {
                    return Err(SignatureFault::new(
                        index,
                        "brings a key with the ID of an SPK; expected a CSK",
                    ));
                }
                mikey => verified.brought_keys.extend(mikey),
            }
        }
        let mut referents: Vec<Referent<'_>> = parts
            .iter()
            .map(|part| Referent { part, content_id: content_id(part), digest: None })
            .collect();
        for (index, part) in parts.iter().enumerate() {
            if part.media_type() != SIGNATURES_MEDIA_TYPE {
                continue;
            }
            let signatures = budget
                .spend_on_part(part.bytes())
                .and_then(|()| read_signatures(part, parser.limits))
                .map_err(|error| {
                    SignatureFault::new(index, format!("cannot be read: {}", error.message()))
                })?;
            if signatures.is_empty() {
                return Err(SignatureFault::new(index, "holds no `Signature`"));
            }
            for signature in &signatures {
                verified.check_signature(signature, index, &mut referents)?;
            }
            verified.integrity = match verified.named_key {
                Some((key_id, _)) if verified.unchecked.is_none() => Integrity::Signed { key_id },
                _ => Integrity::Unchecked,
            };
        }
        if verified.integrity != Integrity::Unsigned {
            check_coverage(&referents, parser)?;
            verified.covered_parts =
                (0..referents.len()).filter(|&index| referents[index].digest.is_some()).collect();
        }
        Ok(verified)
    }

    /// The key with this ID, if it is known. The key store is asked only once for a request.
    pub(super) fn key(&mut self, id: u32) -> Result<Option<&Key>, OtherKey> {
        let look_up = || {
            let key = match self.brought_keys.iter().find(|mikey| mikey.key_id == id) {
                Some(mikey) => self.keys.key_from_mikey(id, &mikey.bytes),
                None => self.keys.key(id),
            };
            (id, key.filter(|key| key.id() == id))
        };
        let (named_id, key) = self.named_key.get_or_insert_with(look_up);
        if *named_id == id { Ok(key.as_ref()) } else { Err(OtherKey(*named_id)) }
    }

    /// Each value names the key again, nearly always in the same words, which then need no decoding.
    pub(super) fn key_id_in(&self, name: &str) -> Option<u32> {
        match &self.named_key {
            Some((id, Some(key))) if key.name() == name => Some(*id),
            _ => key_id_in(name),
        }
    }

    /// The identity of the key that the request has named, if that key is known.
    pub(super) fn key_owner(&self) -> Option<KeyOwner> {
        let (_, key) = self.named_key.as_ref()?;
        key.as_ref().map(Key::owner)
    }

    /// `index` is that of the part in which `signature` stands.
    fn check_signature(
        &mut self,
        signature: &Signature,
        index: usize,
        referents: &mut [Referent<'_>],
    ) -> Result<(), SignatureFault> {
        let fault = |cause: &str| SignatureFault::of_signature(index, cause);
        let signed_info = only(&signature.signed_info, "SignedInfo", index)?;
        let value = only(&signature.value, "SignatureValue", index)?;
        let method = only(&signed_info.signature_method, "SignatureMethod", index)?;
        // A MAC of a few bits can be guessed (CVE-2009-0217).
        if method.output_lengths.iter().any(|bits| trim(bits).parse() != Ok(MAC_BITS)) {
            return Err(fault("whose MAC is cut by `HMACOutputLength`"));
        }
        if signed_info.references.is_empty() {
            return Err(fault("that refers to no part"));
        }

        let mut unknown_algorithm =
            (method.algorithm != HMAC_SHA256).then_some(method.algorithm.as_str());
        for reference in &signed_info.references {
            unknown_algorithm = check_reference(reference, index, referents)?.or(unknown_algorithm);
        }

        let name = trim(signature.key_name.as_deref().unwrap_or(""));
        let key = match self.key_id_in(name) {
            Some(id) => self.key(id).map_err(|OtherKey(other)| {
                fault(&format!("under a second key, beside {other:08x}"))
            })?,
            None => None,
        };
        let obstacle = match (unknown_algorithm, &signed_info.signed_text, key) {
            (None, Some(signed_text), Some(key)) => {
                return check_mac(signed_text, value, key, index);
            }
            (None, Some(_), None) => format!("under the key {}", Quoted(name)),
            (None, None, _) => {
                format!("with the algorithm {}", Quoted(&signed_info.canonicalization))
            }
            (Some(algorithm), ..) => format!("with the algorithm {}", Quoted(algorithm)),
        };
        self.unchecked.get_or_insert(fault(&format!(
            "{obstacle}, which is not known, so it was not checked"
        )));
        Ok(())
    }
}

/// Compares a reference's digest with that of its part. Returns its algorithm if that is not known.
fn check_reference<'e>(
    reference: &'e Reference,
    index: usize,
    referents: &mut [Referent<'_>],
) -> Result<Option<&'e str>, SignatureFault> {
    // With a transform, what was signed need not be what is read.
    if reference.has_transforms {
        return Err(SignatureFault::of_signature(index, "with a transform"));
    }
    let uri = reference.uri.as_str();
    let id = from_uri(uri);
    let mut named = referents
        .iter_mut()
        .enumerate()
        .filter(|(_, referent)| referent.content_id.is_some_and(|own| *own.as_bytes() == *id));
    let (Some((signed_index, referent)), None) = (named.next(), named.next()) else {
        let cause = format!("for {}; expected exactly one part with that Content-ID", Quoted(uri));
        return Err(SignatureFault::of_signature(index, &cause));
    };
    let digest =
        referent.digest.get_or_insert_with(|| Sha256::digest(referent.part.bytes()).into());
    let algorithm = reference.digest_method.as_ref().map_or("", |method| &method.algorithm);
    if algorithm != SHA256 {
        return Ok(Some(algorithm));
    }
    let signed_digest = from_base64(only(&reference.digest_value, "DigestValue", index)?);
    if signed_digest.as_deref() != Some(digest) {
        return Err(SignatureFault::new(signed_index, "differs from what was signed"));
    }
    Ok(None)
}

fn check_mac(
    signed_text: &str,
    value: &str,
    key: &Key,
    index: usize,
) -> Result<(), SignatureFault> {
    let sent = from_base64(value).unwrap_or_default();
    // `verify_slice` compares in constant time.
    if key.mac().chain_update(signed_text).verify_slice(&sent).is_ok() {
        return Ok(());
    }
    let causes = "the key or its identity is wrong, or the signature was changed";
    let cause = format!("that does not hold under the key {:08x}: {causes}", key.id());
    Err(SignatureFault::of_signature(index, &cause))
}

/// Each MC part has to be signed, and each signed part to be read as the text that was signed.
fn check_coverage(referents: &[Referent<'_>], parser: &Parser) -> Result<(), SignatureFault> {
    for (index, Referent { part, digest, .. }) in referents.iter().enumerate() {
        let is_signed = digest.is_some();
        if !is_signed && root::of_media_type(part.media_type()).is_some() {
            return Err(SignatureFault::new(index, "is covered by no signature"));
        }
        if is_signed && charset_may_change_text(part, parser) {
            let cause = "has a `charset` that changes the text that was signed, or that may";
            return Err(SignatureFault::new(index, cause));
        }
    }
    Ok(())
}

/// A part's headers are not signed, so anyone on the way can give it another `charset`. A label is
/// safe only if the part has the same text with it as without it.
fn charset_may_change_text(part: &Part, parser: &Parser) -> bool {
    let charset = match part.charset() {
        Ok(None) => return false,
        Ok(Some(charset)) => charset,
        Err(_) => return true,
    };
    // Our reader would see through a wrong label on UTF-8, but the caller's need not.
    let is_beyond_ascii_in_utf8 = !part.bytes().is_ascii() && str::from_utf8(part.bytes()).is_ok();
    if is_beyond_ascii_in_utf8 && !["utf-8", "utf8"].iter().any(|name| caseless::eq(&charset, name))
    {
        return true;
    }
    let labelled = parser.clone().charset(charset);
    match (parser.decode(part.bytes()), labelled.decode(part.bytes())) {
        (Ok(without_label), Ok(with_label)) => without_label != with_label,
        _ => true,
    }
}

/// `name` is that of the child, in a signature in the part at `index`.
fn only<'c, T>(child: &'c Only<T>, name: &str, index: usize) -> Result<&'c T, SignatureFault> {
    match child {
        Only::One(value) => Ok(value),
        Only::Missing | Only::Repeated => {
            Err(SignatureFault::of_signature(index, &format!("without exactly one `{name}`")))
        }
    }
}
