//! Step 3: verifies the signatures of a request, and then decrypts its values.

use std::fmt;

use super::body::ReadBody;
use super::error::RequestError;
use super::examine::{ExaminedRequest, Places};
use super::headers::{RequestHeaders, SipMethod};
use super::part::ExaminedPart;
use super::received::Received;
use super::response::{ReceivedResponse, ResponseError};
use crate::diagnostic::{Location, ParseError, Rule};
use crate::format::part::PartDocument;
use crate::format::root::{self, SIGNATURES_MEDIA_TYPE};
use crate::limits::ElementBudget;
use crate::mime::{Part, PartProtection};
use crate::parser::{ExaminedBody, Parser};
use crate::protection::{
    Decryptor, Keys, SignatureFault, Verified, require_both_or_neither, require_encrypted,
};
use crate::rules::{Confidentiality, Integrity, Violations};
use crate::value::{Kind, Method};

/// A [`Parser`] that checks signatures and then decrypts, before any rule is checked.
///
/// **Needs the feature `protection`.**
///
/// If one signature or value fails, the whole request does, under [`Rule::RequestSigned`](crate::Rule::RequestSigned)
/// or [`Rule::RequestDecrypted`](crate::Rule::RequestDecrypted), and nothing of it is decrypted.
#[derive(Clone)]
#[must_use]
pub struct Decrypting<K> {
    parser: Parser,
    keys: K,
    demands_encryption: bool,
    demands_signature: bool,
}

impl Parser {
    /// Gives the keys. An MC request then has to be encrypted and signed, under a key that speaks for the
    /// user whom it is about.
    ///
    /// **Needs the feature `protection`.**
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use mcptt_codec::{ClientId, Parser, Service, procedure, protection::Key};
    ///
    /// let keys: HashMap<u32, Key> = HashMap::new();
    /// let parser = Parser::lenient().decrypting(|id| keys.get(&id).cloned());
    ///
    /// let user = "sip:alice@example.org".parse()?;
    /// let clear = procedure::publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), []).to_message();
    /// let error = parser.parse_request("PUBLISH", clear.headers(), clear.body()).unwrap_err();
    /// assert_eq!(error.response().status, 403);
    /// # Ok::<(), mcptt_codec::ValueError>(())
    /// ```
    pub fn decrypting<K: Keys>(self, keys: K) -> Decrypting<K> {
        Decrypting { parser: self, keys, demands_encryption: true, demands_signature: true }
    }
}

impl<K: Keys> Decrypting<K> {
    /// Accepts identities in the clear, for a network that does not encrypt.
    pub fn allow_cleartext(self) -> Self {
        Self { demands_encryption: false, ..self }
    }

    /// Accepts a request that is unsigned, or whose signatures cannot be checked, for a network that does
    /// not sign. Anyone on the way can then strip the signatures and change the request.
    pub fn allow_unsigned(self) -> Self {
        Self { demands_signature: false, ..self }
    }

    /// Undoes [`allow_cleartext`](Self::allow_cleartext). A request then fails if it has in the clear a token,
    /// request URI, calling user or client ID in its info part, or an `entity`, `group` or `functionalAliasID` in PIDF.
    pub fn required(self) -> Self {
        Self { demands_encryption: true, ..self }
    }

    /// Undoes [`allow_unsigned`](Self::allow_unsigned). A signature then has to cover each XML part of an MC
    /// request. A request with no body has nothing to sign, and ordinary presence needs no signature. A PUBLISH
    /// of a list needs its info part too, since a NOTIFY that someone sends back would look like one without.
    pub fn signed(self) -> Self {
        Self { demands_signature: true, ..self }
    }

