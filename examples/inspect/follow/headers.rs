//! The headers by which messages belong together.

use std::borrow::Cow;

use mcptt_codec::procedure::{EntityTag, PRESENCE_EVENT, SubscriptionState, Warning};
use mcptt_codec::{Identifier, Parser, for_inspect};

use super::dialogs::DialogId;
use super::recent::{Key, key_of};
use crate::input::message::{Message, Opening, Place};

/// A final response, without its body.
#[derive(Clone)]
pub struct Answer {
    pub place: Place,
    pub transaction: Key,
    pub status: u16,
    pub reason: String,
    /// The one with an MC code, or else the first.
    pub warning: Option<Warning>,
    pub entity_tag: Option<EntityTag>,
}

impl Answer {
    pub fn is_success(&self) -> bool {
        self.status < 300
    }

    /// Whether it only asks for the request to be sent again in another way.
    pub fn is_challenge(&self) -> bool {
        matches!(self.status, 401 | 407 | 423)
    }
}

fn parameter<'a>(value: &'a str, name: &str) -> Option<Cow<'a, str>> {
    for_inspect::parameter(value, name).ok()?
}

impl Message<'_> {
    /// The branch of each Via, from the last hop's to the first sender's.
    fn branches(&self) -> impl Iterator<Item = Option<Cow<'_, str>>> {
        self.headers_named("Via")
            .flat_map(|header| header.value.split(','))
            .map(|via| parameter(via, "branch"))
    }

    pub fn hops(&self) -> usize {
        self.branches().count()
    }

    /// The Call-ID and the CSeq, which are the same on every hop.
    fn sequence(&self) -> Option<(&str, Vec<&str>)> {
        Some((self.value("Call-ID")?, self.value("CSeq")?.split_whitespace().collect()))
    }

    pub fn sequence_number(&self) -> Option<u32> {
        self.value("CSeq")?.split_whitespace().next()?.parse().ok()
    }

    /// What a request and its responses have in common. Each hop has its own branch (RFC 3261, 17.1.3).
    pub fn transaction(&self) -> Option<Key> {
        Some(key_of((self.sequence()?, self.branches().next().flatten())))
    }

    /// What a message keeps when a proxy passes it on and changes its body.
    pub fn first_transaction(&self) -> Option<Key> {
        Some(key_of((self.sequence()?, self.status(), self.branches().last()??)))
    }

    /// What a message keeps when a proxy passes it on and hides the earlier hops.
    pub fn content(&self) -> Option<Key> {
        let headers = (self.tag("From"), self.value("Event"), self.value("Expires"));
        Some(key_of((self.sequence()?, self.status(), headers, self.body.bytes.trim_ascii())))
    }

    /// What only a message and its exact repeats have in common.
    pub fn fingerprint(&self) -> Option<Key> {
        let headers: Vec<(&str, &str)> =
            self.headers.iter().map(|header| (header.name, &*header.value)).collect();
        Some(key_of((self.sequence()?, self.opening, headers, &self.body.bytes)))
    }

    /// Its event package, in lower case. One server leaves Event out of its NOTIFYs of a list.
    pub fn event(&self) -> String {
        let event = self.value("Event").unwrap_or(PRESENCE_EVENT);
        event.split(';').next().unwrap_or(event).trim().to_ascii_lowercase()
    }

    /// Subscriptions that share a dialog differ in their Event (RFC 6665, 4.5.2).
    pub fn dialog(&self) -> Option<DialogId> {
        let event_id = self.value("Event").and_then(|event| parameter(event, "id"));
        let call = key_of((self.value("Call-ID")?, self.event(), event_id));
        let (from, to) = (self.tag("From"), self.tag("To"));
        let (from, to) = (from.as_deref(), to.as_deref());
        let key =
            |one: Option<&str>, other: Option<&str>| key_of((call, one.min(other), one.max(other)));
        Some(DialogId { whole: key(from, to), halves: [key(to, None), key(from, None)] })
    }

    /// The tag of From or To.
    pub fn tag(&self, name: &str) -> Option<Cow<'_, str>> {
        parameter(self.value(name)?.rsplit('>').next()?, "tag")
    }

    /// The URI of From or To.
    pub fn address(&self, name: &str) -> Option<Identifier> {
        let value = self.value(name)?;
        let uri = value.rsplit_once('<').map_or(value, |(_, rest)| rest);
        uri.split(['>', ';']).next()?.parse().ok()
    }

    pub fn expires_now(&self) -> bool {
        self.value("Expires").is_some_and(|seconds| seconds.parse() == Ok(0_u32))
    }

    /// Whether a REGISTER ends its registration (RFC 3261, 10.2.2).
    pub fn deregisters(&self) -> bool {
        let contacts = self.headers_named("Contact").flat_map(|header| header.value.split(','));
        let mut own_times = contacts
            .filter_map(|contact| parameter(contact.rsplit('>').next()?, "expires"))
            .peekable();
        if own_times.peek().is_some() {
            own_times.all(|seconds| seconds == "0")
        } else {
            self.expires_now()
        }
    }

    pub fn subscription_state(&self) -> Option<SubscriptionState> {
        self.value("Subscription-State").map(SubscriptionState::read)
    }

    pub fn status(&self) -> Option<u16> {
        let Opening::Response(line) = self.opening else { return None };
        str::from_utf8(line.get(..3)?).ok()?.parse().ok()
    }

    pub fn final_answer(&self, place: Place) -> Option<Answer> {
        let (Opening::Response(line), status @ 200..) = (self.opening, self.status()?) else {
            return None;
        };
        let headers = self.headers.iter().filter(|header| {
            ["Warning", "SIP-ETag"].iter().any(|name| header.name.eq_ignore_ascii_case(name))
        });
        let response = Parser::lenient()
            .parse_response(status, headers.map(|header| (header.name, &header.value)), "")
            .ok()?;
        Some(Answer {
            place,
            transaction: self.transaction()?,
            status,
            reason: String::from_utf8_lossy(line[3..].trim_ascii()).chars().take(56).collect(),
            warning: response.mc_warning().or(response.warnings.first()).cloned(),
            entity_tag: response.entity_tag,
        })
    }
}
