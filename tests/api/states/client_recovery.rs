//! How a client gets over tunnels, and over a participating function that has lost its state.

use mcptt_codec::client::{Client, Event, EventKind};

use super::client::*;
use super::*;

/// It has had group `a` since time 0.
fn affiliated(config: Config) -> Client {
    let mut client = subscribed(config);
    notify_groups(&mut client, "a", None, 0);
    events(&mut client);
    client
}

fn answer_all(client: &mut Client, status: u16, time: i64) -> Vec<Outgoing> {
    let all = sent(client);
    for outgoing in &all {
        client.handle_response(&outgoing.transaction, &response(status, &[]), at(time));
    }
    all
}

/// Gives all that it sends until `end`, none of which is answered.
fn in_tunnel(client: &mut Client, end: i64) -> Vec<Outgoing> {
    let mut all = sent(client);
    while let Some(now) = client.poll_timeout().filter(|now| *now < at(end)) {
        client.handle_timeout(now);
        all.extend(sent(client));
    }
    all
}

#[test]
fn a_client_that_starts_in_a_tunnel_never_publishes_blind() {
    let mut client = subscribed(Config::default().keep_trying());
    client.join(&named('b'), at(0)).unwrap();
    assert!(!methods(&in_tunnel(&mut client, 9000)).contains(&"PUBLISH"));
    client.resubscribe(at(9000));
    assert_eq!(methods(&answer_all(&mut client, 200, 9000)), ["SUBSCRIBE", "SUBSCRIBE"]);
    notify_groups(&mut client, "i", None, 9000);
    assert_eq!(sent(&mut client).iter().map(letters).collect::<Vec<_>>(), ["bi"]);
}

#[test]
fn a_client_tells_nothing_until_the_other_side_has_spoken() {
    let mut client = affiliated(Config::default());
    client.join(&named('b'), at(100)).unwrap();
    client.leave(&named('a'), at(100));
    in_tunnel(&mut client, 90_000);
    assert_eq!(events(&mut client), []);

    client.handle_timeout(at(90_040));
    client.resubscribe(at(90_040));
    assert_eq!(methods(&answer_all(&mut client, 200, 90_040)), ["SUBSCRIBE", "SUBSCRIBE"]);
    notify_groups(&mut client, "a", None, 90_040);
    let publish = answer_all(&mut client, 200, 90_040).remove(0);
    let mut with_no_notify = client.clone();
    notify_groups(&mut client, "b", Some(&publish), 90_040);
    let left = Event::Group(named('a'), EventKind::Left);
    assert_eq!(events(&mut client), [left.clone(), Event::Group(named('b'), EventKind::Granted)]);
    with_no_notify.handle_timeout(at(90_104));
    assert_eq!(events(&mut with_no_notify), [left]);
}

#[test]
fn a_client_asks_again_while_a_join_is_pending() {
    let mut client = affiliated(Config::default());
    client.join(&named('b'), at(100)).unwrap();
    let publish = answer_all(&mut client, 200, 100).remove(0);
    notify_groups(&mut client, "aB", Some(&publish), 101);
    assert_eq!(client.poll_timeout(), Some(at(133)));
    client.handle_timeout(at(133));
    assert_eq!(methods(&sent(&mut client)), ["SUBSCRIBE"]);
}

#[test]
fn after_a_412_a_client_asks_on_both_its_links() {
    let mut client = affiliated(Config::default());
    client.join(&named('b'), at(100)).unwrap();
    let publish = sent(&mut client).remove(0);
    client.handle_response(&publish.transaction, &response(200, &[("SIP-ETag", "e1")]), at(100));
    client.join(&named('c'), at(101)).unwrap();
    answer_all(&mut client, 412, 101);
    assert_eq!(methods(&sent(&mut client)), ["SUBSCRIBE", "SUBSCRIBE"]);
    // A dispatcher has moved it from `a` to `d`.
    notify_groups(&mut client, "d", None, 101);
    assert_eq!(sent(&mut client).iter().map(letters).collect::<Vec<_>>(), ["bcd"]);
}

#[test]
fn a_404_keeps_the_groups_and_is_told_last_and_republishing_brings_them_back() {
    let mut client = affiliated(Config::default());
    client.join(&named('b'), at(100)).unwrap();
    client.resubscribe(at(100));
    answer_all(&mut client, 404, 100);
    answer_all(&mut client, 404, 100);
    let told = events(&mut client);
    assert!(matches!(
        told[..],
        [Event::Group(_, EventKind::Refused { status: 404, .. }), Event::NotAuthorised]
    ));

    // Even the check after a refusal asks first, since the user may have implicit groups by then.
    assert_eq!(methods(&in_tunnel(&mut client.clone(), 170)), ["SUBSCRIBE"]);

    client.republish(at(110));
    assert_eq!(methods(&answer_all(&mut client, 200, 110)), ["SUBSCRIBE", "SUBSCRIBE"]);
    notify_groups(&mut client, "i", None, 110);
    assert_eq!(sent(&mut client).iter().map(letters).collect::<Vec<_>>(), ["ai"]);
}

#[test]
fn a_group_that_is_declined_after_a_reminder_ends_even_if_that_notify_is_lost() {
    let mut client = affiliated(Config::default());
    client.resubscribe(at(100));
    answer_all(&mut client, 200, 100);
    notify_groups(&mut client, "", None, 100);
    let reminder = answer_all(&mut client, 200, 100).remove(0);
    notify_groups(&mut client, "A", Some(&reminder), 100);
    assert_eq!(events(&mut client), []);

    client.resubscribe(at(120));
    answer_all(&mut client, 200, 120);
    notify_groups(&mut client, "", None, 120);
    assert_eq!(events(&mut client), [Event::Group(named('a'), EventKind::Ended)]);
}