    /// Does what [`Parser::parse_request`] does.
    ///
    /// # Errors
    ///
    /// As there, or a protection is missing or fails, or the key is someone else's.
    pub fn parse_request(
        &self,
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<Received, RequestError> {
        let headers = RequestHeaders::read(method, headers).map_err(RequestError::of_framing)?;
        let body = self.read(&headers, body.as_ref()).map_err(RequestError::of_framing)?;
        let mut received = body.into_received(&headers)?;
        // Ordinary presence passes with no protection. A state must not then take it for an empty list.
        let is_signed = matches!(received.integrity, Integrity::Signed { .. });
        let is_decrypted = matches!(received.confidentiality, Confidentiality::Decrypted { .. });
        if (self.demands_signature && !is_signed) || (self.demands_encryption && !is_decrypted) {
            received.ordinary_presence = None;
        }
        received.check_key_owner_at(self.parser.role)?;
        Ok(received)
    }

    /// Does what [`Parser::parse_response`] does. A response with a body is protected as a request is (F.6.3).
    ///
    /// # Errors
    ///
    /// As there, or a signature fails, or a value cannot be decrypted.
    pub fn parse_response(
        &self,
        status: u16,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<ReceivedResponse, ResponseError> {
        ReceivedResponse::read(status, headers, |headers| self.read(headers, body.as_ref()))
    }

    /// Does what [`Parser::examine_request`] does. It is for tools, and does not check whose key it is.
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
        let headers = RequestHeaders::read(method, headers)?;
        Ok(self.read(&headers, body.as_ref())?.examine(&headers, Places::Find))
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
        let verified = Verified::unsigned(&self.keys);
        let mut decryptor = Decryptor::new(verified, &self.parser, ElementBudget::UNLIMITED);
        let mut body = self.parser.read_as(input, kind)?;
        let decrypted = self
            .check_encryption_demand(&mut body)
            .and_then(|()| decryptor.decrypt_body(&mut body, Location::new(0..0, 1, 1)));
        match decrypted {
            Ok(()) => {
                body.kind = kind.or(body.kind);
                body.check(method.into());
            }
            // The body is decrypted in part, so it is read again as it came.
            Err(violations) => {
                body = ExaminedBody { violations, ..self.parser.read_as(input, kind)? }
            }
        }
        self.parser.locate(&mut body.violations, input, None);
        Ok(body)
    }

    /// Steps 2 and 3. A failure of step 3 is an error among the body's findings.
    fn read(&self, headers: &RequestHeaders, bytes: &[u8]) -> Result<ReadBody, ParseError> {
        let mut body = ReadBody::read(&self.parser, headers, bytes)?;
        let Some(verified) = self.verify(headers, &mut body) else { return Ok(body) };
        let mut decryptor = Decryptor::new(verified, &body.parser, body.budget);
        for index in 0..body.parts.len() {
            if let Err(failure) = self.decrypt_part(&mut decryptor, headers, &mut body.parts[index])
            {
                // No cleartext of a request that fails is shown, so its parts are read again as they
                // came. The old ones go first, to keep within the bound on memory.
                body.parts.clear();
                body.parts = ReadBody::read(&self.parser, headers, bytes)?.parts;
                body.findings.of_part(index).violations.append(failure);
                return Ok(body);
            }
        }
        for part in
            body.parts.iter_mut().filter(|part| part.body.is_none() && needs_cover(&part.raw))
        {
            if let Some(cleartext) = decryptor.callers_part(&part.raw, part.is_signed) {
                part.raw.protection = PartProtection::Decrypted(Box::new(cleartext));
            }
        }
        body.key_owner = decryptor.key_owner();
        if self.demands_signature {
            check_publish_has_info_part(headers, &mut body);
        }
        Ok(body)
    }

    /// Gives `None`, and reports why, if the request fails for its signatures or for the lack of them.
    fn verify(&self, headers: &RequestHeaders, body: &mut ReadBody) -> Option<Verified<'_>> {
        let parts: Vec<&Part> = body.parts.iter().map(|part| &part.raw).collect();
        let verified = match Verified::request(&self.keys, &parts, &body.parser, &mut body.budget) {
            Ok(verified) => verified,
            Err(SignatureFault { part, cause }) => {
                body.integrity = Integrity::Broken;
                body.report_signature(Rule::RequestSigned.error(), part, &cause);
                return None;
            }
        };
        body.integrity = verified.integrity;
        if matches!(verified.integrity, Integrity::Signed { .. }) {
            self.mark_signed_parts(&verified.covered_parts, body);
        }

        let needs_signature = |part| self.demands_signature && self.needs_signature(headers, part);
        let first_to_need_one = body.parts.iter().position(needs_signature);
        if let Some(SignatureFault { part, cause }) = &verified.unchecked {
            let check = Rule::RequestSigned.error_if(first_to_need_one.is_some());
            body.report_signature(check, *part, cause);
        } else if let Some(part) = first_to_need_one
            && verified.integrity == Integrity::Unsigned
        {
            let cause = "is not signed; expected a signatures part";
            body.report_signature(Rule::RequestSigned.error(), part, cause);
        }
        if body.findings.has_errors() { None } else { Some(verified) }
    }

