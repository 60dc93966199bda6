//! When each user last logged off. That ends a client's groups, and may end the user's aliases (7.3.5).

use mcptt_codec::{Kind, Service};

use super::names::Name;
use super::recent::{Footprint, Key, Recent, key_of};
use super::subject::Subject;
use crate::input::message::{Message, Place};

impl Footprint for Place {}

/// It also has each REGISTER that had a service's feature tags.
pub struct LogOffs(Recent<Place>);

/// Whose log-off a key stands for.
#[derive(Hash)]
enum Clients<'a> {
    One(&'a Name),
    /// The request names no client.
    All,
    /// One or all, which is what counts for the aliases.
    Any,
}

fn key(user: &Name, service: Option<Service>, clients: Clients<'_>) -> Key {
    key_of((user, service, clients))
}

impl LogOffs {
    pub fn new() -> Self {
        Self(Recent::new(2 << 20))
    }

    /// `service` is `None` for a REGISTER that ends them all.
    pub fn add(&mut self, who: &Subject, service: Option<Service>, place: Place) {
        let Some(user) = &who.user else { return };
        for clients in [who.client.as_ref().map_or(Clients::All, Clients::One), Clients::Any] {
            self.0.insert(key(user, service, clients), place);
        }
    }

    /// A contact that registers again without a service's feature tags logs off from it †.
    pub fn register(&mut self, who: &Subject, message: &Message<'_>, place: Place) {
        let Some(contact) = message.value("Contact").map(str::to_ascii_lowercase) else { return };
        let address = contact.split(['>', ';']).next();
        for &service in Service::ALL {
            let tagged = key_of((&who.user, address, service));
            if ["3gpp.", "icsi."].iter().any(|start| contact.contains(&format!("{start}{service}")))
            {
                self.0.insert(tagged, place);
            } else if self.0.take(tagged).is_some() {
                self.add(who, Some(service), place);
            }
        }
    }

    /// The last that bears on this list or subscription. A REGISTER names a user by its SIP address,
    /// which need not be its MC ID.
    pub fn last_for(&self, subject: &Subject) -> Option<Place> {
        if self.0.is_empty() {
            return None;
        }
        let client = if subject.kind == Some(Kind::UserAffiliation) {
            subject.client.as_ref()
        } else {
            None
        };
        let mut last = None;
        for user in [&subject.user, &subject.sender].into_iter().flatten() {
            for service in [Some(subject.service), None] {
                for clients in [client.map_or(Clients::Any, Clients::One), Clients::All] {
                    last = last.max(self.0.get(key(user, service, clients)).copied());
                }
            }
        }
        last
    }
}
