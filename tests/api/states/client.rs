//! What a client sends, and what it tells its user.

use mcptt_codec::client::{Client, Event, EventKind};

use super::*;

pub(super) fn sent(radio: &mut Client) -> Vec<Outgoing> {
    requests(|| radio.poll_action())
}

pub(super) fn events(radio: &mut Client) -> Vec<Event> {
    std::iter::from_fn(|| radio.poll_event()).collect()
}

fn published(outgoing: &Outgoing) -> UserAffiliation {
    let (Incoming::PublishAffiliations(body) | Incoming::LeaveAllGroups(body)) =
        receive(&outgoing.message).request
    else {
        panic!()
    };
    body
}

pub(super) fn letters(outgoing: &Outgoing) -> String {
    published(outgoing).clients[0].groups.iter().map(|group| &group.id.as_str()[4..5]).collect()
}

/// A letter is an affiliated group, and a capital an affiliating one.
pub(super) fn notify_groups(
    client: &mut Client,
    groups: &str,
    echoed: Option<&Outgoing>,
    time: i64,
) {
    let group = |letter: char| {
        let status = if letter.is_uppercase() {
            AffiliationStatus::Affiliating
        } else {
            AffiliationStatus::Affiliated
        };
        Group::new(named(letter.to_ascii_lowercase())).with_status(status)
    };
    let own = groups.chars().map(group).fold(body::Client::new(radio(1)), body::Client::with_group);
    let of_another = body::Client::new(radio(2)).with_group(group('z'));
    let mut body = UserAffiliation::new(value(ALICE)).with_client(of_another).with_client(own);
    body.publish_id = echoed.and_then(|outgoing| published(outgoing).publish_id);
    assert_eq!(
        client
            .handle_notify(&Topic::Affiliations(value(ALICE)), &receive_notify(&body), at(time))
            .status(),
        200
    );
}

/// Its two subscriptions are accepted, and no NOTIFY has come.
pub(super) fn subscribed(config: Config) -> Client {
    let mut client =
        Client::new(Service::Mcptt, value(ALICE), radio(1), config, value("seed"), at(0)).unwrap();
    let subscribes = sent(&mut client);
    assert_eq!(methods(&subscribes), ["SUBSCRIBE", "SUBSCRIBE"]);
    for subscribe in &subscribes {
        client.handle_response(&subscribe.transaction, &response(200, &[]), at(0));
    }
    _ = client.handle_notify(
        &Topic::Aliases(value(ALICE)),
        &receive(&notify_nothing(Kind::UserAliases)),
        at(0),
    );
    client
}

#[test]
fn a_join_waits_for_the_first_notify_and_keeps_what_the_network_gave() {
    let mut client = subscribed(Config::default());
    client.join(&named('a'), at(0)).unwrap();
    client.join(&named('b'), at(0)).unwrap();
    assert!(sent(&mut client).is_empty());
    notify_groups(&mut client, "i", None, 1);
    assert_eq!(sent(&mut client).iter().map(letters).collect::<Vec<_>>(), ["abi"]);
    assert_eq!(events(&mut client), [Event::Group(named('i'), EventKind::Granted)]);
    assert_eq!(
        client.groups().map(|(_, state)| state.to_string()).collect::<Vec<_>>(),
        ["affiliating", "affiliating", "affiliated"]
    );
}

