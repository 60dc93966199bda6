//! Step 7: checks that a request has what its procedure needs in the info part and the filter.

use super::classify::Classified;
use super::contents::Contents;
use super::findings::Findings;
use crate::diagnostic::Rule;
use crate::format::info::Parameter;
use crate::format::info::names::Names;
use crate::format::root;
use crate::rules::Path;
use crate::value::{Family, Identifier};

/// A parameter of the info part that a procedure can need.
#[derive(Clone, Copy)]
enum Needed {
    RequestUri,
    CallingUser,
    ClientId,
}

pub(super) fn check_required(
    classified: Classified,
    contents: &Contents<'_>,
    findings: &mut Findings,
) {
    use Classified::*;
    use Needed::*;
    let needed: &[Needed] = match classified {
        // The token names the user (7.2.2).
        AuthoriseService => &[ClientId],
        PublishSettings | RemoveSettings => &[ClientId, RequestUri],
        // A per-user list names its user in `entity` too, and some clients send it alone.
        PublishAffiliations | LeaveAllGroups | PublishAliases | DeactivateAliases
            if contents.info.is_none() =>
        {
            let message =
                format_args!("the request has no info part, so `entity` is taken as the user");
            findings.add_for_header(Rule::RequestInfo.warning(), "Content-Type", message);
            &[]
        }
        PublishAffiliations | LeaveAllGroups | PublishAliases | DeactivateAliases => &[RequestUri],
        SubscribeSettings | SubscribeAffiliations | SubscribeAliases => &[RequestUri],
        SubscribeGroupData | SubscribeAliasHolders => &[RequestUri],
        PublishGroupAffiliation | PublishAliasStatus => &[RequestUri, CallingUser],
        SubscribeGroupMember | SubscribeAliasHolder => &[RequestUri, CallingUser],
        Refresh | Notify | NotifyNothing | NotMc => &[],
    };
    let has_all = needed.iter().all(|&parameter| check_parameter(parameter, contents, findings));
    if has_all && matches!(classified, SubscribeGroupMember | SubscribeAliasHolder) {
        check_filter_between_servers(contents, findings);
    }
}

/// Whether the parameter has a value. One that is missing is an error. One that is encrypted is not.
fn check_parameter(needed: Needed, contents: &Contents<'_>, findings: &mut Findings) -> bool {
    /// `None` if the parameter is missing.
    fn has_value<T>(parameter: &Option<Parameter<T>>) -> Option<bool> {
        parameter.as_ref().map(|parameter| parameter.value().is_some())
    }
    let Some((index, info)) = contents.indexes.info.zip(contents.info) else {
        let message =
            format_args!("the request has no info part; expected one that says whom it is about");
        findings.add_for_header(Rule::RequestInfo, "Content-Type", message);
        return false;
    };
    let names = Names::of(info.service);
    let (name, has_value) = match needed {
        Needed::RequestUri => (names.request_uri, has_value(&info.request_uri)),
        Needed::CallingUser => (names.calling_user, has_value(&info.calling_user)),
        Needed::ClientId => (names.client, has_value(&info.client)),
    };
    if has_value.is_none() {
        let root = Path::root(names.root.local);
        let parameters = root.child(names.parameters);
        findings.of_part(index).missing(
            Rule::RequestInfo,
            parameters.child(name),
            "it in this request",
        );
    }
    has_value == Some(true)
}

/// A controlling function authorises the calling user alone, so the filter must disclose no one else
/// (9.2.2.3.4 †, 9A.2.2.3.4 †).
fn check_filter_between_servers(contents: &Contents<'_>, findings: &mut Findings) {
    let (Some(user), Some(index), Some(filter)) =
        (contents.calling_user(), contents.indexes.filter, contents.filter)
    else {
        return;
    };
    // A tuple that has the alias as its id holds all of the alias's users (9A.3.1.2 item 5).
    let is_users_tuple = |id: &Identifier| id == user && Some(id) != contents.target();
    let selects_only_the_user = !filter.selectors().is_empty()
        && !filter.has_group_items()
        && filter.tuples().all(is_users_tuple);
    let fault = if filter.binds(Family::Affiliation) == filter.binds(Family::Alias) {
        "binds the affiliation or the alias namespace; expected exactly one"
    } else if !selects_only_the_user {
        "selects something else; expected only the calling user's tuple"
    } else {
        return;
    };
    let message = format_args!("a filter between servers {fault}");
    findings.of_part(index).add(Rule::RequestTarget, Path::root(root::FILTER.local), message);
}
