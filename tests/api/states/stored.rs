//! The states' serde form. The files in `tests/stored` must open whole in every later release, so they
//! are never edited.

use mcptt_codec::client::Client;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json, to_value};

use super::*;

fn stored(name: &str) -> Value {
    value(&read_file(&format!("tests/stored/v1/{name}.json")))
}

/// Its keys may come in any order, and what it has become can be stored again.
#[track_caller]
fn opens_whole<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(name: &str) -> T {
    let state: T =
        serde_json::from_str(&read_file(&format!("tests/stored/v1/{name}.json"))).unwrap();
    assert_eq!(from_value::<T>(stored(name)).unwrap(), state);
    assert_eq!(from_value::<T>(to_value(&state).unwrap()).unwrap(), state);
    assert_eq!(toml::from_str::<T>(&toml::to_string(&state).unwrap()).unwrap(), state);
    state
}

#[test]
fn a_stored_user_goes_on_with_what_was_pending() {
    let mut user: ServedUser = opens_whole("served-user");
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["a b-", "a+"]);
    assert_eq!((user.settings().clients.len(), user.aliases().aliases.len()), (1, 1));
    user.handle_timeout(at(40));
    user.handle_timeout(at(42));
    let publishes = requests(|| user.poll_action())
        .into_iter()
        .filter(|outgoing| outgoing.message.method() == "PUBLISH");
    let expires: Vec<_> =
        publishes.map(|outgoing| header(&outgoing, "Expires").unwrap().to_owned()).collect();
    assert_eq!(expires.iter().filter(|seconds| *seconds == "0").count(), 1, "{expires:?}");
    assert_eq!(expires.len(), 3);
}

#[test]
fn a_stored_client_group_and_alias_open_whole() {
    let mut client: Client = opens_whole("client");
    assert_eq!(
        (client.groups().count(), client.alias_state(&value(DRIVER))),
        (2, AliasState::TakeOverPossible)
    );
    assert_eq!(std::iter::from_fn(|| client.poll_event()).count(), 3);

    let mut group: ControlledGroup = opens_whole("controlled-group");
    assert_eq!((group.members().count(), group.dynamic_data().call_ongoing), (1, Some(true)));
    assert!(group.poll_action().is_some());

    let alias: ControlledAlias = opens_whole("controlled-alias");
    assert_eq!((alias.holders().count(), alias.poll_timeout()), (1, Some(at(MAX_EXPIRES.into()))));
}

#[track_caller]
fn error_after<T: DeserializeOwned + std::fmt::Debug>(
    name: &str,
    pointer: &str,
    edit: impl FnOnce(&mut Value),
) -> String {
    let mut state = stored(name);
    edit(state.pointer_mut(pointer).unwrap());
    from_value::<T>(state).unwrap_err().to_string()
}

#[test]
fn a_state_of_a_later_version_is_refused_by_that_name() {
    let later = |state: &mut Value| {
        state["a_new_field"] = json!({"with": [1.5, null]});
        state["format_version"] = json!(4);
    };
    for error in [
        error_after::<Client>("client", "", later),
        error_after::<ServedUser>("served-user", "", later),
        error_after::<ControlledGroup>("controlled-group", "", later),
        error_after::<ControlledAlias>("controlled-alias", "", later),
    ] {
        assert_eq!(error, "the state has format version 4, and this release reads versions 1 to 3");
    }
}

