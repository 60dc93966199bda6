//! A radio: it sends requests and reads notifications, and prints what it does.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use mcptt_codec::procedure::{Incoming, Message, Subscription, Topic, subscribe_to};
use mcptt_codec::{ClientId, Kind, Parser, Service, UserId};
use rsipstack::sip::{Request, Response, Uri};

use crate::sip::{Dialog, Node, header, parse};

const EVENT_ID: &str = "7";

pub struct Client {
    name: &'static str,
    pub user: UserId,
    pub id: ClientId,
    node: Node,
    server: Uri,
    /// The kind of each subscription, by its Call-ID.
    kinds: HashMap<String, Kind>,
}

impl Client {
    pub async fn start(name: &'static str, server: Uri) -> Result<Self> {
        let user = format!("sip:{name}@mcptt.example.org").parse()?;
        Ok(Self {
            name,
            user,
            id: ClientId::fresh(),
            node: Node::start(0).await?,
            server,
            kinds: HashMap::new(),
        })
    }

    pub fn request(&self, message: &Message, more: &[(&str, &str)]) -> Result<Request> {
        Dialog::start(&self.server, self.user.as_str()).request(message, more)
    }

    pub async fn send(&self, request: Request, expected: u16) -> Result<Response> {
        let method = request.method;
        let response = self.node.sender.clone().send(request).await?;
        println!("  {:6} {method} -> {}", self.name, response.status_code);
        ensure!(response.status_code.code() == expected, "expected {expected}");
        Ok(response)
    }

    /// Sends a message that is accepted, and returns the NOTIFY that follows.
    pub async fn ask(&mut self, message: Message) -> Result<Incoming> {
        self.send(self.request(&message, &[])?, 200).await?;
        self.notified().await
    }

    pub async fn subscribe(
        &mut self,
        topic: Topic,
        subscription: Subscription,
    ) -> Result<Incoming> {
        let request = self.request(
            &subscribe_to(Service::Mcptt, &topic, subscription)?.with_event_id(EVENT_ID)?,
            &[],
        )?;
        self.kinds.insert(header(&request.headers, "Call-ID").to_owned(), topic.kind());
        self.send(request, 200).await?;
        self.notified().await
    }

    pub async fn notified(&mut self) -> Result<Incoming> {
        self.answer_notify(200).await
    }

    pub async fn answer_notify(&mut self, status: u16) -> Result<Incoming> {
        let mut transaction = self.node.incoming.recv().await.context("the endpoint stopped")?;
        transaction.reply(status.into()).await?;
        let kind = self
            .kinds
            .get(header(&transaction.original.headers, "Call-ID"))
            .context("an unknown dialog")?;
        println!("  {:6} is notified of {kind}", self.name);
        let received = parse(Parser::strict().subscription(*kind), &transaction.original)?;
        ensure!(received.event_id.as_deref() == Some(EVENT_ID), "expected the Event's id");
        Ok(received.request)
    }
}
