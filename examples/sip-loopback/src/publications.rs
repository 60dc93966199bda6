//! The server's side of PUBLISH: entity tags and their expiry (RFC 3903, 6).

use std::collections::HashMap;

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::procedure::{Incoming, Received, ResponseMessage};
use mcptt_codec::server::{Publication, Sender};
use mcptt_codec::{Service, UserId};
use rsipstack::sip::Headers;
use rsipstack::transaction::random_text;

use crate::sip::{address, event, header, status};
use crate::states::States;

/// What an entity tag names.
#[derive(Clone)]
struct Tagged {
    service: Service,
    publication: Publication,
    event: String,
    from: UserId,
    ends: DateTime<Utc>,
}

/// By their entity tags.
#[derive(Default)]
pub struct Publications(HashMap<String, Tagged>);

impl Publications {
    /// The client's next PUBLISH with its old tag gets 412, so it asks before it replaces the list.
    pub fn forget(&mut self, service: Service, publication: &Publication) {
        self.0.retain(|_, other| (other.service, &other.publication) != (service, publication));
    }

    pub fn publish(
        &mut self,
        states: &mut States,
        received: &Received,
        headers: &Headers,
        sender: &Sender,
        now: DateTime<Utc>,
    ) -> Result<ResponseMessage> {
        // The states end what has expired by themselves, so only its tag has to go here.
        self.0.retain(|_, tagged| tagged.ends > now);
        let (tag, event) = (header(headers, "SIP-If-Match"), event(headers));
        let from: UserId = address(headers, "From").parse()?;
        let earlier = self
            .0
            .get(tag)
            .filter(|earlier| earlier.event == event && earlier.from == from)
            .cloned();
        let (service, publication, response) = match earlier {
            None if !tag.is_empty() => return status(412),
            Some(Tagged { service, publication, .. }) if received.request == Incoming::Refresh => {
                let response =
                    states.handle_refresh(service, &publication, received.expires, now)?;
                (service, Some(publication), response)
            }
            _ => (
                received.service,
                Publication::of(received, &from),
                states.handle_request(received, sender, now)?,
            ),
        };
        if !response.is_success() {
            return Ok(response);
        }

        // Each 200 has a new tag, and only the last PUBLISH of one list has one that counts.
        let new_tag = random_text(8);
        self.0.remove(tag);
        if let Some(publication) = publication {
            self.forget(service, &publication);
            let ends = now + TimeDelta::seconds(response.expires.unwrap_or(0).into());
            self.0.insert(new_tag.clone(), Tagged { service, publication, event, from, ends });
        }
        Ok(response.with_entity_tag(new_tag.parse()?))
    }
}
