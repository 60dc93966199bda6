//! What a participating function does with each request of a client.

use super::*;

fn settings(service: Service, client: usize, expires: u32) -> Received {
    let mut request = publish_settings(
        service,
        ClientSettings::from(radio(client)).with_answer_mode(AnswerMode::Manual),
    );
    request.headers.expires = Some(expires);
    let message = request.to_message_for_user(&value(ALICE));
    Parser::lenient().parse_request("PUBLISH", message.headers(), message.body()).unwrap()
}

fn set_settings(user: &mut ServedUser, client: usize, expires: u32, time: i64) -> ResponseMessage {
    user.handle_request(&settings(Service::Mcptt, client, expires), &alice(), at(time))
}

fn set_aliases_of(user: &mut ServedUser, client: usize, aliases: &str) -> ResponseMessage {
    let request =
        set_aliases(Service::Mcptt, &value(ALICE), &radio(client), aliases.chars().map(named));
    user.handle_request(&receive(&request.to_message()), &alice(), at(0))
}

/// Checks that the request is refused, and changes nothing.
#[track_caller]
fn refusal(user: &mut ServedUser, received: &Received, sender: &Sender) -> (u16, Option<u16>) {
    user.handle_timeout(at(0));
    let before = user.clone();
    let response = user.handle_request(received, sender, at(0));
    assert_eq!(*user, before);
    mc_code(&response)
}

#[test]
fn n2_counts_distinct_groups_over_all_clients_and_keeps_what_is_held() {
    let mut user = served(UserProfile::new(3));
    assert_eq!([set_groups(&mut user, 1, "ab", 0), set_groups(&mut user, 2, "dcb", 0)], [200, 200]);
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["a+ b+", "b+ d+"]);
    let left_out = std::iter::from_fn(|| user.poll_action()).find_map(|action| match action {
        Action::LeftOut { client, groups, .. } => Some((client, groups)),
        _ => None,
    });
    assert_eq!(left_out, Some((radio(2), vec![named('c')])));

    set_groups(&mut user, 1, "feb", 1);
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["a- b+ f+", "b+ d+"]);
}

#[test]
fn a_publish_is_notified_with_its_p_id_through_the_subscribers_filter() {
    let mut user = served(UserProfile::new(3));
    set_groups(&mut user, 1, "a", 0);
    let request = publish_affiliations(Service::Mcptt, &value(ALICE), &radio(2), [named('b')]);
    _ = user.handle_request(&receive(&request.to_message()), &alice(), at(0));
    let Some(Action::Notify(update)) = user.poll_action() else { panic!() };

    let topic = Topic::ClientAffiliations(value(ALICE), radio(2));
    let subscribe = receive(&subscribe_to(Service::Mcptt, &topic, Subscription::Start).unwrap());
    assert_eq!(user.handle_request(&subscribe, &alice(), at(0)).expires, Some(MAX_EXPIRES));
    assert!(update.concerns(&topic) && !update.concerns(&Topic::Aliases(value(ALICE))));
    let message = user.notification(&FilteredTopic::new(topic, subscribe.filter), Some(&update));
    let Incoming::NotifyAffiliations(body) = receive(&message).request else { panic!() };
    assert!(
        body.answers(&request.body) && body.clients.len() == 1 && body.clients[0].id == radio(2)
    );

    let of_another = FilteredTopic::new(Topic::Affiliations(value(BOB)), None);
    assert!(user.notification(&of_another, None).body().is_empty());
}

#[test]
fn a_refused_request_changes_nothing() {
    let mut user = served(UserProfile::new(9).with_max_clients(2).with_aliases([named('x')]));
    set_groups(&mut user, 1, "a", 0);
    set_groups(&mut user, 2, "a", 0);
    let join = groups_of(1, [named('b')]);

    assert_eq!(refusal(&mut user, &join, &Sender::User(value(BOB))), (403, None));
    let mut brief = join.clone();
    brief.expires = Some(3600);
    assert_eq!(refusal(&mut user, &brief, &alice()), (423, None));
    let mut of_no_client = groups_of(1, []);
    of_no_client.request = Incoming::LeaveAllGroups(UserAffiliation::new(value(ALICE)));
    assert_eq!(refusal(&mut user, &of_no_client, &alice()), (400, None));
    assert_eq!(refusal(&mut user, &groups_of(3, [named('a')]), &alice()), (486, Some(164)));
    assert_eq!(refusal(&mut user, &settings(Service::Mcptt, 3, 60), &alice()), (486, Some(164)));
    assert_eq!(refusal(&mut user, &settings(Service::Mcvideo, 1, 60), &alice()), (500, None));
    let outside = set_aliases(Service::Mcptt, &value(ALICE), &radio(1), [named('x'), named('y')]);
    assert_eq!(refusal(&mut user, &receive(&outside.to_message()), &alice()), (403, Some(201)));
    let too_long = value(&format!("sip:{}@example.org", "&".repeat(50)));
    assert_eq!(refusal(&mut user, &groups_of(1, [too_long]), &alice()), (400, None));

    assert_eq!(user.handle_request(&join, &Sender::Authorised(value(BOB)), at(0)).status(), 200);
}

