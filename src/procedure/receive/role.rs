//! Step 6, for a receiver that has named its role: checks that this role receives the request.

use super::classify::Classified;
use super::contents::Contents;
use super::findings::Findings;
use crate::diagnostic::Rule;
use crate::rules::Path;
use crate::value::{Kind, Role};

const CLIENT: &[Role] = &[Role::Client];
const PARTICIPATING: &[Role] = &[Role::Participating];
const CONTROLLING: &[Role] = &[Role::Controlling];
const BOTH_FUNCTIONS: &[Role] = &[Role::Participating, Role::Controlling];
const SUBSCRIBERS: &[Role] = &[Role::Client, Role::Participating];

pub(super) fn check_role(
    classified: Classified,
    kind: Option<Kind>,
    contents: &Contents<'_>,
    findings: &mut Findings,
) {
    let Some(role) = contents.role else { return };
    // Without keys, it cannot be seen whom a request is about. The caller gets `Incoming::Encrypted`.
    if contents.is_encrypted {
        return;
    }
    let (what, receivers) = receivers_of(classified, kind);
    if !receivers.contains(&role) {
        let (found, expected) = (noun_for(role), noun_for(receivers[0]));
        let message = format_args!("{found} never receives {what}; expected it at {expected}");
        findings.of_request().add(Rule::RequestRole, Path::header("Event"), message);
    }
}

/// What to call the request in a message, and who receives it.
fn receivers_of(classified: Classified, kind: Option<Kind>) -> (&'static str, &'static [Role]) {
    use Classified::*;
    match classified {
        AuthoriseService | PublishSettings | RemoveSettings => {
            ("a PUBLISH of settings", PARTICIPATING)
        }
        PublishAffiliations | LeaveAllGroups | PublishAliases | DeactivateAliases => {
            ("a per-user PUBLISH", PARTICIPATING)
        }
        SubscribeSettings | SubscribeAffiliations | SubscribeAliases => {
            ("a per-user SUBSCRIBE", PARTICIPATING)
        }
        PublishGroupAffiliation | PublishAliasStatus => {
            ("a per-group or per-alias PUBLISH", CONTROLLING)
        }
        SubscribeGroupMember | SubscribeAliasHolder => {
            ("a per-group or per-alias SUBSCRIBE", CONTROLLING)
        }
        // The participating function passes these two on to the controlling function.
        SubscribeGroupData | SubscribeAliasHolders => {
            ("a SUBSCRIBE to a group's data or to an alias's holders", BOTH_FUNCTIONS)
        }
        Refresh if kind == Some(Kind::Settings) => ("a refresh of settings", PARTICIPATING),
        Refresh => ("a refresh", BOTH_FUNCTIONS),
        Notify | NotifyNothing => match kind {
            Some(Kind::Settings | Kind::UserAffiliation | Kind::UserAliases) => {
                ("a per-user NOTIFY", CLIENT)
            }
            _ => ("a NOTIFY", SUBSCRIBERS),
        },
        NotMc => ("another request", Role::ALL),
    }
}

fn noun_for(role: Role) -> &'static str {
    match role {
        Role::Client => "a client",
        Role::Participating => "a participating function",
        Role::Controlling => "a controlling function",
    }
}
