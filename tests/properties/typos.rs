//! Applies a fault that the lenient reader tolerates to the compact XML of a typed body.

use mcptt_codec::RepairCode::{self, *};

/// Each replaces the first text with the second, wherever it stands.
#[rustfmt::skip]
pub const TYPOS: &[(RepairCode, &[(&str, &str)])] = &[
    (MisspeltName, &[(":functionalAlias ", ":funccntionalAlias ")]),
    (MisspeltName, &[(":functionalAlias ", ":functionalAliasID ")]),
    (MisspeltName, &[(":functionalAlias ", ":functionalaliasfunctionalAlias ")]),
    (MisspeltName, &[(":affiliation ", ":Affiliation ")]),
    (MisspeltName, &[(" groupCallOngoing=", " groupCallOnoing=")]),
    (MisspeltName, &[(" ModifiedBy=", " modifiedby=")]),
    (MisspeltValue, &[(">automatic<", ">auto-answer<"), (">manual<", ">manual-answer<")]),
    (MisspeltValue, &[(">true<", ">TRUE<"), ("status=\"a", "status=\"A")]),
    (WrongNamespace, &[(" xmlns=\"urn:ietf:params:xml:ns:pidf\"", "")]),
    (WrongNamespace, &[("<mcpttPI10:affiliation ", "<affiliation "), ("<mcdataPIFA10:functionalAlias ", "<functionalAlias ")]),
    (WrongNamespace, &[("<mcpttPI10:affiliation ", "<mcpttPI10:affiliation mcpttPI10:")]),
    (UndeclaredPrefix, &[(" xmlns:mcs10Set=\"urn:3gpp:mcsSettings:1.0\"", "")]),
    (MisplacedElement, &[("<status><m", "<status/><m"), ("/></status>", "/>"), ("take-over></status>", "take-over>"), ("<status><basic>open</basic>", "<status><basic>open</basic></status>"), ("</status></status>", "</status>")]),
    (RepeatedElement, &[("<am-settings>", "<am-settings><answer-mode>manual</answer-mode>"), ("manual</answer-mode><answer-mode>automatic", "automatic</answer-mode><answer-mode>automatic")]),
    (IndexForm, &[("<mcs10Set:user-profile-index>", ""), ("</mcs10Set:user-profile-index>", "")]),
    (DateForm, &[("Z\"", "\"")]),
    (DateForm, &[("Z\"", "+0000\"")]),
    (BrokenEndTag, &[("</answer-mode>", "/answer-mode>")]),
    (Padding, &[("<?xml ", "\r\n <?xml ")]),
    (Padding, &[("</presence>", "</presence>\0")]),
    (EncodingLabel, &[("encoding=\"UTF-8\"", "encoding=\"utf-16\"")]),
];

/// `None` if the body has no place for this typo.
pub fn apply(xml: &str, replacements: &[(&str, &str)]) -> Option<String> {
    let changed =
        replacements.iter().fold(xml.to_owned(), |xml, (right, wrong)| xml.replace(right, wrong));
    (changed != xml).then_some(changed)
}
