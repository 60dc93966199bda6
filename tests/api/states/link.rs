//! The safeguards, as a participating function keeps them towards a group or an alias.

use super::*;

pub(super) fn topic() -> Topic {
    Topic::GroupMember(named('a'), value(ALICE))
}

pub(super) fn sent(user: &mut ServedUser) -> Vec<Outgoing> {
    requests(|| user.poll_action())
}

/// Wakes the state as it asks, until it sends something. Gives the time, rounded up to a second,
/// and the first request.
pub(super) fn next_request(user: &mut ServedUser) -> (i64, Outgoing) {
    loop {
        let now = user.poll_timeout().unwrap();
        user.handle_timeout(now);
        if let Some(outgoing) = sent(user).into_iter().next() {
            return (((now - at(0)).num_milliseconds() + 999) / 1000, outgoing);
        }
    }
}

/// The same for a PUBLISH. Any SUBSCRIBE before it gets no answer.
pub(super) fn next_publish(user: &mut ServedUser) -> (i64, Outgoing) {
    loop {
        let now = user.poll_timeout().unwrap();
        user.handle_timeout(now);
        if let Some(last) = sent(user).pop().filter(|last| last.message.method() == "PUBLISH") {
            return (((now - at(0)).num_milliseconds() + 999) / 1000, last);
        }
    }
}

#[track_caller]
pub(super) fn assert_drawn(wait: i64, longest: i64) {
    assert!((longest / 2..=longest).contains(&wait), "{wait} is not drawn from {longest}");
}

pub(super) fn published(outgoing: &Outgoing) -> GroupAffiliation {
    let Incoming::PublishGroupAffiliation { body, .. } = receive(&outgoing.message).request else {
        panic!()
    };
    body
}

pub(super) fn notify_clients(
    user: &mut ServedUser,
    clients: &[usize],
    echoed: Option<&Outgoing>,
    time: i64,
) -> u16 {
    let member = clients
        .iter()
        .fold(Member::new(value(ALICE)), |member, &client| member.with_client(radio(client)));
    let mut body = GroupMembership::new(named('a')).with_member(member);
    body.publish_id = echoed.and_then(|outgoing| published(outgoing).publish_id);
    let message = notify(&body);
    let received = Parser::lenient().subscription(Kind::GroupAffiliation).parse_request(
        "NOTIFY",
        message.headers(),
        message.body(),
    );
    user.handle_notify(&topic(), &received.unwrap(), at(time)).status()
}

/// Client 1 has asked for group `a` at time 0, and the SUBSCRIBE has this answer. Gives the PUBLISH.
pub(super) fn joining(subscribe_status: u16) -> (ServedUser, Outgoing) {
    let mut user = served(UserProfile::new(9));
    set_groups(&mut user, 1, "a", 0);
    let [subscribe, publish] = sent(&mut user).try_into().unwrap();
    user.handle_response(&subscribe.transaction, &response(subscribe_status, &[]), at(0));
    if subscribe_status == 200 {
        notify_clients(&mut user, &[], None, 0);
    }
    (user, publish)
}

pub(super) fn joined() -> ServedUser {
    let (mut user, publish) = joining(200);
    user.handle_response(&publish.transaction, &response(200, &[("SIP-ETag", "e1")]), at(0));
    notify_clients(&mut user, &[1], Some(&publish), 0);
    assert_eq!((shown_groups(&user, 1).as_str(), sent(&mut user).len()), ("a", 0));
    user
}

#[test]
fn changes_wait_for_the_publish_that_is_under_way_and_go_together() {
    let (mut user, first) = joining(200);
    set_groups(&mut user, 2, "a", 1);
    set_groups(&mut user, 3, "a", 1);
    assert!(sent(&mut user).is_empty());
    user.handle_response(&first.transaction, &response(100, &[]), at(1));
    assert!(sent(&mut user).is_empty());
    user.handle_response(&first.transaction, &response(200, &[("SIP-ETag", "e1")]), at(2));
    let [second] = sent(&mut user).try_into().unwrap();
    assert_eq!(
        (published(&second).member.clients.len(), header(&second, "SIP-If-Match")),
        (3, Some("e1"))
    );
    assert_ne!(published(&first).publish_id, published(&second).publish_id);

    user.handle_response(&second.transaction, &response(412, &[]), at(2));
    let [question, third] = sent(&mut user).try_into().unwrap();
    assert_eq!((question.is_in_dialog, header(&third, "SIP-If-Match")), (true, None));
}

#[test]
fn a_leave_that_fails_is_retried_with_a_wait_that_doubles() {
    let mut user = joined();
    set_groups(&mut user, 1, "", 100);
    let (mut time, mut leave) = (100, sent(&mut user).remove(0));
    let mut waits = Vec::new();
    for status in [408, 480, 500, 503, 302, 401, 407, 504, 599] {
        user.handle_response(&leave.transaction, &response(status, &[]), at(time));
        let failed_at = time;
        (time, leave) = next_request(&mut user);
        waits.push(time - failed_at);
    }
    for (wait, longest) in waits.into_iter().zip([2, 4, 8, 16, 32, 64, 128, 256, 300]) {
        assert_drawn(wait, longest);
    }
    assert_eq!((header(&leave, "Expires"), shown_groups(&user, 1).as_str()), (Some("0"), ""));

    user.handle_response(&leave.transaction, &response(503, &[("Retry-After", "7")]), at(time));
    set_groups(&mut user, 1, "a", time);
    assert_eq!(next_request(&mut user).0, time + 7);
}

