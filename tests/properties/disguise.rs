//! Gives one element of a typed body another name, namespace or parent, or wraps it.

use std::ops::Range;

use mcptt_codec::body::*;
use mcptt_codec::{Kind, Parser};
use roxmltree::Node;

use crate::support::choices::Choices;

#[rustfmt::skip]
const KEYED: &[&str] = &["affiliation", "functionalAlias"];
#[rustfmt::skip]
const KEYLESS: &[&str] = &[
    "tuple", "status", "take-over", "groupStatus", "additionalData", "entity", "am-settings",
    "answer-mode", "selected-user-profile-index",
];
#[rustfmt::skip]
const NAMES: &[&str] = &[
    "affiliation", "functionalAlias", "affiliated", "groupAffiliation", "alias", "entry", "x", "basic",
    "functionalaliasfunctionalAlias", "status", "tuple", "note", "p-id", "p-id-fa", "take-over", "groupStatus",
];
#[rustfmt::skip]
const OTHER_3GPP: &[&str] = &[
    "urn:3gpp:mcpttPresInfo:1.0", "urn:3gpp:ns:mcpttPresInfo:2.0", "urn:3GPP:presence",
    "urn:3gpp:ns:mcpttPresInfo:1.0", "urn:3gpp:ns:mcpttPresInfoFA:1.0", "urn:3gpp:ns:mcdataPresInfo:1.0",
    "urn:3gpp:ns:mcpttInfo:1.0", "http://www.3gpp.org/mcptt",
];
#[rustfmt::skip]
const OURS: &[&str] = &[
    "urn:ietf:params:xml:ns:pidf", "urn:3gpp:ns:mcpttPresInfo:1.0", "urn:3gpp:ns:mcvideoPresInfoFA:1.0",
    "urn:3gpp:mcsSettings:1.0",
];

/// The typed body, as text that can be compared; `None` if there is an error.
pub fn typed(kind: Kind, xml: &str) -> Option<String> {
    fn read<B: Body>(xml: &str) -> Option<String> {
        Parser::lenient().parse_body::<B>(xml, None).ok().map(|parsed| parsed.body.to_xml())
    }
    let written = match kind {
        Kind::UserAffiliation => read::<UserAffiliation>(xml),
        Kind::GroupAffiliation => read::<GroupMembership>(xml),
        Kind::GroupDynamicData => read::<GroupDynamicData>(xml),
        Kind::UserAliases => read::<UserAliases>(xml),
        Kind::AliasStatus => read::<AliasStatus>(xml),
        _ => read::<UserSettings>(xml),
    }?;
    // An entry that is moved out of `status` and repaired comes first or last in its tuple.
    let tuples = written.split("<tuple ").map(|tuple| {
        let mut tags: Vec<&str> = tuple.split('<').collect();
        tags.sort_unstable();
        tags.concat()
    });
    Some(tuples.collect())
}

/// `None` if the body has no element that the chosen disguise fits.
pub fn disguise(xml: &str, choices: &mut Choices) -> Option<String> {
    let tree = roxmltree::Document::parse(xml).unwrap();
    let is_among = |node: &Node, names: &[&str]| names.contains(&node.tag_name().name());
    let names = choices.pick(&[KEYED, KEYED, KEYLESS]);
    let candidates: Vec<Node> = tree.descendants().filter(|node| is_among(node, names)).collect();
    if candidates.is_empty() {
        return None;
    }
    let node = choices.pick(&candidates);
    let (text, local) = (&xml[node.range()], node.tag_name().name());
    let qualified = text[1..].split([' ', '/', '>']).next().unwrap();
    let prefix = qualified.strip_suffix(local).unwrap();
    let renamed = |name: &str, declaration: &str| {
        let rest =
            text[1 + qualified.len()..].replace(&format!("</{qualified}>"), &format!("</{name}>"));
        format!("<{name}{declaration}{rest}")
    };
    let replaced =
        |range: Range<usize>, new: &str| [&xml[..range.start], new, &xml[range.end..]].concat();
    let new = match choices.below(4) {
        0 => format!("<w:list xmlns:w='{}'>{text}</w:list>", choices.pick(OURS)),
        1 => {
            // Another tuple's entry is a valid body of its own, so the new parent is in this tuple or outside all.
            let tuple_of = |node: &Node| {
                node.ancestors()
                    .find(|above| is_among(above, &["tuple", "entity"]))
                    .map(|above| above.id())
            };
            let is_new_parent = |other: &Node| {
                other.is_element()
                    && Some(*other) != node.parent()
                    && !other.ancestors().any(|above| above == node)
                    && tuple_of(other).is_none_or(|tuple| Some(tuple) == tuple_of(&node))
            };
            let parents: Vec<Node> = tree.descendants().filter(is_new_parent).collect();
            return (!parents.is_empty())
                .then(|| moved(xml, node.range(), choices.pick(&parents).range()));
        }
        _ if names == KEYLESS => {
            let mut near_miss = local.to_owned();
            let at = choices.below(local.len());
            near_miss.replace_range(at..=at, choices.pick(&["", "q", "Z"]));
            renamed(&format!("{prefix}{near_miss}"), "")
        }
        2 => {
            renamed(&format!("{}{}", choices.pick(&[prefix, prefix, ""]), choices.pick(NAMES)), "")
        }
        _ => {
            let name = choices.maybe(|choices| choices.pick(NAMES)).unwrap_or(local);
            renamed(&format!("o:{name}"), &format!(" xmlns:o='{}'", choices.pick(OTHER_3GPP)))
        }
    };
    Some(replaced(node.range(), &new))
}

/// Makes the element at `from` the last child of the one at `parent`.
fn moved(xml: &str, from: Range<usize>, parent: Range<usize>) -> String {
    let (element, outer) = (&xml[from.clone()], &xml[parent.clone()]);
    // Spaces take the element's place, so that no offset changes.
    let mut xml = xml.to_owned();
    xml.replace_range(from.clone(), &" ".repeat(from.len()));
    if outer.ends_with("/>") {
        let name = outer[1..].split([' ', '/']).next().unwrap();
        xml.replace_range(parent.end - 2..parent.end, &format!(">{element}</{name}>"));
    } else {
        xml.insert_str(parent.start + outer.rfind("</").unwrap(), element);
    }
    xml
}
