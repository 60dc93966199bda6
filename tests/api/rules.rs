//! Every rule is reported, alone, with its severity; and the manual lists them all.

use std::collections::BTreeSet;

use mcptt_codec::Severity::{Error, Warning};
use mcptt_codec::*;

use crate::markup::*;
use crate::support::faults::{self, Edit, Edit::*};

type Fault = (Option<Kind>, Option<Method>, String, Rule, Severity);

fn edited(kind: Kind, edit: Edit) -> String {
    edit.apply(&sample(kind), 0).unwrap()
}

fn numbered_rules() -> impl Iterator<Item = Fault> {
    faults::all().map(|(kind, rule, edit)| {
        (Some(kind), None, edited(kind, edit), rule, faults::severity(rule))
    })
}

#[rustfmt::skip]
fn warnings() -> impl Iterator<Item = Fault> {
    [
        (Kind::UserAffiliation, Set("presence", "entity", "alice"), Rule::UserAffiliationEntity),
        (Kind::UserAffiliation, Set("tuple", "id", "sip:a@b"), Rule::UserAffiliationTupleId),
        (Kind::UserAffiliation, Set("affiliation", "group", "sip:a b@c"), Rule::UserAffiliationGroup),
        (Kind::UserAffiliation, Follow("affiliation", "<affiliation xmlns='urn:x'/>"), Rule::UserAffiliationEntries),
        (Kind::GroupDynamicData, Set("affiliation", "client", "urn:uuid:1"), Rule::DynamicDataClient),
        (Kind::UserAliases, Replace("take-over", "<mc:take-over>false</mc:take-over>"), Rule::UserAliasesTakeOver),
        (Kind::GroupAffiliation, Remove("tuple"), Rule::GroupAffiliationTuples),
        (Kind::AliasStatus, Remove("tuple"), Rule::AliasStatusTuples),
        (Kind::Settings, Remove("entity"), Rule::SettingsEntities),
        (Kind::Settings, Remove("selected-user-profile-index"), Rule::SettingsProfileIndex),
        (Kind::GroupDynamicData, Replace("groupStatus", "<mc:groupStatus>calm</mc:groupStatus>"), Rule::DynamicDataGroupStatus),
        (Kind::UserAffiliation, Set("affiliation", "client", ""), Rule::GroupAffiliationClient),
        (Kind::UserAffiliation, Follow("p-id", "<mc:groupStatus/>"), Rule::DynamicDataGroupStatus),
        (Kind::AliasStatus, Set("functionalAlias", "status", "held"), Rule::UserAliasesEntryStatus),
    ]
    .into_iter()
    .map(|(kind, edit, rule)| (Some(kind), None, edited(kind, edit), rule, Warning))
}

#[rustfmt::skip]
fn base_formats() -> impl Iterator<Item = Fault> {
    [
        ("<presence/>".to_owned(), Rule::PidfEntity, Error),
        (tuple(""), Rule::PidfTuple, Error),
        (presence("<tuple><status/></tuple>"), Rule::PidfTuple, Error),
        (status("<basic>ajar</basic>"), Rule::PidfBasic, Warning),
        (tuple("<status/><contact priority='2'>a</contact>"), Rule::PidfContact, Warning),
        (tuple("<status/><timestamp>now</timestamp>"), Rule::PidfTimestamp, Warning),
        (status("<pi:affiliation group='a:b'><x:a mustUnderstand='true'/></pi:affiliation>"), Rule::PidfMustUnderstand, Error),
        (edited(Kind::Settings, Remove("answer-mode")), Rule::PocSetting, Error),
        (edited(Kind::Settings, Follow("am-settings", "<sss-settings><simultaneous-sessions-support/></sss-settings>")), Rule::PocSetting, Error),
    ]
    .into_iter()
    .map(|(xml, rule, severity)| (None, None, xml, rule, severity))
}

