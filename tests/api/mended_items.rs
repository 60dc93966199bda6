//! A repair names the numbered item that the body broke.

use std::collections::BTreeSet;

use mcptt_codec::{Kind, Parser, Rule};

use crate::markup::*;

/// A body that has every element and attribute of its kind.
fn whole_body(kind: Kind) -> String {
    let entry = |name: &str, key: &str, rest: &str| {
        format!("<{name} {key}='{RADIO}' {rest} expires='{EXPIRY}'/>")
    };
    let of_member = entry("pi:affiliation", "client", "")
        + &entry("pi:functionalAlias", "functionalAliasID", "");
    let take_over = "<fa:take-over>true</fa:take-over>";
    let (entries, after) = match kind {
        Kind::UserAffiliation => {
            (entry("pi:affiliation", "group", "status='affiliated'"), "<pi:p-id>1</pi:p-id>")
        }
        Kind::GroupAffiliation => (of_member, "<pi:p-id>1</pi:p-id>"),
        Kind::GroupDynamicData => (
            of_member,
            "<pi:groupStatus ModifiedBy='a:b'>emergency</pi:groupStatus>\
             <pi:additionalData groupBroadcastAlias='a:b' groupRegroupAlias='a:c' groupCallOngoing='true'/>",
        ),
        Kind::UserAliases => (
            entry("fa:functionalAlias", "functionalAliasID", "status='activated'") + take_over,
            "<fa:p-id-fa>1</fa:p-id-fa>",
        ),
        Kind::AliasStatus => {
            (entry("fa:functionalAlias", "user", ""), "<fa:p-id-fa>1</fa:p-id-fa>")
        }
        _ => {
            return entity(
                "<flat:selected-user-profile-index>1</flat:selected-user-profile-index>",
            );
        }
    };
    presence(&format!("<tuple id='{RADIO}'><status>{entries}</status></tuple>{after}"))
}

fn items(kind: Kind, xml: &str) -> Vec<Option<Rule>> {
    let repairs = Parser::lenient().examine(xml, kind, None).unwrap().repairs;
    assert_eq!(Parser::strict().examine(xml, kind, None).unwrap_err().rule(), repairs[0].rule());
    repairs.iter().map(|repair| repair.rule()).collect()
}

#[test]
fn each_item_of_each_list_is_named_when_its_element_or_attribute_is_misspelt() {
    #[rustfmt::skip]
    let lists = [
        (Kind::UserAffiliation, "9.3.1.2/user/", "presence entity= tuple p-id id= status affiliation group= status= expires="),
        (Kind::GroupAffiliation, "9.3.1.2/group/", "presence entity= tuple p-id id= status affiliation client= expires= functionalAlias"),
        (Kind::GroupDynamicData, "9.3.1.2/dynamic/", "presence entity= groupStatus ModifiedBy= additionalData groupBroadcastAlias= \
            groupRegroupAlias= groupCallOngoing= tuple id= status affiliation client= expires= functionalAliasID="),
        (Kind::UserAliases, "9A.3.1.2/user/", "presence entity= tuple p-id-fa id= status functionalAlias functionalAliasID= status= expires= take-over"),
        (Kind::AliasStatus, "9A.3.1.2/alias/", "presence entity= tuple p-id-fa id= status functionalAlias user= expires="),
        (Kind::Settings, "7.4.1.2.2/", "poc-settings entity selected-user-profile-index"),
    ];
    let mut named = BTreeSet::new();
    for (kind, list, names) in lists {
        for (name, number) in names.split(' ').zip(1..) {
            let (body, wrong) = (whole_body(kind), name.to_uppercase());
            let xml = if name.ends_with('=') {
                body.replacen(&format!(" {name}"), &format!(" {wrong}"), 1)
            } else {
                let places = [("<", " "), ("<", ">"), ("/", ">"), (":", " "), (":", ">")];
                places.iter().fold(body, |xml, (before, after)| {
                    xml.replace(&[before, name, after].concat(), &[before, &*wrong, after].concat())
                })
            };
            let item: Rule = value(&format!("{list}{number}"));
            assert_eq!(items(kind, &xml), [Some(item)], "{xml}");
            named.insert(item);
        }
    }
    assert_eq!(named.len(), 58);
}

#[test]
fn each_other_repair_names_its_item_unless_it_is_of_mere_form() {
    use Kind::*;
    #[rustfmt::skip]
    let cases = [
        (UserAffiliation, "'affiliated'", "'de-affiliating'", Some(Rule::UserAffiliationEntryStatus)),
        (UserAffiliation, "07Z", "07", Some(Rule::UserAffiliationExpires)),
        (UserAffiliation, "pi:affiliation", "affiliation", Some(Rule::UserAffiliationEntries)),
        (UserAffiliation, " group=", " pi:group=", Some(Rule::UserAffiliationGroup)),
        (UserAffiliation, "</presence>", "<pi:p-id>1</pi:p-id></presence>", Some(Rule::UserAffiliationPublishId)),
        (UserAliases, ">true<", ">True<", Some(Rule::UserAliasesTakeOver)),
        (GroupDynamicData, "groupCallOngoing='true'/>", "><pi:groupCallOngoing>true</pi:groupCallOngoing></pi:additionalData>", Some(Rule::DynamicDataCallOngoing)),
        (Settings, "flat:", "mcs:", Some(Rule::SettingsProfileIndex)),
        (UserAffiliation, "<tuple", "<note>first</note><tuple", None),
        (UserAffiliation, "</presence>", "</presence>\0", None),
    ];
    for (kind, right, wrong, item) in cases {
        assert_eq!(items(kind, &whole_body(kind).replace(right, wrong)), [item], "{wrong}");
    }
    let of_no_kind = Parser::lenient()
        .parse("<Presence xmlns='urn:ietf:params:xml:ns:pidf' entity='a:b'/>")
        .unwrap();
    assert_eq!(of_no_kind.repairs[0].rule(), None);
}

#[test]
fn the_item_is_shown_with_the_repair_and_with_the_strict_refusal() {
    let xml = whole_body(Kind::UserAliases).replace("07Z", "07");
    let shown = Parser::lenient().parse(&xml).unwrap().repairs.to_string();
    assert!(shown.starts_with("date-form (9A.3.1.2/user/10) at line 1"), "{shown}");
    assert_eq!(Parser::strict().parse(&xml).unwrap_err().to_string(), shown);
}
