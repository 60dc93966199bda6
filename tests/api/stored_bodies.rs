//! The deprecated functions by which a stored body is a server's state.

#![expect(deprecated, reason = "what was released keeps working")]

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::*;
use mcptt_codec::procedure::AffiliationState::*;
use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;

const LASTING: Option<u32> = Some(MAX_EXPIRES);

fn at(seconds: i64) -> DateTime<Utc> {
    expiry() + TimeDelta::seconds(seconds)
}

fn wants(client: &str, groups: &str) -> UserAffiliation {
    let groups = groups.chars().map(|letter| value(&format!("sip:{letter}@b")));
    publish_affiliations(Service::Mcptt, &value(ALICE), &value(client), groups).body
}

fn states(stored: &UserAffiliation, client: &str, groups: &str) -> Vec<AffiliationState> {
    groups
        .chars()
        .map(|letter| stored.state_of(&value(client), &value(&format!("sip:{letter}@b"))))
        .collect()
}

#[test]
fn n2_counts_distinct_groups_over_all_clients_and_keeps_what_is_held() {
    let mut stored = UserAffiliation::new(value(ALICE));
    assert_eq!(stored.apply(&wants("c:1", "ab"), LASTING, at(0), 3).to_forward.len(), 2);
    let outcome = stored.apply(&wants("c:2", "cdb"), LASTING, at(0), 3);
    assert_eq!(states(&stored, "c:2", "cdb"), [Affiliating, NotAffiliated, Affiliating]);
    assert_eq!(
        outcome
            .to_forward
            .iter()
            .map(|request| request.body.member.clients.len())
            .collect::<Vec<_>>(),
        [1, 2]
    );

    let outcome =
        stored.apply(&wants("c:1", "eb"), LASTING, at(1) + TimeDelta::milliseconds(700), 3);
    assert_eq!(states(&stored, "c:1", "abe"), [Deaffiliating, Affiliating, Affiliating]);
    assert_eq!(
        outcome.to_forward.iter().map(|request| request.headers.expires).collect::<Vec<_>>(),
        [Some(0), LASTING, LASTING]
    );
    assert_eq!(outcome.next_due, Some(at(65)));
    assert!(
        !stored.advance(&[], at(64)).should_notify
            && stored.advance(&[], at(65)).changes.len() == 1
    );

    let implicit =
        stored.apply_implicit(&value("c:2"), &[value("sip:f@b"), value("sip:e@b")], at(66), 3);
    assert_eq!(
        (states(&stored, "c:2", "cfe"), implicit.to_forward.len()),
        (vec![Affiliating, NotAffiliated, Affiliating], 1)
    );
}

#[test]
fn a_refused_publish_changes_nothing() {
    let mut stored = UserAffiliation::new(value(ALICE));
    let no_client = stored.clone();
    _ = stored.apply(&wants("c:1", "a"), LASTING, at(0), 9);
    assert_eq!(stored.clone().apply(&no_client, Some(0), at(0), 9).changes[0].now, Deaffiliating);
    _ = stored.apply(&wants("c:2", "a"), LASTING, at(0), 9);
    let (before, other) = (stored.clone(), wants("c:1", "b"));
    for (wanted, expires, status) in [
        (other.clone(), Some(60), 423),
        (no_client, Some(0), 400),
        (before.clone(), Some(0), 400),
        (other.with_service(Service::Mcdata), LASTING, 500),
    ] {
        let outcome = stored.apply(&wanted, expires, at(0), 9);
        assert_eq!(
            (outcome.response.status, outcome.should_notify, &stored),
            (status, false, &before)
        );
    }
    for (service, text) in [
        (Service::Mcptt, Some("201 user not authorized to change the functional alias status")),
        (Service::Mcdata, None),
    ] {
        let wanted = set_aliases(service, &value(ALICE), &value(RADIO), [value(DRIVER)]).body;
        let response = wanted.clone().apply(&wanted, LASTING, at(0), |_| false).response;
        assert_eq!((response.status, response.warning_text), (403, text));
    }
}

