//! From a status, headers and bytes to a typed response.

use super::body::ReadBody;
use super::error::RequestError;
use super::headers::RequestHeaders;
use super::received::Received;
use super::response_headers::read_headers;
use crate::diagnostic::{ParseError, Repairs};
use crate::format::info::model::Info;
use crate::mime::Part;
use crate::parser::Parser;
use crate::procedure::{EntityTag, Warning};
use crate::rules::{Confidentiality, Integrity, Violations};

/// A response that was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReceivedResponse {
    /// The status code.
    pub status: u16,
    /// Each value of each Warning header, in order.
    pub warnings: Vec<Warning>,
    /// Expires; a larger number counts as 4294967295.
    pub expires: Option<u32>,
    /// Min-Expires, in a 423.
    pub min_expires: Option<u32>,
    /// SIP-ETag, for [`Message::with_entity_tag`](crate::procedure::Message::with_entity_tag).
    pub entity_tag: Option<EntityTag>,
    /// The seconds of Retry-After.
    pub retry_after: Option<u32>,
    /// Its info part.
    pub info: Option<Box<Info>>,
    /// Whether its body came encrypted.
    pub confidentiality: Confidentiality,
    /// Whether its body came signed, and under which key.
    pub integrity: Integrity,
    /// The repairs that reading its body took.
    pub repairs: Repairs,
    /// The rules that it breaks, such as by a header that could not be read; none is an error.
    pub violations: Violations,
    /// Every part as it came.
    pub parts: Vec<Part>,
}

/// A response whose body cannot be used. Its status and headers still say what became of the request.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in the body of a {} response, {cause}", without_body.status)]
pub struct ResponseError {
    without_body: Box<ReceivedResponse>,
    cause: RequestError,
}

impl ResponseError {
    /// The response as if it had come with no body.
    #[must_use]
    pub fn without_body(self) -> ReceivedResponse {
        *self.without_body
    }

    /// Why the body or a part could not be read, with its place in the body.
    #[must_use]
    pub fn refusal(&self) -> Option<&ParseError> {
        self.cause.refusal()
    }

    /// If all could be read, the errors with any warnings.
    #[must_use]
    pub fn violations(&self) -> &Violations {
        self.cause.violations()
    }
}

impl Parser {
    /// Reads a whole response from its status, its headers as names and values, and its body. The
    /// body has the limits of a PUBLISH.
    ///
    /// ```
    /// let headers = [("Warning", r#"399 ptt.example.org "141 user unknown to the participating function""#)];
    /// let response = mcptt_codec::Parser::lenient().parse_response(404, headers, "")?;
    /// assert_eq!(response.mc_warning().and_then(|warning| warning.mc_code()), Some(141));
    /// # Ok::<(), mcptt_codec::procedure::ResponseError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The body or a part is refused, or breaks a rule at error level.
    pub fn parse_response(
        &self,
        status: u16,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<ReceivedResponse, ResponseError> {
        ReceivedResponse::read(status, headers, |headers| {
            ReadBody::read_without_keys(self, headers, body.as_ref())
        })
    }
}

impl ReceivedResponse {
    /// A response with nothing but its status, such as the 408 or 503 that a stack makes up when a
    /// transaction fails (RFC 3261, 8.1.3.1).
    #[must_use]
    pub fn new(status: u16) -> Self {
        Self {
            status,
            warnings: Vec::new(),
            expires: None,
            min_expires: None,
            entity_tag: None,
            retry_after: None,
            info: None,
            confidentiality: Confidentiality::Clear,
            integrity: Integrity::Unsigned,
            repairs: Repairs::default(),
            violations: Violations::default(),
            parts: Vec::new(),
        }
    }

    /// Whether the status is 2xx.
    #[must_use]
    pub fn is_success(&self) -> bool {
        self.status / 100 == 2
    }

    /// The first Warning that has an MC code. Proxies on the way may add others.
    #[must_use]
    pub fn mc_warning(&self) -> Option<&Warning> {
        self.warnings.iter().find(|warning| warning.mc_code().is_some())
    }

    /// The info part's `multiple-devices-ind` †: whether the user has another client. `None` if it is
    /// missing, or is encrypted and no key was given.
    #[must_use]
    pub fn multiple_devices(&self) -> Option<bool> {
        self.info.as_ref()?.multiple_devices.as_ref()?.value().copied()
    }

    /// `read_body` does steps 2 and 3, with or without keys.
    pub(super) fn read(
        status: u16,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        read_body: impl FnOnce(&RequestHeaders) -> Result<ReadBody, ParseError>,
    ) -> Result<Self, ResponseError> {
        let (response, of_body) = read_headers(status, headers);
        let examine_body = || {
            let headers =
                RequestHeaders::of_response(&of_body).map_err(RequestError::of_framing)?;
            let body = read_body(&headers).map_err(RequestError::of_framing)?;
            body.into_received(&headers)
        };
        match examine_body() {
            Ok(body) => Ok(response.with_body(body)),
            Err(cause) => Err(ResponseError { without_body: Box::new(response), cause }),
        }
    }

    fn with_body(mut self, body: Received) -> Self {
        let Received { info, confidentiality, integrity, repairs, warnings, parts, .. } = body;
        self.violations.append(warnings);
        Self { info, confidentiality, integrity, repairs, parts, ..self }
    }
}
