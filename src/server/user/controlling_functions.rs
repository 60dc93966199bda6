//! What passes between a user's state and the controlling functions (9.2.2.2.6 †, 9.2.2.2.7 †,
//! 9A.2.2.2.6 †, 9A.2.2.2.7 †).

use chrono::{DateTime, Utc};

use super::ServedUser;
use crate::body::{AliasStatus, GroupMembership, Member, MemberClient};
use crate::link::{Changes, Content, Link, LinkEntry, Listing, WantedList};
use crate::procedure::{
    AliasIntent, Incoming, Message, Received, ReceivedResponse, Response, ResponseMessage, Topic,
};
use crate::server::controlling::TAKE_OVER_POSSIBLE;
use crate::state::{Action, EventKind, Outgoing, Transaction};
use crate::value::{ActivationStatus, AliasId, Family, Identifier, UserId};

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
        let Some(family) = self.family_of(topic) else { return };
        if !self.numbering.has_made(transaction) {
            return;
        }
        let was_plain_activation =
            family == Family::Alias && !self.is_past_an_offer(topic.target());
        let handle = |link: &mut Link| link.handle_response(transaction.number, response, &clock);
        let changes = self.links_mut(family).update(topic.target(), handle).unwrap_or_default();
        self.note_answer(family, &changes);
        // A conforming controlling function sends no NOTIFY after its 403 (9A.2.2.3.3 step 5).
        let is_forbidden = matches!(changes[..], [(_, EventKind::Refused { status: 403, .. })]);
        let is_offered =
            response.warnings.iter().any(|warning| warning.text() == TAKE_OVER_POSSIBLE);
        if is_forbidden && was_plain_activation && (is_offered || self.profile.allows_take_over) {
            self.show_offer(&topic.target().clone().into());
        }
    }

    /// Takes a controlling function's NOTIFY in the dialog of `topic`, and gives the response to send.
    /// Read it with its Subscription-State among the headers.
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
        let (target, header) = (topic.target(), received.subscription_state.as_ref());
        let Some(family) = self.family_of(topic) else { return Response::NO_SUBSCRIPTION.into() };
        if let Err(refusal) = received.check_key_speaks_for(None) {
            return refusal.into();
        }
        let request = received.notify_of(topic.kind());
        let content = match (family, &*request) {
            (Family::Affiliation, Incoming::NotifyGroupMember(body))
                if *target == body.group
                    && body.member.as_ref().is_none_or(|member| member.id == self.user) =>
            {
                Content::List(listed_clients(body))
            }
            (Family::Alias, Incoming::NotifyAliasStatus(body))
                if *target == body.alias && body.is_about(&self.user) =>
            {
                Content::List(listed_user(body, &self.user))
            }
            (_, other) => Content::of_other(other),
        };

        let links = if family == Family::Alias { &mut self.aliases } else { &mut self.groups };
        let handle = |link: &mut Link| {
            let is_believed = link.believes(header);
            (is_believed, link.handle_notify(header, &content, &self.numbering, &self.clock))
        };
        let Some((is_believed, changes)) = links.update(target, handle) else {
            return Response::NO_SUBSCRIPTION.into();
        };
        self.note_answer(family, &changes);
        if is_believed
            && let (Content::List(_), Incoming::NotifyAliasStatus(body)) = (&content, &*request)
        {
            self.take_offer(body);
        }
        content.response(&received.request).into()
    }

    /// The subscription to `topic` has ended, so the state subscribes again if it still needs to. It is
    /// for a stack that learns of that in another way than by a Subscription-State which it passes on,
    /// and does no harm after one.
    pub fn handle_subscription_end(&mut self, topic: &Topic, now: DateTime<Utc>) {
        self.handle_timeout(now);
        if let Some(family) = self.family_of(topic) {
            let clock = self.clock;
            self.links_mut(family)
                .update(topic.target(), |link| link.handle_subscription_end(&clock));
        }
    }

    /// A grant, a decline or a completed leave waits for the answers about the list's other entries.
    fn note_answer(&mut self, family: Family, changes: &Changes) {
        if changes.is_empty() {
            return;
        }
        let has_ended_entry = changes.iter().any(|(_, kind)| *kind == EventKind::Ended);
        if self.links_mut(family).has_unsettled() && !has_ended_entry {
            self.unsent.hold_change(family, &self.clock);
        } else {
            self.unsent.note_change(family);
        }
    }

    fn family_of(&self, topic: &Topic) -> Option<Family> {
        match topic {
            Topic::GroupMember(_, user) if *user == self.user => Some(Family::Affiliation),
            Topic::AliasHolder(_, user) if *user == self.user => Some(Family::Alias),
            _ => None,
        }
    }

    fn is_past_an_offer(&self, alias: &Identifier) -> bool {
        let entry = self.aliases.get(alias).and_then(|link| link.entries().first());
        entry.is_some_and(LinkEntry::is_past_an_offer)
    }

    /// Some controlling functions list the offer, before their 403 or after it. It is shown once the alias is no longer activating.
    fn take_offer(&mut self, body: &AliasStatus) {
        let status = body.holder_for(&self.user).and_then(|holder| holder.status.as_ref());
        if self.is_past_an_offer(body.alias.as_ref()) {
            if let Some(is_shown) = self.offers.get_mut(&body.alias) {
                *is_shown = false;
            }
        } else if status == Some(&ActivationStatus::TakeOverPossible) {
            self.show_offer(&body.alias);
        }
    }

    /// Only an alias of the user's last list is offered.
    fn show_offer(&mut self, alias: &AliasId) {
        if let Some(is_shown @ false) = self.offers.get_mut(alias) {
            *is_shown = true;
            self.unsent.note_change(Family::Alias);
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

fn listed_clients(body: &GroupMembership) -> Listing<'_> {
    let mut listing = Listing::new(&body.publish_id);
    for client in body.member.iter().flat_map(|member| &member.clients) {
        listing.add(client.id.as_ref(), client.status.as_ref(), client.expires);
    }
    listing
}

fn listed_user<'a>(body: &'a AliasStatus, user: &UserId) -> Listing<'a> {
    let mut listing = Listing::new(&body.publish_id);
    if let Some(holder) = body.holder_for(user) {
        listing.add(user.as_ref(), holder.status.as_ref(), holder.expires);
    }
    listing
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
