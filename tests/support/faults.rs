//! For each numbered construction rule, edits of a valid body that break just that rule.

use mcptt_codec::{Kind, Rule, Severity};
use roxmltree::Node;

/// Each acts on one element of the given local name. `mc:` stands for the body's own prefix.
#[derive(Clone, Copy, Debug)]
pub enum Edit {
    Set(&'static str, &'static str, &'static str),
    Unset(&'static str, &'static str),
    Remove(&'static str),
    Repeat(&'static str),
    Follow(&'static str, &'static str),
    Replace(&'static str, &'static str),
}

use Edit::*;

const INDEX: &str = "selected-user-profile-index";
const OTHER_ROOT: Edit =
    Replace("presence", "<poc-settings xmlns='urn:oma:params:xml:ns:poc:poc-settings'/>");
const ENTITY: &[Edit] = &[Unset("presence", "entity"), Set("presence", "entity", " ")];
const OWN_TUPLE_IDS: &[Edit] = &[Repeat("tuple")];
const ONE_TUPLE: &[Edit] = &[Repeat("tuple")];
const P_ID: &[Edit] = &[Follow("p-id", "<mc:p-id>other</mc:p-id>")];
const P_ID_FA: &[Edit] = &[Follow("p-id-fa", "<mc:p-id-fa>other</mc:p-id-fa>")];
const TUPLE_ID: &[Edit] = &[Unset("tuple", "id"), Set("tuple", "id", "")];
const STATUS: &[Edit] =
    &[Remove("status"), Follow("status", "<status><basic>closed</basic></status>")];
const CLIENT: &[Edit] = &[Unset("affiliation", "client"), Set("affiliation", "client", "")];
const EXPIRES: &[Edit] =
    &[Set("affiliation", "expires", "soon"), Set("affiliation", "expires", "")];
const ALIAS_EXPIRES: Edit = Set("functionalAlias", "expires", "2031-02-30T00:00:00Z");
const NO_ALIAS_ID: Edit = Unset("functionalAlias", "functionalAliasID");
const MEMBER_ALIASES: &[Edit] = &[Repeat("functionalAlias"), NO_ALIAS_ID, ALIAS_EXPIRES];

/// Each kind with the prefix of its rule ids, and the edits for item 1, item 2 and so on.
#[rustfmt::skip]
const LISTS: &[(Kind, &str, &[&[Edit]])] = &[
    (Kind::UserAffiliation, "9.3.1.2/user", &[
        &[OTHER_ROOT], ENTITY, OWN_TUPLE_IDS, P_ID, TUPLE_ID, STATUS,
        &[Repeat("affiliation")],
        &[Unset("affiliation", "group"), Set("affiliation", "group", "")],
        &[Set("affiliation", "status", "activated")],
        EXPIRES,
    ]),
    (Kind::GroupAffiliation, "9.3.1.2/group", &[
        &[OTHER_ROOT], ENTITY, ONE_TUPLE, P_ID, TUPLE_ID, STATUS,
        &[Repeat("affiliation")], CLIENT, EXPIRES, MEMBER_ALIASES,
    ]),
    (Kind::GroupDynamicData, "9.3.1.2/dynamic", &[
        &[OTHER_ROOT], ENTITY,
        &[Follow("groupStatus", "<mc:groupStatus/>")],
        &[Set("groupStatus", "ModifiedBy", "")],
        &[Follow("additionalData", "<mc:additionalData/>")],
        &[Set("additionalData", "groupBroadcastAlias", "")],
        &[Set("additionalData", "groupRegroupAlias", "")],
        &[Set("additionalData", "groupCallOngoing", "yes")],
        OWN_TUPLE_IDS, TUPLE_ID, STATUS, &[Repeat("affiliation")], CLIENT, EXPIRES, MEMBER_ALIASES,
    ]),
    (Kind::UserAliases, "9A.3.1.2/user", &[
        &[OTHER_ROOT], ENTITY, ONE_TUPLE, P_ID_FA, TUPLE_ID, STATUS,
        &[Repeat("functionalAlias")], &[NO_ALIAS_ID],
        &[Set("functionalAlias", "status", "affiliated")],
        &[ALIAS_EXPIRES],
        &[Replace("take-over", "<mc:take-over>yes</mc:take-over>"), Follow("take-over", "<mc:take-over>0</mc:take-over>")],
    ]),
    (Kind::AliasStatus, "9A.3.1.2/alias", &[
        &[OTHER_ROOT], ENTITY, ONE_TUPLE, P_ID_FA, TUPLE_ID, STATUS,
        &[Repeat("functionalAlias")], &[Unset("functionalAlias", "user")], &[ALIAS_EXPIRES],
    ]),
    (Kind::Settings, "7.4.1.2.2", &[
        &[Replace("poc-settings", "<presence xmlns='urn:ietf:params:xml:ns:pidf'/>")],
        &[Repeat("entity"), Unset("entity", "id")],
        &[Replace(INDEX, "<selected-user-profile-index>-1</selected-user-profile-index>")],
    ]),
];

/// An unlisted status is the one fault among these that leaves the body usable.
pub fn severity(rule: Rule) -> Severity {
    match rule {
        Rule::UserAffiliationEntryStatus | Rule::UserAliasesEntryStatus => Severity::Warning,
        _ => Severity::Error,
    }
}

pub fn all() -> impl Iterator<Item = (Kind, Rule, Edit)> {
    LISTS.iter().flat_map(|&(kind, prefix, items)| {
        items.iter().zip(1..).flat_map(move |(edits, item)| {
            let rule: Rule = format!("{prefix}/{item}").parse().unwrap();
            edits.iter().map(move |&edit| (kind, rule, edit))
        })
    })
}

impl Edit {
    /// Edits the element that `which` picks. `None` if the body has none of that name.
    pub fn apply(self, xml: &str, which: usize) -> Option<String> {
        let document = roxmltree::Document::parse(xml).unwrap();
        let (Set(name, ..)
        | Unset(name, _)
        | Remove(name)
        | Repeat(name)
        | Follow(name, _)
        | Replace(name, _)) = self;
        let named: Vec<Node> =
            document.descendants().filter(|node| node.tag_name().name() == name).collect();
        let element = named[which.checked_rem(named.len())?];
        let prefix =
            document.root_element().namespaces().find_map(|namespace| namespace.name()).unwrap();
        let own = |markup: &str| markup.replace("mc:", &format!("{prefix}:"));
        let attribute = |name: &str| {
            let start = element.range().start;
            let name_end = start + xml[start..].find([' ', '/', '>']).unwrap();
            element.attribute_node(name).map_or(name_end..name_end, |attribute| attribute.range())
        };
        let whole = &xml[element.range()];
        let (range, markup) = match self {
            Set(_, name, value) => (attribute(name), format!(" {name}='{value}'")),
            Unset(_, name) => (attribute(name), String::new()),
            Remove(_) => (element.range(), String::new()),
            Repeat(_) => (element.range(), whole.repeat(2)),
            Follow(_, markup) => (element.range(), whole.to_owned() + &own(markup)),
            Replace(_, markup) => (element.range(), own(markup)),
        };
        Some([&xml[..range.start], &markup, &xml[range.end..]].concat())
    }
}
