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
    "urn:3gpp:ns:mcpttInfo:1.0",
];
#[rustfmt::skip]
const OURS: &[&str] = &[
    "urn:ietf:params:xml:ns:pidf", "urn:3gpp:ns:mcpttPresInfo:1.0", "urn:3gpp:ns:mcvideoPresInfoFA:1.0",
    "urn:3gpp:mcsSettings:1.0",
];

#[rustfmt::skip]
const FOREIGN: &[&str] = &[
    "urn:example:radio", "http://vendor.example/3gpp/ext", "urn:ietf:params:xml:ns:cpim-pidf",
    "urn:ietf:params:xml:ns:pidf:data-model",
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
    let new = match choices.below(5) {
        4 => {
            // What a vendor's element holds is the vendor's, unless it is an entry.
            let tuple = node.ancestors().find(|above| is_among(above, &["tuple"]))?;
            let wrapped = if choices.any() { node } else { tuple };
            if names == KEYLESS {
                return None;
            }
            let mut text = xml[wrapped.range()].to_owned();
            for _ in 0..=choices.below(3) {
                let (name, namespaces) =
                    (choices.pick(NAMES), choices.pick(&[FOREIGN, FOREIGN, OTHER_3GPP, OURS]));
                text =
                    format!("<w:{name}s xmlns:w='{}'>{text}</w:{name}s>", choices.pick(namespaces));
            }
            return Some(replaced(wrapped.range(), &text));
        }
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

/// Adds an element that a vendor or a later release might, and that names nothing which the list lacks.
pub fn extend(kind: Kind, xml: &str, choices: &mut Choices) -> Option<String> {
    let (own_key, other_key) = match kind {
        Kind::UserAffiliation => ("group", "user"),
        Kind::GroupAffiliation | Kind::GroupDynamicData => ("client", "group"),
        Kind::UserAliases => ("functionalAliasID", "client"),
        Kind::AliasStatus => ("user", "group"),
        _ => return None,
    };
    let tree = roxmltree::Document::parse(xml).unwrap();
    let is_parent = |node: &Node| {
        ["presence", "tuple", "status", "affiliation", "functionalAlias"]
            .contains(&node.tag_name().name())
    };
    let parent = choices.pick(&tree.descendants().filter(is_parent).collect::<Vec<_>>());
    let scope = parent.ancestors().find(|above| above.has_tag_name("tuple")).unwrap_or(parent);
    let listed = scope.descendants().find(|node| node.has_attribute(own_key));

    let namespaces = choices.pick(&[FOREIGN, OTHER_3GPP]);
    let (name, namespace) =
        (choices.pick(&["lastTalker", "selected", "x"]), choices.pick(namespaces));
    let (attribute, content) = match (choices.below(4), listed) {
        (0, Some(entry)) => (xml[entry.attribute_node(own_key)?.range()].to_owned(), ""),
        (1, Some(entry)) if namespaces == FOREIGN => (String::new(), &xml[entry.range()]),
        (2, _) if namespaces == FOREIGN => (format!("{own_key}='sip:new@example.org'"), ""),
        _ => (format!("{other_key}='sip:new@example.org' count='3'"), "12"),
    };
    let element = format!("<e:{name} xmlns:e='{namespace}' {attribute}>{content}</e:{name}>");
    Some(moved(&[xml, &element].concat(), xml.len()..xml.len() + element.len(), parent.range()))
}
