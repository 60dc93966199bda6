//! The server's side of PUBLISH: entity tags and their expiry (RFC 3903, 6).

use std::collections::HashMap;

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::procedure::{Incoming, MAX_EXPIRES, Received, Response, decide_expires};
use mcptt_codec::{ClientId, Service, UserId};
use rsipstack::sip::Headers;
use rsipstack::transaction::random_text;

use crate::sip::{Answer, address, answer, event, header};
use crate::store::Stores;

struct Publication {
    service: Service,
    sender: UserId,
    event: String,
    request: Incoming,
    ends: DateTime<Utc>,
}

impl Publication {
    /// The list that it sets. Of those that set one list, only the last has a tag.
    fn list(&self) -> (Service, &str, &UserId, Option<&ClientId>) {
        let (user, client) = match &self.request {
            Incoming::PublishAffiliations(it) | Incoming::LeaveAllGroups(it) => {
                (&it.user, it.clients.first().map(|it| &it.id))
            }
            Incoming::PublishAliases(it) | Incoming::DeactivateAliases(it) => (&it.user, None),
            Incoming::AuthoriseService { client, .. }
            | Incoming::PublishSettings { client, .. }
            | Incoming::RemoveSettings { client, .. } => (&self.sender, Some(client)),
            _ => (&self.sender, None),
        };
        (self.service, &self.event, user, client)
    }

    fn apply(
        &self,
        stores: &mut Stores,
        expires: Option<u32>,
        now: DateTime<Utc>,
    ) -> Option<Response> {
        stores.entry(self.service).or_default().apply(
            self.service,
            &self.sender,
            &self.request,
            expires,
            now,
        )
    }
}

/// By their entity tags.
#[derive(Default)]
pub struct Publications(HashMap<String, Publication>);

impl Publications {
    pub fn publish(
        &mut self,
        stores: &mut Stores,
        received: &Received,
        headers: &Headers,
        now: DateTime<Utc>,
    ) -> Answer {
        let (tag, event, expires) =
            (header(headers, "SIP-If-Match"), event(headers), received.expires);
        let Ok(sender) = address(headers, "From").parse::<UserId>() else {
            return (400, Vec::new());
        };
        let by_expires = decide_expires(expires);
        let old = self.0.get(tag).filter(|old| old.event == event && old.sender == sender);
        let (service, request) = match (&received.request, old) {
            (_, None) if !tag.is_empty() => return (412, Vec::new()),
            _ if !by_expires.is_success() => return answer(by_expires),
            (Incoming::Refresh, Some(old)) => (old.service, old.request.clone()),
            (request, _) => (received.service, request.clone()),
        };
        let ends = now + TimeDelta::seconds(expires.unwrap_or(MAX_EXPIRES).into());
        let publication = Publication { service, sender, event, request, ends };
        // A refresh keeps the state as it is now, which may no longer be what was published.
        let is_refresh = received.request == Incoming::Refresh && expires != Some(0);
        let response =
            if is_refresh { Some(by_expires) } else { publication.apply(stores, expires, now) };
        let Some(response) = response else { return (403, Vec::new()) };
        let (status, mut headers) = answer(response);
        if response.is_success() {
            let new_tag = random_text(8);
            self.0.retain(|old_tag, old| old_tag != tag && old.list() != publication.list());
            self.0.extend((ends > now).then(|| (new_tag.clone(), publication)));
            headers.push(("SIP-ETag", new_tag));
        }
        (status, headers)
    }

    pub fn expire(&mut self, stores: &mut Stores, now: DateTime<Utc>) {
        for (_, ended) in self.0.extract_if(|_, it| it.ends <= now) {
            _ = ended.apply(stores, Some(0), now);
        }
    }
}
