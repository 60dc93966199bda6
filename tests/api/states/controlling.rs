//! What the controlling functions of a group and of an alias do.

use super::*;

fn server() -> Sender {
    Sender::Authorised(value("sip:participating.example.org"))
}

fn group() -> ControlledGroup {
    ControlledGroup::new(Service::Mcptt, value(FIRE)).unwrap()
}

fn clients_of(user: &str, clients: std::ops::Range<usize>) -> Received {
    let member = clients.map(radio).fold(Member::new(value(user)), Member::with_client);
    receive(&publish_group_affiliation(Service::Mcptt, &value(FIRE), member).to_message())
}

fn updates(poll: impl FnMut() -> Option<Action>) -> Vec<Update> {
    let update_of = |action| match action {
        Action::Notify(update) => update,
        other => panic!("{other:?}"),
    };
    std::iter::from_fn(poll).map(update_of).collect()
}

#[test]
fn a_list_replaces_the_members_clients_and_a_former_member_can_only_shorten_it() {
    let mut group = group();
    for (clients, membership, status, stored) in [
        (0..1, Membership::NotMember, 403, 0),
        (0..3, Membership::Member, 200, 3),
        (0..MAX_CLIENTS + 1, Membership::Member, 486, 3),
        (1..4, Membership::NotMember, 403, 3),
        (1..3, Membership::NotMember, 200, 2),
        (0..0, Membership::NotMember, 200, 0),
    ] {
        let response =
            group.handle_request(&clients_of(ALICE, clients.clone()), &server(), membership, at(0));
        let count = group.member(&value(ALICE)).map_or(0, |member| member.clients.len());
        assert_eq!((response.status(), count), (status, stored), "{clients:?}");
        assert_eq!(updates(|| group.poll_action()).len(), if status == 200 { 2 } else { 0 });
    }
    assert!(group.is_empty());
}

#[test]
fn a_group_refuses_in_order_and_ignores_a_body_about_another() {
    let edited = |edit: fn(&mut Received)| {
        let mut received = clients_of(ALICE, 0..1);
        edit(&mut received);
        received
    };
    fn body(received: &mut Received) -> &mut GroupAffiliation {
        let Incoming::PublishGroupAffiliation { body, .. } = &mut received.request else {
            panic!()
        };
        body
    }
    for (received, sender, membership, status) in [
        (edited(|received| received.expires = Some(60)), server(), Membership::NotMember, 423),
        (edited(|received| received.service = Service::Mcdata), server(), Membership::Member, 500),
        (edited(|_| {}), Sender::User(value(BOB)), Membership::Member, 403),
        (edited(|received| body(received).group = named('x')), server(), Membership::Member, 200),
        (
            edited(|received| body(received).member.id = value(BOB)),
            server(),
            Membership::Member,
            200,
        ),
        (groups_of(1, []), server(), Membership::Member, 403),
    ] {
        let mut group = group();
        assert_eq!(group.handle_request(&received, &sender, membership, at(0)).status(), status);
        assert!(group.is_empty());
    }
}

#[test]
fn who_may_subscribe_to_a_group() {
    let (of_member, of_data) =
        (Topic::GroupMember(value(FIRE), value(ALICE)), Topic::GroupData(value(FIRE), vec![]));
    for (topic, expires, sender, membership, status) in [
        (&of_member, MAX_EXPIRES, server(), Membership::NotMember, 200),
        (&of_member, 3600, server(), Membership::Member, 423),
        (&of_member, 0, Sender::User(value(BOB)), Membership::Member, 403),
        (&of_data, 3600, alice(), Membership::Member, 200),
        (&of_data, 0, alice(), Membership::NotMember, 403),
    ] {
        let mut received =
            receive(&subscribe_to(Service::Mcptt, topic, Subscription::Start).unwrap());
        received.expires = Some(expires);
        assert_eq!(
            group().handle_request(&received, &sender, membership, at(0)).status(),
            status,
            "{topic:?}"
        );
    }
}

