//! The body of a request or a response that is to be sent.

use std::sync::OnceLock;

use crate::format::info::model::Info;
use crate::format::root::{self, SIGNATURES_MEDIA_TYPE};
use crate::mime::{Part, join};
#[cfg(feature = "protection")]
use crate::protection::{EncryptError, Encryptor, Key, Obstacle, sign, without_ciphertext};

/// It keeps the keys that it was given, so that it can protect a part that is added later.
#[derive(Clone, Debug, Default)]
pub(super) struct Parts {
    parts: Vec<Part>,
    /// The parts joined. That waits until the bytes are asked for, since encrypting and signing change them.
    multipart: OnceLock<Part>,
    #[cfg(feature = "protection")]
    encrypting_key: Option<Key>,
    #[cfg(feature = "protection")]
    signing_key: Option<Key>,
}

/// Two bodies are equal if their bytes are. Those show any key that was used.
impl PartialEq for Parts {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

impl Eq for Parts {}

pub(super) fn info_part(info: &Info) -> Part {
    xml_part(info.media_type(), info.to_xml())
}

pub(super) fn xml_part(media_type: &'static str, xml: String) -> Part {
    Part::trusted(media_type, on_one_line(xml))
}

impl Parts {
    pub(super) fn new(parts: Vec<Part>) -> Self {
        Self { parts, ..Self::default() }
    }

    pub(super) fn as_slice(&self) -> &[Part] {
        &self.parts
    }

    /// Content-Type, and the other headers of a lone part. An empty body has none.
    pub(super) fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.whole().into_iter().flat_map(|part| {
            [("Content-Type", part.content_type())].into_iter().chain(part.headers())
        })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.whole().map_or(&[], Part::bytes)
    }

    fn whole(&self) -> Option<&Part> {
        if self.parts.len() > 1 {
            Some(self.multipart.get_or_init(|| join(&self.parts)))
        } else {
            self.parts.first()
        }
    }

    pub(super) fn add(&mut self, mut part: Part) {
        mend_media_type(&mut part);
        #[cfg(feature = "protection")]
        if let Some(mut encryptor) = self.encrypting_key.as_ref().map(Encryptor::new) {
            let xml = encryptor.encrypt_part(&part).unwrap_or_else(|_| {
                Some(encryptor.encrypt_whole(&part).unwrap_or_else(|_| without_ciphertext()))
            });
            set_any_xml(&mut part, xml);
        }
        self.insert(part);
    }

    /// An MC part takes the place of the one of its type.
    fn insert(&mut self, part: Part) {
        let is_mc_part = root::of_media_type(part.media_type()).is_some();
        let is_replaced = |old: &Part| is_mc_part && old.media_type() == part.media_type();
        let replaced = self.parts.iter().position(is_replaced);
        let has_new_bytes = replaced.is_none_or(|index| self.parts[index].bytes() != part.bytes());
        match replaced {
            Some(index) => self.parts[index] = part,
            None => self.parts.push(part),
        }
        // Signatures that the caller made do not cover these bytes.
        if is_mc_part && has_new_bytes {
            self.remove_signatures();
        }
        self.after_change();
    }

    fn remove_signatures(&mut self) {
        self.parts.retain(|part| part.media_type() != SIGNATURES_MEDIA_TYPE);
    }

    /// Brings the signatures and the multipart up to date.
    fn after_change(&mut self) {
        #[cfg(feature = "protection")]
        if let Some(key) = self.signing_key.take() {
            self.remove_signatures();
            sign(&mut self.parts, &key);
            self.signing_key = Some(key);
        }
        self.multipart.take();
    }
}

#[cfg(feature = "protection")]
impl Parts {
    pub(super) fn try_add(&mut self, mut part: Part) -> Result<(), EncryptError> {
        mend_media_type(&mut part);
        if let Some(key) = &self.encrypting_key {
            let xml = Encryptor::new(key).encrypt_part(&part)?;
            set_any_xml(&mut part, xml);
        }
        self.insert(part);
        Ok(())
    }

    /// A request has one key, so the first one stays: the values that it has encrypted are not touched again.
    pub(super) fn encrypt(&mut self, key: &Key) -> Result<(), EncryptError> {
        let mut encryptor = Encryptor::new(self.encrypting_key.get_or_insert_with(|| key.clone()));
        let mut has_new_bytes = false;
        for part in &mut self.parts {
            let xml = match encryptor.encrypt_part(part) {
                Err(Obstacle::Unread(_)) => Some(encryptor.encrypt_whole(part)?),
                other => other?,
            };
            has_new_bytes |= xml.is_some();
            set_any_xml(part, xml);
        }
        if has_new_bytes {
            self.remove_signatures();
            self.after_change();
        }
        Ok(())
    }

    pub(super) fn sign(&mut self, key: &Key) {
        self.signing_key = Some(key.clone());
        self.after_change();
    }
}

#[cfg(feature = "protection")]
fn set_any_xml(part: &mut Part, xml: Option<String>) {
    if let Some(xml) = xml {
        part.set_text(on_one_line(xml));
    }
}

/// Without `+xml`, an info part would be neither encrypted nor signed.
fn mend_media_type(part: &mut Part) {
    if let Some(meant) = root::info_type_meant_by(part.media_type()) {
        part.set_media_type(meant);
    }
}

/// One peer cuts a part at a blank line. In compact XML a line end stands only in text.
fn on_one_line(xml: String) -> String {
    if memchr::memchr(b'\n', xml.as_bytes()).is_some() { xml.replace('\n', "&#10;") } else { xml }
}