#[test]
fn a_damaged_state_is_refused_with_the_cause() {
    let never = |time: &mut Value| *time = json!((1_u64 << 53) - 1);
    let repeat_first = |list: &mut Value| *list = json!([list[0], list[0]]);
    let too_long = |id: &mut Value| *id = json!("a".repeat(257));
    for (error, cause) in [
        (error_after::<ServedUser>("served-user", "/groups", repeat_first), "stands twice"),
        (error_after::<ServedUser>("served-user", "/groups/0/0", too_long), "past its bound"),
        (error_after::<Client>("client", "/user", too_long), "past its bound"),
        (error_after::<Client>("client", "/id", too_long), "past its bound"),
        (error_after::<Client>("client", "/offers/0", too_long), "past its bound"),
        (error_after::<Client>("client", "/groups/entries", repeat_first), "stands twice"),
        (error_after::<ServedUser>("served-user", "/user", too_long), "past its bound"),
        (error_after::<ServedUser>("served-user", "/alias_client", too_long), "past its bound"),
        (error_after::<ControlledGroup>("controlled-group", "/id", too_long), "past its bound"),
        (error_after::<ControlledAlias>("controlled-alias", "/id", too_long), "past its bound"),
        (error_after::<Client>("client", "/clock/now", never), "shows no date"),
        (error_after::<ServedUser>("served-user", "/clock/now", never), "shows no date"),
        (
            error_after::<ServedUser>("served-user", "/user", |user| *user = json!("sip:'\"@b")),
            "both kinds of quote",
        ),
        (
            error_after::<ServedUser>("served-user", "/clock", |clock| *clock = json!({})),
            "missing field",
        ),
        (
            error_after::<Client>("client", "/groups/publication/publish_at", never),
            "no PUBLISH is waiting",
        ),
        (
            error_after::<ServedUser>(
                "served-user",
                "/aliases/0/1/link/entries/0/phase/joining/progress",
                |progress| *progress = json!("adopted"),
            ),
            "only adopted is a take-over",
        ),
        (
            error_after::<ControlledGroup>("controlled-group", "/members/0/1/clients", |list| {
                *list = json!([])
            }),
            "no client",
        ),
        (error_after::<Client>("client", "/groups/forget_at", |time| *time = json!(0)), "in use"),
        (
            error_after::<Client>("client", "/groups/side", |side| *side = json!("server")),
            "another sort",
        ),
        (
            error_after::<ControlledGroup>("controlled-group", "/members/0/0", |id| {
                *id = json!(BOB)
            }),
            "another ID",
        ),
        (
            error_after::<ServedUser>("served-user", "/settings/0/0", |id| *id = json!(RADIO)),
            "another ID",
        ),
        (error_after::<ControlledAlias>("controlled-alias", "/holders/0/1", never), "no expiry"),
    ] {
        assert!(error.contains(cause), "{error}");
    }
    assert!(from_value::<ControlledAlias>(stored("controlled-group")).is_err());
}

#[test]
fn a_transaction_of_version_1_matches_only_the_state_that_was_migrated() {
    let topic = Topic::GroupMember(named('b'), value(ALICE));
    let old = |number: u64| json!({"number": number, "topic": topic});
    let transaction = |number| from_value::<Transaction>(old(number)).unwrap();
    assert_eq!(to_value(transaction(7)).unwrap(), old(7));

    let waiting: ServedUser = opens_whole("served-user");
    let (mut answered, mut unanswered) = (waiting.clone(), waiting);
    answered.handle_response(&transaction(7), &response(200, &[]), at(3));
    unanswered.handle_timeout(at(3));
    assert_ne!(answered, unanswered);

    let mut successor = served(UserProfile::new(9));
    set_groups(&mut successor, 1, "b", 0);
    assert_eq!(requests(|| successor.poll_action()).len(), 2);
    for number in 1..9 {
        successor.handle_response(&transaction(number), &response(403, &[]), at(0));
    }
    assert_eq!(shown_groups(&successor, 1), "b+");
}

#[test]
fn a_late_answer_to_a_dropped_state_does_not_refuse_its_successors_join() {
    let [(_, late), (mut successor, own)] = ["first", "second"].map(|seed| {
        let (profile, config) = (UserProfile::new(9), Config::default());
        let mut user =
            ServedUser::new(Service::Mcptt, value(ALICE), profile, config, value(seed)).unwrap();
        set_groups(&mut user, 1, "a", 0);
        let publish = requests(|| user.poll_action()).remove(1);
        (user, publish.transaction)
    });
    assert_ne!(late, own);
    successor.handle_response(&late, &response(403, &[]), at(1));
    assert_eq!(shown_groups(&successor, 1), "a+");
    successor.handle_response(&own, &response(403, &[]), at(1));
    assert_eq!(shown_groups(&successor, 1), "");
}

