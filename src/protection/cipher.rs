//! AES-128-GCM under one key, with a 12-byte IV, a 16-byte tag and no associated data.

use std::fmt::Display;

use aes_gcm::aead::Aead;
use aes_gcm::{Aes128Gcm, KeyInit};
use base64::Engine;
use base64::engine::general_purpose::{
    STANDARD, STANDARD_PAD_INDIFFERENT, URL_SAFE_PAD_INDIFFERENT,
};

use super::key::Key;

pub(super) const URI_ALGORITHM: &str = "128-aes-gcm";
pub(super) const XML_ALGORITHM: &str = "http://www.w3.org/2009/xmlenc11#aes128-gcm";
pub(super) const IV_BYTES: usize = 12;

/// Why a request was not encrypted: the system has no randomness, or a part of the caller's would keep a value in the clear.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot encrypt: {0}")]
pub struct EncryptError(Box<str>);

impl EncryptError {
    pub(super) fn new(cause: impl Display) -> Self {
        Self(cause.to_string().into())
    }
}

pub(super) struct Cipher {
    pub(super) key_id: u32,
    aes: Aes128Gcm,
}

impl Cipher {
    pub(super) fn new(key: &Key) -> Self {
        Self { key_id: key.id(), aes: Aes128Gcm::new(key.confidentiality_key().into()) }
    }

    /// Returns a fresh IV, and the ciphertext with its tag.
    pub(super) fn encrypt(
        &self,
        cleartext: &str,
    ) -> Result<([u8; IV_BYTES], Vec<u8>), EncryptError> {
        let mut iv = [0; IV_BYTES];
        getrandom::fill(&mut iv).map_err(|error| {
            EncryptError::new(format_args!("the system gives no random IV: {error}"))
        })?;
        Ok((iv, self.aes.encrypt(&iv.into(), cleartext.as_bytes()).map_err(EncryptError::new)?))
    }

    /// `ciphertext` ends in its tag.
    pub(super) fn decrypt(&self, iv: &[u8], ciphertext: &[u8]) -> Option<Vec<u8>> {
        self.aes.decrypt(iv.try_into().ok()?, ciphertext).ok()
    }
}

pub(super) fn to_base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

/// Either alphabet, padded or not, and broken into lines as XML allows.
pub(super) fn from_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD_PAD_INDIFFERENT.decode(text).ok().or_else(|| {
        let text: Vec<u8> = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
        STANDARD_PAD_INDIFFERENT
            .decode(&text)
            .or_else(|_| URL_SAFE_PAD_INDIFFERENT.decode(&text))
            .ok()
    })
}

/// The XPK-ID that a key's name is the base64 of.
pub(super) fn key_id_in(name: &str) -> Option<u32> {
    from_base64(name)?.try_into().ok().map(u32::from_be_bytes)
}
