//! Fills the plain structs from a roxmltree document, visiting each element once.

use chrono::{DateTime, Utc};
use roxmltree::{Document, Node};

use super::plain::{
    AdditionalData, Affiliation, Alias, GroupStatus, MCPTT, PIDF, Presence, State, Status, Tuple,
};

pub fn read(bytes: &[u8]) -> Option<Presence> {
    let document = Document::parse(str::from_utf8(bytes).ok()?).ok()?;
    let root =
        Some(document.root_element()).filter(|root| root.has_tag_name((PIDF, "presence")))?;
    let mut presence = Presence { entity: text(root, "entity")?, ..Presence::default() };
    for (name, child) in elements(root) {
        match name {
            ("tuple", PIDF) => presence.tuples.push(tuple(child)?),
            ("p-id", MCPTT) => presence.publish_id = child.text().map(str::to_owned),
            ("groupStatus", MCPTT) => {
                let state = child.text()?.to_owned();
                presence.group_status =
                    Some(GroupStatus { modified_by: text(child, "ModifiedBy"), state });
            }
            ("additionalData", MCPTT) => {
                let call_ongoing: Option<bool> =
                    optional(child, "groupCallOngoing", |flag| flag.parse().ok())?;
                presence.additional_data = Some(AdditionalData { call_ongoing });
            }
            _ => {}
        }
    }
    Some(presence)
}

fn tuple(node: Node<'_, '_>) -> Option<Tuple> {
    let mut status = Status::default();
    for (name, entry) in
        elements(node.children().find(|child| child.has_tag_name((PIDF, "status")))?)
    {
        match name {
            ("affiliation", MCPTT) => status.affiliations.push(Affiliation {
                group: text(entry, "group"),
                client: text(entry, "client"),
                status: optional(entry, "status", State::parse)?,
                expires: optional(entry, "expires", date)?,
            }),
            ("functionalAlias", MCPTT) => status.aliases.push(Alias {
                id: text(entry, "functionalAliasID")?,
                expires: optional(entry, "expires", date)?,
            }),
            _ => {}
        }
    }
    Some(Tuple { id: text(node, "id")?, status })
}

/// Each child element, with its local name and namespace.
fn elements<'a, 'i>(
    parent: Node<'a, 'i>,
) -> impl Iterator<Item = ((&'i str, &'a str), Node<'a, 'i>)> {
    parent.children().filter(Node::is_element).map(|child| {
        let name = child.tag_name();
        ((name.name(), name.namespace().unwrap_or_default()), child)
    })
}

fn text(node: Node<'_, '_>, name: &str) -> Option<String> {
    node.attribute(name).map(str::to_owned)
}

/// `None` if the attribute is there and does not parse.
fn optional<T>(node: Node<'_, '_>, name: &str, parse: fn(&str) -> Option<T>) -> Option<Option<T>> {
    node.attribute(name).map_or(Some(None), |text| parse(text).map(Some))
}

fn date(text: &str) -> Option<DateTime<Utc>> {
    DateTime::parse_from_rfc3339(text).ok().map(|date| date.to_utc())
}
