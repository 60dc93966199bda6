//! The server's side of SUBSCRIBE and NOTIFY (RFC 6665, 4.2).

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::procedure::{
    Incoming, Message, Received, Topic, decide_subscribe, notify_nothing,
};
use mcptt_codec::{Filter, Service};
use rsipstack::sip::{Headers, Request};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use crate::sip::{Answer, Dialog, Sender, answer, event};
use crate::store::Stores;

struct Subscription {
    service: Service,
    topic: Topic,
    filter: Option<Filter>,
    dialog: Dialog,
    event: (String, Option<String>),
    ends: DateTime<Utc>,
    told: Option<Message>,
    /// Closed once a NOTIFY has failed.
    queue: UnboundedSender<Request>,
}

#[derive(Default)]
pub struct Subscriptions(Vec<Subscription>);

/// Sends one NOTIFY at a time, so that a subscriber that does not answer holds up no one else.
fn start_queue(sender: Sender) -> UnboundedSender<Request> {
    let (queue, mut requests) = unbounded_channel();
    tokio::spawn(async move {
        while let Some(request) = requests.recv().await {
            // A timeout and these answers end the subscription (4.2.2).
            let status = sender.clone().send(request).await.map_or(408, |it| it.status_code.code());
            if matches!(status, 404 | 405 | 408 | 410 | 416 | 480..=485 | 489 | 501 | 604) {
                return;
            }
        }
    });
    queue
}

impl Subscriptions {
    /// `headers` have the To tag of the answer.
    pub fn subscribe(
        &mut self,
        sender: &Sender,
        received: &Received,
        headers: &Headers,
        now: DateTime<Utc>,
    ) -> Answer {
        let response = decide_subscribe(received.expires, received.filter.as_ref());
        let Some(seconds) = response.expires else { return answer(response) };
        let (ends, event) =
            (now + TimeDelta::seconds(seconds.into()), (event(headers), received.event_id.clone()));
        let known = self
            .0
            .iter_mut()
            .find(|it| it.dialog.has(headers) && it.event == event && !it.queue.is_closed());
        let is_echoable = |topic: &Topic| {
            event.1.iter().all(|id| notify_nothing(topic.kind()).with_event_id(id).is_ok())
        };
        match (&received.request, known, Dialog::accept(headers)) {
            (Incoming::Refresh, Some(known), _) => {
                (known.ends, known.told) = (ends, None);
                known.filter = received.filter.clone().or(known.filter.take());
            }
            (Incoming::Refresh, None, _) => return (481, Vec::new()),
            (Incoming::Subscribe(topic), _, Ok(dialog)) if is_echoable(topic) => {
                let (service, topic, filter) =
                    (received.service, topic.clone(), received.filter.clone());
                let queue = start_queue(sender.clone());
                self.0.push(Subscription {
                    service,
                    topic,
                    filter,
                    dialog,
                    event,
                    ends,
                    told: None,
                    queue,
                });
            }
            (Incoming::Subscribe(_), ..) => return (400, Vec::new()),
            _ => return (403, Vec::new()),
        }
        answer(response)
    }

    /// Notifies those whose topic has changed, and those whose time is up.
    pub fn notify(&mut self, stores: &mut Stores, now: DateTime<Utc>) -> Result<()> {
        for it in &mut self.0 {
            let mut message = stores.entry(it.service).or_default().tell(
                it.service,
                &it.topic,
                it.filter.as_ref(),
            );
            if let Some(id) = &it.event.1 {
                message = message.with_event_id(id)?;
            }
            let state = match (it.ends - now).num_seconds() {
                _ if it.ends <= now => "terminated;reason=timeout".to_owned(),
                _ if it.told.as_ref() == Some(&message) => continue,
                left => format!("active;expires={left}"),
            };
            _ = it.queue.send(it.dialog.request(&message, &[("Subscription-State", &state)])?);
            it.told = Some(message);
        }
        self.0.retain(|it| it.ends > now && !it.queue.is_closed());
        Ok(())
    }
}
