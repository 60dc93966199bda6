//! Whether a client or a participating function sent a request whose entries do not show it.
//!
//! An empty list and a filter look alike from both. A participating function names the group or alias
//! as the target, and its user both as the calling user and as the tuple. A client's tuple is its client ID.

use crate::procedure::receive::contents::Contents;
use crate::rules::is_near;
use crate::value::{Identifier, Role};

/// `tuple_id` is that of the list's tuple, or the one that the filter selects.
pub(super) fn is_between_servers(contents: &Contents<'_>, tuple_id: Option<&Identifier>) -> bool {
    if !has_other_calling_user(contents) {
        return false;
    }
    // A dispatcher that acts for a user is another calling user too, so the tuple has to show more.
    if tuple_id.is_some() && tuple_id == contents.calling_user() {
        return true;
    }
    // Item 5 of 9A.3.1.2 makes the tuple's id the alias, so it may be the target too.
    let tuple_is_target = tuple_id.is_some() && tuple_id == contents.target();
    if !tuple_is_target && tuple_id.is_some_and(Identifier::is_uuid_urn) {
        return false;
    }
    // What remains is a client with a SIP URI, a tel URI or a bare word, or a server's wrong tuple.
    match contents.role {
        Some(Role::Controlling) => true,
        _ if contents.headers.has_only_preferred_service => false,
        Some(Role::Participating) => tuple_is_target,
        _ => tuple_id.is_none_or(|id| !is_safely_a_client_id(contents, id)),
    }
}

fn has_other_calling_user(contents: &Contents<'_>) -> bool {
    let has_calling_user = contents.info.is_some_and(|info| info.calling_user.is_some());
    has_calling_user && (contents.is_encrypted || contents.calling_user() != contents.target())
}

/// Some peers use bare words for clients, and some for users too. Among those users, or one typo away
/// from one, a bare word is not safely a client's.
fn is_safely_a_client_id(contents: &Contents<'_>, id: &Identifier) -> bool {
    let mut named = [contents.calling_user(), contents.target()].into_iter().flatten();
    let may_be_named =
        |named: &Identifier| named.may_be_client() || is_near(id.as_str(), named.as_str());
    id.may_be_client() && !named.any(may_be_named)
}
