//! The typed bodies.

use mcptt_codec::Severity::{Error, Warning};
use mcptt_codec::body::*;
use mcptt_codec::*;

use crate::markup::*;

/// The sample reads as `body`, and `body` writes the sample.
macro_rules! assert_is_sample {
    ($type:ident, $document:ident, $body:expr) => {{
        let (xml, body) = (sample($type::KIND), $body);
        assert_eq!($type::parse(&xml).unwrap(), body);
        assert_eq!(body.to_xml_indented(), xml.trim_end());
        assert_eq!($document::from(body.clone()), $document::parse(&xml).unwrap());
        assert_eq!($type::try_from($document::parse(&xml).unwrap()).unwrap(), body);
        let parsed = Parser::strict().parse(&xml).unwrap();
        assert_eq!(parsed.document.kind(), Some($type::KIND));
        assert_eq!(parsed.into_body::<$type>(None).unwrap().body, body);
    }};
}

const COMMANDER: &str = "sip:commander@mcptt.example.org";

fn member(user: &str, client: &str) -> Member {
    Member::new(value(user)).with_client(MemberClient::new(value(client)).with_expires(expiry()))
}

fn violations<T: std::fmt::Debug>(outcome: Result<T, BodyError>) -> Vec<(Rule, Severity)> {
    match outcome {
        Err(BodyError::Invalid(invalid)) => found(invalid.violations()),
        other => panic!("{other:?}"),
    }
}

#[test]
fn user_affiliation() {
    let radio = Client::new(value(RADIO))
        .with_group(
            Group::new(value(FIRE))
                .with_status(AffiliationStatus::Affiliated)
                .with_expires(expiry()),
        )
        .with_group(
            Group::new(value("sip:fire-2@mcptt.example.org"))
                .with_status(AffiliationStatus::Affiliating),
        );
    let body =
        UserAffiliation::new(value(ALICE)).with_client(radio).with_publish_id(value("pub-1"));
    assert_is_sample!(UserAffiliation, Presence, body);
}

#[test]
fn group_affiliation() {
    let alice = member(ALICE, RADIO).with_alias(value::<AliasId>(COMMANDER));
    let body = GroupAffiliation::new(value(FIRE), alice).with_publish_id(value("pub-1"));
    assert_is_sample!(GroupAffiliation, Presence, body);
}

#[test]
fn group_dynamic_data() {
    let body = GroupDynamicData::new(value(FIRE))
        .with_member(
            member(ALICE, RADIO)
                .with_alias(MemberAlias::new(value(COMMANDER)).with_expires(expiry())),
        )
        .with_member(member(BOB, "urn:uuid:b2c94e07-51d3-4f68-a0be-7d13c8e6a925"))
        .with_alert(GroupAlert::new(GroupState::Emergency).with_modified_by(value(ALICE)))
        .with_broadcast_alias(value("sip:all-crews@mcptt.example.org"))
        .with_regroup_alias(value("sip:sector-2@mcptt.example.org"))
        .with_call_ongoing(true);
    assert_is_sample!(GroupDynamicData, Presence, body);
}

#[test]
fn user_aliases() {
    let body = UserAliases::new(value(ALICE), value(RADIO)).with_alias(value::<AliasId>(DRIVER));
    assert_is_sample!(UserAliases, Presence, body.with_take_over().with_publish_id(value("pub-2")));
}

#[test]
fn alias_status() {
    let alice = Holder::new(value::<UserId>(ALICE)).with_expires(expiry());
    let body = AliasStatus::new(value(DRIVER)).with_holder(alice).with_publish_id(value("pub-2"));
    assert_is_sample!(AliasStatus, Presence, body);
}

#[test]
fn user_settings() {
    let radio = ClientSettings::new(value(RADIO), Profile::new(SettingsNamespace::Mcs, 1))
        .with_answer_mode(AnswerMode::Automatic)
        .with_multiplex_support(true);
    assert_is_sample!(UserSettings, PocSettings, UserSettings::new(radio));
}

#[test]
fn a_body_of_another_kind_never_reads_as_an_empty_list() {
    for &kind in Kind::ALL {
        let parsed = Parser::strict().parse(sample(kind)).unwrap();
        let reads_as = [
            (Kind::UserAffiliation, parsed.clone().into_body::<UserAffiliation>(None).is_ok()),
            (Kind::UserAliases, parsed.clone().into_body::<UserAliases>(None).is_ok()),
            (Kind::AliasStatus, parsed.clone().into_body::<AliasStatus>(None).is_ok()),
            (Kind::GroupAffiliation, parsed.clone().into_body::<GroupAffiliation>(None).is_ok()),
            (Kind::Settings, parsed.into_body::<UserSettings>(None).is_ok()),
        ];
        for (asked, is_read) in reads_as {
            assert_eq!(is_read, asked == kind, "{kind} as {asked}");
        }
    }
    let no_aliases = UserAliases::new(value(ALICE), value(RADIO)).to_xml();
    assert_eq!(
        violations(UserAffiliation::parse(&no_aliases)),
        [(Rule::UserAffiliationEntries, Error)]
    );
    assert_eq!(
        violations(GroupDynamicData::parse(&no_aliases)),
        [(Rule::DynamicDataEntries, Error)]
    );
}

