//! The requests that a link sends.

use super::Link;
use super::notify::PeerMemory;
use super::numbering::Numbering;
use crate::procedure::{ListPublish, Message, Subscription, Topic, subscribe_to};
use crate::state::{Clock, Outgoing, Time, earliest};
use crate::value::{Identifier, Service};

/// What one PUBLISH says. The link's owner puts it in a body of the right kind.
pub(crate) struct WantedList {
    pub(crate) ids: Vec<Identifier>,
    pub(crate) take_over: bool,
    pub(crate) builder: ListPublish,
}

impl Link {
    /// Whether it has a request to send, or is to be forgotten.
    pub(crate) fn has_action(&self, clock: &Clock) -> bool {
        clock.has_reached(earliest([self.subscribe_at(), self.publish_at(), self.forget_at]))
    }

    pub(super) fn subscribe_at(&self) -> Option<Time> {
        self.subscription.send_at(&self.publication, self.ask_for_list_at())
    }

    pub(super) fn publish_at(&self) -> Option<Time> {
        self.publication.send_at().filter(|_| !self.waits_for_list())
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
        if clock.has_reached(self.subscribe_at()) {
            let transaction = numbering.next_transaction(topic);
            let is_in_dialog = self.subscription.send(transaction.number, clock);
            if !is_in_dialog && self.peer_memory == PeerMemory::Trusted {
                self.peer_memory = PeerMemory::InDoubt;
            }
            let purpose = if is_in_dialog { Subscription::Refresh } else { Subscription::Start };
            // A state is not made for a user whom no filter can name, so this does not fail.
            let message = subscribe_to(service, &transaction.topic, purpose)
                .ok()?
                .with_expires(self.subscription.expires);
            return Some(Outgoing { transaction, message, is_in_dialog });
        }
        if clock.has_reached(self.publish_at()) {
            let transaction = numbering.next_transaction(topic);
            let message =
                self.publish(service, transaction.number, numbering, clock, write_publish);
            return Some(Outgoing { transaction, message, is_in_dialog: false });
        }
        None
    }

    fn publish(
        &mut self,
        service: Service,
        number: u64,
        numbering: &Numbering,
        clock: &Clock,
        write_publish: impl FnOnce(WantedList) -> Message,
    ) -> Message {
        self.mark_sent_joins(clock);
        let listed = self.held().filter(|entry| !entry.is_unsent());
        let ids: Vec<Identifier> = listed.map(|entry| entry.id.clone()).collect();
        // A take-over stays asked for until it is granted or refused.
        let take_over = self.has_take_over();
        if take_over {
            self.doubt_list();
            self.next_deadline = super::first_deadline(&self.entries);
        }
        self.publication.send(number, ids.is_empty(), clock);
        let publish_id = numbering.publish_id(number);
        let builder = ListPublish { service, publish_id, expires: self.publication.expires };
        let message = write_publish(WantedList { ids, take_over, builder });
        match &self.publication.entity_tag {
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
        if !self.subscription.has_dialog() {
            return None;
        }
        let message = subscribe_to(service, &topic, Subscription::End).ok()?;
        Some(Outgoing {
            transaction: numbering.next_transaction(topic),
            message,
            is_in_dialog: true,
        })
    }
}
