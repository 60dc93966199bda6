//! The root elements, which tell the formats apart, and their media types.

use super::field::spelling::means_element;
use super::field::{accept, accept_with_content, is_unqualified};
use super::info::names::Names;
use super::presence::Known;
use crate::diagnostic::{ErrorCode, Quoted};
use crate::value::Service;
use crate::value::namespace::{REQUEST_VOCABULARY, VOCABULARY};
use crate::xml::{Fault, KnownName, Reader, Tag, Vocabulary};

pub(crate) use super::filter::names::ROOT as FILTER;
pub(crate) use super::settings::names::ROOT as SETTINGS;

pub(crate) const PRESENCE: KnownName = Known::Presence.name(Service::Mcptt);
pub(crate) const INFOS: [KnownName; 3] =
    [Names::ALL[0].root, Names::ALL[1].root, Names::ALL[2].root];
pub(crate) const ANY: [KnownName; 6] = [PRESENCE, SETTINGS, INFOS[0], INFOS[1], INFOS[2], FILTER];

/// The media type of affiliation and alias bodies (RFC 3863).
pub const PIDF_MEDIA_TYPE: &str = "application/pidf+xml";
/// The media type of settings bodies (RFC 4354).
pub const POC_SETTINGS_MEDIA_TYPE: &str = "application/poc-settings+xml";
/// The media type of a filter (RFC 4661).
pub const FILTER_MEDIA_TYPE: &str = "application/simple-filter+xml";

/// The media type of a request's signatures (6.6.3).
pub(crate) const SIGNATURES_MEDIA_TYPE: &str = "application/vnd.3gpp.mcptt-signed+xml";

/// The media type of the part that brings a client's key (7.2.2 step 3).
pub(crate) const MIKEY_MEDIA_TYPE: &str = "application/mikey";

/// Those of [`ANY`], in its order.
pub(crate) const MEDIA_TYPES: [&str; ANY.len()] = [
    PIDF_MEDIA_TYPE,
    POC_SETTINGS_MEDIA_TYPE,
    Names::ALL[0].media_type,
    Names::ALL[1].media_type,
    Names::ALL[2].media_type,
    FILTER_MEDIA_TYPE,
];

/// The root that a part of this type has, if the crate reads it.
pub(crate) fn of_media_type(media_type: &str) -> Option<KnownName> {
    MEDIA_TYPES.iter().position(|&known| known == media_type).map(|index| ANY[index])
}

/// The media type of an info part, if `written` is that without its `+xml`, as three clauses † spell it.
pub(crate) fn info_type_meant_by(written: &str) -> Option<&'static str> {
    Names::ALL
        .iter()
        .map(|names| names.media_type)
        .find(|known| known.strip_suffix("+xml") == Some(written))
}

#[inline]
fn has_extensions(root: KnownName) -> bool {
    root == PRESENCE || root == SETTINGS
}

#[inline]
pub(crate) fn vocabulary(root: KnownName) -> Vocabulary {
    if has_extensions(root) { VOCABULARY } else { REQUEST_VOCABULARY }
}

/// Accepts the root as one of `roots`. The reader has the vocabulary of the first.
#[inline]
pub(crate) fn open<'a>(
    reader: &mut Reader<'a>,
    mut tag: Tag<'a>,
    roots: &[KnownName],
) -> Result<(Tag<'a>, KnownName), Fault> {
    let Some(&root) = roots.iter().find(|root| means_element(tag.name.local, root.local)) else {
        let expected: Vec<&str> = roots.iter().map(|root| root.local).collect();
        let message = format!(
            "the root is {}; expected `{}`",
            Quoted(tag.name.local),
            expected.join("` or `")
        );
        return Err(Fault::new(ErrorCode::WrongRoot, tag.name.span(), message));
    };
    if has_extensions(root) != has_extensions(roots[0]) {
        tag = reader.restart_with(vocabulary(root))?;
    }
    if !is_unqualified(tag, root.namespace) {
        let (found, expected) = (Quoted(reader.namespace_name(tag)), root.namespace.uri);
        let message =
            format!("`{}` is in the namespace {found}; expected `{expected}`", root.local);
        return Err(Fault::new(ErrorCode::WrongRoot, tag.name.span(), message));
    }
    if has_extensions(root) {
        accept(reader, tag, root);
    } else {
        tag = accept_with_content(reader, tag, root);
    }
    Ok((tag, root))
}
