//! What passes between a user's state and the controlling functions (9.2.2.2.6 †, 9.2.2.2.7 †,
//! 9A.2.2.2.6 †, 9A.2.2.2.7 †).

use chrono::{DateTime, Utc};

use super::ServedUser;
use crate::body::{AliasStatus, GroupMembership, Member, MemberClient};
use crate::link::{Link, Listing, WantedList, answer_to_other_notify};
use crate::procedure::{
    AliasIntent, Incoming, Message, Received, ReceivedResponse, Response, ResponseMessage, Topic,
};
use crate::state::{Action, Outgoing, Transaction};
use crate::value::{ActivationStatus, Family, Identifier, UserId};

impl ServedUser {
    /// The next thing to do: notify the user's subscribers, or send a request to the controlling
    /// function of a group or an alias.
    pub fn poll_action(&mut self) -> Option<Action> {
        if let Some(action) = self.unsent.poll(&self.user) {
            return Some(action);
        }
        self.poll_request(Family::Affiliation)
            .or_else(|| self.poll_request(Family::Alias))
            .map(Action::Send)
    }

    /// Takes the final response to one of its requests. If the transaction failed, pass a 408 or a
    /// 503 from [`ReceivedResponse::new`], or do nothing: the state times its requests out itself.
    pub fn handle_response(
        &mut self,
        transaction: &Transaction,
        response: &ReceivedResponse,
        now: DateTime<Utc>,
    ) {
        self.handle_timeout(now);
        let (topic, clock) = (transaction.topic(), self.clock);
        let is_own = self.numbering.has_made(transaction);
        let Some(family) = self.family_of(topic).filter(|_| is_own) else { return };
        let handle = |link: &mut Link| link.handle_response(transaction.number, response, &clock);
        if self
            .links_mut(family)
            .update(topic.target(), handle)
            .is_some_and(|changes| !changes.is_empty())
        {
            self.unsent.note_change(family);
        }
    }

    /// Takes a controlling function's NOTIFY in the dialog of `topic`, and gives the response to send.
    /// Read it with [`Parser::subscription`](crate::Parser::subscription) set to the topic's kind.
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
        let (target, clock) = (topic.target(), self.clock);
        let family = match self.family_of(topic) {
            Some(family) if self.links_mut(family).get(target).is_some() => family,
            _ => return Response::NO_SUBSCRIPTION.into(),
        };
        match (family, &received.request) {
            (_, Incoming::NotifyNothing) => {
                self.links_mut(family)
                    .update(target, |link| link.handle_notify_without_body(&clock));
            }
            (Family::Affiliation, Incoming::NotifyGroupMember(body))
                if *target == body.group
                    && body.member.as_ref().is_none_or(|member| member.id == self.user) =>
            {
                self.handle_membership(body);
            }
            (Family::Alias, Incoming::NotifyAliasStatus(body))
                if *target == body.alias && body.is_about(&self.user) =>
            {
                self.handle_alias_status(body);
            }
            (_, other) => return answer_to_other_notify(other).into(),
        }
        Response::OK.into()
    }

    /// A controlling function has ended the subscription to `topic`. The state subscribes again if it still needs to.
    pub fn handle_subscription_end(&mut self, topic: &Topic, now: DateTime<Utc>) {
        self.handle_timeout(now);
        if let Some(family) = self.family_of(topic) {
            let clock = self.clock;
            self.links_mut(family)
                .update(topic.target(), |link| link.handle_subscription_end(&clock));
        }
    }

    fn family_of(&self, topic: &Topic) -> Option<Family> {
        match topic {
            Topic::GroupMember(_, user) if *user == self.user => Some(Family::Affiliation),
            Topic::AliasHolder(_, user) if *user == self.user => Some(Family::Alias),
            _ => None,
        }
    }

    fn handle_membership(&mut self, body: &GroupMembership) {
        let mut listing = Listing::new(&body.publish_id, &self.clock);
        for client in body.member.iter().flat_map(|member| &member.clients) {
            listing.add_affiliation(client.id.as_ref(), &client.status, client.expires);
        }
        self.handle_listing(Family::Affiliation, body.group.as_ref(), &listing);
    }

    fn handle_alias_status(&mut self, body: &AliasStatus) {
        let holder = body.holder_for(&self.user);
        let mut listing = Listing::new(&body.publish_id, &self.clock);
        if let Some(holder) = holder {
            listing.add_activation(self.user.as_ref(), &holder.status, holder.expires);
        }
        self.handle_listing(Family::Alias, body.alias.as_ref(), &listing);

        // The offer may come before the 403 or after it. It is shown once the alias is no longer activating.
        let entry = self.aliases.get(body.alias.as_ref()).and_then(|link| link.entries().first());
        let is_past_an_offer = entry.is_some_and(|entry| entry.is_past_an_offer());
        let is_offered_now =
            holder.is_some_and(|holder| holder.status == Some(ActivationStatus::TakeOverPossible));
        if let Some(is_offered) = self.offers.get_mut(&body.alias) {
            if is_past_an_offer {
                *is_offered = false;
            } else if is_offered_now && !*is_offered {
                *is_offered = true;
                self.unsent.note_change(Family::Alias);
            }
        }
    }

    fn handle_listing(&mut self, family: Family, target: &Identifier, listing: &Listing<'_>) {
        let links = if family == Family::Alias { &mut self.aliases } else { &mut self.groups };
        let changes =
            links.update(target, |link| link.handle_notify(listing, &self.numbering, &self.clock));
        if changes.is_some_and(|changes| !changes.is_empty()) {
            self.unsent.note_change(family);
        }
    }

    fn poll_request(&mut self, family: Family) -> Option<Outgoing> {
        let Self { service, user, clock, numbering, .. } = self;
        let links = if family == Family::Alias { &mut self.aliases } else { &mut self.groups };
        while let Some(target) = links.first_to_act(clock).cloned() {
            let topic = match family {
                Family::Affiliation => Topic::GroupMember(target.clone().into(), user.clone()),
                Family::Alias => Topic::AliasHolder(target.clone().into(), user.clone()),
            };
            let outgoing = if links.get(&target)?.is_finished(clock) {
                links.remove(&target)?.unsubscribe(*service, topic, numbering)
            } else {
                let write = |list: WantedList| write_publish(family, &target, user, list);
                links.update(&target, |link| {
                    link.poll_request(*service, topic, numbering, clock, write)
                })?
            };
            if outgoing.is_some() {
                return outgoing;
            }
        }
        None
    }
}

fn write_publish(family: Family, target: &Identifier, user: &UserId, list: WantedList) -> Message {
    let WantedList { ids, take_over, builder } = list;
    match family {
        Family::Affiliation => {
            let mut member = Member::new(user.clone());
            member.clients =
                ids.into_iter().map(|client| MemberClient::new(client.into())).collect();
            builder.group_affiliation(&target.clone().into(), member).to_message()
        }
        Family::Alias => {
            let intent = if ids.is_empty() {
                AliasIntent::Deactivate
            } else if take_over {
                AliasIntent::TakeOver
            } else {
                AliasIntent::Activate
            };
            builder.alias_status(&target.clone().into(), user, intent).to_message()
        }
    }
}