#[cfg(feature = "protection")]
#[test]
fn the_key_has_to_be_the_senders() {
    let bobs_key = protection::Key::new(&[7; 16], 1, BOB).unwrap();
    let message = publish_settings(
        Service::Mcptt,
        ClientSettings::new(radio(1), Profile::new(SettingsNamespace::Mcs, 0)),
    );
    let message = message.to_message_with_token(&value("made-up")).signed(&bobs_key);
    let status = |key: &protection::Key| {
        let parser = Parser::lenient().decrypting(key).allow_cleartext();
        let received = parser.parse_request("PUBLISH", message.headers(), message.body()).unwrap();
        served(UserProfile::new(9)).handle_request(&received, &alice(), at(0)).status()
    };
    assert_eq!((status(&bobs_key), status(&bobs_key.acting_for_others())), (403, 200));
}

#[test]
fn settings_bring_the_active_profile_and_its_groups() {
    let profile = UserProfile::new(2)
        .with_profile_index(1, [named('z')])
        .with_profile_index(2, "bcd".chars().map(named));
    let mut user = served(profile.with_pre_selected(2));
    set_groups(&mut user, 1, "a", 0);
    let first = set_settings(&mut user, 1, 600, 0);
    assert_eq!((first.status(), first.expires, first.body().len()), (200, Some(600), 0));
    assert_eq!(user.settings().clients[0].profile_index(), Some(2));
    assert_eq!(shown_groups(&user, 1), "a+ b+");

    let second = set_settings(&mut user, 2, 600, 0);
    let read = Parser::strict().parse_response(200, second.headers(), second.body()).unwrap();
    assert_eq!((read.multiple_devices(), shown_groups(&user, 2).as_str()), (Some(true), "b+"));
}

#[test]
fn a_log_off_ends_the_clients_groups_and_the_last_one_the_aliases() {
    let mut user = served(UserProfile::new(9).with_any_alias());
    for (client, expires) in [(1, MAX_EXPIRES), (2, 50)] {
        _ = set_settings(&mut user, client, expires, 0);
        set_groups(&mut user, client, "a", 0);
    }
    _ = set_aliases_of(&mut user, 1, "x");
    let seen = |user: &ServedUser| {
        (shown_groups(user, 1), shown_groups(user, 2), user.aliases().state_of(&named('x')))
    };

    _ = set_settings(&mut user, 1, 0, 10);
    assert_eq!(seen(&user), ("a-".to_owned(), "a+".to_owned(), AliasState::Activating));
    let renewed =
        user.handle_refresh(&Publication::Settings(value(ALICE), radio(2)), Some(20), at(40));
    user.handle_timeout(at(59));
    assert_eq!((renewed.expires, shown_groups(&user, 2).as_str()), (Some(20), "a+"));
    user.handle_timeout(at(60));
    assert_eq!(seen(&user), ("a-".to_owned(), "a-".to_owned(), AliasState::Deactivating));
    assert_eq!(
        user.handle_refresh(&Publication::Settings(value(ALICE), radio(2)), Some(20), at(60))
            .status(),
        412
    );
}

#[test]
fn the_log_off_of_an_unknown_client_ends_no_alias() {
    let mut user = served(UserProfile::new(9).with_any_alias());
    _ = set_aliases_of(&mut user, 1, "x");
    user.log_off(&radio(2), at(0));
    assert_eq!(user.aliases().state_of(&named('x')), AliasState::Activating);
    user.log_off(&radio(1), at(0));
    assert_eq!(user.aliases().state_of(&named('x')), AliasState::Deactivating);
}

#[test]
fn a_new_profile_ends_the_newest_groups_and_the_aliases_that_it_lacks() {
    let mut user = served(UserProfile::new(9).with_any_alias());
    set_groups(&mut user, 1, "cb", 0);
    set_groups(&mut user, 2, "abc", 0);
    _ = set_aliases_of(&mut user, 1, "xy");
    user.set_profile(UserProfile::new(1).with_aliases([named('y')]), at(1));
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["b- c+", "a- b- c+"]);
    assert_eq!(
        "xy".chars().map(|alias| user.aliases().state_of(&named(alias))).collect::<Vec<_>>(),
        [AliasState::Deactivating, AliasState::Activating]
    );
}

