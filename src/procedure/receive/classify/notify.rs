//! Whether a NOTIFY has a main body, and whether it fits the subscription that the caller named.

use super::Classified;
use crate::diagnostic::Rule;
use crate::procedure::receive::contents::Contents;
use crate::procedure::receive::findings::Findings;
use crate::value::{Identifier, Kind, Role};

pub(super) fn classify(contents: &Contents<'_>, findings: &mut Findings) -> Classified {
    if let Some(kind) = contents.subscription
        && contents.headers.event != Some(kind.event())
    {
        let message =
            format_args!("expected the Event {} for a subscription to {kind}", kind.event());
        findings.add_for_header(Rule::RequestEvent, "Event", message);
    }
    if contents.headers.is_pending() {
        return Classified::NotifyNothing;
    }
    if contents.main_body.is_some() {
        return Classified::Notify;
    }
    // A NOTIFY may have no body (RFC 6665, 4.2.2). One that has signatures and no main body has lost it.
    let has_required_part = contents.parts.iter().any(|part| !part.raw.is_optional());
    if contents.subscription.is_some() && has_required_part {
        let message =
            format_args!("no part has the PIDF or the settings; expected one, or no body");
        findings.add_for_header(Rule::RequestBody, "Content-Type", message);
    }
    Classified::NotifyNothing
}

/// The kind of a NOTIFY's main body, unless it fits two. `likeliest` is the one that it has been checked as.
pub(in crate::procedure::receive) fn certain_kind(
    contents: &Contents<'_>,
    likeliest: Kind,
) -> Option<Kind> {
    let (None, Some(presence)) = (contents.subscription, contents.presence()) else {
        return Some(likeliest);
    };
    let is_entity = |id: Option<&Identifier>| id.is_some() && id == presence.entity.as_ref();
    let affiliations = || presence.statuses().flat_map(|status| &status.affiliations);
    let aliases = || presence.statuses().flat_map(|status| &status.functional_aliases);
    let is_certain = match likeliest {
        // The data of a group with one member looks the same, but echoes no PUBLISH. Of the two, a
        // client subscribes only to the data.
        Kind::GroupAffiliation if presence.publish_id.is_none() => match contents.role {
            Some(Role::Client) => return Some(Kind::GroupDynamicData),
            role => role == Some(Role::Participating),
        },
        // An entry with both keys is the alias's if its alias is the `entity`.
        Kind::AliasStatus => aliases()
            .all(|entry| entry.id.is_none() || is_entity(entry.id.as_ref().map(AsRef::as_ref))),
        Kind::UserAffiliation => !affiliations().any(|entry| {
            entry.client.is_some() && is_entity(entry.group.as_ref().map(AsRef::as_ref))
        }),
        _ => true,
    };
    is_certain.then_some(likeliest)
}
