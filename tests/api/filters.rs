//! Building, reading and applying a filter.

use mcptt_codec::body::*;
use mcptt_codec::presence::Family;
use mcptt_codec::*;

use crate::markup::*;

fn selecting(selectors: impl IntoIterator<Item = Selector>) -> Filter {
    Filter::new(Service::Mcvideo, Family::Affiliation, selectors).unwrap()
}

fn tuple_of(id: &str) -> Selector {
    Selector::Tuple(value(id))
}

#[test]
fn the_six_expressions_are_written_exactly() {
    let xml =
        selecting([tuple_of(RADIO)].into_iter().chain(Selector::GROUP_ITEMS.to_vec())).to_xml();
    for expression in [
        &format!(r#"//pidf:presence/pidf:tuple[@id="{RADIO}"]"#),
        "//pidf:presence/pidf:groupStatus/@pidf:ModifiedBy",
        "//pidf:presence/pidf:additionalData/@pidf:groupBroadcastAlias",
        "//pidf:presence/pidf:additionalData/@pidf:groupRegroupAlias",
        "//pidf:presence/pidf:additionalData/@pidf:groupCallOngoing",
        r#"//pidf:presence/pidf:tuple/pidf:status/pidf:affiliation/@pidf:client [@pidf:status="affiliated"]"#,
    ] {
        assert!(xml.contains(&format!("<include>{expression}</include>")), "{xml}");
    }
    assert!(
        xml.contains(r#"<ns-binding prefix="mcvideoPI10" urn="urn:3gpp:ns:mcvideoPresInfo:1.0"/>"#)
    );
    assert!(selecting([tuple_of("a\"b")]).to_xml().contains("[@id='a\"b']"));
    assert!(Filter::new(Service::Mcptt, Family::Alias, [tuple_of("a\"'b")]).is_err());
}

#[test]
fn spaces_quotes_and_prefixes_may_vary() {
    let xml = filter(
        "<include>\n //p:presence/ pidf:tuple [ @id = 'a b' ] </include><include>//p:presence[@entity='g']</include><include>//p:presence/p:groupStatus/@p:ModifiedBy</include>",
    );
    crate::support::parts::check_bytes(xml.as_bytes());
    let read = Filter::parse(xml).unwrap();
    assert_eq!(
        (read.selectors(), read.is_understood()),
        (&[tuple_of("a b"), Selector::GroupState][..], true)
    );
}

#[test]
fn all_else_is_kept_and_reported() {
    for xml in [
        filter("<include>//pidf:presence/pidf:note</include>"),
        filter("<include>//q:presence/q:tuple[@id='a']</include>"),
        filter("<include>//pidf:presence/pidf:tuple[@id='a' or @id='b']</include>"),
        filter("<include type='namespace'>urn:x</include>"),
        filter("<exclude>//pidf:presence/pidf:tuple[@id='a']</exclude>"),
        filter("").replace("</what>", "</what><trigger/>"),
        filter("").replace("id='1'", "id='1' uri='sip:a@b'"),
        filter("<include>//pidf:presence/pidf:tuple[@id='a']</include>")
            .replace("id='1'", "id='1' enabled='false'"),
    ] {
        crate::support::parts::check_bytes(xml.as_bytes());
        let read = Filter::parse(&xml).unwrap();
        assert_eq!(
            (read.selectors(), found(&read.validate())),
            (&[][..], vec![(Rule::FilterUnderstood, Severity::Warning)]),
            "{xml}"
        );
    }
}

#[test]
fn a_filter_leaves_what_it_selects() {
    let (other, alice) =
        (ClientId::fresh(), Member::new(value(ALICE)).with_client(value::<ClientId>(RADIO)));
    let one = UserAffiliation::new(value(ALICE)).with_client(value::<ClientId>(RADIO));
    assert_eq!(selecting([tuple_of(RADIO)]).narrow(one.clone().with_client(other.clone())), one);
    assert_eq!(selecting([]).narrow(one.clone()), one);

    let leaving = Member::new(value(BOB))
        .with_client(MemberClient::new(other).with_status(AffiliationStatus::Deaffiliating));
    let (none, alert) =
        (GroupDynamicData::new(value(FIRE)), GroupAlert::new(GroupState::Emergency));
    let all = none
        .clone()
        .with_member(alice.clone())
        .with_member(leaving.clone())
        .with_alert(alert.clone())
        .with_call_ongoing(true);
    let all = all.with_broadcast_alias(value(DRIVER)).with_regroup_alias(value(DRIVER));
    for (selector, left) in [
        (Selector::GroupState, none.clone().with_alert(alert)),
        (Selector::BroadcastAlias, none.clone().with_broadcast_alias(value(DRIVER))),
        (Selector::RegroupAlias, none.clone().with_regroup_alias(value(DRIVER))),
        (Selector::CallOngoing, none.clone().with_call_ongoing(true)),
        (Selector::AffiliatedMembers, none.clone().with_member(alice.clone())),
        (tuple_of(BOB), none.clone().with_member(leaving)),
    ] {
        assert_eq!(selecting([selector]).narrow(all.clone()), left);
    }

    let ended = GroupMembership::new(value(FIRE));
    assert_eq!(selecting([tuple_of(BOB)]).narrow(ended.clone().with_member(alice)), ended);
    let holders = AliasStatus::new(value(DRIVER))
        .with_holder(value::<UserId>(ALICE))
        .with_holder(value::<UserId>(BOB));
    assert_eq!(selecting([tuple_of(DRIVER)]).narrow(holders.clone()), holders);
    assert_eq!(
        selecting([tuple_of(BOB)]).narrow(holders),
        AliasStatus::for_user(value(DRIVER), value(BOB))
    );
}
