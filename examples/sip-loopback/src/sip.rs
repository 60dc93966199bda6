//! The little SIP that the story needs, over rsipstack's transactions on UDP.

use anyhow::{Context, Result, bail};
use rsipstack::EndpointBuilder;
use rsipstack::sip::headers::make_header;
use rsipstack::sip::{Header, Headers, Method, Request, Response, SipMessage, Uri, Version};
use rsipstack::transaction::endpoint::EndpointInnerRef;
use rsipstack::transaction::key::{TransactionKey, TransactionRole};
use rsipstack::transaction::transaction::Transaction;
use rsipstack::transaction::{TransactionReceiver, random_text};
use rsipstack::transport::TransportLayer;
use rsipstack::transport::udp::UdpConnection;

/// A header's name and value, as mcptt-codec gives them.
pub type Field = (&'static str, String);

pub fn header<'a>(headers: &'a Headers, name: &str) -> Option<&'a str> {
    headers.iter().find(|header| header.name().eq_ignore_ascii_case(name)).map(Header::value)
}

fn required(request: &Request, name: &str) -> Result<String> {
    header(&request.headers, name).map(str::to_owned).with_context(|| format!("no {name} header"))
}

fn to_headers(fields: impl IntoIterator<Item = Field>) -> Vec<Header> {
    fields.into_iter().map(|(name, value)| make_header(name, value)).collect()
}

/// Where a request goes, and the headers that tie it to the others of its dialog.
pub struct Dialog {
    target: Uri,
    from: String,
    to: String,
    call_id: String,
    sequence: u32,
}

impl Dialog {
    /// For a user's request about itself.
    pub fn start(server: &Uri, user: &str) -> Self {
        let (from, to) = (format!("<{user}>;tag={}", random_text(8)), format!("<{user}>"));
        Self { target: server.clone(), from, to, call_id: random_text(16), sequence: 0 }
    }

    /// The notifier's side of a SUBSCRIBE that was answered, and so has its To tag.
    pub fn accept(subscribe: &Request) -> Result<Self> {
        Ok(Self {
            target: required(subscribe, "Contact")?.trim_matches(['<', '>']).try_into()?,
            from: required(subscribe, "To")?,
            to: required(subscribe, "From")?,
            call_id: required(subscribe, "Call-ID")?,
            sequence: 0,
        })
    }
}

/// A SIP endpoint on 127.0.0.1, at a port that the system picks.
pub struct Node {
    pub uri: Uri,
    endpoint: EndpointInnerRef,
    incoming: TransactionReceiver,
}

impl Node {
    pub async fn start() -> Result<Self> {
        let socket: UdpConnection =
            UdpConnection::create_connection("127.0.0.1:0".parse()?, None, None).await?;
        let uri: Uri = socket.get_addr().into();
        let transport: TransportLayer = TransportLayer::new(Default::default());
        transport.add_transport(socket.into());
        let endpoint = EndpointBuilder::new().with_transport_layer(transport).build();
        let node = Self {
            uri,
            endpoint: endpoint.inner.clone(),
            incoming: endpoint.incoming_transactions()?,
        };
        tokio::spawn(async move { endpoint.serve().await });
        Ok(node)
    }

    pub fn contact(&self) -> Field {
        ("Contact", format!("<{}>", self.uri))
    }

    /// Sends a request, and waits for its final response.
    pub async fn send(
        &self,
        dialog: &mut Dialog,
        method: Method,
        fields: Vec<Field>,
        body: String,
    ) -> Result<Response> {
        dialog.sequence += 1;
        let mut headers = vec![Header::Via(self.endpoint.get_via(None, None)?.into())];
        headers.extend(to_headers([
            ("Max-Forwards", "70".to_owned()),
            ("From", dialog.from.clone()),
            ("To", dialog.to.clone()),
            ("Call-ID", dialog.call_id.clone()),
            ("CSeq", format!("{} {method}", dialog.sequence)),
        ]));
        headers.extend(to_headers(fields));
        let (uri, headers, body) = (dialog.target.clone(), headers.into(), body.into_bytes());
        let request = Request { method, uri, headers, body, version: Version::V2 };
        let key = TransactionKey::from_request(&request, TransactionRole::Client)?;
        let mut transaction = Transaction::new_client(key, request, self.endpoint.clone(), None);
        transaction.send().await?;
        while let Some(message) = transaction.receive().await {
            match message {
                SipMessage::Response(response) if response.status_code.code() >= 200 => {
                    return Ok(response);
                }
                _ => {}
            }
        }
        bail!("{method} got no final response")
    }

    pub async fn receive(&mut self) -> Result<Transaction> {
        self.incoming.recv().await.context("the endpoint stopped")
    }
}

pub async fn reply(transaction: &mut Transaction, status: u16, fields: Vec<Field>) -> Result<()> {
    Ok(transaction.reply_with(status.into(), to_headers(fields), None).await?)
}