#[test]
fn a_refresh_renews_what_is_held_or_removes_it() {
    let mut user = served(UserProfile::new(9));
    let join = groups_of(1, [named('a')]);
    let publication = Publication::of(&join, &value(ALICE)).unwrap();
    assert_eq!(user.handle_refresh(&publication, Some(MAX_EXPIRES), at(0)).status(), 412);
    _ = user.handle_request(&join, &alice(), at(0));
    assert_eq!(user.handle_refresh(&publication, Some(60), at(5)).status(), 423);
    assert_eq!(user.handle_refresh(&publication, Some(MAX_EXPIRES), at(5)).status(), 200);
    assert_eq!(
        user.affiliations().earliest_expiry(&radio(1)),
        Some(at(5 + i64::from(MAX_EXPIRES)))
    );
    assert_eq!(user.handle_refresh(&publication, Some(0), at(6)).status(), 200);
    assert_eq!(shown_groups(&user, 1), "a-");
}

/// IDs of the greatest length, so that the messages are as large as they can be.
fn long_groups(numbers: std::ops::Range<usize>) -> Vec<GroupId> {
    numbers.map(|number| value(&format!("sip:{number:0240}@example.org"))).collect()
}

#[test]
fn past_a_bound_a_list_is_refused_and_a_leave_is_not() {
    let mut user = served(UserProfile::new(usize::MAX));
    assert_eq!(
        refusal(&mut user, &groups_of(1, long_groups(0..MAX_HELD + 1)), &alice()),
        (486, None)
    );
    for start in [0, MAX_HELD_AND_LEFT - MAX_HELD] {
        assert_eq!(
            user.handle_request(
                &groups_of(1, long_groups(start..start + MAX_HELD)),
                &alice(),
                at(0)
            )
            .status(),
            200
        );
    }
    assert_eq!(refusal(&mut user, &groups_of(1, [named('a')]), &alice()), (486, None));
    assert_eq!(set_groups(&mut user, 1, "", 0), 200);

    let mut user = served(UserProfile::new(1));
    for client in 0..MAX_CLIENTS {
        assert_eq!(
            [set_groups(&mut user, client, "a", 0), set_groups(&mut user, client, "", 0)],
            [200, 200]
        );
    }
    assert_eq!(refusal(&mut user, &groups_of(99, [named('a')]), &alice()), (486, Some(164)));
    assert_eq!(set_groups(&mut user, 99, "a", 64), 200);
}

#[cfg(feature = "protection")]
#[test]
fn the_largest_messages_pass_the_default_limits() {
    let key = crate::support::protection::key();
    let size_of = |groups: usize| {
        let mut user = served(UserProfile::new(usize::MAX));
        let list = publish_affiliations(
            Service::Mcvideo,
            &value(ALICE),
            &radio(1),
            long_groups(0..groups),
        );
        _ = user.handle_request(&groups_of(1, long_groups(0..groups)), &alice(), at(0));
        set_groups(&mut user, 1, "", 0);
        [list.to_message(), notify(&user.affiliations().with_service(Service::Mcvideo))]
            .map(|message| message.encrypted(&key).unwrap().signed(&key).body().len())
    };
    // A message grows in step with its entries, so one of a hundred shows the size of the largest.
    let [publish, notify] = size_of(100);
    assert!(publish * MAX_HELD / 100 < 1 << 20);
    assert!(notify * MAX_CLIENTS * MAX_HELD_AND_LEFT / 100 < 16 << 20);
}

fn has_alias(user: &ServedUser) -> bool {
    user.aliases().state_of(&named('x')) == AliasState::Activating
}

#[test]
fn a_client_that_has_only_published_the_aliases_keeps_them_until_it_logs_off_too() {
    for order in [[1, 2], [2, 1]] {
        let mut user = served(UserProfile::new(3).with_any_alias());
        _ = set_settings(&mut user, 1, MAX_EXPIRES, 0);
        _ = set_aliases_of(&mut user, 2, "x");
        _ = set_aliases_of(&mut user, 1, "x");
        user.log_off(&radio(order[0]), at(0));
        assert!(has_alias(&user));
        user.log_off(&radio(order[1]), at(0));
        assert!(!has_alias(&user));
    }
}

#[test]
fn no_one_else_may_watch_a_users_settings() {
    let mut user = served(UserProfile::new(3));
    let watch =
        |topic| receive(&subscribe_to(Service::Mcptt, &topic, Subscription::Start).unwrap());
    let (settings, dispatcher) =
        (watch(Topic::Settings(value(ALICE))), Sender::Authorised(value(BOB)));
    assert_eq!(refusal(&mut user, &settings, &dispatcher), (403, None));
    assert!(user.handle_request(&settings, &Sender::Authorised(value(ALICE)), at(0)).is_success());
    let groups = watch(Topic::Affiliations(value(ALICE)));
    assert!(user.handle_request(&groups, &dispatcher, at(0)).is_success());
}

