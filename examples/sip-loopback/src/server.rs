//! Answers each request, lets time pass, and notifies those whose topic has changed.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use chrono::{DateTime, Utc};
use mcptt_codec::Parser;
use mcptt_codec::procedure::{Incoming, PIDF_MEDIA_TYPE, POC_SETTINGS_EVENT, PRESENCE_EVENT};
use rsipstack::sip::headers::make_header;
use rsipstack::sip::{Headers, Method};
use rsipstack::transaction::random_text;
use rsipstack::transaction::transaction::Transaction;

use crate::publications::Publications;
use crate::sip::{Answer, Node, Sender, answer, event, header, parse};
use crate::store::Stores;
use crate::subscriptions::Subscriptions;

struct Server {
    sender: Sender,
    stores: Stores,
    publications: Publications,
    subscriptions: Subscriptions,
    logs: bool,
}

pub async fn run(Node { sender, mut incoming }: Node, logs: bool) -> Result<()> {
    let (stores, publications, subscriptions) = Default::default();
    let mut server = Server { sender, stores, publications, subscriptions, logs };
    loop {
        let next = tokio::time::timeout(Duration::from_secs(1), incoming.recv()).await;
        let now: DateTime<Utc> = SystemTime::now().into();
        server.publications.expire(&mut server.stores, now);
        server.stores.values_mut().for_each(|store| store.advance(now));
        let served = match next {
            Ok(transaction) => {
                server.serve(transaction.context("the endpoint stopped")?, now).await
            }
            Err(_) => Ok(()),
        };
        if let Err(error) = served.and(server.notify(now)) {
            println!("  server {}", error.to_string().escape_debug());
        }
    }
}

/// To a request that is not an MC one.
fn not_ours(method: Method, headers: &Headers) -> Answer {
    match method {
        _ if ![PRESENCE_EVENT, POC_SETTINGS_EVENT].contains(&&*event(headers)) => {
            (489, vec![("Allow-Events", format!("{PRESENCE_EVENT}, {POC_SETTINGS_EVENT}"))])
        }
        Method::Publish if !header(headers, "Content-Type").starts_with(PIDF_MEDIA_TYPE) => {
            (415, vec![("Accept", format!("multipart/mixed, {PIDF_MEDIA_TYPE}"))])
        }
        _ => (403, Vec::new()),
    }
}

impl Server {
    async fn serve(&mut self, mut transaction: Transaction, now: DateTime<Utc>) -> Result<()> {
        let (received, method) =
            (parse(Parser::lenient(), &transaction.original), transaction.original.method);
        // The answer's To tag, which a subscription's dialog needs.
        let headers = &mut transaction.original.headers;
        let to = header(headers, "To").to_owned();
        if !to.contains(";tag=") {
            headers.unique_push(make_header("To", format!("{to};tag={}", random_text(8))));
        }
        let (status, headers) = match (&received, method) {
            (_, Method::Ack) => return Ok(()),
            _ if ![Method::Publish, Method::Subscribe].contains(&method) => {
                (405, vec![("Allow", "PUBLISH, SUBSCRIBE".to_owned())])
            }
            (Err(error), _) => answer(error.response()),
            (Ok(received), _) if received.request == Incoming::NotOurs => not_ours(method, headers),
            (Ok(received), Method::Publish) => {
                self.publications.publish(&mut self.stores, received, headers, now)
            }
            (Ok(received), _) => self.subscriptions.subscribe(&self.sender, received, headers, now),
        };
        match &received {
            Err(error) => println!("  server {error}"),
            Ok(it) if self.logs => println!("  server {status} to {:?}", it.request),
            Ok(_) => {}
        }
        let headers = headers.into_iter().map(|(name, value)| make_header(name, value));
        Ok(transaction
            .reply_with(status.into(), headers.chain([self.sender.contact()]).collect(), None)
            .await?)
    }

    /// Subscribers hear what is asked for, and then what the owners made of it.
    fn notify(&mut self, now: DateTime<Utc>) -> Result<()> {
        self.subscriptions.notify(&mut self.stores, now)?;
        self.stores.values_mut().for_each(|store| store.ask_owners(now));
        self.subscriptions.notify(&mut self.stores, now)
    }
}
