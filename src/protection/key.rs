//! Keys, and where a receiver finds them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use aes_gcm::Aes128Gcm;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use zeroize::Zeroizing;

use super::encoding::to_base64;
use crate::diagnostic::ValueError;
use crate::procedure::KeyOwner;
use crate::xml::Element;

/// The function codes with which the two keys are derived (TS 33.180, F.1.4).
const FC_CONFIDENTIALITY: u8 = 0x51;
const FC_INTEGRITY: u8 = 0x52;

/// The key that encrypts and signs one sender's requests. `Debug` shows only its ID, and it has no
/// serde form.
///
/// Cloning is cheap, and making one is not, so keep it for as long as its XPK is in use.
///
/// The derived keys are overwritten when the last clone is dropped. Copies that HMAC and AES make of
/// them are not: pads and round keys can stay in memory, and give the keys away to whoever reads it.
///
/// ```
/// let key = mcptt_codec::protection::Key::new(&[7; 16], 0x2000_0001, "sip:alice@example.org")?;
/// assert_eq!(format!("{key:?}"), "Key(0x20000001)");
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone)]
pub struct Key {
    id: u32,
    pub(super) domain: Domain,
    acts_for_others: bool,
    /// On the heap, so that moving or cloning the key leaves no copy behind.
    derived: Arc<Derived>,
}

/// All that can be worked out once for a key.
struct Derived {
    /// The identity that it was derived from.
    owner: Arc<str>,
    /// How a request names the key: the base64 of its XPK-ID.
    name: String,
    cipher: Aes128Gcm,
    /// It has taken the key, and no text yet.
    mac: Hmac<Sha256>,
    /// An `EncryptedData` element that names the key. Only a sender needs it.
    empty_encrypted_data: OnceLock<Element>,
}

/// The domain of the URIs that a [`Key`] encrypts. Either is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// `mc1-encryption.3gppnetwork.org`, as in the example of TS 33.180 †. OpenMCX accepts no other.
    #[default]
    Ts33180,
    /// `mc1-encrypted.3gppnetwork.org` (TS 23.003, 26.2).
    Ts23003,
}

impl Domain {
    pub(super) const fn as_str(self) -> &'static str {
        match self {
            Self::Ts33180 => "mc1-encryption.3gppnetwork.org",
            Self::Ts23003 => "mc1-encrypted.3gppnetwork.org",
        }
    }
}

/// The first four bits of a key's ID are its purpose: 2 for a CSK, and 3 for an SPK (TS 33.180, annex G †).
pub(super) fn is_spk(key_id: u32) -> bool {
    key_id >> 28 == 3
}

fn hmac(secret: &[u8; 16]) -> Hmac<Sha256> {
    // HMAC pads its key with zeros to a block (RFC 2104, 2).
    let mut block = Zeroizing::new([0; 64]);
    block[..16].copy_from_slice(secret);
    Hmac::new((&*block).into())
}

impl Key {
    /// Derives the key from an XPK, which is a client's CSK or the SPK between servers.
    /// `identity` is the user's MC ID or the sending server's, spelt exactly as the peer spells it.
    /// The XPK is not kept.
    ///
    /// # Errors
    ///
    /// `identity` has more than 65,535 bytes.
    pub fn new(xpk: &[u8; 16], xpk_id: u32, identity: &str) -> Result<Self, ValueError> {
        let identity_length = u16::try_from(identity.len())
            .map_err(|_| ValueError::new(identity, "is too long to derive a key from"))?;
        // Each input is followed by its length in two bytes. The example in F.1.4 gives 0x17 for
        // both lengths, and implementations use the true ones.
        let derive = |function_code: u8| {
            let mac = hmac(xpk)
                .chain_update([function_code])
                .chain_update(identity)
                .chain_update(identity_length.to_be_bytes())
                .chain_update(xpk_id.to_be_bytes())
                .chain_update(4_u16.to_be_bytes());
            // The key is the last half of the output †.
            let mut key = Zeroizing::new([0; 16]);
            key.copy_from_slice(&mac.finalize().as_bytes()[16..]);
            key
        };
        let derived = Arc::new(Derived {
            owner: identity.into(),
            name: to_base64(&xpk_id.to_be_bytes()),
            cipher: Aes128Gcm::new((&*derive(FC_CONFIDENTIALITY)).into()),
            mac: hmac(&derive(FC_INTEGRITY)),
            empty_encrypted_data: OnceLock::new(),
        });
        Ok(Self { id: xpk_id, domain: Domain::default(), acts_for_others: is_spk(xpk_id), derived })
    }

