//! AES-128-GCM under one key, with a 12-byte IV, a 16-byte tag and no associated data.

use std::fmt::Display;

use aes_gcm::AeadInOut;

use super::encoding::from_base64;
use super::key::Key;

pub(super) const URI_ALGORITHM: &str = "128-aes-gcm";
pub(super) const XML_ALGORITHM: &str = "http://www.w3.org/2009/xmlenc11#aes128-gcm";
pub(super) const IV_BYTES: usize = 12;

pub(super) type Iv = [u8; IV_BYTES];

/// Why a message or a part was not encrypted: its receiver would refuse it, or the system has no randomness.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot encrypt: {0}")]
pub struct EncryptError(Box<str>);

impl EncryptError {
    pub(super) fn new(cause: impl Display) -> Self {
        Self(cause.to_string().into())
    }
}

/// Random IVs for one message. A call to the system costs more than encrypting a value, so they are
/// drawn in batches. None is kept for the next message: after a fork, two processes would use it.
#[derive(Default)]
pub(super) struct FreshIvs {
    unused: Vec<Iv>,
    drawn: usize,
}

impl FreshIvs {
    pub(super) fn next(&mut self) -> Result<Iv, EncryptError> {
        loop {
            if let Some(iv) = self.unused.pop() {
                return Ok(iv);
            }
            let mut batch = vec![[0; IV_BYTES]; (3 * self.drawn).clamp(8, 128)];
            getrandom::fill(batch.as_flattened_mut()).map_err(|error| {
                EncryptError::new(format_args!("the system gives no random IV: {error}"))
            })?;
            self.drawn += batch.len();
            self.unused = batch;
        }
    }
}

/// Replaces the cleartext in `buffer` with the ciphertext and its tag.
pub(super) fn encrypt(key: &Key, iv: Iv, buffer: &mut Vec<u8>) -> Result<(), EncryptError> {
    key.cipher().encrypt_in_place(&iv.into(), b"", buffer).map_err(EncryptError::new)
}

/// Replaces the ciphertext and its tag in `buffer` with the cleartext. Returns whether the tag holds.
#[must_use]
pub(super) fn decrypt(key: &Key, iv: &[u8], buffer: &mut Vec<u8>) -> bool {
    iv.try_into().is_ok_and(|iv| key.cipher().decrypt_in_place(iv, b"", buffer).is_ok())
}

/// The XPK-ID that a key's name is the base64 of.
pub(super) fn key_id_in(name: &str) -> Option<u32> {
    from_base64(name)?.try_into().ok().map(u32::from_be_bytes)
}
