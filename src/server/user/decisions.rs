//! A participating function's decisions on a client's settings, groups or aliases (7.3.3, 9.2.2.2.3 †, 9A.2.2.2.3 †).

use std::collections::HashSet;

use crate::body::{AliasStatus, ClientSettings, Holder, UserAffiliation, UserSettings};
use crate::procedure::{MAX_EXPIRES, Response};
use crate::value::{ClientId, Identifier, Service, UserId};

/// Whose groups a PUBLISH sets. A removal may leave out its PIDF and so name no client; it is then
/// about the only client that has groups, and `None` if there is none.
///
/// Fails with 400 if that could be one of several, since the wrong one would lose its groups.
pub(super) fn client_of_list(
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
pub(super) fn left_out_by_n2<'a>(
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

/// The answer to a list with a new alias that the user's profile does not have.
pub(super) fn alias_not_allowed(service: Service) -> Response {
    let text = "201 user not authorized to change the functional alias status";
    if service == Service::Mcptt { Response::FORBIDDEN.warning(text) } else { Response::FORBIDDEN }
}

impl AliasStatus {
    /// The user's entry in the NOTIFY of a controlling function.
    pub(super) fn holder_for(&self, user: &UserId) -> Option<&Holder> {
        // Item 8 of 9A.3.1.2 has a client ID as the holder, in a tuple that is the user's.
        let is_users_client =
            |holder: &&Holder| self.tuple_id == *user && holder.id.may_be_client();
        self.holders.get(user.as_ref()).or(self.holders.first().filter(is_users_client))
    }

    /// Whether that NOTIFY says anything of the user. The tuple of another user does not.
    pub(super) fn is_about(&self, user: &UserId) -> bool {
        self.tuple_id == *user
            || self.tuple_id == self.alias
            || self.holders.contains(user.as_ref())
    }
}

/// The answer to a client of a user who has its `max-simultaneous-authorizations` of others (7.3.3 †).
pub(super) fn too_many_clients(service: Service) -> Response {
    Response::BUSY.warning(match service {
        Service::Mcptt => "164 maximum number of service authorizations reached",
        Service::Mcvideo => "166 maximum number of service authorizations reached",
        Service::Mcdata => "228 maximum number of service authorizations reached",
    })
}

/// Settings last as long as their PUBLISH asks (7.3.3 step 8).
pub(super) fn accept_settings(expires: Option<u32>) -> Response {
    Response { expires: expires.or(Some(MAX_EXPIRES)), ..Response::OK }
}

impl UserSettings {
    /// What a PUBLISH sets for the `client` that its info part names. One client gives its entity
    /// another id, so that id does not have to match.
    pub(super) fn published_for(&self, client: &ClientId) -> ClientSettings {
        match self.clients.get(client).or(self.clients.first()) {
            Some(settings) => ClientSettings { id: client.clone(), ..settings.clone() },
            None => client.clone().into(),
        }
    }
}
