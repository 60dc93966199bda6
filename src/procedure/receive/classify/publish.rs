//! Which PUBLISH it is.

use super::Classified;
use super::sender::is_between_servers;
use crate::diagnostic::Rule;
use crate::format::presence::Status;
use crate::format::presence::model::Presence;
use crate::parser::ExaminedBody;
use crate::procedure::receive::contents::{Contents, root_path};
use crate::procedure::receive::findings::Findings;
use crate::value::{Family, Kind, Role};

pub(super) fn classify(contents: &Contents<'_>, findings: &mut Findings) -> Option<Classified> {
    let Some((index, main_body)) = contents.indexes.main_body.zip(contents.main_body) else {
        return without_main_body(contents, findings);
    };
    let Some(presence) = contents.presence() else { return Some(of_settings(contents)) };
    let is_removal = contents.headers.expires_now();
    Some(match kind_of_list(contents, main_body, presence, findings) {
        None if findings.has_errors() => return None,
        // 9.2.1.2 †
        Some(Kind::UserAffiliation) if is_removal => Classified::LeaveAllGroups,
        Some(Kind::UserAffiliation) => Classified::PublishAffiliations,
        // 9A.2.1.2
        Some(Kind::UserAliases) if is_removal => Classified::DeactivateAliases,
        Some(Kind::UserAliases) => Classified::PublishAliases,
        // 9.2.2.3.3 †. No PUBLISH carries dynamic data, so the per-group rules will say what is wrong with it.
        Some(Kind::GroupAffiliation | Kind::GroupDynamicData) => {
            Classified::PublishGroupAffiliation
        }
        // 9A.2.2.3.3
        Some(Kind::AliasStatus) => Classified::PublishAliasStatus,
        Some(Kind::Settings) | None => {
            let message =
                format_args!("this PIDF is of no one MC kind; expected affiliations or aliases");
            findings.of_part(index).add(Rule::RequestBody, root_path(main_body), message);
            return None;
        }
    })
}

fn without_main_body(contents: &Contents<'_>, findings: &mut Findings) -> Option<Classified> {
    let headers = contents.headers;
    // RFC 3903, 4.3 and 4.5. The tag outranks an info part, which some clients repeat.
    if headers.has_entity_tag {
        return Some(Classified::Refresh);
    }
    // 7.2.3 and 9.2.1.2 † let a client leave the main body out when it removes it.
    if headers.expires_now() && has_only_a_users_info_part(contents) {
        let is_settings = headers.is_about_settings();
        return Some(if is_settings { of_settings(contents) } else { Classified::LeaveAllGroups });
    }
    // RFC 3903, 6 step 5.
    let message = format_args!("there is no list and no settings; expected one, or SIP-If-Match");
    findings.add_for_header(Rule::RequestBody, "Content-Type", message);
    None
}

/// A filter, a request type or another calling user shows that something else was meant than
/// "leave all groups", and that its list was lost. At a participating function, another calling user is
/// a dispatcher (9.2.2.2.9 †).
fn has_only_a_users_info_part(contents: &Contents<'_>) -> bool {
    let is_per_user = contents.role == Some(Role::Participating)
        || contents
            .calling_user()
            .is_none_or(|calling_user| Some(calling_user) == contents.target());
    is_per_user
        && contents.filter.is_none()
        && contents.info.is_some_and(|info| info.request_type.is_none())
}

fn of_settings(contents: &Contents<'_>) -> Classified {
    let has_token = contents.info.is_some_and(|info| info.access_token.is_some());
    let names_user = contents.info.is_some_and(|info| info.request_uri.is_some());
    let is_removal = contents.headers.expires_now();
    // A removal needs no new authorisation, so its token counts only if nothing else names the user.
    if has_token && !(is_removal && names_user) {
        Classified::AuthoriseService // 7.2.2
    } else if is_removal {
        Classified::RemoveSettings // 7.2.3
    } else {
        Classified::PublishSettings // 7.2.3
    }
}

fn kind_of_list(
    contents: &Contents<'_>,
    main_body: &ExaminedBody,
    presence: &Presence,
    findings: &mut Findings,
) -> Option<Kind> {
    let tuple_id = presence.tuples.first().and_then(|tuple| tuple.id.as_ref());
    let has_entries = presence.has_group_data() || presence.statuses().any(Status::has_entries);
    // The attributes of the entries show the kind.
    if let Some(kind) = main_body.kind
        && has_entries
    {
        // Some clients write `user` beside `functionalAliasID`, and mean their own list.
        let mut aliases = presence.statuses().flat_map(|status| &status.functional_aliases);
        let is_users_list = kind == Kind::AliasStatus
            && aliases.all(|alias| alias.id.is_some())
            && !is_between_servers(contents, tuple_id, findings)?;
        return Some(if is_users_list { Kind::UserAliases } else { kind });
    }
    // An empty list shows only its family, by its `p-id` or `p-id-fa`, or else by its namespace.
    Some(match (presence.family()?, is_between_servers(contents, tuple_id, findings)?) {
        (Family::Affiliation, false) => Kind::UserAffiliation,
        (Family::Affiliation, true) => Kind::GroupAffiliation,
        (Family::Alias, false) => Kind::UserAliases,
        (Family::Alias, true) => Kind::AliasStatus,
    })
}
