//! A radio: it publishes, subscribes and reads notifications, and prints what it does.

use anyhow::{Result, ensure};
use mcptt_codec::body::Body;
use mcptt_codec::procedure::{self, ALIAS_STATUS_REQUEST_TYPE, Headers, Package, Subscription};
use mcptt_codec::{ClientId, Kind, ParsedBody, Parser, Service, UserId};
use rsipstack::sip::{Method, Response, Uri};

use crate::multipart::{Info, Parts, pack};
use crate::sip::{Dialog, Field, Node, header, reply};

pub struct Client {
    name: &'static str,
    pub user: UserId,
    pub id: ClientId,
    node: Node,
    server: Uri,
}

impl Client {
    pub async fn start(name: &'static str, server: &Uri) -> Result<Self> {
        let user: UserId = format!("sip:{name}@mcptt.example.org").parse()?;
        Ok(Self {
            name,
            user,
            id: ClientId::fresh(),
            node: Node::start().await?,
            server: server.clone(),
        })
    }

    pub async fn publish(&self, request: &procedure::Request<impl Body>) -> Result<Response> {
        self.publish_xml(request, request.body.to_xml()).await
    }

    /// Sends `xml` in place of the request's body.
    pub async fn publish_xml<B: Body>(
        &self,
        request: &procedure::Request<B>,
        xml: String,
    ) -> Result<Response> {
        let content = pack(&Info::about(&self.user), Some((request.content_type, xml)));
        self.send(Method::Publish, B::KIND, request.headers, content).await
    }

    pub async fn subscribe(&self, kind: Kind, subscription: Subscription) -> Result<Response> {
        let package = if kind == Kind::Settings { Package::Settings } else { Package::Presence };
        let mut info = Info::about(&self.user);
        info.request_type =
            (kind == Kind::UserAliases).then(|| ALIAS_STATUS_REQUEST_TYPE.to_owned());
        let headers = procedure::subscribe(Service::Mcptt, package, subscription);
        self.send(Method::Subscribe, kind, headers, pack(&info, None)).await
    }

    /// Subscribes before there is any state, so the first NOTIFY tells nothing.
    pub async fn watch(&mut self, kind: Kind) -> Result<()> {
        ensure!(self.subscribe(kind, Subscription::Start).await?.status_code.code() == 200);
        self.next_notify().await?;
        println!("  {:7}<- NOTIFY, with no state yet", self.name);
        Ok(())
    }

    /// Waits for a NOTIFY, and prints what `describe` makes of its body.
    pub async fn notified<B: Body>(&mut self, describe: impl Fn(&B) -> String) -> Result<B> {
        let parts = self.next_notify().await?;
        let parsed: ParsedBody<B> = Parser::strict()
            .parse_body(parts.get(B::KIND.media_type())?, mcptt_codec::Method::Notify)?;
        ensure!(
            parsed.warnings.is_empty(),
            "the server's body has warnings: {:?}",
            parsed.warnings
        );
        println!("  {:7}<- NOTIFY {}", self.name, describe(&parsed.body));
        Ok(parsed.body)
    }

    async fn next_notify(&mut self) -> Result<Parts> {
        let mut transaction = self.node.receive().await?;
        ensure!(transaction.original.method == Method::Notify);
        reply(&mut transaction, 200, Vec::new()).await?;
        Parts::of(&transaction.original)
    }

    async fn send(
        &self,
        method: Method,
        kind: Kind,
        headers: Headers,
        (content_type, content): (Field, String),
    ) -> Result<Response> {
        println!(
            "  {:7}-> {method} {kind}, Expires: {}",
            self.name,
            headers.expires.unwrap_or_default()
        );
        let fields: Vec<Field> =
            headers.iter().chain([self.node.contact(), content_type]).collect();
        let dialog = &mut Dialog::start(&self.server, self.user.as_str());
        let response = self.node.send(dialog, method, fields, content).await?;
        let minimum = header(&response.headers, "Min-Expires")
            .map(|seconds| format!(", Min-Expires: {seconds}"));
        println!("  {:7}<- {}{}", self.name, response.status_code, minimum.unwrap_or_default());
        Ok(response)
    }
}
