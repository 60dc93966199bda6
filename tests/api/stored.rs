//! The serde form. The files in `tests/stored/v1` are format version 1: they must open whole in
//! every later release, so they are never edited.

use mcptt_codec::body::*;
use mcptt_codec::procedure::*;
use mcptt_codec::{Service::Mcptt, *};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json, to_value};

use crate::markup::*;

/// The JSON opens as what the XML beside it holds, and is what that value is stored as.
fn assert_pinned<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(
    name: &str,
    read: impl Fn(&str) -> T,
) {
    assert_stored(name, read(&read_file(&format!("tests/stored/v1/{name}.xml"))));
}

fn assert_stored<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(
    name: &str,
    expected: T,
) {
    let text = read_file(&format!("tests/stored/v1/{name}.json"));
    let stored: Value = value(&text);
    // A stored token opens, and is not written again.
    let written: Value = value(&text.replace(r#""made-up""#, r#""[withheld]""#));
    assert_eq!(to_value(&expected).unwrap(), written);
    assert_eq!(from_value::<T>(stored).unwrap(), expected);
}

fn body<B: Body + Serialize + DeserializeOwned>() {
    assert_pinned(B::KIND.as_str(), |xml| {
        Parser::strict().parse_body::<B>(xml, None).unwrap().body
    });
}

#[test]
fn version_1_of_each_typed_body() {
    body::<UserAffiliation>();
    body::<GroupAffiliation>();
    body::<GroupDynamicData>();
    body::<UserAliases>();
    body::<AliasStatus>();
    body::<UserSettings>();
    assert_pinned("group-membership", |xml| GroupMembership::parse(xml).unwrap());
}

#[test]
fn version_1_of_each_document() {
    assert_pinned("presence", |xml| Presence::parse(xml).unwrap());
    assert_pinned("poc-settings", |xml| PocSettings::parse(xml).unwrap());
    assert_pinned("info", |xml| Info::parse(xml).unwrap());
    assert_pinned("filter", |xml| Filter::parse(xml).unwrap());
    let bare = Parser::lenient().examine("<mcdatainfo/>", None, None).unwrap().document;
    assert_eq!(
        to_value(bare).unwrap(),
        json!({"info": {"service": "mcdata", "lacks_parameters": true}})
    );
    assert_eq!(to_value(Document::from(Presence::default())).unwrap(), json!({"presence": {}}));
    assert_eq!(
        from_value::<Document>(json!({"settings": {}})).unwrap(),
        PocSettings::default().into()
    );
}

#[test]
fn version_1_of_each_typed_request() {
    let (user, client, group, alias) =
        (value(ALICE), value(RADIO), value::<GroupId>(FIRE), value::<AliasId>(DRIVER));
    let settings =
        ClientSettings::new(ClientId::clone(&client), Profile::new(SettingsNamespace::Mcs, 1));
    let (set, removed) =
        (publish_settings(Mcptt, settings.clone()), remove_settings(Mcptt, settings));
    macro_rules! with_one_id {
        ($($request:expr,)+) => {[$({
            let mut request = $request;
            request.body.publish_id = Some(value("1"));
            request.to_message()
        }),+]};
    }
    let mut messages = vec![
        set.to_message_with_token(&value("made-up")),
        set.to_message_for_user(&user),
        removed.to_message_for_user(&user),
    ];
    messages.extend(with_one_id![
        publish_affiliations(Mcptt, &user, &client, [group.clone()]),
        publish_affiliations(Mcptt, &user, &client, []),
        set_aliases(Mcptt, &user, &client, [alias.clone()]),
        set_aliases(Mcptt, &user, &client, []),
        publish_group_affiliation(Mcptt, &group, Member::new(user.clone())),
        publish_alias_status(Mcptt, &alias, &user, AliasIntent::Activate),
    ]);
    let mut requests: Vec<_> = messages
        .iter()
        .map(|sample| {
            Parser::strict()
                .parse_request("PUBLISH", sample.headers(), sample.body())
                .unwrap()
                .request
        })
        .collect();
    requests.extend(
        [
            Topic::Settings(user.clone()),
            Topic::Affiliations(user.clone()),
            Topic::ClientAffiliations(user.clone(), client.clone()),
            Topic::Aliases(user.clone()),
            Topic::AliasHolders(alias.clone()),
            Topic::GroupData(group.clone(), Selector::GROUP_ITEMS.to_vec()),
            Topic::GroupMember(group.clone(), user.clone()),
            Topic::AliasHolder(alias.clone(), user.clone()),
        ]
        .map(Incoming::Subscribe),
    );
    requests.extend([
        Incoming::NotifySettings(UserSettings::default()),
        Incoming::NotifyAffiliations(UserAffiliation::new(user.clone())),
        Incoming::NotifyAliases(UserAliases::new(user, client)),
        Incoming::NotifyGroupData(GroupDynamicData::new(group.clone())),
        Incoming::NotifyGroupMember(GroupMembership::new(group)),
        Incoming::NotifyAliasStatus(AliasStatus::new(alias)),
        Incoming::NotifyOfUnknownKind(Presence::default()),
        Incoming::NotifyNothing,
        Incoming::Refresh,
        Incoming::Encrypted,
        Incoming::NotOurs,
    ]);
    assert_stored("requests", requests);
}

#[test]
fn version_1_of_changes() {
    let now = UserAffiliation::parse(read_file("tests/stored/v1/user-affiliation.xml")).unwrap();
    assert_stored("changes", now.changes_since(&UserAffiliation::new(now.user.clone())));
}

#[test]
fn serde_cannot_make_a_typed_body_that_parsing_would_refuse() {
    let with_groups = |groups: Value| json!({"service": "mcptt", "user": ALICE, "clients": [{"id": RADIO, "groups": groups}]});
    assert!(from_value::<UserAffiliation>(with_groups(json!([{"id": FIRE}]))).is_ok());
    for groups in [
        json!([{"id": FIRE}, {"id": FIRE}]),
        json!([{"id": " "}]),
        json!([{"id": FIRE, "status": ""}]),
        json!(null),
    ] {
        assert!(from_value::<UserAffiliation>(with_groups(groups.clone())).is_err(), "{groups}");
    }
}

#[test]
fn one_model_never_opens_as_an_empty_value_of_another() {
    let aliases = to_value(UserAliases::parse(sample(Kind::UserAliases)).unwrap()).unwrap();
    assert!(
        from_value::<UserAffiliation>(aliases.clone()).is_err()
            && from_value::<Presence>(aliases).is_err()
    );
}

#[test]
fn a_format_without_field_names_reads_what_it_writes() {
    use mcptt_codec::procedure::{FilteredTopic, Topic};
    use mcptt_codec::*;

    use crate::markup::*;
    use crate::support::round_trip::check_positional_formats as check;

    check(&body::UserAffiliation::parse(sample(Kind::UserAffiliation)).unwrap());
    check(&body::GroupAffiliation::parse(sample(Kind::GroupAffiliation)).unwrap());
    check(&body::GroupMembership::new(value(FIRE)));
    check(&body::GroupDynamicData::parse(sample(Kind::GroupDynamicData)).unwrap());
    check(&body::UserAliases::parse(sample(Kind::UserAliases)).unwrap());
    check(&body::AliasStatus::parse(sample(Kind::AliasStatus)).unwrap());
    check(&body::UserSettings::parse(sample(Kind::Settings)).unwrap());
    check(
        &Info::parse(info(&(uri_parameter("request-uri", ALICE) + "<required a='1'/>"))).unwrap(),
    );
    check(&FilteredTopic::new(Topic::Aliases(value(ALICE)), None));
    check(&Filter::parse(filter("<exclude/>")).unwrap());
    check(&(client::Config::default(), server::UserProfile::new(3)));
}

#[test]
fn a_new_state_has_no_number_that_javascript_rounds() {
    use mcptt_codec::server::{Config, Sender, ServedUser, UserProfile};
    use mcptt_codec::*;

    use crate::markup::*;

    let profile = UserProfile::new(usize::MAX)
        .with_max_clients(usize::MAX)
        .with_pre_selected(1 << 53)
        .with_profile_index(1 << 53, []);
    let mut served =
        ServedUser::new(Service::Mcptt, value(ALICE), profile, Config::default(), value("seed"))
            .unwrap();
    let settings = body::ClientSettings::new(
        value(RADIO),
        body::Profile::new(SettingsNamespace::Mcs, 1 << 53),
    );
    let sent =
        procedure::publish_settings(Service::Mcptt, settings).to_message_for_user(&value(ALICE));
    let received = Parser::lenient().parse_request("PUBLISH", sent.headers(), sent.body()).unwrap();
    assert!(served.handle_request(&received, &Sender::User(value(ALICE)), expiry()).is_success());
    let json = serde_json::to_string(&served).unwrap();
    assert!(
        json.split(|letter: char| !letter.is_ascii_digit()).all(|number| number.len() < 16),
        "{json}"
    );
}