#[test]
fn a_client_does_not_bring_back_an_alias_that_another_may_have_given_up() {
    let (mut client, topic) = (affiliated(Config::default()), Topic::Aliases(value(ALICE)));
    let none = UserAliases::new(value(ALICE), radio(2));
    let one =
        none.clone().with_alias(Alias::new(named('x')).with_status(ActivationStatus::Activated));
    _ = client.handle_notify(&topic, &receive_notify(&one), at(1));
    client.resubscribe(at(100));
    answer_all(&mut client, 200, 100);
    _ = client.handle_notify(&topic, &receive_notify(&none), at(100));
    assert_eq!((client.aliases().count(), sent(&mut client).len()), (0, 0));
}

#[test]
fn each_word_for_an_ended_group_ends_it() {
    for word in ["noaffiliated", "Not-Affiliated", "deaffiliated"] {
        let mut client = affiliated(Config::default());
        let ended = Group::new(named('a')).with_status(unlisted_status(word));
        let body = UserAffiliation::new(value(ALICE))
            .with_client(body::Client::new(radio(1)).with_group(ended));
        _ = client.handle_notify(&Topic::Affiliations(value(ALICE)), &receive_notify(&body), at(1));
        assert_eq!(events(&mut client), [Event::Group(named('a'), EventKind::Ended)]);
    }
}

#[test]
fn a_refusal_with_retry_after_means_later() {
    for status in [404, 413, 486, 600, 603] {
        let mut client = affiliated(Config::default());
        client.join(&named('b'), at(100)).unwrap();
        let publish = sent(&mut client).remove(0);
        client.handle_response(
            &publish.transaction,
            &response(status, &[("Retry-After", "5")]),
            at(100),
        );
        assert_eq!(
            (events(&mut client).len(), client.poll_timeout()),
            (usize::from(status == 404), Some(at(105)))
        );
        client.handle_timeout(at(105));
        answer_all(&mut client, 200, 105);
        notify_groups(&mut client, "a", None, 105);
        assert_eq!(letters(&sent(&mut client)[0]), "ab");
    }
}

#[test]
fn a_response_is_judged_by_the_expires_that_its_request_carried() {
    let mut client = affiliated(Config::default().expires(3600));
    client.join(&named('b'), at(100)).unwrap();
    let publish = sent(&mut client).remove(0);
    client.set_config(Config::default(), at(100));
    client.handle_response(
        &publish.transaction,
        &response(423, &[("Min-Expires", "4294967295")]),
        at(100),
    );
    assert_eq!(
        (events(&mut client), header(&sent(&mut client)[0], "Expires")),
        (vec![], Some("4294967295"))
    );
}

#[test]
fn a_pending_subscription_is_refreshed_in_its_dialog_and_a_join_is_only_a_publish() {
    let (mut client, topic) = (affiliated(Config::default()), Topic::Affiliations(value(ALICE)));
    let made_up = notify(&UserAffiliation::new(value(ALICE)));
    let pending = receive_with_state(&made_up, Kind::UserAffiliation, "pending;expires=200");
    assert!(client.handle_notify(&topic, &pending, at(100)).is_success());
    client.join(&named('b'), at(100)).unwrap();
    assert_eq!(answer_all(&mut client, 200, 100).iter().map(letters).collect::<Vec<_>>(), ["ab"]);
    assert_eq!(events(&mut client), [Event::Group(named('b'), EventKind::Granted)]);
    assert_eq!(client.poll_timeout(), Some(at(200)));
    client.handle_timeout(at(200));
    assert!(sent(&mut client)[0].is_in_dialog);
}

#[test]
fn a_notify_is_read_as_its_topics_kind() {
    let plain = format!("<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='{ALICE}'/>");
    for xml in [UserAffiliation::new(value(ALICE)).to_xml(), plain] {
        let mut client = affiliated(Config::default());
        let headers = [("Event", "presence"), ("Content-Type", PIDF_MEDIA_TYPE)];
        let received = Parser::lenient().parse_request("NOTIFY", headers, &xml).unwrap();
        assert!(
            client
                .handle_notify(&Topic::Affiliations(value(ALICE)), &received, at(100))
                .is_success()
        );
        assert_eq!(events(&mut client), [Event::Group(named('a'), EventKind::Ended)]);
    }
}

#[cfg(feature = "protection")]
#[test]
fn with_keys_unprotected_presence_ends_no_group() {
    let mut client = affiliated(Config::default());
    let plain = format!("<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='{ALICE}'/>");
    let headers = [("Event", "presence"), ("Content-Type", PIDF_MEDIA_TYPE)];
    let received =
        Parser::lenient().decrypting(|_| None).parse_request("NOTIFY", headers, plain).unwrap();
    assert_eq!(
        client.handle_notify(&Topic::Affiliations(value(ALICE)), &received, at(100)).status(),
        400
    );
    assert_eq!(events(&mut client), []);
}

#[test]
fn a_long_warning_is_cut_in_each_event() {
    let mut client = affiliated(Config::default());
    client.join(&named('b'), at(100)).unwrap();
    let (publish, warning) =
        (sent(&mut client).remove(0), format!("399 s \"120 {}\"", "é".repeat(30_000)));
    client.handle_response(&publish.transaction, &response(403, &[("Warning", &warning)]), at(100));
    let told = format!("{:?}", events(&mut client));
    assert!(told.contains("120 éé") && told.len() < 1000);
}
