//! No entry is lost without an error, and no body that means something clear is turned away.

use mcptt_codec::body::*;
use mcptt_codec::presence::Family;
use mcptt_codec::procedure::{AliasState, publish_affiliations};
use mcptt_codec::*;
#[cfg(feature = "serde")]
use serde_json::{from_value, json, to_value};

use crate::markup::*;

fn invalid<B: Body>(xml: &str) -> Violations {
    match Parser::lenient().parse_body::<B>(xml, None) {
        Err(BodyError::Invalid(invalid)) => invalid.violations().clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn lost_content_is_one_error_that_says_what_was_probably_meant() {
    const IN_STATUS: &str = "/presence/tuple[1]/status";
    for (xml, path, message) in [
        (
            status("<pi:affilation group='a:b'/>"),
            format!("{IN_STATUS}/affilation[1]"),
            "`affilation` is not read; expected `affiliation`",
        ),
        (
            presence("<pi:affiliation group='a:b'/>"),
            "/presence/affiliation[1]".into(),
            "`affiliation` is not read; expected `affiliation`, directly in `status`",
        ),
        (
            status("<pi:all/><pi:all><pi:affiliation/></pi:all>"),
            format!("{IN_STATUS}/all[2]/affiliation[1]"),
            "directly in `status`",
        ),
        (
            status("<affiliation xmlns='urn:3gpp:ns:mcpttPresInf:1.0'/>"),
            format!("{IN_STATUS}/affiliation[1]"),
            "in `urn:3gpp:ns:mcpttPresInfo:1.0`, not in `urn:3gpp:ns:mcpttPresInf:1.0`",
        ),
        (
            status("<entry group='a:b'/>"),
            format!("{IN_STATUS}/entry[1]"),
            "`entry` is not read; expected `affiliation`",
        ),
        (
            status("pi:affiliation group='a:b'/>"),
            IN_STATUS.into(),
            "expected the element `affiliation`",
        ),
        (status("&lt;pi:Affiliation/>"), IN_STATUS.into(), "expected the element `affiliation`"),
        (
            presence("<note>a<pi:affiliation/></note>"),
            "/presence/note[1]/affiliation[1]".into(),
            "directly in `status`",
        ),
    ] {
        let xml = xml.replace("</presence>", "<pi:p-id>1</pi:p-id></presence>");
        let violations = invalid::<UserAffiliation>(&xml);
        assert_eq!(found(&violations), [(Rule::UserAffiliationEntries, Severity::Error)], "{xml}");
        assert_eq!(violations[0].path(), path);
        assert!(violations[0].message().contains(message), "{}", violations[0]);
    }
}

#[test]
fn lost_content_is_reported_under_the_item_that_it_would_have_served() {
    let rule = |violations: Violations| violations.errors().next().unwrap().rule();
    let emergency = status("<pi:groupStatus>emergency</pi:groupStatus>");
    assert_eq!(rule(invalid::<GroupDynamicData>(&emergency)), Rule::DynamicDataGroupStatus);
    let alias = status(&format!(
        "<pi:affiliation client='{RADIO}'/><fa:functionalAlias functionalAliasID='a:b'/>"
    ));
    assert_eq!(rule(invalid::<GroupAffiliation>(&alias)), Rule::GroupAffiliationAliases);
    assert_eq!(rule(invalid::<AliasStatus>(&presence("<tuples/>"))), Rule::AliasStatusTuples);
    let index = entity("<mcs:selected-user-profile-indx>1</mcs:selected-user-profile-indx>");
    assert_eq!(rule(invalid::<UserSettings>(&index)), Rule::SettingsProfileIndex);
}

#[test]
fn foreign_content_later_names_and_unused_elements_are_no_fault() {
    for other in [
        "<x:all><pi:affiliation/></x:all>",
        "<pi:priority group='sip:fire-1@mcptt.example.org'>status</pi:priority>",
        "<fa:take-over>true</fa:take-over>",
        "hello",
    ] {
        let xml = status(&format!("<pi:affiliation group='{FIRE}'/>{other}"));
        let parsed = Parser::lenient().parse_body::<UserAffiliation>(xml, None).unwrap();
        assert_eq!((parsed.body.clients[0].groups.len(), found(&parsed.warnings)), (1, vec![]));
    }
}

#[test]
fn a_misspelt_attribute_is_one_violation() {
    let violations = invalid::<UserAffiliation>(&status("<pi:affiliation grop='a:b' expirs='1'/>"));
    assert_eq!(
        found(&violations),
        [
            (Rule::UserAffiliationGroup, Severity::Error),
            (Rule::UserAffiliationExpires, Severity::Warning)
        ]
    );
    assert_eq!(violations[0].message(), "the attribute `grop` is not read; expected `group`");
}

#[test]
fn no_cap_hides_an_entry_that_must_be_understood() {
    let warned: String =
        (0..150).map(|number| format!("<pi:affiliation group='g{number}'/>")).collect();
    let marked = format!(
        "<tuple id='b'><status><pi:affiliation group='{FIRE}'><x:a mustUnderstand='1'/></pi:affiliation></status></tuple>"
    );
    let xml = presence(&format!("<tuple id='a'><status>{warned}</status></tuple>{marked}"));
    assert!(UserAffiliation::parse(&xml).unwrap_err().to_string().contains("RFC3863/4.2.3"));
    assert!(UserAffiliation::try_from(Presence::parse(&xml).unwrap()).is_err());
}

#[test]
fn a_notify_with_no_tuple_says_that_the_state_has_ended() {
    let xml = presence("<pi:p-id>7</pi:p-id>");
    let ended = GroupMembership::new(value(ALICE)).with_publish_id(value("7"));
    assert_eq!(GroupMembership::parse(&xml).unwrap(), ended);
    assert!(!ended.to_xml().contains("tuple"));
    let violations = invalid::<GroupAffiliation>(&xml);
    assert_eq!(found(&violations), [(Rule::GroupAffiliationTuples, Severity::Error)]);
    assert!(violations[0].message().contains("GroupMembership"));
    assert!(Parser::lenient().parse_body::<GroupMembership>(&xml, Method::Publish).is_err());

    let ended = AliasStatus::new(value(ALICE)).with_publish_id(value("7"));
    assert_eq!(AliasStatus::parse(presence("<fa:p-id-fa>7</fa:p-id-fa>")).unwrap(), ended);
}

#[test]
fn settings_may_have_no_entity_or_a_bare_one() {
    assert_eq!(UserSettings::parse("<poc-settings/>").unwrap(), UserSettings::default());
    let bare = UserSettings::new(value::<ClientId>(RADIO).into());
    let read =
        |parser: Parser| parser.parse_body::<UserSettings>(entity(""), Method::Notify).unwrap();
    assert_eq!(read(Parser::lenient()).body, bare);
    assert_eq!(read(Parser::lenient()).warnings.len(), 2);
    assert_eq!(read(Parser::lenient().service(Service::Mcdata)).warnings.len(), 1);
    assert!(
        Parser::lenient().parse_body::<UserSettings>("<poc-settings/>", Method::Publish).is_err()
    );
}

#[test]
fn one_index_may_stand_in_both_namespaces() {
    let both = |flat| {
        entity(&format!(
            "<flat:selected-user-profile-index>{flat}</flat:selected-user-profile-index>\
        <mcs:selected-user-profile-index><mcs:user-profile-index>3</mcs:user-profile-index></mcs:selected-user-profile-index>"
        ))
    };
    assert_eq!(UserSettings::parse(both(3)).unwrap().clients[0].profile_index(), Some(3));
    assert_eq!(
        found(&invalid::<UserSettings>(&both(4))),
        [(Rule::SettingsProfileIndex, Severity::Error)]
    );
}

#[test]
fn the_service_that_is_named_serves_a_body_that_shows_none() {
    let parser = Parser::lenient().service(Service::Mcvideo);
    let service = |xml: &str| parser.parse_body::<UserAffiliation>(xml, None).unwrap().body.service;
    assert_eq!(service("<presence entity='a:b'><p-id>1</p-id></presence>"), Service::Mcvideo);
    assert_eq!(service(&status("")), Service::Mcptt);
}

#[test]
#[cfg(feature = "serde")]
fn an_unlisted_status_reaches_the_typed_body_and_serde() {
    let body =
        UserAffiliation::parse(status("<pi:affiliation group='a:b' status='gone'/>")).unwrap();
    let status = body.clients[0].groups[0].status.clone().unwrap();
    assert!(matches!(&status, AffiliationStatus::Other(word) if word.as_str() == "gone"));
    assert_eq!(from_value::<UserAffiliation>(to_value(&body).unwrap()).unwrap(), body);
    assert_eq!(
        from_value::<AffiliationStatus>(json!(" Affiliated")).unwrap(),
        AffiliationStatus::Affiliated
    );
    assert!(from_value::<AffiliationStatus>(json!(" ")).is_err());
}

#[test]
fn entries_between_servers_keep_their_status() {
    let xml = status(&format!("<fa:functionalAlias user='{BOB}' status='take-over-possible'/>"));
    assert_eq!(
        AliasStatus::parse(xml).unwrap().state_of(&value(BOB)),
        AliasState::TakeOverPossible
    );
    let xml = status(&format!("<pi:affiliation client='{RADIO}' status='deaffiliating'/>"));
    let member = GroupAffiliation::parse(xml).unwrap().member;
    assert_eq!(member.clients[0].status, Some(AffiliationStatus::Deaffiliating));
}

#[test]
fn leaving_all_groups_has_a_basic_and_can_be_routed() {
    for (client, kind) in
        [(RADIO, true), ("radio-7", true), ("sip:QQ;iv=Q;key-id=Q;alg=a@b", true), (ALICE, false)]
    {
        let xml =
            publish_affiliations(Service::Mcptt, &value(ALICE), &value(client), []).body.to_xml();
        assert!(xml.contains("<status><basic>open</basic></status>"));
        let presence = Presence::parse(xml).unwrap();
        assert_eq!(presence.kind(), kind.then_some(Kind::UserAffiliation));
        assert_eq!(presence.family(), Some(Family::Affiliation));
    }
}

#[test]
fn spellings_of_one_sip_uri_are_equal() {
    let same = |left, right| {
        std::collections::HashSet::<Identifier>::from([value(left), value(right)]).len() == 1
    };
    assert!(same("sip:a%2Db@c", "sip:a-b@c") && same("sip:a%3bb@c", "sip:a%3Bb@c"));
    assert!(same("sip:1@c;user=phone", "sip:1@c;USER=%50hone"));
    assert!(!same("sip:a%3Bb@c", "sip:a;b@c") && !same("sip:%41@c", "sip:a@c"));
    assert!(!same("sip:1@c;user=phone", "sip:1@c") && !same("tel:%31", "tel:1"));
}

#[test]
#[cfg(feature = "serde")]
fn a_stored_list_with_two_spellings_opens_with_every_group() {
    let client =
        |id, groups: [&str; 2]| json!({"id": id, "groups": groups.map(|id| json!({"id": id}))});
    let clients =
        [client("sip:r-1@c", ["sip:a-b@c", "sip:a%2Db@c"]), client("sip:r%2D1@c", [FIRE, DRIVER])];
    let body: UserAffiliation =
        from_value(json!({"service": "mcptt", "user": ALICE, "clients": clients})).unwrap();
    let groups: Vec<_> = body.clients[0].groups.iter().map(|group| group.id.as_str()).collect();
    assert_eq!((body.clients.len(), groups), (1, vec![FIRE, DRIVER, "sip:a%2Db@c"]));
    assert_eq!(UserAffiliation::parse(body.to_xml()).unwrap(), body);
}

#[test]
fn utf_8_under_a_one_byte_label_is_repaired() {
    for label in ["ISO-8859-1", "windows-1252", "ISO-8859-15"] {
        let xml = format!(
            "<?xml version='1.0' encoding='{label}'?>{}",
            presence("").replace(ALICE, "sip:zoé@b")
        );
        let parsed = Parser::lenient().parse_presence(xml).unwrap();
        assert_eq!(parsed.document.entity.unwrap().as_str(), "sip:zoé@b");
        assert_eq!(parsed.repairs[0].code(), RepairCode::EncodingLabel);
    }
}

#[test]
fn a_leap_second_is_a_date_and_is_written_back() {
    let xml = tuple("<status/><timestamp>1990-12-31T15:59:60.5-08:00</timestamp>");
    let presence = Parser::strict().parse_presence(xml).unwrap().document;
    assert_eq!(
        presence.tuples[0].timestamp.as_ref().unwrap().value,
        value::<chrono::DateTime<chrono::Utc>>("1990-12-31T23:59:60.5Z")
    );
    assert!(presence.to_xml().contains(">1990-12-31T23:59:60.5Z<"));
}

#[test]
fn a_foreign_namesake_is_called_an_extension() {
    let parsed = Parser::lenient().parse(status("<x:basic/><basic>open</basic>")).unwrap();
    assert_eq!(parsed.repairs[0].message(), "`basic` should come before the extension `basic`");
}

#[test]
fn text_that_looks_like_a_broken_end_tag_is_text() {
    let parsed = Parser::strict().parse_presence(presence("<note>a/note><b/></note>")).unwrap();
    assert_eq!(parsed.document.notes[0].text.as_str(), "a/note>");
}

#[test]
fn decode_refuses_half_a_character() {
    assert_eq!(
        Parser::lenient().decode(b"<presence/>\xC3").unwrap_err().code(),
        ErrorCode::Encoding
    );
}
