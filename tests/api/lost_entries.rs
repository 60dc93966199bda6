//! An entry is known by its key, and each item of the lists is checked in full.

use mcptt_codec::Severity::{Error, Warning};
use mcptt_codec::{Kind, Parser, Presence, RepairCode, Rule, Severity};

use crate::markup::{ALICE, FIRE, RADIO, found, presence, status};

fn verdict(kind: Kind, xml: &str) -> Vec<(Rule, Severity)> {
    found(&Presence::parse(xml).unwrap().validate(kind, None))
}

#[test]
fn an_unread_element_with_a_key_is_lost_unless_its_tuple_has_the_entry() {
    let listed = format!("<pi:affiliation group='{FIRE}'/>");
    let (lost, lookalike) =
        (&[(Rule::UserAffiliationEntries, Error)], &[(Rule::UserAffiliationEntries, Warning)]);
    #[rustfmt::skip]
    let cases: [(&str, &[_], &[_]); 15] = [
        ("<pi:p-id group='#'/>", lost, &[]),
        ("<pi:joined group='#'/>", lost, &[]),
        ("<pi:joined pi:Group='#'/>", lost, &[]),
        ("<joined xmlns='URN:3GPP:ptt' group='#'/>", lost, &[]),
        ("<all xmlns='urn:3gpp:ptt'><joined group='#'/></all>", lost, &[]),
        ("<x:affiliation group='#'/>", lost, lookalike),
        ("<x:afiliation group='#'/>", lost, lookalike),
        ("<x:selected group='#'/>", &[], &[]),
        ("<x:history><pi:affiliation group='#'/></x:history>", lost, &[]),
        ("<x:a><x:b><pi:affiliation group='#'/></x:b></x:a>", lost, &[]),
        ("<x:history><x:affiliation group='#'/><pi:joined group='#'/></x:history>", &[], &[]),
        ("<pi:later value='#'/>", lost, &[]),
        ("<pi:later>#</pi:later>", lost, &[]),
        ("<pi:later user='#' count='1'/>", &[], &[]),
        ("<battery xmlns='http://vendor.example/3gpp' group='#'/>", &[], &[]),
    ];
    for (element, alone, beside_the_entry) in cases {
        let element = element.replace('#', FIRE);
        assert_eq!(verdict(Kind::UserAffiliation, &status(&element)), alone, "{element}");
        let both = status(&format!("{listed}{element}"));
        assert_eq!(verdict(Kind::UserAffiliation, &both), beside_the_entry, "{element}");
    }
    let after_the_tuple = |element: &str| {
        let xml =
            presence(&format!("<tuple id='{RADIO}'><status>{listed}</status></tuple>{element}"));
        verdict(Kind::UserAffiliation, &xml)
    };
    assert_eq!(after_the_tuple(&format!("<pi:joined group='{FIRE}'/>")), []);
    assert_eq!(after_the_tuple("<pi:joined group='sip:a@b'/>"), lost);
    // Another client's list is lost, though the first client has the same group.
    assert_eq!(
        after_the_tuple(&format!(
            "<x:all><tuple id='c:2'><status>{listed}</status></tuple></x:all>"
        )),
        lost
    );
    assert_eq!(
        after_the_tuple(&format!(
            "<x:all><tuple id='{RADIO}'><status>{listed}</status></tuple></x:all>"
        )),
        []
    );
}

#[test]
fn an_unread_alias_may_stand_beside_groups_and_never_passes_for_an_empty_list_of_them() {
    let alias = "<functionalAlias xmlns='urn:3gpp:mcpttPresInfoFA' functionalAliasID='sip:a@b'/>";
    assert_eq!(
        verdict(Kind::UserAffiliation, &status(alias)),
        [(Rule::UserAffiliationEntries, Error)]
    );
    let beside = status(&format!("<pi:affiliation group='{FIRE}'/>{alias}"));
    assert_eq!(verdict(Kind::UserAffiliation, &beside), []);
    let misnamed =
        status(&format!("<pi:affiliation group='{FIRE}'/><pi:functionalAlias group='sip:a@b'/>"));
    assert_eq!(verdict(Kind::UserAffiliation, &misnamed), [(Rule::UserAffiliationEntries, Error)]);
}

#[test]
fn a_holder_is_known_by_its_user_though_it_repeats_the_alias() {
    let xml = presence(&format!(
        "<tuple id='{ALICE}'><status><fa:functionalAlias functionalAliasID='{ALICE}' user='sip:a@b'/>\
         <fa:holder functionalAliasID='{ALICE}' user='sip:c@d'/></status></tuple>"
    ));
    assert_eq!(verdict(Kind::AliasStatus, &xml), [(Rule::AliasStatusEntries, Error)]);
}

#[test]
fn a_publish_id_inside_a_tuple_is_moved_to_the_root() {
    for id in ["<pi:p-id>7</pi:p-id>", "<fa:p-id-fa>7</fa:p-id-fa>"] {
        let right =
            Presence::parse(presence(&format!("<tuple id='{RADIO}'><status/></tuple>{id}")))
                .unwrap();
        for content in
            [format!("<status/>{id}"), format!("{id}<status/>"), format!("<status>{id}</status>")]
        {
            let xml = presence(&format!("<tuple id='{RADIO}'>{content}</tuple>"));
            let parsed = Parser::lenient().parse_presence(&xml).unwrap();
            let codes: Vec<_> = parsed.repairs.iter().map(|repair| repair.code()).collect();
            assert_eq!((&parsed.document, codes), (&right, vec![RepairCode::MisplacedElement]));
        }
    }
    let two = presence(&format!(
        "<tuple id='{RADIO}'><status/><pi:p-id>7</pi:p-id></tuple><pi:p-id>8</pi:p-id>"
    ));
    assert_eq!(verdict(Kind::UserAffiliation, &two), [(Rule::UserAffiliationPublishId, Error)]);
}

#[test]
fn a_tuple_id_has_to_name_what_its_list_asks_for() {
    let of_client = status(&format!("<pi:affiliation client='{RADIO}'/>"));
    assert_eq!(
        verdict(Kind::GroupAffiliation, &of_client),
        [(Rule::GroupAffiliationTupleId, Warning)]
    );
    assert_eq!(verdict(Kind::GroupDynamicData, &of_client), [(Rule::DynamicDataTupleId, Warning)]);

    let encrypted = "sip:QUJD;iv=REVG;key-id=R0hJ;alg=128-aes-gcm@mc1-encryption.3gppnetwork.org";
    // The `entity` of these bodies is ALICE, which here stands for the alias.
    for (id, holder, is_warned) in [
        (ALICE, Some("sip:b@c"), false),
        ("sip:b@c", Some("sip:b@c"), false),
        ("sip:other@c", Some("sip:b@c"), true),
        (RADIO, Some("sip:b@c"), true),
        ("sip:other@c", None, false),
        ("sip:other@c", Some(RADIO), false),
        ("sip:other@c", Some(encrypted), false),
        (encrypted, Some("sip:b@c"), false),
    ] {
        let entry =
            holder.map(|user| format!("<fa:functionalAlias user='{user}'/>")).unwrap_or_default();
        let xml = presence(&format!("<tuple id='{id}'><status>{entry}</status></tuple>"));
        let expected = Vec::from_iter(is_warned.then_some((Rule::AliasStatusTupleId, Warning)));
        assert_eq!(verdict(Kind::AliasStatus, &xml), expected, "{xml}");
    }
}
