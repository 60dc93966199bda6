//! Finds what would stay readable in a document after its values were encrypted one by one.

use crate::format::info::model::Info;
use crate::format::part::PartDocument;
use crate::format::presence::model::{Presence, Status, Tuple};
use crate::rules::Owner;
use crate::value::Identifier;
use crate::xml::{Attribute, Element, Extensions, names_token};

/// What was meant as an entry or a parameter and was not read, such as a misspelt token.
pub(super) fn lost_content(document: &PartDocument) -> Option<String> {
    let violations = match document {
        PartDocument::Info(info) => return Some(info.validate().first()?.message().to_owned()),
        PartDocument::Presence(presence) if kept_by(presence).any(|kept| !kept.is_empty()) => {
            presence.validate(None, None)
        }
        _ => return None,
    };
    Some(violations.errors().next()?.message().to_owned())
}

/// Whether an identity stands where no field holds it. A vendor's extension does not count.
pub(super) fn shows_identity(document: &PartDocument) -> bool {
    match document {
        PartDocument::Info(info) => kept_by_info(info).any(kept_shows_identity),
        PartDocument::Presence(presence) => {
            let of_tuples = presence.tuples.iter().flat_map(|tuple| &tuple.notes);
            kept_by(presence).any(kept_shows_identity)
                || presence
                    .notes
                    .iter()
                    .chain(of_tuples)
                    .any(|note| has_identity(note.text.as_str()))
        }
        _ => false,
    }
}

fn kept_by_info(info: &Info) -> impl Iterator<Item = &Extensions> {
    let of_parameters = [
        info.access_token.as_ref().map(|parameter| &parameter.extensions),
        info.request_uri.as_ref().map(|parameter| &parameter.extensions),
        info.calling_user.as_ref().map(|parameter| &parameter.extensions),
        info.client.as_ref().map(|parameter| &parameter.extensions),
        info.request_type.as_ref().map(|parameter| &parameter.extensions),
        info.multiple_devices.as_ref().map(|parameter| &parameter.extensions),
    ];
    [&info.parameters, &info.any_ext, &info.extensions]
        .into_iter()
        .chain(of_parameters.into_iter().flatten())
}

fn kept_by(presence: &Presence) -> impl Iterator<Item = &Extensions> {
    let own = [
        Some(&presence.extensions),
        presence.publish_id.as_ref().map(|id| &id.extensions),
        presence.alias_publish_id.as_ref().map(|id| &id.extensions),
        presence.group_status.as_ref().map(|status| &status.extensions),
        presence.additional_data.as_ref().map(|data| &data.extensions),
    ];
    let of_notes = presence.notes.iter().map(|note| &note.extensions);
    own.into_iter().flatten().chain(of_notes).chain(presence.tuples.iter().flat_map(kept_by_tuple))
}

fn kept_by_tuple(tuple: &Tuple) -> impl Iterator<Item = &Extensions> {
    let own = [
        Some(&tuple.extensions),
        tuple.contact.as_ref().map(|contact| &contact.extensions),
        tuple.timestamp.as_ref().map(|timestamp| &timestamp.extensions),
    ];
    let of_notes = tuple.notes.iter().map(|note| &note.extensions);
    own.into_iter().flatten().chain(of_notes).chain(tuple.status.iter().flat_map(kept_by_status))
}

fn kept_by_status(status: &Status) -> impl Iterator<Item = &Extensions> {
    let own = [
        Some(&status.extensions),
        status.basic.as_ref().map(|basic| &basic.extensions),
        status.take_over.as_ref().map(|take_over| &take_over.extensions),
    ];
    (own.into_iter().flatten())
        .chain(status.affiliations.iter().map(|entry| &entry.extensions))
        .chain(status.affiliation_aliases.iter().map(|entry| &entry.extensions))
        .chain(status.functional_aliases.iter().map(|entry| &entry.extensions))
}

fn kept_shows_identity(kept: &Extensions) -> bool {
    !kept.is_empty()
        && (has_identity(kept.text())
            || kept.attributes().iter().any(attribute_shows_identity)
            || kept.elements().iter().any(element_shows_identity))
}

fn attribute_shows_identity(attribute: &Attribute) -> bool {
    let is_vendors = Owner::of(attribute.namespace()) == Owner::Foreign;
    !is_vendors && (names_token(attribute.name()) || has_identity(attribute.value()))
}

fn element_shows_identity(element: &Element) -> bool {
    let is_vendors = Owner::of(element.namespace()) == Owner::Foreign;
    let shows_own = || {
        names_token(element.name())
            || has_identity(&element.text())
            || element.attributes().iter().any(attribute_shows_identity)
    };
    (!is_vendors && shows_own()) || element.elements().any(element_shows_identity)
}

fn has_identity(text: &str) -> bool {
    let words = text.split(|letter: char| letter.is_whitespace() || "<>\"'(),".contains(letter));
    let mut words = words.filter_map(Identifier::trusted);
    words.any(|word| !word.is_protected() && (word.is_uri_or_uuid() || word.as_str().contains('@')))
}
