//! Answers each request from the store, and notifies those whose topic has changed.

use std::collections::HashMap;

use anyhow::{Context, Result};
use mcptt_codec::procedure::{
    Incoming, MAX_EXPIRES, Message, Received, Response, Topic, decide_expires,
};
use mcptt_codec::{Filter, Parser, Service, UserId};
use rsipstack::sip::Method;
use rsipstack::sip::headers::make_header;
use rsipstack::transaction::random_text;
use rsipstack::transaction::transaction::Transaction;

use crate::sip::{Dialog, Node, Sender, address, header, parse};
use crate::store::Store;

/// A status code, and the headers that go with it.
type Answer = (u16, Vec<(&'static str, String)>);

struct Subscription {
    service: Service,
    topic: Topic,
    filter: Option<Filter>,
    dialog: Dialog,
    expires: u32,
    told: Option<Message>,
}

struct Server {
    sender: Sender,
    store: Store,
    subscriptions: Vec<Subscription>,
    /// What each entity tag names.
    publications: HashMap<String, (UserId, Incoming)>,
    logs: bool,
}

pub async fn run(Node { sender, mut incoming }: Node, logs: bool) -> Result<()> {
    let mut server = Server {
        sender,
        store: Store::default(),
        subscriptions: Vec::new(),
        publications: HashMap::new(),
        logs,
    };
    loop {
        let mut transaction = incoming.recv().await.context("the endpoint stopped")?;
        if let Err(error) = server.serve(&mut transaction).await {
            println!("  server {}", error.to_string().escape_debug());
        }
    }
}

fn answer(response: Response) -> Answer {
    (response.status, response.headers().collect())
}

impl Server {
    async fn serve(&mut self, transaction: &mut Transaction) -> Result<()> {
        let request = transaction.original.clone();
        let received = parse(Parser::lenient(), &request);
        let (status, headers) = match (&received, request.method) {
            (_, Method::Ack) => return Ok(()),
            (Ok(received), Method::Publish) => self.publish(received, &request.headers),
            (Ok(received), Method::Subscribe) => self.subscribe(received, &request.headers),
            (Ok(_), _) => (405, vec![("Allow", "PUBLISH, SUBSCRIBE".to_owned())]),
            (Err(error), _) => answer(error.response()),
        };
        match &received {
            Err(error) => println!("  server {error}"),
            Ok(it) if self.logs => println!("  server {status} to {:?}", it.request),
            Ok(_) => {}
        }
        let headers = headers.into_iter().map(|(name, value)| make_header(name, value));
        transaction
            .reply_with(status.into(), headers.chain([self.sender.contact()]).collect(), None)
            .await?;
        if let (
            200,
            Ok(Received { request: Incoming::Subscribe(topic), service, filter, expires, .. }),
        ) = (status, received)
        {
            let (new, expires) =
                (Dialog::accept(&transaction.original.headers)?, expires.unwrap_or(MAX_EXPIRES));
            let old =
                self.subscriptions.extract_if(.., |old| old.dialog.call_id == new.call_id).next();
            let dialog = old.map_or(new, |old| old.dialog);
            self.subscriptions.push(Subscription {
                service,
                topic,
                filter,
                dialog,
                expires,
                told: None,
            });
        }
        self.notify()
    }

    fn publish(&mut self, received: &Received, headers: &rsipstack::sip::Headers) -> Answer {
        let (response, old_tag) =
            (decide_expires(received.expires), header(headers, "SIP-If-Match"));
        let (sender, request) = match (&received.request, address(headers, "From").parse()) {
            (Incoming::NotOurs, _) => return (489, Vec::new()),
            (_, Err(_)) => return (400, Vec::new()),
            _ if !response.is_success() => return answer(response),
            (Incoming::Refresh, _) => match self.publications.remove(old_tag) {
                Some(publication) => publication,
                None => return (412, Vec::new()),
            },
            (request, Ok(sender)) => (sender, request.clone()),
        };
        let is_ending = received.expires == Some(0);
        if (is_ending || received.request != Incoming::Refresh)
            && !self.store.apply(&sender, request.clone(), is_ending)
        {
            return (403, Vec::new());
        }
        let tag = random_text(8);
        self.publications.remove(old_tag);
        self.publications.extend((!is_ending).then(|| (tag.clone(), (sender, request))));
        (200, response.headers().chain([("SIP-ETag", tag)]).collect())
    }

    fn subscribe(&mut self, received: &Received, headers: &rsipstack::sip::Headers) -> Answer {
        let expires = received.expires.unwrap_or(MAX_EXPIRES);
        let known = self
            .subscriptions
            .iter_mut()
            .find(|it| it.dialog.call_id == header(headers, "Call-ID"));
        match (&received.request, known) {
            _ if received.filter.as_ref().is_some_and(|filter| !filter.is_understood()) => {
                return (488, Vec::new());
            }
            (Incoming::Subscribe(_), _) if Dialog::accept(headers).is_err() => {
                return (400, Vec::new());
            }
            (Incoming::Subscribe(_), _) => {}
            (Incoming::Refresh, Some(known)) => {
                (known.expires, known.told) = (expires, None);
                known.filter = received.filter.clone().or(known.filter.take());
            }
            (Incoming::Refresh, None) => return (481, Vec::new()),
            (Incoming::NotOurs, _) => return (489, Vec::new()),
            _ => return (403, Vec::new()),
        }
        (200, vec![("Expires", expires.to_string())])
    }

    /// A subscriber that does not answer holds up no one.
    fn notify(&mut self) -> Result<()> {
        for it in &mut self.subscriptions {
            let message = self.store.tell(it.service, &it.topic, it.filter.as_ref());
            if it.told.as_ref() != Some(&message) {
                let state = if it.expires == 0 {
                    "terminated;reason=timeout".to_owned()
                } else {
                    format!("active;expires={}", it.expires)
                };
                tokio::spawn(
                    self.sender
                        .clone()
                        .send(it.dialog.request(&message, &[("Subscription-State", &state)])?),
                );
                it.told = Some(message);
            }
        }
        self.subscriptions.retain(|it| it.expires > 0);
        Ok(())
    }
}
