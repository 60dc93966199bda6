//! What a client's stack tells it, and what the stack is asked to send.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};

use super::{Client, Event, EventKind};
use crate::body::{Alias, UserAffiliation, UserAliases};
use crate::link::{Link, Listing, WantedList, answer_to_other_notify};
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
        if self.numbering.has_made(transaction)
            && let Some(family) = self.family_of(transaction.topic())
        {
            let clock = self.clock;
            let changes = self.link(family).handle_response(transaction.number, response, &clock);
            self.events.push_changes(family, changes);
        }
    }

    /// Takes a NOTIFY in the dialog of `topic`, and gives the response to send. Read it with
    /// [`Parser::subscription`](crate::Parser::subscription) set to the topic's kind.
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
        let clock = self.clock;
        match (self.family_of(topic), &received.request) {
            (None, _) => return Response::NO_SUBSCRIPTION.into(),
            (Some(family), Incoming::NotifyNothing) => {
                self.link(family).handle_notify_without_body(&clock)
            }
            (Some(Family::Affiliation), Incoming::NotifyAffiliations(body))
                if body.user == self.user =>
            {
                self.handle_groups(body);
            }
            (Some(Family::Alias), Incoming::NotifyAliases(body)) if body.user == self.user => {
                self.handle_aliases(body);
            }
            (_, other) => return answer_to_other_notify(other).into(),
        }
        Response::OK.into()
    }

    /// The notifier has ended the subscription to `topic`. The client subscribes again.
    pub fn handle_subscription_end(&mut self, topic: &Topic, now: DateTime<Utc>) {
        self.handle_timeout(now);
        if let Some(family) = self.family_of(topic) {
            let clock = self.clock;
            self.link(family).handle_subscription_end(&clock);
        }
    }

    /// Does what is due at `now`. Calling it early does no harm.
    pub fn handle_timeout(&mut self, now: DateTime<Utc>) {
        self.clock.now = now.into();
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

    fn handle_groups(&mut self, body: &UserAffiliation) {
        // One server has the user as the tuple's id.
        let named_by_user = || body.clients.iter().find(|client| *client.id.as_ref() == self.user);
        let mut listing = Listing::new(&body.publish_id, &self.clock);
        if let Some(own) = body.clients.get(&self.id).or_else(named_by_user) {
            for group in &own.groups {
                listing.add_affiliation(group.id.as_ref(), &group.status, group.expires);
            }
        }
        self.handle_listing(Family::Affiliation, &listing);
    }

    /// Aliases belong to the user, so the tuple's id does not matter.
    fn handle_aliases(&mut self, body: &UserAliases) {
        let mut listing = Listing::new(&body.publish_id, &self.clock);
        for alias in &body.aliases {
            listing.add_activation(alias.id.as_ref(), &alias.status, alias.expires);
        }
        self.handle_listing(Family::Alias, &listing);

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

    fn handle_listing(&mut self, family: Family, listing: &Listing<'_>) {
        let link = if family == Family::Alias { &mut self.aliases } else { &mut self.groups };
        let changes = link.handle_notify(listing, &self.numbering, &self.clock);
        let not_kept = link.count_unknown(listing);
        self.events.push_changes(family, changes);
        if not_kept > 0 {
            self.events.push(Event::NotKept(not_kept));
        }
    }
}