#[test]
fn the_user_is_told_what_became_of_each_group() {
    let mut client = subscribed(Config::default());
    notify_groups(&mut client, "", None, 0);
    for group in "abc".chars() {
        client.join(&named(group), at(0)).unwrap();
    }
    let publish = sent(&mut client).remove(0);
    client.handle_response(&publish.transaction, &response(200, &[]), at(0));
    notify_groups(&mut client, "AB", Some(&publish), 0);
    notify_groups(&mut client, "a", None, 1);
    notify_groups(&mut client, "", None, 2);
    let expected = [
        ('c', EventKind::LeftOut),
        ('a', EventKind::Granted),
        ('b', EventKind::Declined),
        ('a', EventKind::Ended),
    ];
    assert_eq!(events(&mut client), expected.map(|(group, kind)| Event::Group(named(group), kind)));

    // What the network has ended is not published again.
    client.join(&named('d'), at(100)).unwrap();
    let publish = sent(&mut client).remove(0);
    assert_eq!(letters(&publish), "d");
    client.handle_response(
        &publish.transaction,
        &response(403, &[("Warning", r#"370 p "slow", 399 s "120 no""#)]),
        at(100),
    );
    let [Event::Group(_, EventKind::Refused { status: 403, warning: Some(warning), .. })] =
        &events(&mut client)[..]
    else {
        panic!()
    };
    assert_eq!(warning.mc_code(), Some(120));

    client
        .set_config(Config::default().give_up_after(std::time::Duration::from_secs(128)), at(200));
    client.join(&named('e'), at(200)).unwrap();
    client.handle_timeout(at(328));
    assert_eq!(events(&mut client), [Event::Group(named('e'), EventKind::TimedOut)]);
}

#[test]
fn a_group_that_was_left_is_corrected_until_the_leave_is_confirmed() {
    let mut client = subscribed(Config::default());
    notify_groups(&mut client, "a", None, 0);
    client.leave(&named('a'), at(100));
    let leave = sent(&mut client).remove(0);
    client.handle_response(&leave.transaction, &response(200, &[]), at(100));

    // Once it is confirmed, only a dispatcher or another client can have brought the group back.
    let mut confirmed = client.clone();
    notify_groups(&mut confirmed, "", Some(&leave), 100);
    notify_groups(&mut confirmed, "a", None, 110);
    assert_eq!(confirmed.group_state(&named('a')), AffiliationState::Affiliated);

    let (mut last, mut time) = (leave, 100);
    for wait in [2, 4, 8] {
        notify_groups(&mut client, "a", Some(&last), time);
        time += wait;
        client.handle_timeout(at(time));
        last = sent(&mut client).remove(0);
        assert_eq!(
            (letters(&last).as_str(), client.group_state(&named('a'))),
            ("", AffiliationState::Deaffiliating)
        );
        client.handle_response(&last.transaction, &response(200, &[]), at(time));
    }
    notify_groups(&mut client, "a", Some(&last), time);
    assert_eq!(client.group_state(&named('a')), AffiliationState::Affiliated);
}

#[test]
fn a_423_is_met_and_the_list_is_refreshed_halfway() {
    let mut client = subscribed(Config::default().expires(60));
    notify_groups(&mut client, "", None, 0);
    client.join(&named('a'), at(0)).unwrap();
    let first = sent(&mut client).remove(0);
    client.handle_response(&first.transaction, &response(423, &[("Min-Expires", "900")]), at(0));
    let second = sent(&mut client).remove(0);
    assert_eq!([header(&first, "Expires"), header(&second, "Expires")], [Some("60"), Some("900")]);

    client.handle_response(
        &second.transaction,
        &response(200, &[("Expires", "40"), ("SIP-ETag", "e1")]),
        at(0),
    );
    notify_groups(&mut client, "a", Some(&second), 0);
    assert_eq!(client.poll_timeout(), Some(at(20)));
    client.handle_timeout(at(20));
    let refresh = sent(&mut client).remove(0);
    assert_eq!((letters(&refresh).as_str(), header(&refresh, "SIP-If-Match")), ("a", Some("e1")));
}

#[test]
fn a_status_that_is_not_known_neither_confirms_nor_ends() {
    let mut client = subscribed(Config::default());
    notify_groups(&mut client, "a", None, 0);
    let odd = |letter| Group::new(named(letter)).with_status(unlisted_status("suspended"));
    // One server has the user as the tuple's id, too.
    let body = UserAffiliation::new(value(ALICE))
        .with_client(body::Client::new(value(ALICE)).with_group(odd('a')).with_group(odd('b')));
    _ = client.handle_notify(&Topic::Affiliations(value(ALICE)), &receive_notify(&body), at(1));
    assert_eq!(client.groups().collect::<Vec<_>>(), [(named('a'), AffiliationState::Affiliated)]);
}

#[test]
fn a_clients_list_is_bounded() {
    let mut client = subscribed(Config::default());
    let many = |count: usize| {
        (0..count).map(|number| value::<GroupId>(&format!("sip:g{number}@example.org")))
    };
    let own = many(MAX_HELD + 2)
        .map(Group::new)
        .fold(body::Client::new(radio(1)), body::Client::with_group);
    let body = UserAffiliation::new(value(ALICE)).with_client(own);
    _ = client.handle_notify(&Topic::Affiliations(value(ALICE)), &receive_notify(&body), at(0));
    assert_eq!(
        (client.groups().count(), events(&mut client).pop()),
        (MAX_HELD, Some(Event::NotKept(2)))
    );

    let before = client.clone();
    assert!(
        client.join(&named('a'), at(0)).is_err()
            && client.activate(&value(&"a".repeat(257)), at(0)).is_err()
    );
    assert_eq!(client, before);
}

#[test]
fn a_join_is_published_if_the_group_came_in_a_notify_that_is_older_than_the_last_list() {
    for listed in ["i", "I"] {
        let mut client = subscribed(Config::default());
        notify_groups(&mut client, "", None, 0);
        client.join(&named('a'), at(0)).unwrap();
        let publish = sent(&mut client).remove(0);
        client.handle_response(&publish.transaction, &response(200, &[]), at(0));
        notify_groups(&mut client, listed, None, 1);
        client.join(&named('i'), at(1)).unwrap();
        assert_eq!(sent(&mut client).iter().map(letters).collect::<Vec<_>>(), ["ai"]);
    }
}

#[test]
fn a_client_asks_and_does_not_publish_when_a_join_that_is_not_its_own_stays_pending() {
    let mut client = subscribed(Config::default());
    notify_groups(&mut client, "aB", None, 0);
    assert_eq!(events(&mut client), [Event::Group(named('a'), EventKind::Granted)]);
    client.handle_timeout(at(128));
    assert_eq!(methods(&sent(&mut client)), ["SUBSCRIBE"]);
    assert_eq!((client.groups().count(), events(&mut client)), (1, vec![]));
}