#[test]
fn conversion_fails_with_every_error_and_the_repairs() {
    let xml =
        status("<pi:affiliation expires='soon'/><pi:Affiliation group='sip:a@b' status='lost'/>");
    let Err(BodyError::Invalid(invalid)) = UserAffiliation::parse(xml) else { panic!() };
    let rules = [
        Rule::UserAffiliationGroup,
        Rule::UserAffiliationExpires,
        Rule::UserAffiliationEntryStatus,
    ];
    assert_eq!(
        found(invalid.violations()),
        rules.map(|rule| (rule, crate::support::faults::severity(rule)))
    );
    assert_eq!(
        (invalid.kind(), invalid.repairs()[0].code()),
        (Kind::UserAffiliation, RepairCode::MisspeltName)
    );
    assert!(
        invalid
            .to_string()
            .starts_with("not a valid user-affiliation body: 9.3.1.2/user/8 at /presence/")
    );
    assert!(invalid.to_string().ends_with("(and 2 more)"));
}

#[test]
fn an_entry_that_must_be_understood_is_an_error() {
    let marked = |mark| {
        status(&format!(
            "<pi:affiliation group='sip:a@b'><x:a mustUnderstand='{mark}'/></pi:affiliation>"
        ))
    };
    assert_eq!(violations(UserAffiliation::parse(marked(1))), [(Rule::PidfMustUnderstand, Error)]);
    assert_eq!(UserAffiliation::parse(marked(0)).unwrap().clients[0].groups.len(), 1);
}

#[test]
fn an_entry_is_edited_in_place_and_keeps_its_key() {
    let id = |number: usize| value::<mcptt_codec::GroupId>(&format!("sip:g{number}@example.org"));
    // The longer list has an index, which a changed key would spoil.
    for length in [2, 40] {
        let mut groups: Entries<Group> = (0..length).map(|number| Group::new(id(number))).collect();
        let edited = groups.update(&id(0), |group| {
            *group = Group::new(id(1)).with_status(mcptt_codec::AffiliationStatus::Affiliated);
            "done"
        });
        assert_eq!(edited, Some("done"));
        assert_eq!(
            groups[..2],
            [
                Group::new(id(0)).with_status(mcptt_codec::AffiliationStatus::Affiliated),
                Group::new(id(1))
            ]
        );
        assert_eq!(groups.update(&id(99), |_| ()), None);

        let edit_and_panic = |group: &mut Group| {
            group.id = id(1);
            panic!("the caller's own fault")
        };
        let caught = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            groups.update::<()>(&id(0), edit_and_panic)
        }));
        assert!(caught.is_err() && groups[0].id == id(0));
    }
}

#[test]
fn settings_without_an_index_are_usable_but_not_with_a_bad_one() {
    let parsed = Parser::strict().parse_body::<UserSettings>(entity(""), None).unwrap();
    assert_eq!(parsed.body.clients[0].profile_index(), None);
    assert_eq!(found(&parsed.warnings), [(Rule::SettingsProfileIndex, Warning)]);
    let bad = entity("<flat:selected-user-profile-index>one</flat:selected-user-profile-index>");
    assert_eq!(violations(UserSettings::parse(bad)), [(Rule::SettingsProfileIndex, Error)]);
}

#[test]
fn each_service_has_its_namespace_even_when_the_list_is_empty() {
    for (service, declaration) in [
        (Service::Mcptt, r#"xmlns:mcpttPIFA10="urn:3gpp:ns:mcpttPresInfoFA:1.0""#),
        (Service::Mcdata, r#"xmlns:mcdataPIFA10="urn:3gpp:ns:mcdataPresInfoFA:1.0""#),
        (Service::Mcvideo, r#"xmlns:mcvideoPIFA10="urn:3gpp:ns:mcvideoPresInfoFA:1.0""#),
    ] {
        let xml = UserAliases::new(value(ALICE), value(RADIO)).with_service(service).to_xml();
        assert!(xml.contains(declaration), "{xml}");
        assert_eq!(UserAliases::parse(&xml).unwrap().service, service);
        assert_eq!(Presence::parse(&xml).unwrap().kind(), Some(Kind::UserAliases));
    }
}

#[test]
fn entries_hold_each_identifier_once_in_short_and_long_lists() {
    let id = |number: usize, host: &str| value::<GroupId>(&format!("sip:{number}@{host}"));
    for length in [3, 100] {
        let mut groups: Entries<Group> =
            (0..length).map(|number| Group::new(id(number, "host"))).collect();
        let again = Group::new(id(1, "HOST")).with_expires(expiry());
        assert_eq!(groups.insert(again.clone()), Some(Group::new(id(1, "host"))));
        assert_eq!((groups.len(), &groups[1]), (length, &again));

        assert!(groups.remove(&id(0, "host")).is_some());
        assert_eq!((groups.get(&id(0, "host")), groups.get(&id(1, "host"))), (None, Some(&again)));
        groups.retain(|group| group.expires.is_none());
        assert!(!groups.contains(&again.id) && groups.contains(&id(2, "host")));
        assert_eq!(groups.insert(again.clone()), None);
        assert_eq!(groups.get(&again.id), groups.last());
    }
}

#[test]
fn values_can_cross_threads_and_errors_are_small() {
    fn size_of_error<E: std::error::Error + Clone + Send + Sync + 'static>() -> usize {
        size_of::<E>()
    }
    let sizes = [
        size_of_error::<ParseError>(),
        size_of_error::<BodyError>(),
        size_of_error::<InvalidBody>(),
        size_of_error::<ValueError>(),
    ];
    assert!(sizes.iter().all(|&size| size <= 2 * size_of::<usize>()), "{sizes:?}");
    let parsed = std::sync::Arc::new(Parser::lenient().parse(sample(Kind::Settings)).unwrap());
    assert_eq!(
        std::thread::spawn(move || parsed.document.kind()).join().unwrap(),
        Some(Kind::Settings)
    );
}

#[test]
fn an_entry_can_be_a_trait_object() {
    let entry: &dyn mcptt_codec::body::Entry<Id = mcptt_codec::GroupId> = &Group::new(value(FIRE));
    assert_eq!(entry.id().as_str(), FIRE);
}
