//! Generates XML from the known names, in any namespace, order and spelling: the input that makes
//! repairs meet each other.

use super::choices::Choices;

/// Each element with the children that it often gets, and the attributes. Any may get the first row's.
#[rustfmt::skip]
const ELEMENTS: &[(&str, &[&str], &[&str])] = &[
    ("later", &["later", "note", "status", "affiliation", "take-over", "entity"], &["later", "mustUnderstand", "xml:space", "i:type"]),
    ("presence", &["tuple", "Tuple", "note", "p-id", "p-id-fa", "groupStatus", "additionalData"], &["entity", "Entity"]),
    ("tuple", &["status", "status", "contact", "note", "timestamp", "functionalAlias", "take-over"], &["id"]),
    ("status", &["basic", "affiliation", "functionalAlias", "funccntionalAlias", "take-over"], &[]),
    ("affiliation", &[], &["group", "Group", "client", "status", "expires"]),
    ("functionalAlias", &[], &["functionalAliasID", "user", "status", "expires"]),
    ("contact", &[], &["priority"]),
    ("note", &[], &["xml:lang"]),
    ("groupStatus", &[], &["ModifiedBy", "modifiedBy"]),
    ("additionalData", &["groupCallOngoing", "groupCallOnoing", "groupRegroupAlias"], &["groupCallOngoing", "groupCallOnoing", "groupRegroupAlias"]),
    ("poc-settings", &["entity"], &[]),
    ("entity", &["am-settings", "isb-settings", "selected-user-profile-index", "user-profile-index", "multiplex-support"], &["id"]),
    ("am-settings", &["answer-mode"], &[]),
    ("isb-settings", &["incoming-session-barring"], &[]),
    ("incoming-session-barring", &[], &["active"]),
    ("selected-user-profile-index", &["user-profile-index"], &["active"]),
    ("user-profile-index", &[], &["active"]),
];

#[rustfmt::skip]
const VALUES: &[&str] = &[
    "1", "1", "0", "", " ", "\n", "TRUE", "sip:a@b", "open", "manual", "emergency", "activated", "Affiliated",
    "2031-03-04T05:06:07Z", "2031-03-04 05:06:07", "x:y", "pi:y", "preserve", "&#32;",
];

const PREFIXES: &[&str] =
    &["", "", "", "", "", "pi:", "pi:", "fa:", "data:", "flat:", "mcs:", "x:", "mcpttPI10:"];

const DECLARATIONS: &[&str] = &[
    " xmlns=''",
    " xmlns='urn:x'",
    " xmlns='urn:3gpp:ns:mcpttPresInfo:1.0'",
    " xmlns:x='urn:y'",
    " xmlns:ns1='urn:y'",
    " xmlns:mcpttPI10='urn:x'",
    " xmlns:pi='urn:3gpp:ns:mcvideoPresInfo:1.0'",
];

pub fn jumble(choices: &mut Choices) -> String {
    let (root, namespace) = choices.pick(&[
        ("presence", "urn:ietf:params:xml:ns:pidf"),
        ("presence", "urn:ietf:params:xml:ns:pidf"),
        ("poc-settings", "urn:oma:params:xml:ns:poc:poc-settings"),
    ]);
    let start = format!(
        " xmlns='{namespace}' xmlns:x='urn:x' xmlns:i='http://www.w3.org/2001/XMLSchema-instance' \
         xmlns:pi='urn:3gpp:ns:mcpttPresInfo:1.0' xmlns:fa='urn:3gpp:ns:mcpttPresInfoFA:1.0' \
         xmlns:data='urn:3gpp:ns:mcdataPresInfo:1.0' xmlns:flat='urn:3gpp:ns:mcpttSettings:1.0' \
         xmlns:mcs='urn:3gpp:mcsSettings:1.0'"
    );
    element(choices, "", root, &start, 0)
}

fn element(
    choices: &mut Choices,
    prefix: &str,
    name: &str,
    declarations: &str,
    depth: usize,
) -> String {
    let (_, children, attributes) =
        ELEMENTS.iter().find(|row| row.0 == name).copied().unwrap_or_default();
    let mut xml = format!("<{prefix}{name}{declarations}");
    for attribute in attributes.iter().chain([&choices.pick(ELEMENTS[0].2)]) {
        let prefix = if attribute.contains(':') || choices.below(8) < 7 {
            ""
        } else {
            choices.pick(PREFIXES)
        };
        if choices.below(4) == 3 && !xml.contains(&format!("{attribute}=")) {
            xml += &format!(" {prefix}{attribute}='{}'", choices.pick(VALUES));
        }
    }
    xml.push('>');
    if children.is_empty() && choices.below(4) > 0 {
        xml += choices.pick(VALUES);
    }
    let most = if children.is_empty() { choices.pick(&[0, 0, 0, 1]) } else { 4 };
    for _ in 0..choices.below(if depth < 5 { most + 1 } else { 1 }) {
        let names =
            if children.is_empty() || choices.below(8) == 7 { ELEMENTS[0].1 } else { children };
        let (prefix, name) = (choices.pick(PREFIXES), choices.pick(names));
        let declarations = if choices.below(8) == 7 { choices.pick(DECLARATIONS) } else { "" };
        xml += &element(choices, prefix, name, declarations, depth + 1)
            .repeat(choices.pick(&[1, 1, 1, 2]));
        if choices.below(12) == 11 {
            xml += choices.pick(VALUES);
        }
    }
    let lacks_bracket =
        ["note", "answer-mode", "user-profile-index"].contains(&name) && choices.below(16) == 15;
    xml + if lacks_bracket { "" } else { "<" } + &format!("/{prefix}{name}>")
}