#[test]
fn a_quick_return_to_a_group_outlasts_the_older_notifies() {
    let (mut stored, mut group) =
        (UserAffiliation::new(value(ALICE)), GroupDynamicData::new(value("sip:a@b")));
    let sent = ["a", "", "a"]
        .map(|groups| stored.apply(&wants(RADIO, groups), LASTING, at(0), 9).to_forward.remove(0));
    let told = sent.each_ref().map(|request| {
        let notified = group
            .apply(&value(ALICE), &request.body, request.headers.expires, at(0), true)
            .to_forward
            .remove(0)
            .1;
        _ = stored.hear(&sent[2].body, OwnerAnswer::Notified(&notified), at(0));
        states(&stored, RADIO, "a")[0]
    });
    assert_eq!(told, [Affiliating, Affiliating, Affiliated]);
}

#[test]
fn an_affiliating_group_goes_only_with_its_own_p_id_and_a_held_one_is_published_again() {
    let mut stored = UserAffiliation::new(value(ALICE));
    let sent = stored.apply(&wants(RADIO, "a"), LASTING, at(0), 9).to_forward.remove(0).body;
    let mut unlisted = GroupMembership::new(sent.group.clone());
    assert!(stored.hear(&sent, OwnerAnswer::Notified(&unlisted), at(0)).changes.is_empty());
    unlisted.publish_id.clone_from(&sent.publish_id);
    assert_eq!(
        stored.clone().hear(&sent, OwnerAnswer::Notified(&unlisted), at(0)).changes[0].now,
        NotAffiliated
    );

    let member = Member::new(value(ALICE))
        .with_client(MemberClient::new(value(RADIO)).with_expires(at(610)));
    let outcome = stored.hear(&sent, OwnerAnswer::Notified(&unlisted.with_member(member)), at(10));
    assert_eq!((outcome.changes[0].now, outcome.publish_again), (Affiliated, Some(at(310))));
    assert_eq!(
        stored.advance(&[sent.group.clone(), value("sip:z@b")], at(310)).to_forward[0].body.member,
        sent.member
    );
}

#[test]
fn a_groups_server_answers_in_order() {
    let body = GroupAffiliation::new(
        value(FIRE),
        Member::new(value(ALICE)).with_client(value::<ClientId>(RADIO)),
    );
    for (group, user, expires, is_member, status, members) in [
        (FIRE, ALICE, None, false, 423, 0),
        (FIRE, ALICE, LASTING, false, 403, 0),
        (DRIVER, ALICE, LASTING, true, 200, 0),
        (FIRE, BOB, LASTING, true, 200, 0),
        (FIRE, ALICE, Some(0), true, 200, 0),
        (FIRE, ALICE, LASTING, true, 200, 1),
    ] {
        let mut stored = GroupDynamicData::new(value(group));
        let outcome = stored.apply(&value(user), &body, expires, at(0), is_member);
        assert_eq!(
            (outcome.response.status, stored.members.len(), outcome.changes.len()),
            (status, members, members)
        );
        assert_eq!(stored.advance(at(MAX_EXPIRES.into())).to_forward.len(), members);
    }
}

#[test]
fn a_take_over_displaces_the_holder_whose_entry_ends_first() {
    let holder = |id: &str, end| Holder::new(value::<UserId>(id)).with_expires(at(end));
    let mut stored = [holder("sip:a@b", 9), holder(BOB, 5), holder("sip:gone@b", 0)]
        .into_iter()
        .fold(AliasStatus::new(value(DRIVER)), AliasStatus::with_holder);
    let facts = AliasFacts::default()
        .with_user_is_allowed(true)
        .with_take_over_is_allowed(true)
        .with_max_activations(2);
    let body = AliasStatus::for_user(value(DRIVER), value(ALICE));
    assert_eq!(
        stored.apply(&value(ALICE), &body, LASTING, at(0), Some(facts)).response.status,
        403
    );
    let outcome = stored.apply(&value(ALICE), &body.with_take_over(), LASTING, at(0), Some(facts));
    assert_eq!(
        stored.holders.iter().map(|holder| holder.id.as_str()).collect::<Vec<_>>(),
        ["sip:a@b", ALICE]
    );
    assert_eq!(
        outcome.to_forward.iter().map(|displaced| displaced.0.as_str()).collect::<Vec<_>>(),
        [BOB, "sip:gone@b", ALICE]
    );
}

