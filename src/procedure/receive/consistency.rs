//! Step 8: compares what the headers, the info part and the main body of one request say.

use super::contents::{Contents, root_path};
use super::findings::Findings;
use super::headers::{RequestHeaders, SipMethod};
use crate::diagnostic::{Quoted, Rule};
use crate::format::info::names::Names;
use crate::format::part::PartDocument;
use crate::format::presence::{Known, attr};
use crate::format::settings::names::{ENTITY, ID};
use crate::procedure::{MAX_EXPIRES, decide_expires};
use crate::rules::{Check, Path};
use crate::value::{Identifier, Kind, Service};

/// `service` is the one that the parts show.
pub(super) fn check_consistency(
    contents: &Contents<'_>,
    kind: Option<Kind>,
    service: Option<Service>,
    findings: &mut Findings,
) {
    let headers = contents.headers;
    if let (Some(of_icsi), Some(of_parts)) = (headers.service, service)
        && of_icsi != of_parts
    {
        let message =
            format_args!("the ICSI is {of_icsi}'s; expected that of {of_parts}, as in the parts");
        findings.add_for_header(Rule::RequestParts.warning(), "Content-Type", message);
    }

    // Some stacks drop the body of a UDP request that has no Content-Length. A PUBLISH then looks
    // like a refresh, and a NOTIFY like one with no main body.
    if contents.parts.is_empty()
        && headers.content.is_labelled()
        && headers.content_length.is_none()
    {
        let message = format_args!(
            "there is a Content-Type, and no body or Content-Length; the body may be lost"
        );
        findings.add_for_header(Rule::RequestBody, "Content-Type", message);
    }

    // A refresh that shows nothing of MC may be that of ordinary presence, where any Expires will do.
    let is_mc_publish =
        headers.method == SipMethod::Publish && (kind.is_some() || contents.shows_mc());
    if let Some(text) = &headers.unreadable_expires {
        let message = format_args!(
            "Expires is {}, which is not read; expected a number of seconds, up to {MAX_EXPIRES}",
            Quoted(text)
        );
        // A list gets its 423, from which the sender learns what to send.
        let is_list = is_mc_publish && contents.presence().is_some();
        findings.add_for_header(Rule::RequestExpires.error_if(!is_list), "Expires", message);
    } else if is_mc_publish && !headers.is_about_settings() {
        // The 423 is the rule for lists. Settings last as long as their Expires says (7.3.3 step 8).
        check_publish_expires(headers, findings);
    }

    if let Some(kind) = kind
        && is_mc_publish
        && !contents.is_encrypted
    {
        compare_main_body_with_info(contents, kind, findings);
    }
}

/// A warning, since the procedures answer 423 (9A.2.2.3.3 step 3), and an error would give 400.
fn check_publish_expires(headers: &RequestHeaders, findings: &mut Findings) {
    if decide_expires(headers.expires).is_success() {
        return;
    }
    let found = headers.expires.map_or("missing".to_owned(), |seconds| seconds.to_string());
    let message =
        format_args!("Expires is {found}; expected 0 or {MAX_EXPIRES}, or a server answers 423");
    findings.add_for_header(Rule::RequestExpires.warning(), "Expires", message);
}

fn compare_main_body_with_info(contents: &Contents<'_>, kind: Kind, findings: &mut Findings) {
    let Some((index, main_body)) = contents.indexes.main_body.zip(contents.main_body) else {
        return;
    };
    let mut compare = |check: Check,
                       path: Path<'_>,
                       found: Option<&Identifier>,
                       named: Option<&Identifier>| {
        if let (Some(found), Some(named)) = (found, named)
            && found != named
        {
            let (name, found, named) = (path.name, Quoted(found.as_str()), Quoted(named.as_str()));
            let message =
                format_args!("`{name}` is {found}; expected {named}, which the info part names");
            findings.of_part(index).add(check, path, message);
        }
    };
    let root = root_path(main_body);
    let client = contents.info.and_then(|info| info.client.as_ref()?.value()).map(AsRef::as_ref);
    match &main_body.document {
        PartDocument::Presence(presence) => {
            let (entity_check, tuple_check, tuples_owner) = match kind {
                // 9.2.2.2.3 † would answer 200 and ignore the list. A 400 tells the client why.
                Kind::UserAffiliation | Kind::UserAliases => {
                    (Rule::RequestTarget.error(), Rule::RequestClient.warning(), client)
                }
                // Between servers, steps 8 and 9 of 9A.2.2.3.3 answer 200 and change nothing.
                _ => {
                    let check = Rule::RequestTarget.warning();
                    (check, check, contents.calling_user())
                }
            };
            // The fault is then the info part's, and is reported there.
            let (entity, target) = (presence.entity.as_ref(), contents.target());
            let lacks_scheme = entity.is_some_and(Identifier::is_absolute_uri)
                && target.is_some_and(|target| !target.is_absolute_uri());
            if !lacks_scheme {
                compare(entity_check, root.attribute(attr::ENTITY), entity, target);
            }
            for (position, tuple) in presence.tuples.iter().enumerate() {
                let path = root.item(Known::Tuple.name(Service::Mcptt), position);
                compare(tuple_check, path.attribute(attr::ID), tuple.id.as_ref(), tuples_owner);
            }
            if lacks_scheme {
                report_target_without_scheme(contents, entity_check, findings);
            }
        }
        PartDocument::Settings(settings) => {
            for (position, entity) in settings.entities.iter().enumerate() {
                let (path, id) =
                    (root.item(ENTITY, position), entity.id.as_ref().map(AsRef::as_ref));
                compare(Rule::RequestClient.warning(), path.attribute(ID), id, client);
            }
        }
        PartDocument::Info(_) | PartDocument::Filter(_) => {}
    }
}

fn report_target_without_scheme(contents: &Contents<'_>, check: Check, findings: &mut Findings) {
    let (Some(index), Some(info), Some(target)) =
        (contents.indexes.info, contents.info, contents.target())
    else {
        return;
    };
    let (names, found) = (Names::of(info.service), Quoted(target.as_str()));
    let root = Path::root(names.root.local);
    let (parameters, name) = (root.child(names.parameters), names.request_uri);
    let message = format_args!(
        "`{name}` is {found}, which is no URI; expected a scheme such as `sip:`, as the list's `entity` has"
    );
    findings.of_part(index).add(check, parameters.child(name), message);
}