#[test]
fn an_operators_changes_are_notified_to_those_who_selected_them() {
    let mut group = group();
    _ = group.handle_request(&clients_of(ALICE, 0..1), &server(), Membership::Member, at(0));
    group.set_member_aliases(&value(ALICE), [value(DRIVER)], at(0)).unwrap();
    assert!(group.set_member_aliases(&value(BOB), [], at(0)).is_err());
    _ = group.handle_request(&clients_of(ALICE, 0..2), &server(), Membership::Member, at(0));
    assert_eq!(group.member(&value(ALICE)).unwrap().aliases.len(), 1);
    updates(|| group.poll_action());

    let selecting = |selector| Topic::GroupData(value(FIRE), vec![selector]);
    group.set_call_ongoing(true);
    group.set_alert(Some(GroupAlert::new(GroupState::Emergency)));
    let [update] = updates(|| group.poll_action()).try_into().unwrap();
    assert!(
        update.concerns(&selecting(Selector::CallOngoing))
            && !update.concerns(&selecting(Selector::AffiliatedMembers))
    );
    let data = GroupDynamicData::parse(
        group.notification(&FilteredTopic::new(selecting(Selector::GroupState), None), None).body(),
    );
    assert!(data.is_ok_and(|data| data.members.is_empty() && data.alert.is_some()));
    group.set_call_ongoing(true);
    assert_eq!(group.poll_action(), None);

    assert!(
        group.remove_member(&value(ALICE), at(1)) && !group.remove_member(&value(ALICE), at(1))
    );
    let topics: Vec<Topic> =
        updates(|| group.poll_action()).iter().map(|update| update.topic().clone()).collect();
    assert_eq!(
        topics,
        [Topic::GroupMember(value(FIRE), value(ALICE)), selecting(Selector::AffiliatedMembers)]
    );
    let publication = Publication::GroupMember(value(FIRE), value(ALICE));
    assert_eq!(group.handle_refresh(&publication, Some(MAX_EXPIRES), at(1)).status(), 412);
}

#[test]
fn a_member_is_renewed_removed_and_dropped_in_time() {
    let (mut group, lasting) = (group(), i64::from(MAX_EXPIRES));
    for user in [ALICE, BOB] {
        _ = group.handle_request(&clients_of(user, 0..1), &server(), Membership::Member, at(0));
    }
    let of_bob = Publication::GroupMember(value(FIRE), value(BOB));
    assert_eq!(group.handle_refresh(&of_bob, Some(MAX_EXPIRES), at(9)).status(), 200);
    group.handle_timeout(group.poll_timeout().unwrap());
    assert_eq!((group.members().count(), group.poll_timeout()), (1, Some(at(lasting + 9))));
    assert_eq!(group.handle_refresh(&of_bob, Some(0), at(lasting)).status(), 200);
    assert_eq!(group.dynamic_data().members.len(), 0);
}

