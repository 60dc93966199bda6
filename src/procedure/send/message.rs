//! A request as headers and bytes.

use std::borrow::Cow;

use super::parts::{Parts, info_part, xml_part};
use crate::diagnostic::ValueError;
use crate::format::info::model::Info;
use crate::mime::{Part, before_parameters, is_token};
use crate::procedure::entity_tag::EntityTag;
use crate::procedure::headers::Headers;
#[cfg(feature = "protection")]
use crate::protection::{EncryptError, Key};

/// All that a procedure fixes of a request, ready for any SIP stack.
///
/// The stack adds the Request-URI, the dialog's headers and Content-Length. It also adds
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
    parts: Parts,
}

impl Message {
    /// `body` is a media type with its XML.
    pub(super) fn new(
        method: &'static str,
        headers: Headers,
        info: Option<Info>,
        body: Option<(&'static str, String)>,
    ) -> Self {
        let body = body.map(|(media_type, xml)| xml_part(media_type, xml));
        let parts = info.as_ref().map(info_part).into_iter().chain(body).collect();
        Self { method, headers: headers.values().collect(), parts: Parts::new(parts) }
    }

    /// `PUBLISH`, `SUBSCRIBE` or `NOTIFY`.
    #[must_use]
    pub fn method(&self) -> &'static str {
        self.method
    }

    /// Each header as its name and value, with Content-Type if there is a body.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().map(|(name, value)| (*name, &**value)).chain(self.parts.headers())
    }

    /// The body: nothing, a lone part, or multipart/mixed with the info part first.
    #[must_use]
    pub fn body(&self) -> &[u8] {
        self.parts.bytes()
    }

    /// The parts of the body.
    #[must_use]
    pub fn parts(&self) -> &[Part] {
        self.parts.as_slice()
    }

    /// Adds a part of the caller's, such as `application/mikey`. One of a type that the crate reads
    /// replaces the part of that type; if its bytes are new, signatures that the caller made are dropped.
    ///
    /// If the message is encrypted, so is the part: value by value if that can be done, and else as a whole.
    pub fn with_part(mut self, part: Part) -> Self {
        self.parts.add(part);
        self
    }

    /// Does what [`with_part`](Self::with_part) does, but refuses an info part or PIDF that its receiver would refuse.
    ///
    /// **Needs the feature `protection`.**
    ///
    /// # Errors
    ///
    /// The message is encrypted, and the part cannot be read, has lost content, or would fail [`encrypted`](Self::encrypted).
    #[cfg(feature = "protection")]
    pub fn try_with_part(mut self, part: Part) -> Result<Self, EncryptError> {
        self.parts.try_add(part)?;
        Ok(self)
    }

    /// Sets SIP-If-Match, by which a PUBLISH changes or removes the earlier one whose 200 had this tag (RFC 3903, 4.4).
    pub fn with_entity_tag(self, tag: &EntityTag) -> Self {
        self.with_header("SIP-If-Match", tag.to_string())
    }

    pub(crate) fn with_expires(self, seconds: u32) -> Self {
        self.with_header("Expires", seconds.to_string())
    }

    fn with_header(mut self, name: &'static str, value: String) -> Self {
        match self.headers.iter_mut().find(|(other, _)| *other == name) {
            Some((_, old)) => *old = value.into(),
            None => self.headers.push((name, value.into())),
        }
        self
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

    /// Encrypts †, each under a fresh IV, the token and every URI of the info part, and every identifier
    /// in PIDF. An XML part of yours is encrypted as a whole, and so is an MC part that would still show an
    /// identity. Settings, filters, vendors' extensions and parts that are not XML stay in the clear.
    /// [`protection`](crate::protection) has an example.
    ///
    /// **Needs the feature `protection`.**
    ///
    /// # Errors
    ///
    /// The receiver would refuse a value, such as a client ID that is a bare word, or the system has no randomness.
    #[cfg(feature = "protection")]
    pub fn encrypted(mut self, key: &Key) -> Result<Self, EncryptError> {
        self.parts.encrypt(key)?;
        Ok(self)
    }

    /// Signs each XML part (6.6.3), which gets a Content-ID if it has none of its own. The message
    /// keeps the key, and is signed again after [`encrypted`](Self::encrypted) or
    /// [`with_part`](Self::with_part). One with no XML part stays as it is.
    ///
    /// **Needs the feature `protection`.**
    #[cfg(feature = "protection")]
    pub fn signed(mut self, key: &Key) -> Self {
        self.parts.sign(key);
        self
    }
}