#[test]
fn settings_are_stored_under_the_client_of_the_info_part() {
    let wanted = UserSettings::new(
        ClientSettings::from(value::<ClientId>(ALICE)).with_answer_mode(AnswerMode::Manual),
    );
    let mut stored = UserSettings::default();
    let mut apply =
        |client, expires| stored.apply(Service::Mcptt, &value(client), &wanted, expires, 1);
    assert_eq!(
        [apply(RADIO, LASTING), apply(RADIO, None)].map(|response| response.expires),
        [LASTING; 2]
    );
    let refused = apply("c:2", LASTING);
    assert_eq!(
        (refused.status, refused.warning_text),
        (486, Some("164 maximum number of service authorizations reached"))
    );
    assert!(apply(RADIO, Some(0)).is_success() && apply("c:2", LASTING).is_success());
    assert_eq!(
        (stored.clients[0].id.as_str(), stored.clients[0].answer_mode),
        ("c:2", Some(AnswerMode::Manual))
    );
}

#[test]
fn a_long_list_finds_each_entry_after_one_is_removed() {
    let mut groups = wants(RADIO, "abcdefghijklmnopqrst").clients[0].groups.clone();
    assert!(groups.remove(&value("sip:c@b")).is_some() && !groups.contains(&value("sip:c@b")));
    assert!(groups.iter().all(|group| groups.get(&group.id) == Some(group)));
}

/// A user with one settled client on group `a`, and that group.
fn joined() -> (UserAffiliation, GroupDynamicData) {
    let (mut user, mut group) =
        (UserAffiliation::new(value(ALICE)), GroupDynamicData::new(value("sip:a@b")));
    let sent = user.apply(&wants(RADIO, "a"), LASTING, at(0), 9).to_forward.remove(0).body;
    let notified = group.apply(&value(ALICE), &sent, LASTING, at(0), true).to_forward.remove(0).1;
    _ = user.hear(&sent, OwnerAnswer::Notified(&notified), at(0));
    (user, group)
}

#[test]
fn a_lost_leave_is_sent_again_and_causes_no_loop() {
    let (mut user, group) = joined();
    let leave = user.apply(&wants(RADIO, ""), Some(0), at(0), 9).to_forward.remove(0).body;
    let still_listed = group.membership_of(&value(ALICE));
    let forwarded = [1, 40, 41, 500].map(|time| {
        let outcome = user.hear(&leave, OwnerAnswer::Notified(&still_listed), at(time));
        outcome.to_forward.first().map(|sent| sent.headers.expires)
    });
    assert_eq!(forwarded, [None, Some(Some(0)), None, Some(Some(0))]);
}

#[test]
fn a_second_clients_timeout_spares_the_first() {
    let (mut user, _) = joined();
    let sent = user.apply(&wants("c:2", "a"), LASTING, at(0), 9).to_forward.remove(0).body;
    _ = user.hear(&sent, OwnerAnswer::Refused, at(32));
    assert_eq!(
        [states(&user, RADIO, "a"), states(&user, "c:2", "a")],
        [[Affiliated], [NotAffiliated]]
    );
}

#[test]
fn a_take_over_is_forwarded_while_activating() {
    let mut user = UserAliases::new(value(ALICE), value(RADIO));
    let forwarded = [set_aliases, take_over_aliases].map(|publish| {
        let wanted = publish(Service::Mcptt, &value(ALICE), &value(RADIO), [value(DRIVER)]).body;
        user.apply(&wanted, LASTING, at(0), |_| true).to_forward[0].body.take_over
    });
    assert_eq!(forwarded, [false, true]);
}

#[test]
fn a_group_takes_a_former_members_leave_and_no_other_services_join() {
    let (mut user, mut group) = joined();
    let leave = user.apply(&wants(RADIO, ""), Some(0), at(0), 9).to_forward.remove(0).body;
    assert_eq!(group.apply(&value(ALICE), &leave, Some(0), at(0), false).response.status, 200);
    let member = Member::new(value(ALICE)).with_client(value::<ClientId>(RADIO));
    let join = publish_group_affiliation(Service::Mcdata, &group.group, member).body;
    assert_eq!(group.apply(&value(ALICE), &join, LASTING, at(0), true).response.status, 500);
    assert!(group.members.is_empty());
}

#[test]
fn only_the_client_that_has_expired_is_dropped() {
    let until = |client, end| MemberClient::new(value(client)).with_expires(at(end));
    let member =
        Member::new(value(ALICE)).with_client(until("c:1", 10)).with_client(until("c:2", 90));
    let mut group = GroupDynamicData::new(value(FIRE)).with_member(member);
    let outcome = group.advance(at(10));
    assert_eq!(
        (group.members[0].clients.len(), outcome.to_forward.len(), outcome.next_due),
        (1, 1, Some(at(90)))
    );
}