#[test]
fn a_take_over_is_offered_and_displaces_the_holder_whose_entry_ends_first() {
    let mut alias = ControlledAlias::new(Service::Mcptt, value(DRIVER)).unwrap();
    let allowed = AliasFacts::default().with_user_is_allowed(true).with_max_activations(2);
    let ask = |alias: &mut ControlledAlias, user: &str, intent, facts, time| {
        let request = publish_alias_status(Service::Mcptt, &value(DRIVER), &value(user), intent);
        alias.handle_request(&receive(&request.to_message()), &server(), facts, at(time)).status()
    };
    let state_of = |alias: &ControlledAlias, user: &str| {
        let topic = FilteredTopic::new(Topic::AliasHolder(value(DRIVER), value(user)), None);
        AliasStatus::parse(alias.notification(&topic, None).body()).unwrap().state_of(&value(user))
    };
    assert_eq!(ask(&mut alias, BOB, AliasIntent::Activate, None, 0), 403);
    assert_eq!(ask(&mut alias, BOB, AliasIntent::Activate, Some(allowed), 0), 200);
    assert_eq!(ask(&mut alias, "sip:a@b", AliasIntent::Activate, Some(allowed), 1), 200);
    assert_eq!(ask(&mut alias, ALICE, AliasIntent::Activate, Some(allowed), 2), 403);
    assert_eq!(state_of(&alias, ALICE), AliasState::NotActivated);

    let may_take_over = Some(allowed.with_take_over_is_allowed(true));
    let plain =
        publish_alias_status(Service::Mcptt, &value(DRIVER), &value(ALICE), AliasIntent::Activate);
    let refusal =
        alias.handle_request(&receive(&plain.to_message()), &server(), may_take_over, at(2));
    assert_eq!((refusal.status(), refusal.warnings[0].text()), (403, "take-over-possible"));
    assert_eq!(state_of(&alias, ALICE), AliasState::NotActivated);
    updates(|| alias.poll_action());

    assert_eq!(ask(&mut alias, ALICE, AliasIntent::TakeOver, may_take_over, 3), 200);
    assert_eq!(
        [state_of(&alias, ALICE), state_of(&alias, BOB)],
        [AliasState::Activated, AliasState::NotActivated]
    );
    assert_eq!(updates(|| alias.poll_action()).len(), 3);
    let all =
        alias.notification(&FilteredTopic::new(Topic::AliasHolders(value(DRIVER)), None), None);
    assert_eq!(AliasStatus::parse(all.body()).unwrap().holders.len(), 2);

    let of = |user| Publication::AliasHolder(value(DRIVER), value(user));
    assert_eq!(
        [BOB, ALICE].map(|user| alias.handle_refresh(&of(user), Some(0), at(4)).status()),
        [412, 200]
    );
    assert!(alias.remove_holder(&value("sip:a@b"), at(4)));
    updates(|| alias.poll_action());
    assert!(alias.is_empty());
}

fn activation_by(alias: &mut ControlledAlias, user: &str, time: i64) -> usize {
    let request =
        publish_alias_status(Service::Mcptt, &value(DRIVER), &value(user), AliasIntent::Activate);
    let facts = AliasFacts::default().with_user_is_allowed(true).with_max_activations(1);
    let facts = Some(facts.with_take_over_is_allowed(true));
    _ = alias.handle_request(&receive(&request.to_message()), &server(), facts, at(time));
    updates(|| alias.poll_action()).len()
}

#[test]
fn watchers_hear_only_of_a_change() {
    let (mut group, half_the_expiry) = (group(), i64::from(MAX_EXPIRES / 2) + 100);
    let mut alias = ControlledAlias::new(Service::Mcptt, value(DRIVER)).unwrap();
    for (time, expected) in [(0, 2), (60, 1), (half_the_expiry, 2)] {
        _ = group.handle_request(&clients_of(ALICE, 0..2), &server(), Membership::Member, at(time));
        assert_eq!(updates(|| group.poll_action()).len(), expected);
        assert_eq!(activation_by(&mut alias, ALICE, time), expected);
    }
    _ = group.handle_request(
        &clients_of(ALICE, 1..3),
        &server(),
        Membership::Member,
        at(half_the_expiry),
    );
    assert_eq!(updates(|| group.poll_action()).len(), 2);
}

#[test]
fn no_expiry_moves_when_the_clock_is_set_back() {
    let mut alias = ControlledAlias::new(Service::Mcptt, value(DRIVER)).unwrap();
    activation_by(&mut alias, ALICE, 0);
    activation_by(&mut alias, BOB, 0);
    alias.handle_timeout(at(100));
    #[cfg(feature = "serde")]
    let mut alias: ControlledAlias = serde_json::from_value(serde_json::json!(alias)).unwrap();
    alias.handle_timeout(at(-5000));
    assert_eq!(alias.poll_timeout(), Some(at(MAX_EXPIRES.into())));

    let mut group = group();
    _ = group.handle_request(&clients_of(ALICE, 0..1), &server(), Membership::Member, at(0));
    #[cfg(feature = "serde")]
    let mut group: ControlledGroup = serde_json::from_value(serde_json::json!(group)).unwrap();
    group.handle_timeout(at(-5000));
    let end = Some(at(MAX_EXPIRES.into()));
    assert_eq!(
        (group.poll_timeout(), group.dynamic_data().members[0].clients[0].expires),
        (end, end)
    );
}
