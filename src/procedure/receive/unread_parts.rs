//! Step 5: finds what was sent as an MC part, and was not read as one.
//!
//! Several requests differ only by what they lack. Without its list, an alias deactivation is
//! "leave all groups", and without its filter a subscription tells more than was asked for. So a
//! missing part counts only when nothing in the body could be that part. A warning would not do,
//! since a server acts on whatever is `Ok`. `rules/info.rs` does the same for the info part's parameters.

use memchr::{memchr_iter, memmem};

use super::contents::Contents;
use super::findings::Findings;
use super::headers::SipMethod;
use crate::diagnostic::{Location, Quoted, Rule};
use crate::format::filter::model::Filter;
use crate::format::filter::read::bindings;
use crate::format::root::{self, MIKEY_MEDIA_TYPE, SIGNATURES_MEDIA_TYPE};
use crate::mime::{Gap, Part};
use crate::rules::{Path, is_near};
use crate::value::namespace::VOCABULARY;
use crate::xml::KnownName;

/// What the names of all six affiliation and alias namespaces have in common.
const MC_PRESENCE_NAMESPACE: &str = "PresInfo";

/// Whether everything was read. If not, reports the first thing that was not.
pub(super) fn check_all_is_read(
    contents: &Contents<'_>,
    gap: Option<(Gap, Location)>,
    findings: &mut Findings,
) -> bool {
    if let Some((gap, place)) = gap {
        findings.of_request().add_at(
            Rule::RequestAccounted,
            place,
            format_args!("{}", describe(gap)),
        );
        return false;
    }
    let unread = || contents.parts.iter().filter(|part| part.body.is_none()).map(|part| &part.raw);
    if let Some(part) = unread().find(|part| holds_missing_part(contents, part)) {
        let found = Quoted(part.shown_type());
        let message = format_args!(
            "a part of the type {found} holds MC content; expected that content in a part of its own type"
        );
        findings.add_for_header(Rule::RequestEvent, "Content-Type", message);
        return false;
    }
    if let Some(part) = unread().find(|part| may_replace_missing_part(contents, part)) {
        let event = contents.headers.event.unwrap_or_default();
        let found = Quoted(part.shown_type());
        let message = format_args!("Event is {event}, and the body is {found}");
        findings.add_for_header(Rule::RequestEvent, "Event", message);
        return false;
    }
    if let Some((index, filter)) = contents.indexes.filter.zip(contents.filter)
        && let Some(namespace) = misspelt_binding(filter)
    {
        let namespace = Quoted(namespace);
        let message = format_args!(
            "the namespace {namespace} is not known; expected the one that it is close to"
        );
        findings.of_part(index).add(
            Rule::RequestAccounted,
            Path::root(root::FILTER.local),
            message,
        );
        return false;
    }
    true
}

/// Whether a multipart may skip these bytes, which stand outside any part's content.
pub(super) fn may_be_skipped(gap: Gap, bytes: &[u8]) -> bool {
    let has_mc_root = start_tags(bytes).any(|name| mc_root_named(name).is_some());
    match gap {
        Gap::NoParts => false,
        Gap::Headers => !has_mc_root,
        Gap::Preamble | Gap::Epilogue => !has_mc_root && mc_content_types(bytes).next().is_none(),
    }
}

fn describe(gap: Gap) -> &'static str {
    match gap {
        Gap::NoParts => "the multipart ends before any part; expected at least one",
        Gap::Preamble => "an MC part stands before the first delimiter, where it is not read",
        Gap::Epilogue => "an MC part stands after the closing delimiter, where it is not read",
        Gap::Headers => "MC XML stands in a part's headers; expected a blank line before it",
    }
}

/// Whether `part` is a missing MC part under a wrong Content-Type, or has swallowed one whose
/// delimiter is damaged.
fn holds_missing_part(contents: &Contents<'_>, part: &Part) -> bool {
    let bytes = part.bytes();
    let is_missing = |root: KnownName| {
        if root == root::PRESENCE {
            // Formats such as XPIDF have a `presence` root too.
            let has_mc_namespace =
                || memmem::find(bytes, MC_PRESENCE_NAMESPACE.as_bytes()).is_some();
            contents.main_body.is_none() && (contents.shows_mc() || has_mc_namespace())
        } else if root == root::SETTINGS {
            contents.main_body.is_none()
        } else if root == root::FILTER {
            contents.filter.is_none()
        } else {
            contents.info.is_none()
        }
    };
    // An optional part of another format may quote MC XML, so only its own root counts.
    let tags_to_search = if part.is_optional() { 1 } else { usize::MAX };
    let roots = start_tags(bytes).take(tags_to_search).filter_map(mc_root_named);
    roots.chain(mc_content_types(bytes)).any(is_missing)
}

/// Whether `part`, of an unknown type, could be the main body or the filter in another format. A receiver
/// may pass over only the parts that are marked optional (RFC 5621, 8.4).
fn may_replace_missing_part(contents: &Contents<'_>, part: &Part) -> bool {
    let could_be_replaced = if contents.headers.method == SipMethod::Subscribe {
        contents.filter.is_none() && contents.shows_mc()
    } else {
        // Ordinary presence has other formats than PIDF, but settings have only the one.
        contents.main_body.is_none()
            && (contents.shows_mc() || contents.headers.is_about_settings())
    };
    let is_protection = [MIKEY_MEDIA_TYPE, SIGNATURES_MEDIA_TYPE].contains(&part.media_type());
    could_be_replaced && !part.is_optional() && !is_protection
}

/// Between servers, only the binding tells a subscription to an alias from one to a group.
fn misspelt_binding(filter: &Filter) -> Option<&str> {
    let known = || {
        VOCABULARY.iter().map(|known| known.uri).filter(|uri| uri.contains(MC_PRESENCE_NAMESPACE))
    };
    let mut bound = bindings(&filter.root).map(|(_, namespace)| namespace);
    bound.find(|namespace| {
        known().all(|uri| uri != *namespace) && known().any(|uri| is_near(namespace, uri))
    })
}

/// The local name of each start tag, in bytes that need not be well-formed XML.
fn start_tags(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let names = memchr_iter(b'<', bytes).filter_map(|at| {
        let ends_name =
            |byte: &u8| matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | b'/' | b'<' | b'>');
        let name = bytes[at + 1..].split(ends_name).next()?;
        name.rsplit(|&byte| byte == b':').next()
    });
    names.filter(|name| name.first().is_some_and(u8::is_ascii_alphabetic))
}

fn mc_root_named(name: &[u8]) -> Option<KnownName> {
    root::ANY.into_iter().find(|root| name.eq_ignore_ascii_case(root.local.as_bytes()))
}

/// For each `Content-Type:` line in `bytes` that names an MC media type, the root of that type.
fn mc_content_types(bytes: &[u8]) -> impl Iterator<Item = KnownName> {
    // XML has far fewer hyphens than colons.
    memchr_iter(b'-', bytes).filter_map(|hyphen| {
        let (name, rest) =
            bytes[hyphen.checked_sub("Content".len())?..].split_at_checked("Content-Type".len())?;
        if !name.eq_ignore_ascii_case(b"Content-Type") {
            return None;
        }
        let value = rest.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
        let media_type = root::MEDIA_TYPES.into_iter().find(|known| {
            value
                .get(..known.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(known.as_bytes()))
        })?;
        root::of_media_type(media_type)
    })
}