#[test]
fn an_answer_that_comes_after_the_timeout_is_ignored() {
    let (mut user, publish) = joining(200);
    user.handle_response(&publish.transaction, &response(403, &[]), at(33));
    assert_eq!(shown_groups(&user, 1), "a+");
    assert_drawn(next_publish(&mut user).0 - 33, 2);
}

#[test]
fn a_refusal_ends_what_was_added_and_the_leave_that_it_carried_is_published() {
    let mut user = joined();
    set_groups(&mut user, 2, "a", 100);
    let refused = sent(&mut user).remove(0);
    user.handle_response(&refused.transaction, &response(403, &[]), at(100));
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["a", ""]);
    assert!(sent(&mut user).is_empty());

    set_groups(&mut user, 1, "", 101);
    set_groups(&mut user, 2, "a", 101);
    let refused = sent(&mut user).remove(0);
    user.handle_response(&refused.transaction, &response(403, &[]), at(101));
    assert_eq!(header(&sent(&mut user)[0], "Expires"), Some("0"));
}

#[test]
fn only_a_current_notify_ends_a_settled_client() {
    let mut user = joined();
    set_groups(&mut user, 2, "a", 100);
    let publish = sent(&mut user).remove(0);
    user.handle_response(&publish.transaction, &response(200, &[]), at(101));
    notify_clients(&mut user, &[2], None, 132);
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["a", "a"]);

    let (time, question) = next_request(&mut user);
    assert_eq!((time, question.message.method(), question.is_in_dialog), (133, "SUBSCRIBE", true));
    notify_clients(&mut user, &[2], None, 133);
    assert_eq!([shown_groups(&user, 1), shown_groups(&user, 2)], ["", "a"]);
}

#[test]
fn a_list_that_an_earlier_one_overtook_is_published_again() {
    let (mut user, first) = joining(200);
    user.handle_response(&first.transaction, &response(408, &[]), at(1));
    set_groups(&mut user, 2, "a", 1);
    let second = sent(&mut user).remove(0);
    user.handle_response(&second.transaction, &response(200, &[]), at(2));
    notify_clients(&mut user, &[1, 2], Some(&second), 2);

    let mut with_notify_lost = user.clone();
    let (time, question) = next_request(&mut with_notify_lost);
    assert_eq!((time, question.message.method()), (65, "SUBSCRIBE"));

    notify_clients(&mut user, &[1], Some(&first), 20);
    assert_eq!(
        (
            shown_groups(&user, 2).as_str(),
            published(&next_request(&mut user).1).member.clients.len()
        ),
        ("a", 2)
    );
}

#[test]
fn a_peer_that_keeps_a_client_is_corrected_three_times() {
    let mut user = joined();
    notify_clients(&mut user, &[1, 7], None, 100);
    let mut last = 100;
    for longest in [2, 4, 8] {
        let (time, correction) = next_request(&mut user);
        assert_eq!(correction.message.method(), "PUBLISH");
        assert_drawn(time - std::mem::replace(&mut last, time), longest);
        user.handle_response(&correction.transaction, &response(200, &[]), at(time));
        notify_clients(&mut user, &[1, 7], Some(&correction), time);
    }
    let (time, check) = next_request(&mut user);
    assert!((2700..=3600).contains(&(time - last)) && check.message.method() == "SUBSCRIBE");
}

#[test]
fn with_no_subscription_the_200_confirms() {
    let (mut user, publish) = joining(489);
    user.handle_response(&publish.transaction, &response(200, &[]), at(1));
    assert_eq!(shown_groups(&user, 1), "a");
    let (time, check) = next_request(&mut user.clone());
    assert!((2700..=3600).contains(&time));
    assert_eq!((check.message.method(), check.is_in_dialog), ("SUBSCRIBE", false));

    set_groups(&mut user, 1, "", 100);
    let [subscribe, leave] = sent(&mut user).try_into().unwrap();
    user.handle_response(&leave.transaction, &response(200, &[]), at(100));
    assert_eq!(shown_groups(&user, 1), "a-");
    user.handle_response(&subscribe.transaction, &response(501, &[]), at(100));
    assert_eq!((shown_groups(&user, 1).as_str(), user.poll_timeout()), ("", Some(at(164))));
    user.handle_timeout(at(164));
    assert!(sent(&mut user).is_empty() && user.is_empty());
}