#[rustfmt::skip]
fn rules_by_method() -> impl Iterator<Item = Fault> {
    use Method::{Notify, Publish};
    let by_edit = [
        (Kind::UserAliases, Publish, Set("functionalAlias", "status", "activated"), Rule::AliasPublishAttributes, Error),
        (Kind::UserAliases, Publish, Set("functionalAlias", "expires", EXPIRY), Rule::AliasPublishAttributes, Error),
        (Kind::UserAliases, Publish, Remove("p-id-fa"), Rule::AliasPublishId, Error),
        (Kind::UserAliases, Publish, Replace("p-id-fa", "<mc:p-id-fa/>"), Rule::AliasPublishId, Error),
        (Kind::Settings, Publish, Remove("am-settings"), Rule::SettingsPublishAnswerMode, Warning),
        (Kind::Settings, Notify, Remove("am-settings"), Rule::SettingsNotifyAnswerMode, Warning),
        (Kind::UserAffiliation, Publish, Remove("affiliation"), Rule::AffiliationPublishAttributes, Warning),
        (Kind::GroupAffiliation, Publish, Remove("p-id"), Rule::GroupPublishExpires, Warning),
        (Kind::GroupAffiliation, Notify, Unset("affiliation", "expires"), Rule::GroupNotifyExpires, Warning),
        (Kind::GroupDynamicData, Notify, Unset("affiliation", "expires"), Rule::DynamicDataNotifyExpires, Warning),
    ];
    let no_id = (Some(Kind::UserAffiliation), Some(Publish), status(""), Rule::AffiliationPublishId, Warning);
    by_edit.map(|(kind, method, edit, rule, severity)| (Some(kind), Some(method), edited(kind, edit), rule, severity)).into_iter().chain([no_id])
}

#[test]
fn every_rule_is_reported_alone() {
    let mut covered = BTreeSet::new();
    for (kind, method, xml, rule, severity) in
        numbered_rules().chain(warnings()).chain(base_formats()).chain(rules_by_method())
    {
        let document = Document::parse(&xml).unwrap();
        assert_eq!(found(&document.validate(kind, method)), [(rule, severity)], "{xml}");
        assert!(method.is_none() || document.validate(kind, None).is_empty(), "{xml}");
        covered.insert(rule);
    }
    covered.extend(crate::requests::check_faults());
    covered.extend([crate::roles::check_misfit(), crate::responses::check_unreadable_headers()]);
    assert_eq!(Vec::from_iter(covered), Rule::ALL);
}

#[test]
fn mcdata_settings_need_no_answer_mode() {
    let settings = PocSettings::parse(edited(Kind::Settings, Remove("am-settings"))).unwrap();
    assert!(settings.validate(Service::Mcdata, Method::Publish).is_empty());
    assert_eq!(settings.validate(Service::Mcvideo, Method::Publish).len(), 1);
}

#[test]
fn a_built_document_is_checked_like_a_parsed_one() {
    let mut presence = Presence::parse(sample(Kind::GroupDynamicData)).unwrap();
    presence.tuples[1].status.as_mut().unwrap().affiliations[0].client = None;
    assert_eq!(
        presence.validate(None, None)[0].to_string(),
        "error 9.3.1.2/dynamic/13 at /presence/tuple[2]/status/affiliation[1]/@client: \
         `client` is missing; expected a client ID: urn:uuid: and a UUID"
    );
}

#[test]
fn warnings_never_hide_an_error() {
    let warned: String =
        (0..150).map(|number| format!("<pi:affiliation group='g{number}'/>")).collect();
    let violations =
        Presence::parse(status(&(warned + "<pi:affiliation/>"))).unwrap().validate(None, None);
    assert_eq!((violations.len(), violations.omitted()), (100, 51));
    assert_eq!(
        violations.errors().map(Violation::rule).collect::<Vec<_>>(),
        [Rule::UserAffiliationGroup]
    );
}

#[test]
fn the_manual_lists_the_catalogue() {
    let manual = read_file("docs/rules.md");
    let rows: Vec<&str> = manual.lines().filter(|line| line.starts_with("| `")).collect();
    let catalogue: Vec<String> =
        Rule::ALL.iter().map(|rule| format!("| `{rule}` | {} |", rule.summary())).collect();
    assert_eq!(rows, catalogue);
}
