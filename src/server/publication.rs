//! What an entity tag names.

use crate::procedure::{Incoming, Received};
use crate::value::{AliasId, ClientId, GroupId, UserId};

/// What a PUBLISH has set. A stack keeps one under each entity tag that it gives out, with the
/// service and the sender, and passes it to `handle_refresh` (RFC 3903, 6). A later PUBLISH of an
/// equal `Publication` takes the place of the earlier one, whose tag then gets 412.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Publication {
    /// A client's settings.
    Settings(UserId, ClientId),
    /// A client's groups.
    Groups(UserId, ClientId),
    /// A user's aliases, whichever client sent them.
    Aliases(UserId),
    /// Between servers: a user's affiliation to a group.
    GroupMember(GroupId, UserId),
    /// Between servers: a user's hold on an alias.
    AliasHolder(AliasId, UserId),
}

impl Publication {
    /// What a PUBLISH sets or removes; `None` for any other request, and for a removal that names no
    /// client. Only its token names the user of a service authorisation, so pass that as `sender`.
    #[must_use]
    pub fn of(received: &Received, sender: &UserId) -> Option<Self> {
        Some(match &received.request {
            Incoming::AuthoriseService { client, .. } => {
                Self::Settings(sender.clone(), client.clone())
            }
            Incoming::PublishSettings { user, client, .. }
            | Incoming::RemoveSettings { user, client } => {
                Self::Settings(user.clone(), client.clone())
            }
            Incoming::PublishAffiliations(list) | Incoming::LeaveAllGroups(list) => {
                Self::Groups(list.user.clone(), list.clients.first()?.id.clone())
            }
            Incoming::PublishAliases(list) | Incoming::DeactivateAliases(list) => {
                Self::Aliases(list.user.clone())
            }
            Incoming::PublishGroupAffiliation { group, user, .. } => {
                Self::GroupMember(group.clone(), user.clone())
            }
            Incoming::PublishAliasStatus { alias, user, .. } => {
                Self::AliasHolder(alias.clone(), user.clone())
            }
            _ => return None,
        })
    }
}
