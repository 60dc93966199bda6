//! The server's loop: it tells the states what has happened, and then does what they ask.

use anyhow::{Context, Result};
use mcptt_codec::procedure::{
    Incoming, PIDF_MEDIA_TYPE, POC_SETTINGS_EVENT, PRESENCE_EVENT, Received, ResponseMessage, Topic,
};
use mcptt_codec::server::{Action, Publication, Sender, UserProfile};
use mcptt_codec::{Info, Parser, Role};
use rsipstack::sip::headers::make_header;
use rsipstack::sip::{Headers, Method, Request, Uri};
use rsipstack::transaction::random_text;
use rsipstack::transaction::transaction::Transaction;

use crate::publications::Publications;
use crate::requester::{Answered, Notified, Requester};
use crate::sip::{Node, address, event, header, now, parse_request, sleep_until, status};
use crate::states::States;
use crate::subscriptions::Subscriptions;

pub struct Server {
    node: Node,
    /// If not, it is its own controlling function, and sends those requests to itself.
    is_only_participating: bool,
    logs_requests: bool,
    states: States,
    publications: Publications,
    subscriptions: Subscriptions,
    requester: Requester,
}

impl Server {
    pub fn new(node: Node, controlling: Option<Uri>, profile: UserProfile) -> Self {
        // No one is authenticated here. A name that no radio knows stands in for a server's credentials.
        let identity = format!("sip:participating-{}@localhost", random_text(12));
        let is_only_participating = controlling.is_some();
        let controlling = controlling.unwrap_or_else(|| node.endpoint.uri.clone());
        Self {
            is_only_participating,
            logs_requests: false,
            states: States::new(profile),
            publications: Publications::default(),
            subscriptions: Subscriptions::new(node.endpoint.clone()),
            requester: Requester::new(node.endpoint.clone(), controlling, identity),
            node,
        }
    }

    pub fn logging(self) -> Self {
        Self { logs_requests: true, ..self }
    }

    pub async fn run(mut self) -> Result<()> {
        loop {
            let next_timeout =
                self.states.poll_timeout().into_iter().chain(self.subscriptions.next_end()).min();
            let handled = tokio::select! {
                transaction = self.node.incoming.recv() => self.answer(transaction.context("the endpoint stopped")?).await,
                Some(answered) = self.requester.next_answer() => self.take_answer(answered),
                () = sleep_until(next_timeout) => Ok(()),
            };
            if let Err(error) = handled.and(self.do_actions()) {
                log(&error);
            }
        }
    }

    fn do_actions(&mut self) -> Result<()> {
        let now = now();
        let mut outcome = Ok(());
        for (service, action) in self.states.poll_actions(now) {
            // One action that fails must not cost the others their turn.
            outcome = outcome.and(match action {
                Action::Send(outgoing) => self.requester.send(service, outgoing),
                Action::Notify(update) => {
                    self.subscriptions.notify_update(&mut self.states, service, &update, now)
                }
                _ => Ok(()),
            });
        }
        outcome.and(self.subscriptions.notify_new_and_ended(&mut self.states, now))
    }

    fn take_answer(
        &mut self,
        Answered { service, transaction, response, .. }: Answered,
    ) -> Result<()> {
        self.states.requesting_user(service, transaction.topic())?.handle_response(
            &transaction,
            &response,
            now(),
        );
        Ok(())
    }

    async fn answer(&mut self, mut transaction: Transaction) -> Result<()> {
        let (response, more) = match transaction.original.method {
            Method::Ack => return Ok(()),
            Method::Notify => (self.answer_notify(&transaction.original), None),
            Method::Publish | Method::Subscribe => match self.parse(&mut transaction.original) {
                Ok(received) if received.request == Incoming::NotOurs => {
                    let (code, offer) = refusal_of_non_mc(&transaction.original);
                    (status(code), offer)
                }
                Ok(received) => (self.serve(&received, &transaction.original), None),
                Err(refusal) => (Ok(*refusal), None),
            },
            Method::Message => (self.take_alert(&transaction.original), None),
            _ => (status(405), Some(("Allow", "PUBLISH, SUBSCRIBE, NOTIFY, MESSAGE"))),
        };
        // What fails here is a header or an ID that cannot be used, such as a missing Contact.
        let response = response.inspect_err(|error| log(error)).or_else(|_| status(400))?;
        self.node.endpoint.reply(transaction, response, more.as_slice()).await
    }

