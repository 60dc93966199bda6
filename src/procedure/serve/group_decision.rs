//! The controlling function's decision on a per-group PUBLISH (9.2.2.3.3 †).

use chrono::{DateTime, Utc};

use super::expiry::{expiry_after, has_expired};
use crate::body::{Entries, GroupAffiliation, Member, MemberAlias, MemberClient};
use crate::procedure::response::{Response, decide_expires};
use crate::value::{AffiliationStatus, GroupId, UserId};

/// What the server knows of the calling user.
pub(crate) struct MemberFacts<'a> {
    /// Whether the group exists, and its document lists the user.
    pub(crate) is_member: bool,
    /// The user's entry, if it is affiliated now.
    pub(crate) stored: Option<&'a Member>,
}

pub(crate) struct GroupDecision {
    pub(crate) response: Response,
    /// The user's new entry, which has no client if the user has left. `None` if nothing changes.
    pub(crate) member: Option<Member>,
}

pub(crate) fn decide_group_publish(
    group: &GroupId,
    user: &UserId,
    body: &GroupAffiliation,
    expires: Option<u32>,
    facts: MemberFacts<'_>,
    now: DateTime<Utc>,
) -> GroupDecision {
    let response = decide_expires(expires);
    let Some(seconds) = response.expires else { return GroupDecision { response, member: None } };
    let expires = Some(expiry_after(now, seconds));

    let mut member = Member::new(user.clone());
    if seconds > 0 {
        let staying = body
            .member
            .clients
            .iter()
            .filter(|client| client.status != Some(AffiliationStatus::Deaffiliating));
        member.clients = staying
            .map(|client| MemberClient { id: client.id.clone(), status: None, expires })
            .collect();
    }
    // Our own choice: one who has lost its membership can still leave, or else it would stay for good.
    let adds_nothing = facts.stored.is_some_and(|stored| {
        member.clients.iter().all(|client| stored.clients.contains(&client.id))
    });
    if !facts.is_member && !adds_nothing {
        return GroupDecision { response: Response::FORBIDDEN, member: None };
    }
    if body.group != *group || body.member.id != *user {
        return GroupDecision { response, member: None };
    }

    member.aliases = if body.member.aliases.is_empty() {
        // They may be the operator's doing, of which a participating function knows nothing.
        facts.stored.map_or_else(Entries::new, |stored| stored.aliases.clone())
    } else {
        let stored_form = |alias: &MemberAlias| MemberAlias {
            id: alias.id.clone(),
            expires: alias.expires.or(expires),
        };
        body.member.aliases.iter().map(stored_form).collect()
    };
    member.drop_expired(now);
    GroupDecision { response, member: Some(member) }
}

impl Member {
    /// Drops each client and each alias whose time has passed.
    pub(crate) fn drop_expired(&mut self, now: DateTime<Utc>) {
        self.clients.retain(|client| !has_expired(client.expires, now));
        self.aliases.retain(|alias| !has_expired(alias.expires, now));
    }

    pub(crate) fn first_expiry(&self) -> Option<DateTime<Utc>> {
        let of_clients = self.clients.iter().filter_map(|client| client.expires);
        of_clients.chain(self.aliases.iter().filter_map(|alias| alias.expires)).min()
    }
}
