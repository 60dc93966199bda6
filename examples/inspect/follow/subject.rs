//! Whom and what a request is about.

use mcptt_codec::presence::Family;
use mcptt_codec::procedure::ExaminedRequest;
use mcptt_codec::{Identifier, Kind, Selector, Service};

use super::names::{Name, Names};
use super::recent::{Footprint, Key, key_of};
use crate::input::message::Message;
use crate::ours::{Documents, is_our_event, marked_service};

/// A field is `None` where the request does not show it, or shows it encrypted.
#[derive(Clone, Default)]
pub struct Subject {
    pub service: Service,
    pub kind: Option<Kind>,
    /// The user whose list it is, or else the one who has sent the request.
    pub user: Option<Name>,
    /// The group or the alias of a request that is about one.
    pub target: Option<Name>,
    /// The client whose groups or settings it is about.
    pub client: Option<Name>,
    /// The SIP address of who has sent it, or for a NOTIFY of the subscriber.
    pub sender: Option<Name>,
    /// Whether it is a subscription to a group's data whose filter does not ask for the members.
    pub omits_members: bool,
}

impl Footprint for Subject {}

pub fn is_per_user(kind: Kind) -> bool {
    matches!(kind, Kind::UserAffiliation | Kind::UserAliases | Kind::Settings)
}

impl Subject {
    /// `request` is `None` if the message cannot be read.
    pub fn of(message: &Message<'_>, request: Option<&ExaminedRequest>, names: &mut Names) -> Self {
        let Documents { info, presence, filter, .. } =
            request.map(Documents::of).unwrap_or_default();
        let is_notify = message.method() == Some("NOTIFY");
        let is_register = message.method() == Some("REGISTER");
        // Outside a known dialog, an empty list is most likely a user's.
        let kind_of_empty_list = || match presence?.family()? {
            Family::Affiliation => Some(Kind::UserAffiliation),
            _ => Some(Kind::UserAliases),
        };
        let kind = request.and_then(|request| request.kind).or_else(kind_of_empty_list);
        let about = request
            .and_then(|request| request.target.as_ref())
            .or(presence.and_then(|presence| presence.entity.as_ref()));
        let calling_user =
            info.and_then(|info| info.calling_user.as_ref()?.value()).map(AsRef::as_ref);
        let first_tuple = presence.and_then(|presence| presence.tuples.first()?.id.as_ref());
        let selected_tuple = match filter.map(|filter| filter.selectors()) {
            Some([Selector::Tuple(id)]) => Some(id),
            _ => None,
        };
        let info_client = info.and_then(|info| info.client.as_ref()?.value()).map(AsRef::as_ref);
        let (user, target, client) = match kind {
            Some(Kind::UserAffiliation) if is_notify => (about, None, None),
            Some(Kind::UserAffiliation) => {
                (about, None, first_tuple.or(selected_tuple).or(info_client))
            }
            Some(Kind::Settings) => (about, None, info_client),
            None if is_register => (None, None, info_client),
            // The request URI of another event, such as `conference`, may well be a group.
            None if !is_our_event(&message.event()) => (calling_user, about, None),
            Some(Kind::UserAliases) | None => (about, None, None),
            Some(Kind::GroupDynamicData) => (calling_user, about, None),
            Some(_) => (calling_user.or(first_tuple.filter(|&id| Some(id) != about)), about, None),
        };
        let mut name_of =
            |id: Option<&Identifier>| id.filter(|id| !id.is_protected()).map(|id| names.of(id));
        // A third party may register a user.
        let sender =
            name_of(message.address(if is_notify || is_register { "To" } else { "From" }).as_ref());
        Self {
            service: request
                .and_then(|request| request.service)
                .or_else(|| marked_service(message))
                .unwrap_or_default(),
            kind,
            user: name_of(user).or_else(|| sender.clone()),
            target: name_of(target),
            client: name_of(client),
            sender,
            omits_members: filter.is_some_and(|filter| {
                !filter.selectors().is_empty()
                    && !filter.selectors().contains(&Selector::AffiliatedMembers)
            }),
        }
    }

    /// The sender, if it is not the user: a dispatcher, a server, or the user under another address.
    pub fn other_sender(&self) -> Option<&Identifier> {
        self.sender.as_deref().filter(|_| self.sender != self.user)
    }

    /// The same for each request about one list: a client's groups, a user's aliases, or, between
    /// servers, a user's place on a group or an alias.
    pub fn key(&self) -> Key {
        key_of((self.service, self.kind, &self.user, &self.target, &self.client))
    }

    pub fn with_client(&self, client: Option<Name>) -> Self {
        Self { client, ..self.clone() }
    }
}