    fn decrypt_part(
        &self,
        decryptor: &mut Decryptor<'_>,
        headers: &RequestHeaders,
        part: &mut ExaminedPart,
    ) -> Result<(), Violations> {
        if let Some(data) = part.encrypted_data.take()
            && let Some(root) = root::of_media_type(part.raw.media_type())
        {
            part.body = Some(Ok(decryptor.decrypt_whole_part(&part.raw, &data, root, part.place)?));
        } else if let Some(Ok(body)) = &mut part.body
            && (headers.event.is_some() || headers.method == SipMethod::Response)
        {
            self.check_encryption_demand(body)?;
            if headers.method == SipMethod::Publish && headers.is_about_settings() {
                require_both_or_neither(&body.document)?;
            }
        }
        match &mut part.body {
            Some(Ok(body)) => decryptor.decrypt_body(body, part.place),
            _ => Ok(()),
        }
    }

    fn check_encryption_demand(&self, body: &mut ExaminedBody) -> Result<(), Violations> {
        if self.demands_encryption && self.is_mc_body(body) {
            require_encrypted(&mut body.document)?;
        }
        Ok(())
    }

    fn needs_signature(&self, headers: &RequestHeaders, part: &ExaminedPart) -> bool {
        match part.readable_body() {
            // The info part says who is asking, under whatever Event.
            Some(body) if matches!(body.document, PartDocument::Info(_)) => true,
            Some(body) => {
                headers.event.is_some() && (self.is_mc_body(body) || headers.service.is_some())
            }
            // A refresh has no MC part that would need a signature in its place.
            None => {
                let is_mc = headers.service.is_some()
                    || headers.is_about_settings()
                    || self.parser.subscription.is_some();
                part.is_unreadable() || (is_mc && headers.event.is_some() && needs_cover(&part.raw))
            }
        }
    }

    /// In a named subscription, PIDF with nothing of MC in it is an empty list.
    fn is_mc_body(&self, body: &ExaminedBody) -> bool {
        !body.is_non_mc_pidf() || self.parser.subscription.is_some()
    }

    /// Reports each XML part that is not among the `covered` ones. A sender signs them all (6.6.3), so
    /// someone else may have added it. An MC part that is not covered has failed the request already.
    fn mark_signed_parts(&self, covered: &[usize], body: &mut ReadBody) {
        for index in 0..body.parts.len() {
            let part = &mut body.parts[index];
            part.is_signed = covered.contains(&index);
            if !part.is_signed && needs_cover(&part.raw) {
                let check = Rule::RequestSigned.error_if(self.demands_signature);
                body.report_signature(check, index, "is covered by no signature");
            }
        }
    }
}

fn needs_cover(part: &Part) -> bool {
    part.is_xml() && part.media_type() != SIGNATURES_MEDIA_TYPE
}

/// No signature covers the method. A signed NOTIFY that is sent back to its server differs from a
/// client's PUBLISH only in that it has no info part.
fn check_publish_has_info_part(headers: &RequestHeaders, body: &mut ReadBody) {
    let documents = || body.parts.iter().map(ExaminedPart::readable_body);
    let has_info_part =
        documents().flatten().any(|part| matches!(part.document, PartDocument::Info(_)));
    let is_mc_list = |part: &ExaminedBody| {
        matches!(part.document, PartDocument::Presence(_)) && !part.is_non_mc_pidf()
    };
    if headers.method == SipMethod::Publish
        && !has_info_part
        && let Some(index) = documents().position(|part| part.is_some_and(is_mc_list))
    {
        let cause = "has no info part beside it, so it may be a NOTIFY that was sent back";
        body.report_signature(Rule::RequestSigned.error(), index, cause);
    }
}

impl<K> fmt::Debug for Decrypting<K> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Decrypting");
        fields
            .field("parser", &self.parser)
            .field("demands_encryption", &self.demands_encryption)
            .field("demands_signature", &self.demands_signature)
            .finish_non_exhaustive()
    }
}