#[test]
fn a_subscription_that_ends_is_started_again_and_causes_no_loop() {
    let (mut user, mut time, mut waits) = (joined(), 100, Vec::new());
    for _ in 0..4 {
        user.handle_subscription_end(&topic(), at(time));
        let (ended_at, subscribe);
        (ended_at, (time, subscribe)) = (time, next_request(&mut user));
        assert!(!subscribe.is_in_dialog);
        user.handle_response(
            &subscribe.transaction,
            &response(200, &[("Expires", "600")]),
            at(time),
        );
        notify_clients(&mut user, &[1], None, time);
        waits.push(time - ended_at);
    }
    for (wait, longest) in waits.into_iter().zip([2, 4, 8, 16]) {
        assert_drawn(wait, longest);
    }

    let (refreshed_at, refresh) = next_request(&mut user);
    assert_eq!((refreshed_at, refresh.is_in_dialog), (time + 300, true));
    user.handle_response(&refresh.transaction, &response(481, &[]), at(refreshed_at));
    assert!(!next_request(&mut user).1.is_in_dialog);
}

#[test]
fn a_join_that_stays_pending_is_withdrawn_if_the_config_gives_up() {
    let (mut user, _) = joining(200);
    user.set_config(Config::default().give_up_after(std::time::Duration::from_secs(128)), at(0));
    while shown_groups(&user, 1) == "a+" {
        let now = user.poll_timeout().unwrap();
        assert!(now <= at(128));
        user.handle_timeout(now);
        sent(&mut user);
    }
    assert_eq!(header(&next_publish(&mut user).1, "Expires"), Some("0"));
}

#[test]
fn an_empty_link_is_unsubscribed_and_forgotten() {
    let mut user = joined();
    set_groups(&mut user, 1, "", 100);
    let leave = sent(&mut user).remove(0);
    user.handle_response(&leave.transaction, &response(200, &[]), at(100));
    notify_clients(&mut user, &[], Some(&leave), 101);
    let (time, unsubscribe) = next_request(&mut user);
    assert_eq!(
        (time, header(&unsubscribe, "Expires"), unsubscribe.is_in_dialog),
        (165, Some("0"), true)
    );
    assert!(user.is_empty() && user.poll_timeout().is_none());
    assert_eq!(notify_clients(&mut user, &[], None, 165), 481);
}

#[test]
fn a_notify_about_something_else_changes_nothing() {
    let mut user = joined();
    for (received, status) in [
        (receive_notify(&GroupMembership::new(named('b'))), 400),
        (
            receive_notify(&GroupMembership::new(named('a')).with_member(Member::new(value(BOB)))),
            400,
        ),
        (receive(&notify_nothing(Kind::GroupAffiliation)), 200),
    ] {
        assert_eq!(user.handle_notify(&topic(), &received, at(100)).status(), status);
        assert_eq!(shown_groups(&user, 1), "a");
    }
}

#[test]
fn a_take_over_stays_asked_for_and_an_offer_is_shown_until_the_next_list() {
    let mut user = served(UserProfile::new(0).with_any_alias());
    let (alice_id, driver): (UserId, AliasId) = (value(ALICE), value(DRIVER));
    let list = |make: fn(Service, &UserId, &ClientId, Vec<AliasId>) -> Request<UserAliases>,
                aliases| {
        receive(&make(Service::Mcptt, &alice_id, &radio(1), aliases).to_message())
    };
    let asks_take_over = |outgoing: &Outgoing| match receive(&outgoing.message).request {
        Incoming::PublishAliasStatus { body, .. } => body.take_over,
        other => panic!("{other:?}"),
    };
    _ = user.handle_request(&list(set_aliases, vec![driver.clone()]), &alice(), at(0));
    let [subscribe, publish] = sent(&mut user).try_into().unwrap();
    user.handle_response(&subscribe.transaction, &response(200, &[]), at(0));
    user.handle_response(&publish.transaction, &response(403, &[]), at(0));

    let mut offer = AliasStatus::for_user(driver.clone(), alice_id.clone());
    offer.holders = [Holder::new(alice_id.clone()).with_status(ActivationStatus::TakeOverPossible)]
        .into_iter()
        .collect();
    _ = user.handle_notify(subscribe.transaction.topic(), &receive_notify(&offer), at(1));
    assert_eq!(user.aliases().state_of(&driver), AliasState::TakeOverPossible);

    let mut giving_up = user.clone();
    _ = giving_up.handle_request(&list(set_aliases, vec![]), &alice(), at(2));
    _ = giving_up.handle_notify(subscribe.transaction.topic(), &receive_notify(&offer), at(3));
    assert_eq!(giving_up.aliases().state_of(&driver), AliasState::NotActivated);

    _ = user.handle_request(&list(take_over_aliases, vec![driver.clone()]), &alice(), at(2));
    let first = sent(&mut user).remove(0);
    user.handle_response(&first.transaction, &response(503, &[]), at(2));
    _ = user.handle_request(&list(set_aliases, vec![driver.clone()]), &alice(), at(3));
    assert!(
        !asks_take_over(&publish)
            && asks_take_over(&first)
            && asks_take_over(&next_request(&mut user).1)
    );
}
