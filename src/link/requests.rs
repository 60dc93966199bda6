//! The requests that a link sends.

use super::Link;
use super::entry::{Phase, Progress, TakeOver};
use super::numbering::Numbering;
use crate::procedure::{Message, Subscription, Topic, subscribe_to};
use crate::state::{Clock, Outgoing, Time, Transaction};
use crate::value::{Identifier, PublishId, Service};

/// What one PUBLISH says. The link's owner puts it in a body of the right kind.
pub(crate) struct WantedList {
    pub(crate) ids: Vec<Identifier>,
    pub(crate) take_over: bool,
    pub(crate) publish_id: PublishId,
    pub(crate) expires: u32,
}

impl Link {
    /// Whether it has a request to send, or is to be forgotten.
    pub(crate) fn has_action(&self, clock: &Clock) -> bool {
        self.subscribe_at().min(self.publication.send_at()).min(self.forget_at) <= clock.now
    }

    fn subscribe_at(&self) -> Time {
        self.subscription.send_at(self.publication.doubted_from())
    }

    /// The request that is due, if one is. A SUBSCRIBE goes first, so that the NOTIFY of a PUBLISH has a dialog.
    pub(crate) fn poll_request(
        &mut self,
        service: Service,
        topic: Topic,
        numbering: &mut Numbering,
        clock: &Clock,
        write_publish: impl FnOnce(WantedList) -> Message,
    ) -> Option<Outgoing> {
        if self.subscribe_at() <= clock.now {
            let number = numbering.next();
            let headers = self.subscription.send(number, clock);
            let purpose =
                if headers.is_in_dialog { Subscription::Refresh } else { Subscription::Start };
            // A state is not made for a user whom no filter can name, so this does not fail.
            let message =
                subscribe_to(service, &topic, purpose).ok()?.with_expires(headers.expires);
            let transaction = Transaction { number, topic };
            return Some(Outgoing { transaction, message, is_in_dialog: headers.is_in_dialog });
        }
        if self.publication.send_at() <= clock.now {
            let number = numbering.next();
            let message = self.publish(number, numbering, clock, write_publish);
            return Some(Outgoing {
                transaction: Transaction { number, topic },
                message,
                is_in_dialog: false,
            });
        }
        None
    }

    fn publish(
        &mut self,
        number: u64,
        numbering: &Numbering,
        clock: &Clock,
        write_publish: impl FnOnce(WantedList) -> Message,
    ) -> Message {
        self.advance_joins(Progress::Unsent, Progress::Sent);
        let ids: Vec<Identifier> = self.held().map(|entry| entry.id.clone()).collect();
        // A take-over stays asked for until it is granted or refused.
        let take_over = self
            .held()
            .any(|entry| matches!(entry.phase, Phase::Joining { take_over: TakeOver::Yes, .. }));
        let headers = self.publication.send(number, ids.is_empty(), clock);
        let publish_id = numbering.publish_id(number);
        let message =
            write_publish(WantedList { ids, take_over, publish_id, expires: headers.expires });
        match &headers.entity_tag {
            Some(tag) => message.with_entity_tag(tag),
            None => message,
        }
    }

    /// The SUBSCRIBE that ends a finished link's dialog, if it has one. If that is lost, the next
    /// NOTIFY gets a 481, which ends the dialog too.
    pub(crate) fn unsubscribe(
        self,
        service: Service,
        topic: Topic,
        numbering: &mut Numbering,
    ) -> Option<Outgoing> {
        if !self.subscription.is_open() {
            return None;
        }
        let message = subscribe_to(service, &topic, Subscription::End).ok()?;
        Some(Outgoing {
            transaction: Transaction { number: numbering.next(), topic },
            message,
            is_in_dialog: true,
        })
    }
}
