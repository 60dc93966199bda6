//! A response as a status, headers and bytes.

use std::borrow::Cow;

use super::parts::{Parts, info_part};
use crate::diagnostic::ValueError;
use crate::format::info::model::Info;
use crate::mime::Part;
use crate::procedure::entity_tag::EntityTag;
use crate::procedure::headers::present;
use crate::procedure::response::Response;
use crate::procedure::warning::Warning;
#[cfg(feature = "protection")]
use crate::protection::{EncryptError, Key};
use crate::value::Service;

/// A whole response, ready for any SIP stack. Make one from the [`Response`] of a decision, or from a
/// status of your own. No text that goes into it can end a header or start another.
///
/// ```
/// use mcptt_codec::procedure::{ResponseMessage, Warning};
///
/// let warning = Warning::mc(120, "user is not affiliated to this group")?.with_agent("ptt.example.org")?;
/// let response = ResponseMessage::new(403, "Forbidden")?.with_warning(warning);
/// let (name, value) = response.headers().next().unwrap();
/// assert_eq!((name, &*value), ("Warning", r#"399 ptt.example.org "120 user is not affiliated to this group""#));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct ResponseMessage {
    status: u16,
    reason: Cow<'static, str>,
    /// One Warning header for each (4.4).
    pub warnings: Vec<Warning>,
    /// Expires, in seconds.
    pub expires: Option<u32>,
    /// Min-Expires, in a 423.
    pub min_expires: Option<u32>,
    /// SIP-ETag, in the 200 to a PUBLISH (RFC 3903, 6 step 6).
    pub entity_tag: Option<EntityTag>,
    /// Retry-After, in seconds.
    pub retry_after: Option<u32>,
    /// The header that says what would have been accepted.
    offer: Option<(&'static str, &'static str)>,
    parts: Parts,
}

impl From<Response> for ResponseMessage {
    fn from(response: Response) -> Self {
        Self {
            status: response.status,
            reason: without_control_characters(response.reason),
            warnings: response.warning_text.map(Warning::of_text).into_iter().collect(),
            expires: response.expires,
            min_expires: response.min_expires,
            entity_tag: None,
            retry_after: None,
            offer: response.offer,
            parts: Parts::default(),
        }
    }
}

/// The fields of a [`Response`] are public, so its reason may be any text.
fn without_control_characters(reason: &'static str) -> Cow<'static, str> {
    if reason.contains(char::is_control) {
        reason.replace(char::is_control, " ").into()
    } else {
        reason.into()
    }
}

impl ResponseMessage {
    /// Makes a response with no headers and no body.
    ///
    /// # Errors
    ///
    /// `status` is not from 100 to 699, or `reason` holds a control character.
    pub fn new(status: u16, reason: &str) -> Result<Self, ValueError> {
        if !(100..=699).contains(&status) {
            return Err(ValueError::new(&status.to_string(), "is not a SIP status code"));
        }
        if reason.contains(char::is_control) {
            return Err(ValueError::new(
                reason,
                "holds a control character, which a status line cannot carry",
            ));
        }
        Ok(Self { reason: reason.to_owned().into(), ..Response::new(status, "").into() })
    }

    /// The status code.
    #[must_use]
    pub fn status(&self) -> u16 {
        self.status
    }

    /// The reason phrase.
    #[must_use]
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Whether the status is 2xx.
    #[must_use]
    pub fn is_success(&self) -> bool {
        self.status / 100 == 2
    }

    /// Each header as its name and value, with Content-Type if there is a body.
    pub fn headers(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let seconds = |seconds: Option<u32>| seconds.map(|seconds| Cow::from(seconds.to_string()));
        let single = present([
            ("Expires", seconds(self.expires)),
            ("Min-Expires", seconds(self.min_expires)),
            ("SIP-ETag", self.entity_tag.as_ref().map(|tag| tag.as_str().into())),
            ("Retry-After", seconds(self.retry_after)),
        ]);
        let warnings = self.warnings.iter().map(|warning| ("Warning", warning.to_header().into()));
        let offer = self.offer.map(|(name, value)| (name, value.into()));
        let mut headers: Vec<(&str, Cow<'_, str>)> = single.chain(warnings).chain(offer).collect();
        headers.extend(self.parts.headers().map(|(name, value)| (name, value.into())));
        headers.into_iter()
    }

    /// The body, which most responses do not have.
    #[must_use]
    pub fn body(&self) -> &[u8] {
        self.parts.bytes()
    }

    /// The parts of the body.
    #[must_use]
    pub fn parts(&self) -> &[Part] {
        self.parts.as_slice()
    }

    /// Adds a Warning.
    pub fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.push(warning);
        self
    }

    /// Names this server in each Warning that the response has, as 4.4 asks.
    ///
    /// # Errors
    ///
    /// As in [`Warning::with_agent`].
    pub fn with_warning_agent(mut self, host: &str) -> Result<Self, ValueError> {
        let named = self.warnings.into_iter().map(|warning| warning.with_agent(host));
        self.warnings = named.collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// Sets SIP-ETag.
    pub fn with_entity_tag(self, tag: EntityTag) -> Self {
        Self { entity_tag: Some(tag), ..self }
    }

    /// Adds the info part by which the 200 to a settings PUBLISH says that the user has another client (7.3.3 †).
    pub fn with_multiple_devices(self, service: Service) -> Self {
        let mut info = Info::new(service);
        info.multiple_devices = Some(true.into());
        self.with_part(info_part(&info))
    }

    /// Does what [`Message::with_part`](super::Message::with_part) does.
    pub fn with_part(mut self, part: Part) -> Self {
        self.parts.add(part);
        self
    }

    /// Does what [`Message::try_with_part`](super::Message::try_with_part) does.
    ///
    /// **Needs the feature `protection`.**
    ///
    /// # Errors
    ///
    /// As there.
    #[cfg(feature = "protection")]
    pub fn try_with_part(mut self, part: Part) -> Result<Self, EncryptError> {
        self.parts.try_add(part)?;
        Ok(self)
    }

    /// Does what [`Message::encrypted`](super::Message::encrypted) does (F.6.3). `multiple-devices-ind`
    /// names no one, and stays in the clear.
    ///
    /// **Needs the feature `protection`.**
    ///
    /// # Errors
    ///
    /// As there.
    #[cfg(feature = "protection")]
    pub fn encrypted(mut self, key: &Key) -> Result<Self, EncryptError> {
        self.parts.encrypt(key)?;
        Ok(self)
    }

    /// Does what [`Message::signed`](super::Message::signed) does (F.6.3). No signature covers the
    /// status or the headers.
    ///
    /// **Needs the feature `protection`.**
    #[cfg(feature = "protection")]
    pub fn signed(mut self, key: &Key) -> Self {
        self.parts.sign(key);
        self
    }
}
