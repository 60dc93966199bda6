//! A request as headers and bytes.

use std::borrow::Cow;

use crate::diagnostic::ValueError;
use crate::format::info::model::Info;
use crate::format::root;
use crate::mime::{Part, before_parameters, is_token, join};
use crate::procedure::headers::Headers;
#[cfg(feature = "protection")]
use crate::protection::{EncryptError, Key, encrypt_part, sign};

/// All that a procedure fixes of a request, ready for any SIP stack.
///
/// The stack adds the Request-URI, the dialog's headers and Content-Length. It also adds
/// SIP-If-Match to a PUBLISH that changes or removes an earlier one (RFC 3903), and
/// Subscription-State to a NOTIFY (RFC 6665).
///
/// ```
/// use mcptt_codec::{ClientId, Part, Service, procedure};
///
/// let (user, client) = ("sip:alice@example.org".parse()?, ClientId::fresh());
/// let message = procedure::publish_affiliations(Service::Mcptt, &user, &client, []).to_message();
/// assert!(message.headers().any(|header| header == ("Expires", "0")));
///
/// let message = message.with_part(Part::new("application/mikey", [1, 0, 255])?);
/// assert_eq!((message.method(), message.parts().len()), ("PUBLISH", 3));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Message {
    method: &'static str,
    headers: Vec<(&'static str, Cow<'static, str>)>,
    parts: Vec<Part>,
    /// The parts joined, if there are several.
    multipart: Option<Part>,
    #[cfg(feature = "protection")]
    signer: Option<Signer>,
}

/// The key that signs a message again whenever a part changes. The signatures tell two keys apart.
#[cfg(feature = "protection")]
#[derive(Clone, Debug)]
struct Signer(Key);

#[cfg(feature = "protection")]
impl PartialEq for Signer {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[cfg(feature = "protection")]
impl Eq for Signer {}

impl Message {
    /// `body` is a media type with its XML.
    pub(super) fn new(
        method: &'static str,
        headers: Headers,
        info: Option<Info>,
        body: Option<(&'static str, String)>,
    ) -> Self {
        let parts = info.map(|info| (info.media_type(), info.to_xml())).into_iter().chain(body);
        let message = Self {
            method,
            headers: headers.values().collect(),
            parts: Vec::new(),
            multipart: None,
            #[cfg(feature = "protection")]
            signer: None,
        };
        message
            .with_parts(parts.map(|(media_type, xml)| Part::trusted(media_type, on_one_line(xml))))
    }

    /// `PUBLISH`, `SUBSCRIBE` or `NOTIFY`.
    #[must_use]
    pub fn method(&self) -> &'static str {
        self.method
    }

    /// Each header as its name and value, with Content-Type if there is a body.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        let content = self.content().into_iter().flat_map(|part| {
            [("Content-Type", part.content_type())].into_iter().chain(part.headers())
        });
        self.headers.iter().map(|(name, value)| (*name, &**value)).chain(content)
    }

    /// The body: nothing, a lone part, or multipart/mixed with the info part first.
    #[must_use]
    pub fn body(&self) -> &[u8] {
        self.content().map_or(&[], Part::bytes)
    }

    /// The parts of the body.
    #[must_use]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Adds a part of the caller's, such as `application/mikey`. One of a type that the crate reads
    /// replaces the part of that type; if its bytes are new, signatures that the caller made are dropped.
    pub fn with_part(self, part: Part) -> Self {
        let mut parts = self.parts.clone();
        let is_mc_part = root::of_media_type(part.media_type()).is_some();
        match parts.iter_mut().find(|old| is_mc_part && old.media_type() == part.media_type()) {
            Some(old) => *old = part,
            None => parts.push(part),
        }
        self.with_parts(parts)
    }

    /// Adds the `id` parameter to Event. A NOTIFY repeats that of its SUBSCRIBE (RFC 6665, 8.2.1),
    /// which is in [`Received::event_id`](crate::procedure::Received::event_id).
    ///
    /// # Errors
    ///
    /// `id` is not a token.
    pub fn with_event_id(mut self, id: &str) -> Result<Self, ValueError> {
        if !is_token(id) {
            return Err(ValueError::new(id, "is not a token, as the `id` of an Event is"));
        }
        for (_, value) in self.headers.iter_mut().filter(|(name, _)| *name == "Event") {
            *value = format!("{};id={id}", before_parameters(value)).into();
        }
        Ok(self)
    }

    /// Encrypts †, each under a fresh IV, the token, request URI, calling user and client ID of the
    /// info part, and every identifier in PIDF. Settings and filters stay in the clear.
    /// [`protection`](crate::protection) has an example.
    ///
    /// # Errors
    ///
    /// The system has no randomness, or a part that the caller put in the place of an MC part cannot be read whole.
    #[cfg(feature = "protection")]
    pub fn encrypted(self, key: &Key) -> Result<Self, EncryptError> {
        let encrypt = |part: &Part| {
            Ok(encrypt_part(part, key)?
                .map_or_else(|| part.clone(), |xml| part.with_text(on_one_line(xml))))
        };
        let parts = self.parts.iter().map(encrypt).collect::<Result<Vec<_>, _>>()?;
        Ok(self.with_parts(parts))
    }

    /// Signs each XML part (6.6.3), which gets a Content-ID if it has none of its own. The message
    /// keeps the key, and is signed again after [`encrypted`](Self::encrypted) or
    /// [`with_part`](Self::with_part). One with no XML part stays as it is.
    #[cfg(feature = "protection")]
    pub fn signed(self, key: &Key) -> Self {
        let parts = self.parts.clone();
        Self { signer: Some(Signer(key.clone())), ..self }.with_parts(parts)
    }

    fn with_parts(self, parts: impl IntoIterator<Item = Part>) -> Self {
        let mut parts: Vec<Part> = parts.into_iter().collect();
        let is_content = |part: &Part| part.media_type() != root::SIGNATURES_MEDIA_TYPE;
        // Signatures that the caller added no longer hold once an MC part has other bytes.
        let is_new = |part: &Part| {
            root::of_media_type(part.media_type()).is_some()
                && self.parts.iter().all(|old| old.bytes() != part.bytes())
        };
        if parts.iter().any(is_new) {
            parts.retain(is_content);
        }
        #[cfg(feature = "protection")]
        if let Some(Signer(key)) = &self.signer {
            parts.retain(is_content);
            sign(&mut parts, key);
        }
        Self { multipart: (parts.len() > 1).then(|| join(&parts)), parts, ..self }
    }

    fn content(&self) -> Option<&Part> {
        self.multipart.as_ref().or(self.parts.first())
    }
}

/// One peer cuts a part at a blank line. In compact XML a line end stands only in text.
fn on_one_line(xml: String) -> String {
    if memchr::memchr(b'\n', xml.as_bytes()).is_some() { xml.replace('\n', "&#10;") } else { xml }
}
