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
fn a_client_that_keeps_trying_tells_nothing_until_the_other_side_has_spoken() {
    let mut client = affiliated(Config::default().keep_trying());
    client.join(&named('b'), at(100)).unwrap();
    client.leave(&named('a'), at(100));
    in_tunnel(&mut client, 90_000);
    assert_eq!(events(&mut client), []);

    client.handle_timeout(at(90_040));
    client.resubscribe(at(90_040));
    let publish = answer_all(&mut client, 200, 90_040).remove(1);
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
    assert_eq!(methods(&sent(&mut client)), ["SUBSCRIBE", "PUBLISH", "SUBSCRIBE"]);
}

#[test]
fn a_404_keeps_the_groups_and_is_told_last_and_republishing_brings_them_back() {
    let mut client = affiliated(Config::default());
    client.join(&named('b'), at(100)).unwrap();
    client.resubscribe(at(100));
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
