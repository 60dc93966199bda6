//! Receiving with keys.

use std::fmt;

use super::error::RequestError;
use super::examine::ExaminedRequest;
use super::head::{Head, Verb};
use super::part::ExaminedPart;
use super::reading::Reading;
use super::received::Received;
use crate::diagnostic::{Location, ParseError};
use crate::format::parser::Parser;
use crate::format::part::PartDocument;
use crate::format::root;
use crate::limits::Budget;
use crate::mime::Part;
use crate::protection::{Keys, Opener, Verified, require_both_or_neither, require_encrypted};
use crate::rules::{ExaminedBody, Integrity, Violations};
use crate::value::{Kind, Method};

/// A [`Parser`] that checks signatures and then decrypts, before any rule is checked.
///
/// If one signature or value fails, the whole request does, under [`Rule::RequestSigned`](crate::Rule::RequestSigned)
/// or [`Rule::RequestDecrypted`](crate::Rule::RequestDecrypted), and nothing of it is decrypted. The caller
/// has to check that the key that [`Received::integrity`] or [`Received::confidentiality`] names is the sender's.
#[derive(Clone)]
#[must_use]
pub struct Decrypting<K> {
    parser: Parser,
    keys: K,
    is_required: bool,
    is_signed: bool,
}

impl Parser {
    /// Gives the keys for encrypted and signed requests. Others are read as without keys.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use mcptt_codec::{ClientId, Parser, Service, procedure, protection::Key};
    ///
    /// let keys: HashMap<u32, Key> = HashMap::new();
    /// let parser = Parser::lenient().decrypting(|id| keys.get(&id).cloned()).required();
    ///
    /// let user = "sip:alice@example.org".parse()?;
    /// let clear = procedure::publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), []).to_message();
    /// let error = parser.parse_request("PUBLISH", clear.headers(), clear.body()).unwrap_err();
    /// assert_eq!(error.response().status, 403);
    /// # Ok::<(), mcptt_codec::ValueError>(())
    /// ```
    pub fn decrypting<K: Keys>(self, keys: K) -> Decrypting<K> {
        Decrypting { parser: self, keys, is_required: false, is_signed: false }
    }
}

impl<K: Keys> Decrypting<K> {
    /// Also fails a request that has in the clear a token, request URI, calling user or client ID in
    /// its info part, or an `entity`, `group` or `functionalAliasID` in PIDF.
    pub fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    /// Also fails a request with one of our parts unless it is [`Integrity::Signed`]. One with no
    /// body has nothing to sign, and plain presence is not ours.
    pub fn signed(self) -> Self {
        Self { is_signed: true, ..self }
    }

    /// Does what [`Parser::parse_request`] does.
    ///
    /// # Errors
    ///
    /// As there, or a signature fails, or a value cannot be decrypted.
    pub fn parse_request(
        &self,
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<Received, RequestError> {
        let head = Head::read(method, headers).map_err(RequestError::of_framing)?;
        self.read(&head, body.as_ref())
            .map_err(RequestError::of_framing)?
            .judge(false)
            .into_received(&head)
    }

    /// Does what [`Parser::examine_request`] does.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn examine_request(
        &self,
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<ExaminedRequest, ParseError> {
        Ok(self.read(&Head::read(method, headers)?, body.as_ref())?.judge(true).examined)
    }

    /// Does what [`Parser::examine`] does. A bare body has no signature, and none is demanded of it.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn examine(
        &self,
        input: impl AsRef<[u8]>,
        kind: impl Into<Option<Kind>>,
        method: impl Into<Option<Method>>,
    ) -> Result<ExaminedBody, ParseError> {
        let (input, kind) = (input.as_ref(), kind.into());
        let mut opener = Opener::new(Verified::bare(&self.keys), &self.parser, Budget::UNLIMITED);
        let mut body = self.parser.read_as(input, kind)?;
        match self
            .require(&mut body)
            .and_then(|()| opener.decrypt(&mut body, Location::new(0..0, 1, 1)))
        {
            Ok(()) => {
                body.kind = kind.or(body.kind);
                body.check(method.into());
            }
            Err(violations) => {
                body = ExaminedBody { violations, ..self.parser.read_as(input, kind)? }
            }
        }
        body.violations.locate(&self.parser, input, None);
        Ok(body)
    }

