//! Whether a client or a participating function sent a request whose entries do not show it.
//!
//! An empty list and a filter look alike from both. A participating function names the group or alias
//! as the target, and its user both as the calling user and as the tuple. A client's tuple is its client ID.

use crate::diagnostic::Rule;
use crate::procedure::receive::contents::Contents;
use crate::procedure::receive::findings::Findings;
use crate::rules::is_near;
use crate::value::{Identifier, Role};

/// `tuple_id` is that of the list's tuple, or the one that the filter selects. Gives `None`, and reports
/// that, if either may have sent it.
pub(super) fn is_between_servers(
    contents: &Contents<'_>,
    tuple_id: Option<&Identifier>,
    findings: &mut Findings,
) -> Option<bool> {
    if !has_other_calling_user(contents) {
        return Some(false);
    }
    // A dispatcher that acts for a user is another calling user too, so the tuple has to show more.
    if tuple_id.is_some() && tuple_id == contents.calling_user() {
        return Some(true);
    }
    // Item 5 of 9A.3.1.2 makes the tuple's id the alias, so it may be the target too.
    let tuple_is_target = tuple_id.is_some() && tuple_id == contents.target();
    if !tuple_is_target && tuple_id.is_some_and(Identifier::is_uuid_urn) {
        return Some(false);
    }
    // What remains is a client with a SIP URI, a tel URI or a bare word, or a server's wrong tuple.
    // P-Asserted-Service shows nothing, since an IMS core asserts the service that a client prefers.
    match contents.role {
        Some(Role::Controlling) => Some(true),
        _ if contents.headers.has_only_preferred_service => Some(false),
        Some(Role::Participating) => Some(tuple_is_target),
        _ if tuple_id.is_some_and(|id| !tuple_is_target && is_safely_a_client_id(contents, id)) => {
            Some(false)
        }
        // Without keys nothing can be compared, and the caller gets no list.
        _ if tuple_is_target || contents.is_encrypted => Some(true),
        _ => {
            let message = format_args!(
                "a client or a server may have sent this; name the receiver's role with `Parser::role`"
            );
            findings.add_for_header(Rule::RequestTarget, "Content-Type", message);
            None
        }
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
