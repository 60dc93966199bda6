//! Step 10: from an examined request to a [`Received`], or to the error that refuses it.

use super::key_owner::KeyOwner;

use std::borrow::Cow;

use super::body::ReadBody;
use super::classify::Classified;
use super::error::RequestError;
use super::examine::{ExaminedRequest, Places};
use super::headers::{RequestHeaders, SipMethod};
use super::incoming::Incoming;
use super::subscription_state::SubscriptionState;
use crate::diagnostic::{Repairs, Rule};
use crate::format::document::Document;
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::mime::Part;
use crate::parser::Parser;
use crate::rules::{Confidentiality, Integrity, Violations};
use crate::value::{Kind, Method, Service};

/// A request that was read, with all that came with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Received {
    /// What it asks or tells.
    pub request: Incoming,
    /// The service that its parts show, else the one that its headers name, else MCPTT.
    pub service: Service,
    /// Expires; a larger number counts as 4294967295.
    pub expires: Option<u32>,
    /// The `id` parameter of its Event, for [`Message::with_event_id`](crate::procedure::Message::with_event_id).
    pub event_id: Option<String>,
    /// The Subscription-State of a NOTIFY. The states take a NOTIFY that has none as `active`.
    pub subscription_state: Option<SubscriptionState>,
    /// Its info part, with the parameters that `request` has no use for.
    pub info: Option<Box<Info>>,
    /// Its filter, by which to [`narrow`](Filter::narrow) each NOTIFY.
    pub filter: Option<Filter>,
    /// Its PIDF or its settings as a document, decrypted and with all extensions. It is `None` unless
    /// the parser was told to [`keep_document`](Parser::keep_document).
    pub document: Option<Box<Document>>,
    /// Whether it came encrypted.
    pub confidentiality: Confidentiality,
    /// Whether it came signed, and under which key.
    pub integrity: Integrity,
    /// The repairs that reading it took.
    pub repairs: Repairs,
    /// The rules that it breaks; none is an error.
    pub warnings: Violations,
    /// Every part as it came, for the caller's own types.
    pub parts: Vec<Part>,
    /// The indexes of those that a signature covers.
    signed_parts: Vec<usize>,
    pub(super) key_owner: Option<KeyOwner>,
    /// The PIDF of a NOTIFY that has nothing of MC in it. In an MC subscription, that is an empty list.
    pub(super) ordinary_presence: Option<Box<Presence>>,
}

impl Received {
    /// Whether a signature that holds covers the part at this index of [`parts`](Self::parts). No
    /// signature covers a part that is not XML, so anyone on the way can add one.
    #[must_use]
    pub fn is_part_signed(&self, index: usize) -> bool {
        self.signed_parts.contains(&index)
    }

    /// The request, with a NOTIFY whose body does not show its kind read as one of `kind`.
    pub(crate) fn notify_of(&self, kind: Kind) -> Cow<'_, Incoming> {
        let presence = match &self.request {
            Incoming::NotifyOfUnknownKind(presence) => Some(presence),
            _ => self.ordinary_presence.as_deref(),
        };
        let valid =
            presence.filter(|presence| !presence.validate(kind, Method::Notify).has_errors());
        let typed = valid.and_then(|presence| {
            let body = PartDocument::Presence(Box::new(presence.clone()));
            Incoming::from_valid(Classified::Notify, Some(kind), None, None, None, Some(body))
        });
        typed.map_or(Cow::Borrowed(&self.request), Cow::Owned)
    }

    /// The identity from which the key was derived that verified or decrypted the request: a user's
    /// MC ID, or a server's identity. `None` if no key was used.
    #[must_use]
    pub fn key_owner(&self) -> Option<&str> {
        self.key_owner.as_ref().map(|owner| &*owner.identity)
    }
}

