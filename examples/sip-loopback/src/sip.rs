//! The little SIP that the example needs, over rsipstack's transactions on UDP.

use anyhow::{Context, Result, bail};
use mcptt_codec::Parser;
use mcptt_codec::procedure::{self, Message, Received, RequestError};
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

/// A status code, and the headers that go with it.
pub type Answer = (u16, Vec<(&'static str, String)>);

pub fn answer(response: procedure::Response) -> Answer {
    let warning =
        response.warning_text.map(|text| ("Warning", format!("399 localhost \"{text}\"")));
    (response.status, response.headers().chain(warning).collect())
}

pub fn parse(parser: Parser, request: &Request) -> Result<Received, RequestError> {
    let headers = request.headers.iter().map(|header| (header.name(), header.value()));
    parser.parse_request(&request.method.to_string(), headers, &request.body)
}

/// Where a request goes, and the headers that tie it to the others of its dialog.
#[derive(Clone)]
pub struct Dialog {
    target: Uri,
    from: String,
    to: String,
    call_id: String,
    sequence: u32,
}

impl Dialog {
    pub fn start(server: &Uri, user: &str) -> Self {
        let (from, to) = (format!("<{user}>;tag={}", random_text(8)), format!("<{user}>"));
        Self { target: server.clone(), from, to, call_id: random_text(16), sequence: 0 }
    }

    /// The notifier's side of a SUBSCRIBE that was given its To tag.
    pub fn accept(subscribe: &Headers) -> Result<Self> {
        let [from, to, call_id] =
            ["To", "From", "Call-ID"].map(|name| header(subscribe, name).to_owned());
        Ok(Self {
            target: address(subscribe, "Contact").try_into()?,
            from,
            to,
            call_id,
            sequence: 0,
        })
    }

    /// Whether a request that came in is in this dialog (RFC 3261, 12.2.2).
    pub fn has(&self, request: &Headers) -> bool {
        let tag = |value: &'_ str| {
            value.split(';').find_map(|it| Some(it.trim().strip_prefix("tag=")?.to_owned()))
        };
        header(request, "Call-ID") == self.call_id
            && [("From", &self.to), ("To", &self.from)]
                .iter()
                .all(|(name, own)| tag(header(request, name)) == tag(own))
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
    pub sender: Sender,
    pub incoming: TransactionReceiver,
}

#[derive(Clone)]
pub struct Sender {
    pub uri: Uri,
    endpoint: EndpointInnerRef,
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
            sender: Sender { uri, endpoint: endpoint.inner.clone() },
            incoming: endpoint.incoming_transactions()?,
        };
        tokio::spawn(async move { endpoint.serve().await });
        Ok(node)
    }
}

impl Sender {
    pub fn contact(&self) -> Header {
        make_header("Contact", format!("<{}>", self.uri))
    }

    /// Waits for the final response.
    pub async fn send(self, mut request: Request) -> Result<Response> {
        request
            .headers
            .extend(vec![Header::Via(self.endpoint.get_via(None, None)?.into()), self.contact()]);
        let key = TransactionKey::from_request(&request, TransactionRole::Client)?;
        let mut transaction = Transaction::new_client(key, request, self.endpoint, None);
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
