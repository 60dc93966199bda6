//! A participating function's decisions on a client's list of groups or aliases (9.2.2.2.3 †, 9A.2.2.2.3 †).

use std::collections::HashSet;

use crate::body::{AliasStatus, Holder, UserAffiliation, UserAliases};
use crate::procedure::response::{Response, decide_expires};
use crate::value::{AliasId, ClientId, Identifier, Service, UserId};

/// Whose groups a PUBLISH sets. A removal may leave out its PIDF and so name no client; it is then
/// about the only client that has groups, and `None` if there is none.
///
/// Fails with 400 if that could be one of several, since the wrong one would lose its groups.
pub(crate) fn client_of_list(
    list: &UserAffiliation,
    mut clients_with_groups: impl Iterator<Item = ClientId>,
) -> Result<Option<ClientId>, Response> {
    match &list.clients[..] {
        [named] => Ok(Some(named.id.clone())),
        [] => {
            let first = clients_with_groups.next();
            let is_only_one = clients_with_groups.all(|other| Some(other) == first);
            if is_only_one { Ok(first) } else { Err(Response::BAD_REQUEST) }
        }
        _ => Err(Response::BAD_REQUEST),
    }
}

/// Which of the `wanted` groups are left out to keep within N2. `staying` are those that the user
/// keeps in any case, at this client or another. New groups are taken in the order listed, which is
/// our own choice.
pub(crate) fn left_out_by_n2<'a>(
    mut staying: HashSet<&'a Identifier>,
    wanted: impl Iterator<Item = &'a Identifier>,
    n2: usize,
) -> Vec<Identifier> {
    let mut left_out = Vec::new();
    for group in wanted {
        if staying.len() < n2 {
            staying.insert(group);
        } else if !staying.contains(group) {
            left_out.push(group.clone());
        }
    }
    left_out
}

/// The answer to a list of aliases. `may_have` says whether the user holds an alias already, or has
/// it in its profile.
pub(crate) fn decide_alias_list(
    list: &UserAliases,
    expires: Option<u32>,
    may_have: impl Fn(&AliasId) -> bool,
) -> Response {
    let by_expires = decide_expires(expires);
    let is_activation = by_expires.is_success() && expires != Some(0);
    if !is_activation || list.aliases.iter().all(|alias| may_have(&alias.id)) {
        by_expires
    } else if list.service == Service::Mcptt {
        Response::FORBIDDEN.warning("201 user not authorized to change the functional alias status")
    } else {
        Response::FORBIDDEN
    }
}

impl AliasStatus {
    /// The user's entry in the NOTIFY of a controlling function.
    pub(crate) fn holder_for(&self, user: &UserId) -> Option<&Holder> {
        // Item 8 of 9A.3.1.2 has a client ID as the holder, in a tuple that is the user's.
        let is_users_client =
            |holder: &&Holder| self.tuple_id == *user && holder.id.may_be_client();
        self.holders.get(user.as_ref()).or(self.holders.first().filter(is_users_client))
    }

    /// Whether that NOTIFY says anything of the user. The tuple of another user does not.
    pub(crate) fn is_about(&self, user: &UserId) -> bool {
        self.tuple_id == *user
            || self.tuple_id == self.alias
            || self.holders.contains(user.as_ref())
    }
}
