//! Which initial SUBSCRIBE it is.

use super::{Classified, sender};
use crate::diagnostic::Rule;
use crate::format::filter::model::Filter;
use crate::format::info::RequestType;
use crate::format::info::names::Names;
use crate::procedure::receive::contents::Contents;
use crate::procedure::receive::findings::Findings;
use crate::rules::Path;
use crate::value::{Family, Identifier};

pub(super) fn classify(contents: &Contents<'_>, findings: &mut Findings) -> Option<Classified> {
    check_request_type(contents, findings);
    let request_type = contents.info.and_then(|info| info.request_type.as_ref()?.value().copied());
    let binds = |family| contents.filter.is_some_and(|filter| filter.binds(family));
    let binds_only_aliases = binds(Family::Alias) && !binds(Family::Affiliation);
    match request_type {
        // 7.2.4
        _ if contents.headers.is_about_settings() => return Some(Classified::SubscribeSettings),
        // 9A.2.1.3 †, by alias
        Some(RequestType::AliasHolders) => return Some(Classified::SubscribeAliasHolders),
        // 9.2.1.6 †
        None if contents.filter.is_some_and(Filter::has_group_items) => {
            return Some(Classified::SubscribeGroupData);
        }
        _ => {}
    }
    let mut is_between_servers = false;
    for id in contents.filter.into_iter().flat_map(Filter::tuples) {
        is_between_servers =
            is_between_servers || sender::is_between_servers(contents, Some(id), findings)?;
    }
    Some(match request_type {
        // 9A.2.2.3.4 †
        _ if is_between_servers && binds(Family::Alias) => Classified::SubscribeAliasHolder,
        // 9.2.2.3.4 †
        _ if is_between_servers => Classified::SubscribeGroupMember,
        // 9A.2.1.3
        Some(_) => Classified::SubscribeAliases,
        // 9A.2.2.2.8 †
        None if binds_only_aliases && is_servers_query_of_holders(contents) => {
            Classified::SubscribeAliasHolders
        }
        // A filter for aliases alone is no subscription to groups. Step 7 says what it lacks.
        None if binds_only_aliases => Classified::SubscribeAliasHolder,
        // 9.2.1.3 †
        None => Classified::SubscribeAffiliations,
    })
}

/// A server that asks on no user's behalf names the alias twice: as the target, and as the filter's tuple.
fn is_servers_query_of_holders(contents: &Contents<'_>) -> bool {
    let is_target = |id: &Identifier| contents.is_encrypted || Some(id) == contents.target();
    let mut tuple_ids = contents.filter.into_iter().flat_map(Filter::tuples).peekable();
    !contents.headers.has_only_preferred_service
        && contents.info.is_some_and(|info| info.calling_user.is_none())
        && tuple_ids.peek().is_some()
        && tuple_ids.all(is_target)
}

/// With a misspelt request type, a subscription to aliases would pass for one to groups.
fn check_request_type(contents: &Contents<'_>, findings: &mut Findings) {
    if let Some((index, info)) = contents.indexes.info.zip(contents.info)
        && info.has_unknown_request_type()
        && !contents.is_encrypted
    {
        let root = Path::root(Names::of(info.service).root.local);
        let message =
            format_args!("the request type is unknown; expected one of a subscription, or none");
        findings.of_part(index).add(Rule::RequestInfo, root, message);
    }
}
