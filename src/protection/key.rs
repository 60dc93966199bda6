//! Keys, and where a receiver finds them.

use std::fmt;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::diagnostic::ValueError;

/// The key that encrypts one sender's values. It is wiped when dropped, `Debug` shows only its ID,
/// and it has no serde form.
///
/// ```
/// let key = mcptt_codec::protection::Key::new(&[7; 16], 0x2000_0001, "sip:alice@example.org")?;
/// assert_eq!(format!("{key:?}"), "Key(0x20000001)");
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone)]
pub struct Key {
    id: u32,
    /// Boxed, so that a move leaves no copy behind.
    pub(super) secret: Box<Zeroizing<[u8; 16]>>,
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
        let too_long = || ValueError::new(identity, "is too long to derive a key from");
        let length = u16::try_from(identity.len()).map_err(|_| too_long())?;
        let mut mac = Hmac::<Sha256>::new_from_slice(xpk).map_err(|_| too_long())?;
        for field in
            [&[0x51], identity.as_bytes(), &length.to_be_bytes(), &xpk_id.to_be_bytes(), &[0, 4]]
        {
            mac.update(field);
        }
        let mut secret = Box::new(Zeroizing::new([0; 16]));
        secret.copy_from_slice(&mac.finalize().as_bytes()[16..]);
        Ok(Self { id: xpk_id, secret })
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
