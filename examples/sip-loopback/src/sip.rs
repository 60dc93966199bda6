//! The little SIP that the example needs, over rsipstack's transactions on UDP.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, bail};
use chrono::{DateTime, Utc};
use mcptt_codec::Parser;
use mcptt_codec::procedure::{
    Message, Received, ReceivedResponse, RequestError, ResponseError, ResponseMessage,
};
use rsipstack::EndpointBuilder;
use rsipstack::sip::headers::make_header;
use rsipstack::sip::{Header, Headers, Request, Response, SipMessage, Uri, Version};
use rsipstack::transaction::endpoint::EndpointInnerRef;
use rsipstack::transaction::key::{TransactionKey, TransactionRole};
use rsipstack::transaction::transaction::Transaction;
use rsipstack::transaction::{TransactionReceiver, random_text};
use rsipstack::transport::TransportLayer;
use rsipstack::transport::udp::UdpConnection;

/// The header's value, or nothing if it is missing.
pub fn header<'a>(headers: &'a Headers, name: &str) -> &'a str {
    headers.iter().find(|header| header.name().eq_ignore_ascii_case(name)).map_or("", Header::value)
}

/// The URI in a header such as From.
pub fn address<'a>(headers: &'a Headers, name: &str) -> &'a str {
    let value = header(headers, name);
    let (start, end) = value.find('<').map_or((0, ';'), |at| (at + 1, '>'));
    value[start..].split(end).next().unwrap_or_default()
}

