//! How a participating function's link gets over lost dialogs, lost state and stepped clocks.

use std::collections::BTreeSet;
use std::time::Duration;

use super::link::*;
use super::*;

fn notify_state(user: &mut ServedUser, value: &str, time: i64) {
    let nothing = notify_nothing(Kind::GroupAffiliation);
    let received = receive_with_state(&nothing, Kind::GroupAffiliation, value);
    assert_eq!(user.handle_notify(&topic(), &received, at(time)).status(), 200);
}

/// The SUBSCRIBE and the PUBLISH of client 1's join of group `a`, both unanswered.
fn asking(config: Config, seed: &str) -> (ServedUser, [Outgoing; 2]) {
    let profile = UserProfile::new(9);
    let mut user =
        ServedUser::new(Service::Mcptt, value(ALICE), profile, config, value(seed)).unwrap();
    set_groups(&mut user, 1, "a", 0);
    let both = sent(&mut user).try_into().unwrap();
    (user, both)
}

#[test]
fn subscription_state_is_read_as_leniently_as_the_other_headers() {
    let read = |values: &[&str]| {
        let headers = values.iter().map(|value| ("subscription-STATE ", *value));
        let received =
            Parser::strict().parse_request("NOTIFY", headers.chain([("o", "presence")]), "");
        let header = received.unwrap().subscription_state?;
        Some((header.substate, header.reason, header.expires, header.retry_after))
    };
    let timed_out = Some((Substate::Terminated, Some("timeout".to_owned()), None, Some(u32::MAX)));
    assert_eq!(
        read(&[" TERMINATED (bye)\r\n ; Reason = \"Timeout\";retry-after=99999999999"]),
        timed_out
    );
    assert_eq!(read(&["active;expires=60"; 2]), Some((Substate::Active, None, Some(60), None)));
    assert_eq!(
        read(&["pending;expires=soon", "active"]),
        Some((Substate::Pending, None, None, None))
    );
    assert_eq!(read(&["waiting"]), Some((Substate::Other("waiting".into()), None, None, None)));
    assert_eq!(read(&[]), None);
}

#[test]
fn the_waits_of_a_crowd_are_spread_and_retry_after_never_shortens_one() {
    let retry_time = |seed: usize, retry_after: &str| {
        let (mut user, [_, publish]) = asking(Config::default(), &format!("seed{seed}"));
        let busy = response(503, &[("Retry-After", retry_after)]);
        user.handle_response(&publish.transaction, &busy, at(0));
        (user.poll_timeout().unwrap() - at(0)).num_milliseconds()
    };
    let times: BTreeSet<i64> = (0..100).map(|seed| retry_time(seed, "0")).collect();
    assert!(times.len() > 80 && times.iter().all(|time| (1000..=2000).contains(time)), "{times:?}");
    assert_eq!([retry_time(7, "0"), retry_time(7, "9")], [retry_time(7, "0"), 9000]);
}

#[test]
fn a_refusal_that_ended_a_join_is_checked_once() {
    let mut user = joined();
    set_groups(&mut user, 2, "a", 100);
    let refused = sent(&mut user).remove(0);
    user.handle_response(&refused.transaction, &response(501, &[]), at(100));
    for expected in [132, 164] {
        let (time, question) = next_request(&mut user);
        assert_eq!((time, question.message.method()), (expected, "SUBSCRIBE"));
        user.handle_response(&question.transaction, &response(200, &[]), at(time));
        notify_clients(&mut user, &[1], None, time);
    }
    assert!(user.poll_timeout() > Some(at(2700)));
}

#[test]
fn a_refusal_is_checked_even_if_its_notify_has_ended_the_join_first() {
    let (mut user, publish) = joining(200);
    notify_clients(&mut user, &[], Some(&publish), 0);
    user.handle_response(&publish.transaction, &response(403, &[]), at(0));
    let (time, question) = next_request(&mut user);
    assert_eq!((time, header(&question, "Expires")), (64, Some("4294967295")));
}

#[test]
fn a_date_that_has_passed_ends_nothing_and_only_brings_the_refresh_forward() {
    for (granted, refresh_at) in [("4294967295", 32), ("600", 300)] {
        let (mut user, publish) = joining(200);
        user.handle_response(&publish.transaction, &response(200, &[("Expires", granted)]), at(0));
        let client = MemberClient::new(radio(1)).with_expires(at(-9000));
        let mut body =
            GroupAffiliation::new(named('a'), Member::new(value(ALICE)).with_client(client));
        body.publish_id = published(&publish).publish_id;
        _ = user.handle_notify(
            &topic(),
            &receive_with_state(&notify(&body), Kind::GroupAffiliation, "active"),
            at(0),
        );
        assert_eq!((shown_groups(&user, 1).as_str(), next_publish(&mut user).0), ("a", refresh_at));
    }
}

#[test]
fn a_subscribe_that_fails_or_brings_no_notify_ends_its_dialog() {
    for (status, longest) in [(503, 2), (403, 2), (200, 34)] {
        let mut user = joined();
        let (asked_at, check) = next_request(&mut user);
        user.handle_response(&check.transaction, &response(status, &[]), at(asked_at));
        let (time, next) = next_request(&mut user);
        assert!(check.is_in_dialog && !next.is_in_dialog);
        assert!((longest - 1..=longest).contains(&(time - asked_at)));
    }
}

