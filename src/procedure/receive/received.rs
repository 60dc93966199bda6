//! From a judged request to the typed one.

use super::error::RequestError;
use super::examine::{ExaminedRequest, Judged};
use super::head::Head;
use super::incoming::Incoming;
use super::reading::Reading;
use crate::diagnostic::Repairs;
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::parser::Parser;
use crate::format::part::PartDocument;
use crate::mime::Part;
use crate::rules::{Confidentiality, Integrity, Rule, Violations};
use crate::value::Service;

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
    /// Its info part, with the parameters that `request` has no use for.
    pub info: Option<Box<Info>>,
    /// Its filter, by which to [`narrow`](Filter::narrow) each NOTIFY.
    pub filter: Option<Filter>,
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
}

impl Parser {
    /// Reads a whole request from its method, its headers as names and values, and its body.
    ///
    /// Pass all the headers. It uses Event, Expires, P-Preferred-Service, P-Asserted-Service,
    /// SIP-If-Match, To, and those that start with `Content-`, in their compact forms too.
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
        let head = Head::read(method, headers).map_err(RequestError::of_framing)?;
        Reading::unchecked(self, &head, body.as_ref())
            .map_err(RequestError::of_framing)?
            .judge(false)
            .into_received(&head)
    }
}

impl Judged {
    pub(super) fn into_received(self, head: &Head) -> Result<Received, RequestError> {
        let Self { examined, row, roles } = self;
        let is_hidden = examined.is_ours()
            && matches!(examined.confidentiality, Confidentiality::Encrypted { .. });
        let ExaminedRequest {
            service,
            expires,
            confidentiality,
            integrity,
            mut repairs,
            mut violations,
            ..
        } = examined;
        if violations.errors().any(|error| error.rule() == Rule::RequestSigned) {
            return Err(RequestError::of_rules(violations, head));
        }
        let (mut info, mut filter, mut list) = (None, None, None);
        let mut parts = Vec::with_capacity(examined.parts.len());
        for (index, part) in examined.parts.into_iter().enumerate() {
            if let Some(body) = part.body {
                let body = body.map_err(|error| RequestError::of_part(error, &part.raw))?;
                repairs.append(body.repairs);
                violations.append(body.violations);
                match body.document {
                    PartDocument::Info(it) if roles.info == Some(index) => info = Some(it),
                    PartDocument::Filter(it) if roles.filter == Some(index) => filter = Some(it),
                    document if roles.list == Some(index) => list = Some(document),
                    _ => {}
                }
            }
            parts.push(part.raw);
        }
        let request = match row {
            _ if violations.has_errors() => None,
            _ if is_hidden => Some(Incoming::Encrypted),
            row => row.and_then(|row| row.with_list(list)),
        };
        let Some(request) = request else { return Err(RequestError::of_rules(violations, head)) };
        Ok(Received {
            request,
            service: service.unwrap_or_default(),
            expires,
            event_id: head.event_id.clone(),
            info,
            filter,
            confidentiality,
            integrity,
            repairs,
            warnings: violations,
            parts,
        })
    }
}
