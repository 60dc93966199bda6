//! A radio: a client's state on a SIP endpoint. It can send requests of its own making too.

use anyhow::{Context, Result, ensure};
use mcptt_codec::client::{Action, Client, Config, Event};
use mcptt_codec::procedure::{
    Incoming, Message, ReceivedResponse, Subscription, Topic, subscribe_to,
};
use mcptt_codec::{ClientId, Parser, PublishId, Service};
use rsipstack::sip::{Request, Uri};
use rsipstack::transaction::transaction::Transaction;

use crate::requester::{Notified, Requester};
use crate::sip::{Dialog, Node, header, now, parse_request, parse_response, sleep_until, status};

const SERVICE: Service = Service::Mcptt;

pub struct Radio {
    name: &'static str,
    pub client: Client,
    node: Node,
    server: Uri,
    requester: Requester,
}

impl Radio {
    pub async fn start(name: &'static str, server: Uri) -> Result<Self> {
        let (user, node) = (format!("sip:{name}@mcptt.example.org"), Node::start(0).await?);
        let client = Client::new(
            SERVICE,
            user.parse()?,
            ClientId::fresh(),
            Config::default(),
            PublishId::fresh(),
            now(),
        )?;
        let requester = Requester::new(node.endpoint.clone(), server.clone(), user);
        Ok(Self { name, client, node, server, requester })
    }

    /// Drives the client until it has something to tell its user.
    pub async fn next_event(&mut self) -> Result<Event> {
        loop {
            while let Some(Action::Send(outgoing)) = self.client.poll_action() {
                self.requester.send(SERVICE, outgoing)?;
            }
            if let Some(event) = self.client.poll_event() {
                return Ok(event);
            }
            tokio::select! {
                transaction = self.node.incoming.recv() => self.answer_notify(transaction.context("the endpoint stopped")?).await?,
                Some(answered) = self.requester.next_answer() => {
                    self.client.handle_response(&answered.transaction, &answered.response, now());
                }
                () = sleep_until(self.client.poll_timeout()) => self.client.handle_timeout(now()),
            }
        }
    }

    async fn answer_notify(&mut self, transaction: Transaction) -> Result<()> {
        let response = match self.requester.read_notify(&transaction.original)? {
            Ok(Notified { topic, received, .. }) => {
                self.client.handle_notify(&topic, &received, now())
            }
            Err(refusal) => refusal,
        };
        self.node.endpoint.reply(transaction, response, &[]).await
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// A request that the client's state knows nothing of.
    pub fn request(&self, message: &Message, more: &[(&str, &str)]) -> Result<Request> {
        Dialog::start(&self.server, self.client.user().as_str()).request(message, more)
    }

    pub async fn send(&self, request: Request, expected: u16) -> Result<ReceivedResponse> {
        let method = request.method;
        let response = parse_response(&self.node.endpoint.clone().send(request).await?);
        println!("  {:6} {method} -> {}", self.name, response.status);
        ensure!(response.status == expected, "expected {expected}");
        Ok(response)
    }

    /// Subscribes without the client's state, and answers the first NOTIFY with `answer`.
    pub async fn watch(
        &mut self,
        topic: Topic,
        purpose: Subscription,
        answer: u16,
    ) -> Result<Incoming> {
        let request =
            self.request(&subscribe_to(SERVICE, &topic, purpose)?.with_event_id("7")?, &[])?;
        let call_id = header(&request.headers, "Call-ID").to_owned();
        self.send(request, 200).await?;
        loop {
            let transaction = self.next_request().await?;
            if header(&transaction.original.headers, "Call-ID") != call_id {
                self.answer_notify(transaction).await?;
                continue;
            }
            let received =
                parse_request(Parser::lenient().subscription(topic.kind()), &transaction.original)?;
            ensure!(received.event_id.as_deref() == Some("7"), "expected the Event's id");
            self.node.endpoint.reply(transaction, status(answer)?, &[]).await?;
            return Ok(received.request);
        }
    }

    pub async fn next_request(&mut self) -> Result<Transaction> {
        self.node.incoming.recv().await.context("the endpoint stopped")
    }
}