    fn parse(&self, request: &mut Request) -> Result<Received, Box<ResponseMessage>> {
        let is_from_itself = address(&request.headers, "From") == self.requester.identity;
        let role = if is_from_itself { Role::Controlling } else { Role::Participating };
        let received = parse_request(Parser::lenient().role(role), request);
        add_to_tag(&mut request.headers);
        received.inspect_err(|error| log(error)).map_err(|error| Box::new(error.response().into()))
    }

    fn serve(&mut self, received: &Received, request: &Request) -> Result<ResponseMessage> {
        let (headers, from) = (&request.headers, address(&request.headers, "From"));
        let sender = if from == self.requester.identity {
            Sender::Authorised(from.parse()?)
        } else {
            Sender::User(from.parse()?)
        };
        let is_for_controlling = matches!(
            received.request,
            Incoming::Subscribe(Topic::GroupData(..) | Topic::AliasHolders(_))
        );
        let response = if is_for_controlling && self.is_only_participating {
            // A real participating function passes these on, as a proxy.
            status(501)?
        } else if request.method == Method::Publish {
            self.publications.publish(&mut self.states, received, headers, &sender, now())?
        } else {
            self.subscriptions.subscribe(&mut self.states, received, headers, &sender, now())?
        };
        if self.logs_requests {
            println!("  server {} to {:?}", response.status(), received.request);
        }
        Ok(response)
    }

    /// Each MESSAGE stands for an emergency alert, which affiliates its client to the group (9.1).
    fn take_alert(&mut self, request: &Request) -> Result<ResponseMessage> {
        let (info, user) =
            (Info::parse(&request.body)?, address(&request.headers, "From").parse()?);
        let group = info.request_uri.as_ref().and_then(|uri| uri.value()).context("no group")?;
        let client = info.client.as_ref().and_then(|client| client.value()).context("no client")?;
        self.states.user(info.service, &user)?.affiliate_implicitly(
            client,
            &group.clone().into(),
            now(),
        )?;
        self.publications.forget(info.service, &Publication::Groups(user, client.clone()));
        status(200)
    }

    fn answer_notify(&mut self, request: &Request) -> Result<ResponseMessage> {
        let Notified { service, topic, received } = match self.requester.read_notify(request)? {
            Ok(notified) => notified,
            Err(refusal) => return Ok(refusal),
        };
        let user = self.states.requesting_user(service, &topic)?;
        Ok(user.handle_notify(&topic, &received, now()))
    }
}

fn log(error: &dyn std::fmt::Display) {
    println!("  server {}", error.to_string().escape_debug());
}

/// The answer gets its To from the request, and a subscription's dialog needs a tag there.
fn add_to_tag(headers: &mut Headers) {
    let to = header(headers, "To").to_owned();
    if !to.contains(";tag=") {
        headers.unique_push(make_header("To", format!("{to};tag={}", random_text(8))));
    }
}

/// The status, and the header that says what would be accepted.
fn refusal_of_non_mc(request: &Request) -> (u16, Option<(&'static str, &'static str)>) {
    let is_pidf = header(&request.headers, "Content-Type").starts_with(PIDF_MEDIA_TYPE);
    if ![PRESENCE_EVENT, POC_SETTINGS_EVENT].contains(&&*event(&request.headers)) {
        (489, Some(("Allow-Events", "presence, poc-settings")))
    } else if request.method == Method::Publish && !is_pidf {
        (415, Some(("Accept", "multipart/mixed, application/pidf+xml")))
    } else {
        (403, None)
    }
}