    /// Chooses the domain of the URIs that it encrypts, for a peer that accepts only one.
    #[must_use]
    pub fn with_domain(self, domain: Domain) -> Self {
        Self { domain, ..self }
    }

    /// Lets a received request under this key be about any user, as a dispatcher's may be. An SPK needs
    /// no such mark. Whom the sender may act for is still yours to check.
    #[must_use]
    pub fn acting_for_others(self) -> Self {
        Self { acts_for_others: true, ..self }
    }

    pub(super) fn cipher(&self) -> &Aes128Gcm {
        &self.derived.cipher
    }

    pub(super) fn mac(&self) -> Hmac<Sha256> {
        self.derived.mac.clone()
    }

    pub(super) fn name(&self) -> &str {
        &self.derived.name
    }

    pub(super) fn owner(&self) -> KeyOwner {
        KeyOwner {
            identity: Arc::clone(&self.derived.owner),
            acts_for_others: self.acts_for_others,
        }
    }

    pub(super) fn empty_encrypted_data(&self) -> &OnceLock<Element> {
        &self.derived.empty_encrypted_data
    }

    /// The XPK-ID.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.id
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Key({:#010x})", self.id)
    }
}

/// Where a receiver finds the key that a request names: one key, a slice of them, or a closure.
/// It is asked at most once for a request.
pub trait Keys {
    /// The key with this XPK-ID.
    fn key(&self, id: u32) -> Option<Key>;

    /// Asked in the place of [`key`](Self::key) if the request brings the key that it names, as a
    /// client's first PUBLISH does (7.2.2 step 3). `mikey` is the MIKEY-SAKKE message of its
    /// `application/mikey` part, with any base64 undone. Verifying and opening that is the caller's.
    ///
    /// Nothing else of the request has been checked yet, so store the key only once the request has
    /// passed. By default, this asks `key`.
    ///
    /// ```
    /// use mcptt_codec::protection::{Key, Keys};
    ///
    /// struct Store;
    /// # fn open_mikey_sakke(_: &[u8]) -> Option<([u8; 16], String)> { None }
    ///
    /// impl Keys for Store {
    ///     fn key(&self, _id: u32) -> Option<Key> {
    ///         None // A real store looks among the keys that clients have brought before.
    ///     }
    ///
    ///     fn key_from_mikey(&self, id: u32, mikey: &[u8]) -> Option<Key> {
    ///         let (csk, user) = open_mikey_sakke(mikey)?;
    ///         Key::new(&csk, id, &user).ok()
    ///     }
    /// }
    /// ```
    fn key_from_mikey(&self, id: u32, mikey: &[u8]) -> Option<Key> {
        let _ = mikey;
        self.key(id)
    }
}

impl Keys for &Key {
    fn key(&self, id: u32) -> Option<Key> {
        (self.id == id).then(|| Key::clone(self))
    }
}

impl Keys for &[Key] {
    fn key(&self, id: u32) -> Option<Key> {
        self.iter().find_map(|key| key.key(id))
    }
}

impl<F: Fn(u32) -> Option<Key>> Keys for F {
    fn key(&self, id: u32) -> Option<Key> {
        self(id)
    }
}