#[test]
fn a_profile_that_is_not_stored_is_not_the_active_one() {
    let stored = UserProfile::new(3).with_profile_index(1, [named('a')]);
    let two = stored.clone().with_profile_index(2, [named('b')]);
    for (profile, active, groups) in [
        (UserProfile::new(3), Some(9), ""),
        (stored, Some(1), "a+"),
        (two.clone().with_pre_selected(2), Some(2), "b+"),
        (two, None, ""),
    ] {
        let mut user = served(profile);
        let selects = ClientSettings::new(radio(1), Profile::new(SettingsNamespace::Mcs, 9));
        let request =
            publish_settings(Service::Mcptt, selects.with_answer_mode(AnswerMode::Manual));
        _ = user.handle_request(
            &receive(&request.to_message_for_user(&value(ALICE))),
            &alice(),
            at(0),
        );
        assert_eq!(user.settings().clients[0].profile_index(), active);
        assert_eq!(shown_groups(&user, 1), groups);
    }
}

#[test]
fn a_403_is_an_offer_if_the_profile_allows_a_take_over_and_until_it_loses_the_alias() {
    let plain = UserProfile::new(3).with_any_alias();
    for (profile, takes_over, status, shown) in [
        (plain.clone().with_take_over(), false, 403, AliasState::TakeOverPossible),
        (plain.clone().with_take_over(), true, 403, AliasState::NotActivated),
        (plain.clone().with_take_over(), false, 404, AliasState::NotActivated),
        (plain, false, 403, AliasState::NotActivated),
    ] {
        let mut user = served(profile);
        let mut request = set_aliases(Service::Mcptt, &value(ALICE), &radio(1), [named('x')]);
        request.body.take_over = takes_over;
        _ = user.handle_request(&receive(&request.to_message()), &alice(), at(0));
        let publish = requests(|| user.poll_action()).remove(1);
        user.handle_response(&publish.transaction, &response(status, &[]), at(0));
        assert_eq!(user.aliases().state_of(&named('x')), shown);

        requests(|| user.poll_action());
        user.set_profile(UserProfile::new(3), at(1));
        assert_eq!(user.aliases().state_of(&named('x')), AliasState::NotActivated);
        assert_eq!(user.poll_action().is_some(), shown == AliasState::TakeOverPossible);
    }
}

#[test]
fn an_implicit_affiliation_is_added_to_the_clients_list_within_n2() {
    let mut user = served(UserProfile::new(2));
    set_groups(&mut user, 1, "a", 0);
    user.affiliate_implicitly(&radio(1), &named('b'), at(0)).unwrap();
    user.affiliate_implicitly(&radio(2), &named('b'), at(0)).unwrap();
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["a+ b+", "b+"]);

    let before = user.clone();
    let error = user.affiliate_implicitly(&radio(1), &named('c'), at(0)).unwrap_err();
    assert!(error.to_string().contains("N2"), "{error}");
    assert!(user.affiliate_implicitly(&value(&"c".repeat(257)), &named('a'), at(0)).is_err());
    assert_eq!(user, before);
}

#[test]
fn grants_share_an_update_for_at_most_a_second() {
    let mut user = served(UserProfile::new(9));
    set_groups(&mut user, 1, "abcd", 0);
    let sent = requests(|| user.poll_action());
    // Each SUBSCRIBE is refused, so the 200 to the PUBLISH is the grant.
    let grant = |user: &mut ServedUser, link: usize, time| {
        user.handle_response(&sent[2 * link].transaction, &response(403, &[]), at(time));
        user.handle_response(&sent[2 * link + 1].transaction, &response(200, &[]), at(time));
        std::iter::from_fn(|| user.poll_action()).count()
    };
    assert_eq!([grant(&mut user, 0, 0), grant(&mut user, 1, 0)], [0, 0]);
    assert_eq!(user.poll_timeout(), Some(at(1)));
    assert_eq!([grant(&mut user, 2, 1), grant(&mut user, 3, 1)], [1, 1]);
}

#[test]
fn the_warning_of_a_403_offers_a_take_over() {
    for (text, state) in
        [("take-over-possible", AliasState::TakeOverPossible), ("no", AliasState::NotActivated)]
    {
        let mut user = served(UserProfile::new(9).with_any_alias());
        let activate = set_aliases(Service::Mcptt, &value(ALICE), &radio(1), [value(DRIVER)]);
        assert!(
            user.handle_request(&receive(&activate.to_message()), &alice(), at(0)).is_success()
        );
        let publish = requests(|| user.poll_action()).remove(1);
        user.handle_response(
            &publish.transaction,
            &response(403, &[("Warning", &format!("399 s \"{text}\""))]),
            at(0),
        );
        assert_eq!(user.aliases().state_of(&value(DRIVER)), state);
    }
}
