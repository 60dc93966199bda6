//! A request that is told, and waits only for its list to pass the rules.

use crate::body::parse::FromDocument;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::procedure::receive::incoming::Incoming;
use crate::value::{AccessToken, AliasId, ClientId, GroupId, UserId};

pub(crate) enum Row {
    /// It needs no list.
    Whole(Box<Incoming>),
    /// It needs nothing but PIDF.
    Listed(fn(Presence) -> Option<Incoming>),
    ForGroup(GroupId, UserId),
    ForAlias(AliasId, UserId),
    Authorise(AccessToken, ClientId),
    SetSettings(UserId, ClientId),
    NotifySettings,
}

impl Row {
    pub(super) fn whole(request: Incoming) -> Self {
        Self::Whole(Box::new(request))
    }

    pub(crate) fn is_not_ours(&self) -> bool {
        matches!(self, Self::Whole(request) if matches!(**request, Incoming::NotOurs))
    }

    /// Gives `None` only for a list that has an error.
    pub(crate) fn with_list(self, list: Option<PartDocument>) -> Option<Incoming> {
        Some(match (self, list) {
            (Self::Whole(request), _) => *request,
            (Self::Listed(make), Some(PartDocument::Presence(list))) => return make(*list),
            (Self::ForGroup(group, user), Some(PartDocument::Presence(list))) => {
                Incoming::PublishGroupAffiliation { group, user, body: typed(*list)? }
            }
            (Self::ForAlias(alias, user), Some(PartDocument::Presence(list))) => {
                Incoming::PublishAliasStatus { alias, user, body: typed(*list)? }
            }
            (Self::Authorise(token, client), Some(PartDocument::Settings(list))) => {
                Incoming::AuthoriseService { token, client, settings: typed(list)? }
            }
            (Self::SetSettings(user, client), Some(PartDocument::Settings(list))) => {
                Incoming::PublishSettings { user, client, settings: typed(list)? }
            }
            (Self::NotifySettings, Some(PartDocument::Settings(list))) => {
                Incoming::NotifySettings(typed(list)?)
            }
            _ => return None,
        })
    }
}

pub(super) fn typed<B: FromDocument>(document: B::Document) -> Option<B> {
    B::from_valid(document)
}
