//! Receiving with keys.

use std::fmt;

use super::error::RequestError;
use super::examine::ExaminedRequest;
use super::head::Head;
use super::reading::Reading;
use super::received::Received;
use crate::diagnostic::{Location, ParseError};
use crate::format::parser::Parser;
use crate::protection::{Keys, Opener};
use crate::rules::{ExaminedBody, Violations};
use crate::value::{Kind, Method};

/// A [`Parser`] that decrypts † what it reads, before any rule is checked.
///
/// If one value fails, the whole request does, under [`Rule::RequestDecrypted`](crate::Rule::RequestDecrypted),
/// and nothing of it is decrypted. The caller has to check that the key it
/// [names](crate::Confidentiality::Decrypted) is the sender's.
#[derive(Clone)]
#[must_use]
pub struct Decrypting<K> {
    parser: Parser,
    keys: K,
    is_required: bool,
}

impl Parser {
    /// Gives the keys for encrypted requests. Those in the clear are read as before.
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
        Decrypting { parser: self, keys, is_required: false }
    }
}

impl<K: Keys> Decrypting<K> {
    /// Also fails a request that has in the clear any value that
    /// [`Message::encrypted`](crate::procedure::Message::encrypted) encrypts.
    pub fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    /// Does what [`Parser::parse_request`] does.
    ///
    /// # Errors
    ///
    /// As there, or a value cannot be decrypted.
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

    /// Does what [`Parser::examine`] does.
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
        let (input, kind, mut opener) =
            (input.as_ref(), kind.into(), Opener::new(&self.keys, &self.parser));
        let mut body = self.parser.read_as(input, kind)?;
        match self.decrypt(&mut opener, &mut body, Location::new(0..0, 1, 1), true) {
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
        let mut reading = Reading::new(&self.parser, head, body)?;
        let mut opener = Opener::new(&self.keys, &reading.parser);
        for (index, part) in reading.parts.iter_mut().enumerate() {
            if let Some(Ok(read)) = &mut part.body
                && let Err(failure) =
                    self.decrypt(&mut opener, read, part.place, head.event.is_some())
            {
                let mut untouched = Reading::new(&self.parser, head, body)?;
                untouched.findings.about(Some(index)).0.append(failure);
                return Ok(untouched);
            }
        }
        Ok(reading)
    }

    fn decrypt(
        &self,
        opener: &mut Opener<'_>,
        body: &mut ExaminedBody,
        place: Location,
        is_our_event: bool,
    ) -> Result<(), Violations> {
        if self.is_required
            && is_our_event
            && (!body.is_plain_pidf() || self.parser.subscription.is_some())
        {
            Opener::require(body)?;
        }
        opener.decrypt(body, place)
    }
}

impl<K> fmt::Debug for Decrypting<K> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Decrypting");
        fields
            .field("parser", &self.parser)
            .field("is_required", &self.is_required)
            .finish_non_exhaustive()
    }
}
