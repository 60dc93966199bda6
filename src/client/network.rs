//! What a client's stack tells it, and what the stack is asked to send.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};

use super::{Client, Event, EventKind};
use crate::body::{Alias, UserAffiliation, UserAliases};
use crate::link::{Content, Link, Listing, WantedList};
use crate::procedure::{Incoming, Received, ReceivedResponse, Response, ResponseMessage, Topic};
use crate::state::bounds::{MAX_HELD, id_fits};
use crate::state::{Action, Time, Timed, Transaction, earliest};
use crate::value::{ActivationStatus, AliasId, Family};

impl Client {
    /// Takes the final response to one of its requests. If the transaction failed, pass a 408 or a
    /// 503 from [`ReceivedResponse::new`], or do nothing: the client times its requests out itself.
    pub fn handle_response(
        &mut self,
        transaction: &Transaction,
        response: &ReceivedResponse,
        now: DateTime<Utc>,
    ) {
        self.handle_timeout(now);
        let (number, clock) = (transaction.number, self.clock);
        let Some(family) = self.family_of(transaction.topic()) else { return };
        if !self.numbering.has_made(transaction) || !self.link(family).awaits(number, response) {
            return;
        }
        let changes = self.link(family).handle_response(number, response, &clock);
        self.events.push_changes(family, changes);
        match response.status {
            404 => self.events.is_not_authorised = true,
            // Both links lead to one server, which may have restarted.
            412 | 481 => {
                self.groups.ask_now(&clock);
                self.aliases.ask_now(&clock);
            }
            _ => {}
        }
    }

    /// Takes a NOTIFY in the dialog of `topic`, and gives the response to send. Read it with
    /// its Subscription-State among the headers.
    ///
    /// The stack passes on the NOTIFYs of a dialog in order (RFC 3261, 12.2.2), and answers 481 to
    /// those of a dialog that a newer one has replaced.
    pub fn handle_notify(
        &mut self,
        topic: &Topic,
        received: &Received,
        now: DateTime<Utc>,
    ) -> ResponseMessage {
        self.handle_timeout(now);
        let Some(family) = self.family_of(topic) else { return Response::NO_SUBSCRIPTION.into() };
        let header = received.subscription_state.as_ref();
        let request = received.notify_of(topic.kind());
        let content = match (family, &*request) {
            (Family::Affiliation, Incoming::NotifyAffiliations(body)) if body.user == self.user => {
                Content::List(self.own_groups(body))
            }
            (Family::Alias, Incoming::NotifyAliases(body)) if body.user == self.user => {
                Content::List(listed_aliases(body))
            }
            (_, other) => Content::of_other(other),
        };

        let link = if family == Family::Alias { &mut self.aliases } else { &mut self.groups };
        let is_believed = link.believes(header);
        let changes = link.handle_notify(header, &content, &self.numbering, &self.clock);
        self.events.push_changes(family, changes);
        if is_believed && let Content::List(listing) = &content {
            let not_kept = link.count_unknown(listing);
            if not_kept > 0 {
                self.events.push(Event::NotKept(not_kept));
            }
            if let Incoming::NotifyAliases(body) = &*request {
                self.take_offers(body);
            }
        }
        content.response(&received.request).into()
    }

    /// The subscription to `topic` has ended, so the client subscribes again. It is for a stack that
    /// learns of that in another way than by a Subscription-State which it passes on, and does no harm after one.
    pub fn handle_subscription_end(&mut self, topic: &Topic, now: DateTime<Utc>) {
        self.handle_timeout(now);
        if let Some(family) = self.family_of(topic) {
            let clock = self.clock;
            self.link(family).handle_subscription_end(&clock);
        }
    }

    /// Does what is due at `now`. Calling it early does no harm.
    pub fn handle_timeout(&mut self, now: DateTime<Utc>) {
        self.move_clock(now);
        self.events.push_changes(Family::Affiliation, self.groups.handle_timeout(&self.clock));
        self.events.push_changes(Family::Alias, self.aliases.handle_timeout(&self.clock));
    }

    /// When to call [`handle_timeout`](Self::handle_timeout).
    #[must_use]
    pub fn poll_timeout(&self) -> Option<DateTime<Utc>> {
        earliest([self.groups.due(), self.aliases.due()]).and_then(Time::to_date)
    }

    /// The next request to send to the participating function, as an [`Action::Send`].
    pub fn poll_action(&mut self) -> Option<Action> {
        let Self { service, user, id, clock, numbering, .. } = self;
        let write_groups = |list: WantedList| {
            list.builder.affiliations(user, id, list.ids.into_iter().map(Into::into)).to_message()
        };
        let write_aliases = |list: WantedList| {
            let mut request = list.builder.aliases(user, id, list.ids.into_iter().map(Into::into));
            request.body.take_over = list.take_over;
            request.to_message()
        };
        // Not every server takes a filter, so the client subscribes to the groups of all the user's clients.
        let (of_groups, of_aliases) =
            (Topic::Affiliations(user.clone()), Topic::Aliases(user.clone()));
        self.groups
            .poll_request(*service, of_groups, numbering, clock, write_groups)
            .or_else(|| {
                self.aliases.poll_request(*service, of_aliases, numbering, clock, write_aliases)
            })
            .map(Action::Send)
    }

    fn family_of(&self, topic: &Topic) -> Option<Family> {
        match topic {
            Topic::Affiliations(user) if *user == self.user => Some(Family::Affiliation),
            Topic::Aliases(user) if *user == self.user => Some(Family::Alias),
            _ => None,
        }
    }

    fn link(&mut self, family: Family) -> &mut Link {
        match family {
            Family::Affiliation => &mut self.groups,
            Family::Alias => &mut self.aliases,
        }
    }

    fn own_groups<'a>(&self, body: &'a UserAffiliation) -> Listing<'a> {
        // One server has the user as the tuple's id.
        let named_by_user = || body.clients.iter().find(|client| *client.id.as_ref() == self.user);
        let mut listing = Listing::new(&body.publish_id);
        if let Some(own) = body.clients.get(&self.id).or_else(named_by_user) {
            for group in &own.groups {
                listing.add(group.id.as_ref(), group.status.as_ref(), group.expires);
            }
        }
        listing
    }

    fn take_offers(&mut self, body: &UserAliases) {
        // While the client still asks for an alias, an offer may be that of an earlier attempt.
        let is_offered = |alias: &&Alias| {
            alias.status == Some(ActivationStatus::TakeOverPossible)
                && !self.aliases.holds(alias.id.as_ref())
                && id_fits(&alias.id)
        };
        let offers: BTreeSet<AliasId> = body
            .aliases
            .iter()
            .filter(is_offered)
            .take(MAX_HELD)
            .map(|alias| alias.id.clone())
            .collect();
        for alias in offers.difference(&self.offers) {
            self.events.push(Event::Alias(alias.clone(), EventKind::TakeOverPossible));
        }
        self.offers = offers;
    }
}

/// Aliases belong to the user, so the tuple's id does not matter.
fn listed_aliases(body: &UserAliases) -> Listing<'_> {
    let mut listing = Listing::new(&body.publish_id);
    for alias in &body.aliases {
        listing.add(alias.id.as_ref(), alias.status.as_ref(), alias.expires);
    }
    listing
}