#[test]
fn a_new_list_ends_the_wait_for_a_subscribe_unless_the_notifier_asked_for_it() {
    for (value, expected) in
        [("terminated", 100), ("terminated;reason=probation;retry-after=60", 160)]
    {
        let mut user = joined();
        notify_state(&mut user, value, 100);
        let once = user.clone();
        user.handle_subscription_end(&topic(), at(100));
        assert_eq!(user, once);

        set_groups(&mut user, 2, "a", 100);
        let subscribes_at = |time: &i64| {
            user.handle_timeout(at(*time));
            methods(&sent(&mut user)).contains(&"SUBSCRIBE")
        };
        assert_eq!((100..200).find(subscribes_at), Some(expected));
    }
}

#[test]
fn a_subscription_that_is_pending_or_rejected_at_once_counts_as_refused() {
    for (value, shown) in [
        ("pending", "a"),
        ("terminated;reason=noresource", "a"),
        ("terminated;reason=giveup", "a+"),
        ("active", "a+"),
    ] {
        let (mut user, [subscribe, publish]) = asking(Config::default(), "seed");
        notify_state(&mut user, value, 0);
        user.handle_response(&subscribe.transaction, &response(200, &[]), at(0));
        user.handle_response(&publish.transaction, &response(200, &[]), at(0));
        assert_eq!(shown_groups(&user, 1), shown, "{value}");
    }

    // A dialog that was in force is replaced, whatever the reason for its end.
    let mut user = joined();
    notify_state(&mut user, "terminated;reason=rejected", 100);
    assert_drawn(next_request(&mut user).0 - 100, 2);
}

#[test]
fn a_pending_subscription_ends_nothing_and_counts_once_it_is_active() {
    let mut user = joined();
    let empty = notify(&GroupMembership::new(named('a')));
    for (value, shown) in [("pending", "a"), ("active", "")] {
        _ = user.handle_notify(
            &topic(),
            &receive_with_state(&empty, Kind::GroupAffiliation, value),
            at(100),
        );
        assert_eq!(shown_groups(&user, 1), shown);
    }
}

#[test]
fn a_notify_shortens_the_subscription_and_a_later_200_does_not_lengthen_it() {
    let mut user = joined();
    let (time, check) = next_request(&mut user);
    notify_state(&mut user, "active;expires=120", time);
    user.handle_response(&check.transaction, &response(200, &[("Expires", "3600")]), at(time));
    assert_eq!(user.poll_timeout(), Some(at(time + 60)));
}

#[test]
fn a_peer_that_lists_nothing_in_a_new_dialog_is_told_the_list_once_more() {
    let mut user = joined();
    let new_dialog = |user: &mut ServedUser, time| {
        user.resubscribe(at(time));
        let [subscribe] = sent(user).try_into().unwrap();
        assert!(!subscribe.is_in_dialog);
        user.handle_response(&subscribe.transaction, &response(200, &[]), at(time));
        notify_clients(user, &[], None, time);
    };
    new_dialog(&mut user, 100);
    let [reminder] = sent(&mut user).try_into().unwrap();
    assert_eq!(
        (shown_groups(&user, 1).as_str(), published(&reminder).member.clients.len()),
        ("a", 1)
    );

    user.handle_response(&reminder.transaction, &response(403, &[]), at(100));
    new_dialog(&mut user, 140);
    assert_eq!((shown_groups(&user, 1).as_str(), sent(&mut user).len()), ("", 0));
}

#[test]
fn each_wait_keeps_its_length_and_no_expiry_moves_when_the_clock_is_set_back() {
    let (mut steady, _) = asking(Config::default(), "seed");
    steady.handle_timeout(at(10));
    let (mut stepped, step) = (steady.clone(), TimeDelta::days(20_000));
    stepped.handle_timeout(at(10) - step);
    let expiry = |user: &ServedUser| user.affiliations().clients[0].groups[0].expires.unwrap();
    assert_eq!(expiry(&stepped), expiry(&steady));
    for _ in 0..20 {
        let now = steady.poll_timeout().unwrap();
        assert_eq!(stepped.poll_timeout(), Some(now - step));
        steady.handle_timeout(now);
        stepped.handle_timeout(now - step);
        assert_eq!(sent(&mut stepped).len(), sent(&mut steady).len());
    }
}

#[test]
fn a_publish_that_a_step_forwards_has_timed_out_may_still_overtake_the_next() {
    let (mut user, _) = joining(200);
    set_groups(&mut user, 1, "", 100);
    let [check, leave] = sent(&mut user).try_into().unwrap();
    user.handle_response(&check.transaction, &response(200, &[]), at(100));
    user.handle_response(&leave.transaction, &response(200, &[]), at(100));
    notify_clients(&mut user, &[], Some(&leave), 100);
    let (time, question) = next_request(&mut user);
    assert_eq!((time, header(&question, "Expires")), (164, Some("4294967295")));
}

#[test]
fn new_timers_apply_to_a_pending_join_and_to_the_next_check() {
    let impatient = Config::default().give_up_after(Duration::from_secs(128));
    let (mut user, _) = asking(impatient, "seed");
    user.set_config(impatient.keep_trying(), at(1));
    user.handle_timeout(at(9000));
    assert_eq!((shown_groups(&user, 1).as_str(), user.config()), ("a+", Config::default()));
    user.set_config(impatient, at(9000));
    user.handle_timeout(at(9128));
    assert_eq!(shown_groups(&user, 1), "");

    let mut user = joined();
    user.set_config(Config::default().check_interval(Duration::from_secs(400)), at(0));
    assert!((300..=400).contains(&next_request(&mut user).0));
}
