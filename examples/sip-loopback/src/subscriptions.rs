//! The server's side of SUBSCRIBE and NOTIFY (RFC 6665, 4.2).

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::Service;
use mcptt_codec::procedure::{FilteredTopic, Incoming, Received, ResponseMessage, notify_nothing};
use mcptt_codec::server::{Sender, Update};
use rsipstack::sip::{Headers, Request};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use crate::sip::{Dialog, Endpoint, event, status};
use crate::states::States;

struct Subscription {
    service: Service,
    watched: FilteredTopic,
    dialog: Dialog,
    /// The event package, and its `id` parameter.
    event: (String, Option<String>),
    ends: DateTime<Utc>,
    /// Each SUBSCRIBE that is accepted is followed by a NOTIFY (4.2.1.2).
    is_owed_a_notify: bool,
    /// Closed once a NOTIFY has failed.
    queue: UnboundedSender<Request>,
}

impl Subscription {
    fn notify(
        &mut self,
        states: &mut States,
        cause: Option<&Update>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let mut message = states.notification(self.service, &self.watched, cause)?;
        if let Some(id) = &self.event.1 {
            message = message.with_event_id(id)?;
        }
        let state = if self.ends > now {
            format!("active;expires={}", (self.ends - now).num_seconds())
        } else {
            "terminated;reason=timeout".to_owned()
        };
        self.is_owed_a_notify = false;
        // If the queue is closed, the subscription is about to be dropped.
        let _ = self.queue.send(self.dialog.request(&message, &[("Subscription-State", &state)])?);
        Ok(())
    }
}

/// Sends one NOTIFY at a time, so that they stay in order, and a subscriber that does not answer holds up no one else.
fn start_queue(endpoint: Endpoint) -> UnboundedSender<Request> {
    let (queue, mut requests) = unbounded_channel();
    tokio::spawn(async move {
        while let Some(request) = requests.recv().await {
            // A timeout and these answers end the subscription (4.2.2).
            let status = endpoint
                .clone()
                .send(request)
                .await
                .map_or(408, |response| response.status_code.code());
            if matches!(status, 404 | 405 | 408 | 410 | 416 | 480..=485 | 489 | 501 | 604) {
                return;
            }
        }
    });
    queue
}

pub struct Subscriptions {
    endpoint: Endpoint,
    list: Vec<Subscription>,
}

impl Subscriptions {
    pub fn new(endpoint: Endpoint) -> Self {
        Self { endpoint, list: Vec::new() }
    }

    /// `headers` have the To tag of the answer.
    pub fn subscribe(
        &mut self,
        states: &mut States,
        received: &Received,
        headers: &Headers,
        sender: &Sender,
        now: DateTime<Utc>,
    ) -> Result<ResponseMessage> {
        let event = (event(headers), received.event_id.clone());
        let ends = |seconds: u32| now + TimeDelta::seconds(seconds.into());
        let Incoming::Subscribe(topic) = &received.request else {
            let is_named = |known: &&mut Subscription| {
                known.dialog.has(headers) && known.event == event && !known.queue.is_closed()
            };
            let Some(known) = self.list.iter_mut().find(is_named) else { return status(481) };
            let response = known.watched.refresh(received.expires, received.filter.as_ref());
            if let Some(seconds) = response.expires {
                (known.ends, known.is_owed_a_notify) = (ends(seconds), true);
            }
            return Ok(response.into());
        };

        // Either of these would make every NOTIFY fail.
        let dialog = Dialog::accept(headers)?;
        if let Some(id) = &event.1 {
            let _ = notify_nothing(topic.kind()).with_event_id(id)?;
        }
        let response = states.handle_request(received, sender, now)?;
        if let Some(seconds) = response.expires {
            self.list.push(Subscription {
                service: received.service,
                watched: FilteredTopic::new(topic.clone(), received.filter.clone()),
                dialog,
                event,
                ends: ends(seconds),
                is_owed_a_notify: true,
                queue: start_queue(self.endpoint.clone()),
            });
        }
        Ok(response)
    }

    /// Notifies those who have just subscribed, and ends the subscriptions whose time is up.
    pub fn notify_new_and_ended(&mut self, states: &mut States, now: DateTime<Utc>) -> Result<()> {
        let mut outcome = Ok(());
        for subscription in &mut self.list {
            if subscription.is_owed_a_notify || subscription.ends <= now {
                outcome = outcome.and(subscription.notify(states, None, now));
            }
        }
        self.list.retain(|subscription| subscription.ends > now && !subscription.queue.is_closed());
        outcome
    }

    pub fn notify_update(
        &mut self,
        states: &mut States,
        service: Service,
        update: &Update,
        now: DateTime<Utc>,
    ) -> Result<()> {
        for subscription in &mut self.list {
            if subscription.service == service && update.concerns(subscription.watched.topic()) {
                subscription.notify(states, Some(update), now)?;
            }
        }
        Ok(())
    }

    pub fn next_end(&self) -> Option<DateTime<Utc>> {
        self.list.iter().map(|subscription| subscription.ends).min()
    }
}