#[test]
fn a_state_without_field_names_opens_in_version_1_and_is_refused_in_version_2() {
    let as_list = |version| json!([version, "mcptt", DRIVER, [[ALICE, 0]], [], {}, false, null]);
    assert_eq!(from_value::<ControlledAlias>(as_list(1)).unwrap().holders().count(), 1);
    let error = from_value::<ControlledAlias>(as_list(2)).unwrap_err();
    assert_eq!(error.to_string(), "the state was stored without its field names");
}

#[test]
fn the_files_of_version_2_hold_what_those_of_version_1_become() {
    fn check<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(name: &str) {
        let text = read_file(&format!("tests/stored/v2/{name}.json"));
        assert_eq!(serde_json::from_str::<T>(&text).unwrap(), opens_whole::<T>(name));
        assert!(!text.contains("null") && !text.contains("[]"));
    }
    check::<Client>("client");
    check::<ServedUser>("served-user");
    check::<ControlledGroup>("controlled-group");
    check::<ControlledAlias>("controlled-alias");
}

/// They have what version 1 could not hold.
#[test]
fn the_recovering_states_of_version_2_open_whole_and_inside_another_struct_too() {
    #[derive(serde::Deserialize)]
    struct Row<T> {
        #[serde(flatten)]
        state: T,
    }
    fn open<T: DeserializeOwned + Serialize>(name: &str) -> T {
        let text = read_file(&format!("tests/stored/v2/recovering-{name}.json"));
        let (alone, row): (T, Row<T>) =
            (serde_json::from_str(&text).unwrap(), serde_json::from_str(&text).unwrap());
        assert_eq!(to_value(row.state).unwrap(), to_value(&alone).unwrap());
        alone
    }
    let mut client: Client = open("client");
    assert_eq!((client.config(), client.groups().count()), (Config::default().keep_trying(), 2));
    assert_eq!(client.poll_event(), Some(mcptt_codec::client::Event::NotAuthorised));

    let mut user: ServedUser = open("served-user");
    assert_eq!(*user.profile(), UserProfile::new(9).with_any_alias().with_take_over());
    user.log_off(&radio(2), at(200));
    assert_eq!(user.aliases().state_of(&value(DRIVER)), AliasState::Deactivating);

    let (mut group, mut alias): (ControlledGroup, ControlledAlias) =
        (open("controlled-group"), open("controlled-alias"));
    group.handle_timeout(at(-60));
    alias.handle_timeout(at(-60));
    assert_eq!([group.poll_timeout(), alias.poll_timeout()], [Some(at(MAX_EXPIRES.into())); 2]);
}

#[test]
fn all_that_versions_1_and_2_stored_keeps_trying() {
    let config = json!({"timer_f_millis": 32_000, "first_retry_millis": 2000, "longest_retry_millis": 300_000,
        "check_interval_millis": 3_600_000, "expires": MAX_EXPIRES});
    assert_eq!(from_value::<Config>(config).unwrap(), Config::default());
    for version in ["v1", "v2"] {
        let text = read_file(&format!("tests/stored/{version}/served-user.json"));
        let mut user: ServedUser = serde_json::from_str(&text).unwrap();
        user.handle_timeout(at(9000));
        assert_eq!((user.config(), shown_groups(&user, 2).as_str()), (Config::default(), "a+"));
    }
}

/// They have what version 2 could not hold.
#[test]
fn the_states_of_version_3_open_whole() {
    fn open<T: DeserializeOwned + Serialize>(name: &str) -> T {
        let stored: Value = value(&read_file(&format!("tests/stored/v3/{name}.json")));
        let state: T = from_value(stored.clone()).unwrap();
        assert_eq!(to_value(&state).unwrap(), stored);
        state
    }
    let mut client: Client = open("client");
    assert_eq!(
        client.config(),
        Config::default().give_up_after(std::time::Duration::from_secs(60)).expires(3600)
    );
    client.handle_timeout(at(160));
    assert_eq!(client.groups().collect::<Vec<_>>(), [(named('a'), AffiliationState::Affiliated)]);
    let user: ServedUser = open("served-user");
    assert_eq!((shown_groups(&user, 1).as_str(), user.poll_timeout()), ("a b+", Some(at(1))));
}