impl Parser {
    /// Reads a whole request from its method, its headers as names and values, and its body.
    ///
    /// Pass all the headers. It uses Event, Expires, P-Preferred-Service, P-Asserted-Service,
    /// SIP-If-Match, Subscription-State, To, and those that start with `Content-`, in their compact forms too.
    ///
    /// ```
    /// use mcptt_codec::procedure::{Incoming, set_aliases};
    /// use mcptt_codec::{ClientId, Parser, Service};
    ///
    /// let (user, driver) = ("sip:alice@example.org".parse()?, "sip:driver-42@example.org".parse()?);
    /// let request = set_aliases(Service::Mcptt, &user, &ClientId::fresh(), [driver]);
    /// let message = request.to_message();
    ///
    /// let received = Parser::lenient().parse_request("PUBLISH", message.headers(), message.body())?;
    /// assert_eq!(received.request, Incoming::PublishAliases(request.body));
    ///
    /// let error = Parser::lenient().parse_request("PUBLISH", message.headers(), &message.body()[..99]).unwrap_err();
    /// assert_eq!(error.response().status, 400);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The body or a part is refused, or a rule is broken at error level.
    pub fn parse_request(
        &self,
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<Received, RequestError> {
        let headers = RequestHeaders::read(method, headers).map_err(RequestError::of_framing)?;
        let body = ReadBody::read_without_keys(self, &headers, body.as_ref())
            .map_err(RequestError::of_framing)?;
        body.into_received(&headers)
    }
}

impl ReadBody {
    pub(super) fn into_received(self, headers: &RequestHeaders) -> Result<Received, RequestError> {
        let keeps_document = self.parser.keeps_document;
        self.examine(headers, Places::Skip).into_received(headers, keeps_document)
    }
}

impl ExaminedRequest {
    fn into_received(
        self,
        headers: &RequestHeaders,
        keeps_document: bool,
    ) -> Result<Received, RequestError> {
        let needs_keys = self.is_ours()
            && !headers.is_pending()
            && matches!(self.confidentiality, Confidentiality::Encrypted { .. });
        let (mut repairs, mut violations) = (self.repairs, self.violations);
        // A change on the way may have broken the XML too. The sender has to hear of the signature.
        if violations.has_error_under(Rule::RequestSigned) {
            return Err(RequestError::of_rules(violations, headers));
        }

        let (mut info, mut filter, mut main_body) = (None, None, None);
        let mut parts = Vec::with_capacity(self.parts.len());
        let mut signed_parts = Vec::new();
        for (index, part) in self.parts.into_iter().enumerate() {
            if part.is_signed {
                signed_parts.push(index);
            }
            if let Some(body) = part.body {
                let body = body.map_err(|error| RequestError::of_part(error, &part.raw))?;
                repairs.append(body.repairs);
                violations.append(body.violations);
                match body.document {
                    PartDocument::Info(document) if self.indexes.info == Some(index) => {
                        info = Some(document)
                    }
                    PartDocument::Filter(document) if self.indexes.filter == Some(index) => {
                        filter = Some(document)
                    }
                    document if self.indexes.main_body == Some(index) => main_body = Some(document),
                    _ => {}
                }
            }
            parts.push(part.raw);
        }

        let document = match &main_body {
            _ if !keeps_document || headers.is_pending() => None,
            Some(PartDocument::Presence(presence)) => {
                Some(Box::new(Document::Presence((**presence).clone())))
            }
            Some(PartDocument::Settings(settings)) => {
                Some(Box::new(Document::Settings(settings.clone())))
            }
            _ => None,
        };
        let is_other_notify = self.classified == Some(Classified::NotMc)
            && headers.method == SipMethod::Notify
            && headers.event.is_some();
        let ordinary_presence =
            match main_body.take_if(|_| is_other_notify && !headers.is_pending()) {
                Some(PartDocument::Presence(presence)) => Some(presence),
                _ => None,
            };
        let request = if violations.has_errors() {
            None
        } else if needs_keys {
            Some(Incoming::Encrypted)
        } else {
            self.classified.and_then(|classified| {
                Incoming::from_valid(
                    classified,
                    self.certain_kind,
                    headers.expires,
                    info.as_deref(),
                    filter.as_ref(),
                    main_body,
                )
            })
        };
        let Some(request) = request else {
            return Err(RequestError::of_rules(violations, headers));
        };
        Ok(Received {
            request,
            service: self.service.unwrap_or_default(),
            expires: self.expires,
            event_id: headers.event_id.clone(),
            subscription_state: headers.subscription_state.clone(),
            info,
            filter,
            document,
            confidentiality: self.confidentiality,
            integrity: self.integrity,
            repairs,
            warnings: violations,
            parts,
            signed_parts,
            key_owner: self.key_owner,
            ordinary_presence,
        })
    }
}
