//! Sends the requests that a state asks for, and keeps the dialogs of its subscriptions (RFC 6665, 4.1).

use std::collections::HashMap;

use anyhow::Result;
use mcptt_codec::client::{Outgoing, Transaction};
use mcptt_codec::procedure::{Received, ReceivedResponse, ResponseMessage, Substate, Topic};
use mcptt_codec::{Parser, Service};
use rsipstack::sip::{Request, Response, Uri};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::sip::{Dialog, Endpoint, header, parse_request, parse_response, status};

/// A request's final response, for the state's `handle_response`.
pub struct Answered {
    pub service: Service,
    pub transaction: Transaction,
    pub response: ReceivedResponse,
    /// As it came, unless the stack has made it up.
    raw: Option<Response>,
}

/// A NOTIFY, for the state's `handle_notify`.
pub struct Notified {
    pub service: Service,
    pub topic: Topic,
    pub received: Received,
}

pub struct Requester {
    endpoint: Endpoint,
    peer: Uri,
    /// The URI in From.
    pub identity: String,
    dialogs: HashMap<(Service, Topic), Dialog>,
    answers: (UnboundedSender<Answered>, UnboundedReceiver<Answered>),
}

impl Requester {
    pub fn new(endpoint: Endpoint, peer: Uri, identity: String) -> Self {
        Self { endpoint, peer, identity, dialogs: HashMap::new(), answers: unbounded_channel() }
    }

    pub fn send(&mut self, service: Service, outgoing: Outgoing) -> Result<()> {
        let Outgoing { transaction, message, is_in_dialog, .. } = outgoing;
        let key = (service, transaction.topic().clone());
        let request = if is_in_dialog {
            self.dialogs.get_mut(&key).map(|dialog| dialog.request(&message, &[])).transpose()?
        } else {
            let mut dialog = Dialog::start(&self.peer, &self.identity);
            let request = dialog.request(&message, &[])?;
            if message.method() == "SUBSCRIBE" {
                self.dialogs.insert(key.clone(), dialog);
            }
            Some(request)
        };
        // The state has forgotten a subscription that it ends, so its last NOTIFY gets a 481.
        if is_in_dialog && message.headers().any(|header| header == ("Expires", "0")) {
            self.dialogs.remove(&key);
        }

        let (endpoint, answers) = (self.endpoint.clone(), self.answers.0.clone());
        tokio::spawn(async move {
            let (response, raw) = match request {
                None => (ReceivedResponse::new(481), None),
                Some(request) => match endpoint.send(request).await {
                    Ok(raw) => (parse_response(&raw), Some(raw)),
                    Err(_) => (ReceivedResponse::new(408), None),
                },
            };
            // This fails only once the program is ending.
            let _ = answers.send(Answered { service, transaction, response, raw });
        });
        Ok(())
    }

    pub async fn next_answer(&mut self) -> Option<Answered> {
        let answered = self.answers.1.recv().await?;
        let key = (answered.service, answered.transaction.topic().clone());
        if let (Some(raw), Some(dialog)) = (&answered.raw, self.dialogs.get_mut(&key))
            && header(&raw.headers, "Call-ID") == dialog.call_id()
        {
            match answered.response.status {
                200..=299 => dialog.confirm(&raw.headers, "To"),
                // The state starts a new dialog after any failure.
                _ => drop(self.dialogs.remove(&key)),
            }
        }
        Some(answered)
    }

    /// Finds a NOTIFY's subscription and reads it, or gives the response that refuses it.
    pub fn read_notify(&mut self, request: &Request) -> Result<Result<Notified, ResponseMessage>> {
        let Some((key, dialog)) =
            self.dialogs.iter_mut().find(|(_, dialog)| dialog.has(&request.headers))
        else {
            return Ok(Err(status(481)?));
        };
        // An older NOTIFY would undo a newer one.
        if !dialog.take_in_order(&request.headers) {
            return Ok(Err(status(500)?));
        }
        dialog.confirm(&request.headers, "From");
        let (service, topic) = key.clone();
        let received = match parse_request(
            Parser::lenient().service(service).subscription(topic.kind()),
            request,
        ) {
            Ok(received) => received,
            Err(error) => return Ok(Err(error.response().into())),
        };
        // The state reads that header too, and subscribes again.
        if received
            .subscription_state
            .as_ref()
            .is_some_and(|header| header.substate == Substate::Terminated)
        {
            self.dialogs.remove(&(service, topic.clone()));
        }
        Ok(Ok(Notified { service, topic, received }))
    }
}