    fn read<'a>(&self, head: &'a Head, body: &[u8]) -> Result<Reading<'a>, ParseError> {
        let (mut reading, mut budget) = Reading::new(&self.parser, head, body)?;
        let Some(verified) = self.verify(&mut reading, &mut budget) else { return Ok(reading) };
        let mut opener = Opener::new(verified, &reading.parser, budget);
        let mut parts = reading.parts.iter_mut().enumerate();
        let failure =
            parts.find_map(|(at, part)| Some((at, self.decrypt(&mut opener, part, head).err()?)));
        if let Some((at, failure)) = failure {
            reading.parts.clear();
            reading.parts = Reading::new(&self.parser, head, body)?.0.parts;
            reading.findings.about(Some(at)).0.append(failure);
        }
        Ok(reading)
    }

    /// `None` if the request fails for its signatures.
    fn verify(&self, reading: &mut Reading<'_>, budget: &mut Budget) -> Option<Verified<'_>> {
        let raw: Vec<&Part> = reading.parts.iter().map(|part| &part.raw).collect();
        let mut verified = match Verified::request(&self.keys, &raw, &reading.parser, budget) {
            Ok(verified) => verified,
            Err(flaw) => {
                reading.integrity = Integrity::Broken;
                reading.report_signature(true, flaw);
                return None;
            }
        };
        reading.integrity = verified.integrity;
        let is_ours = |part: &ExaminedPart| match part.read_body() {
            Some(body) if matches!(body.document, PartDocument::Info(_)) => true,
            Some(body) => {
                reading.head.event.is_some()
                    && (self.is_ours(body) || reading.head.service.is_some())
            }
            None => part.body.is_some() || part.sealed.is_some(),
        };
        let demanded = reading.parts.iter().position(is_ours).filter(|_| self.is_signed);
        let unsigned = demanded.filter(|_| verified.integrity == Integrity::Unsigned);
        let unsigned =
            unsigned.map(|at| (at, "is not signed; expected a signatures part".to_owned()));
        let Some(flaw) = verified.doubt.take().or(unsigned) else { return Some(verified) };
        reading.report_signature(demanded.is_some(), flaw);
        demanded.is_none().then_some(verified)
    }

    fn decrypt(
        &self,
        opener: &mut Opener<'_>,
        part: &mut ExaminedPart,
        head: &Head,
    ) -> Result<(), Violations> {
        if let Some((data, root)) =
            part.sealed.take().zip(root::of_media_type(part.raw.media_type()))
        {
            part.body = Some(Ok(opener.unseal(&data, root, part.place)?));
        } else if let (Some(Ok(body)), Some(_)) = (&mut part.body, head.event) {
            self.require(body)?;
            if head.verb == Verb::Publish && head.is_about_settings() {
                require_both_or_neither(&body.document)?;
            }
        }
        let Some(Ok(body)) = &mut part.body else { return Ok(()) };
        opener.decrypt(body, part.place)
    }

    fn require(&self, body: &mut ExaminedBody) -> Result<(), Violations> {
        if self.is_required && self.is_ours(body) {
            require_encrypted(&mut body.document)
        } else {
            Ok(())
        }
    }

    fn is_ours(&self, body: &ExaminedBody) -> bool {
        !body.is_plain_pidf() || self.parser.subscription.is_some()
    }
}

impl<K> fmt::Debug for Decrypting<K> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Decrypting");
        fields
            .field("parser", &self.parser)
            .field("is_required", &self.is_required)
            .field("is_signed", &self.is_signed)
            .finish_non_exhaustive()
    }
}