/// The event package, without its parameters.
pub fn event(headers: &Headers) -> String {
    header(headers, "Event").split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

pub fn now() -> DateTime<Utc> {
    SystemTime::now().into()
}

/// Waits for a state's `poll_timeout`, but at most a minute, since the clock may be set meanwhile.
pub async fn sleep_until(time: Option<DateTime<Utc>>) {
    let minute = Duration::from_secs(60);
    let wait = time.map_or(minute, |time| (time - now()).to_std().unwrap_or_default());
    tokio::time::sleep(wait.min(minute)).await;
}

/// A response that is the stack's own.
pub fn status(status: u16) -> Result<ResponseMessage> {
    Ok(ResponseMessage::new(status, "")?)
}

pub fn parse_request(parser: Parser, request: &Request) -> Result<Received, RequestError> {
    let headers = request.headers.iter().map(|header| (header.name(), header.value()));
    parser.parse_request(&request.method.to_string(), headers, &request.body)
}

pub fn parse_response(response: &Response) -> ReceivedResponse {
    let headers = response.headers.iter().map(|header| (header.name(), header.value()));
    let parsed =
        Parser::lenient().parse_response(response.status_code.code(), headers, &response.body);
    parsed.unwrap_or_else(ResponseError::without_body)
}

fn tag(value: &str) -> Option<&str> {
    value.split(';').find_map(|parameter| parameter.trim().strip_prefix("tag="))
}

/// Where a request goes, and the headers that tie it to the others of its dialog.
#[derive(Clone)]
pub struct Dialog {
    target: Uri,
    from: String,
    to: String,
    call_id: String,
    sequence: u32,
    remote_sequence: u32,
}

impl Dialog {
    pub fn start(peer: &Uri, identity: &str) -> Self {
        let (from, to) = (format!("<{identity}>;tag={}", random_text(8)), format!("<{peer}>"));
        Self {
            target: peer.clone(),
            from,
            to,
            call_id: random_text(16),
            sequence: 0,
            remote_sequence: 0,
        }
    }

    /// The notifier's side of a SUBSCRIBE that was given its To tag.
    pub fn accept(subscribe: &Headers) -> Result<Self> {
        let [from, to, call_id] =
            ["To", "From", "Call-ID"].map(|name| header(subscribe, name).to_owned());
        let target = address(subscribe, "Contact").try_into()?;
        Ok(Self { target, from, to, call_id, sequence: 0, remote_sequence: 0 })
    }

    /// Learns the peer's tag and Contact from its 200 or its first NOTIFY, whichever comes first
    /// (RFC 6665, 4.1.2.4). `peer` names the header that has its tag.
    pub fn confirm(&mut self, headers: &Headers, peer: &str) {
        if tag(&self.to).is_none() {
            self.to = header(headers, peer).to_owned();
            if let Ok(contact) = address(headers, "Contact").try_into() {
                self.target = contact;
            }
        }
    }

    pub fn call_id(&self) -> &str {
        &self.call_id
    }

    /// Whether a request that came in is in this dialog (RFC 3261, 12.2.2).
    pub fn has(&self, request: &Headers) -> bool {
        header(request, "Call-ID") == self.call_id
            && tag(header(request, "To")) == tag(&self.from)
            && tag(&self.to).is_none_or(|known| Some(known) == tag(header(request, "From")))
    }

    /// Notes a request's CSeq. Returns false if a later request has come before it.
    pub fn take_in_order(&mut self, request: &Headers) -> bool {
        let number = header(request, "CSeq")
            .split_whitespace()
            .next()
            .and_then(|number| number.parse().ok());
        self.remote_sequence = self.remote_sequence.max(number.unwrap_or(0));
        number == Some(self.remote_sequence)
    }

    /// Adds to a message what the stack owns.
    pub fn request(&mut self, message: &Message, more: &[(&str, &str)]) -> Result<Request> {
        self.sequence += 1;
        let sequence = format!("{} {}", self.sequence, message.method());
        let own = [
            ("Max-Forwards", "70"),
            ("From", &self.from),
            ("To", &self.to),
            ("Call-ID", &self.call_id),
            ("CSeq", &sequence),
        ];
        let headers = own.into_iter().chain(message.headers()).chain(more.iter().copied());
        let headers: Vec<_> =
            headers.map(|(name, value)| make_header(name, value.to_owned())).collect();
        let (method, body) = (message.method().parse()?, message.body().to_vec());
        Ok(Request {
            method,
            uri: self.target.clone(),
            headers: headers.into(),
            body,
            version: Version::V2,
        })
    }
}

/// A SIP endpoint on 127.0.0.1.
pub struct Node {
    pub endpoint: Endpoint,
    pub incoming: TransactionReceiver,
}

#[derive(Clone)]
pub struct Endpoint {
    pub uri: Uri,
    inner: EndpointInnerRef,
}

impl Node {
    /// With port 0, the system picks one.
    pub async fn start(port: u16) -> Result<Self> {
        let socket =
            UdpConnection::create_connection(([127, 0, 0, 1], port).into(), None, None).await;
        let socket = socket.with_context(|| format!("cannot listen on port {port}"))?;
        let (uri, transport) = (socket.get_addr().into(), TransportLayer::new(Default::default()));
        transport.add_transport(socket.into());
        let endpoint = EndpointBuilder::new().with_transport_layer(transport).build();
        let node = Self {
            endpoint: Endpoint { uri, inner: endpoint.inner.clone() },
            incoming: endpoint.incoming_transactions()?,
        };
        tokio::spawn(async move { endpoint.serve().await });
        Ok(node)
    }
}

impl Endpoint {
    fn contact(&self) -> Header {
        make_header("Contact", format!("<{}>", self.uri))
    }

    /// `more` are headers that only a stack gives, such as Allow.
    pub async fn reply(
        &self,
        mut transaction: Transaction,
        response: ResponseMessage,
        more: &[(&str, &str)],
    ) -> Result<()> {
        let response = response.with_warning_agent("localhost")?;
        let mut headers = vec![self.contact()];
        headers
            .extend(response.headers().map(|(name, value)| make_header(name, value.into_owned())));
        headers.extend(more.iter().map(|&(name, value)| make_header(name, value.to_owned())));
        let body = if response.body().is_empty() { None } else { Some(response.body().to_vec()) };
        Ok(transaction.reply_with(response.status().into(), headers, body).await?)
    }

    /// Waits for the final response.
    pub async fn send(self, mut request: Request) -> Result<Response> {
        request
            .headers
            .extend(vec![Header::Via(self.inner.get_via(None, None)?.into()), self.contact()]);
        let key = TransactionKey::from_request(&request, TransactionRole::Client)?;
        let mut transaction = Transaction::new_client(key, request, self.inner, None);
        transaction.send().await?;
        while let Some(message) = transaction.receive().await {
            match message {
                SipMessage::Response(response) if response.status_code.code() >= 200 => {
                    return Ok(response);
                }
                _ => {}
            }
        }
        bail!("no final response came")
    }
}
