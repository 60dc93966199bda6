//! What changed between two NOTIFYs, and the refresh that one calls for.

use mcptt_codec::body::*;
use mcptt_codec::procedure::{AffiliationState as State, AliasState, Change, MAX_EXPIRES};
use mcptt_codec::*;

use crate::markup::*;

fn steps<Id, S: Copy>(changes: Vec<Change<Id, S>>, name: fn(&Id) -> &str) -> Vec<(String, S, S)> {
    changes.iter().map(|change| (name(&change.id).to_owned(), change.before, change.now)).collect()
}

fn groups(list: &[(&str, AffiliationStatus)]) -> UserAffiliation {
    let groups = list.iter().map(|(id, status)| {
        Group::new(value(id)).with_status(status.clone()).with_expires(expiry())
    });
    UserAffiliation::new(value(ALICE))
        .with_service(Service::Mcdata)
        .with_client(groups.fold(Client::new(value(RADIO)), Client::with_group))
}

#[test]
fn groups_change_and_are_refreshed() {
    use AffiliationStatus::*;
    let (before, now) = (
        groups(&[("g:1", Affiliated), ("g:2", Affiliated), ("g:3", Affiliated)]),
        groups(&[("g:4", Affiliating), ("G:2", Affiliated), ("g:3", Deaffiliating)]),
    );
    let expected = [
        ("g:4", State::NotAffiliated, State::Affiliating),
        ("g:3", State::Affiliated, State::Deaffiliating),
        ("g:1", State::Affiliated, State::NotAffiliated),
    ];
    assert_eq!(
        steps(now.changes_since(&before), |(_, group)| group.as_str()),
        expected.map(|(id, before, now)| (id.to_owned(), before, now))
    );
    let radio = value(RADIO);
    assert_eq!(
        ["g:1", "g:2"].map(|group| now.state_of(&radio, &value(group))),
        [State::NotAffiliated, State::Affiliated]
    );

    let refresh = now.refresh(&radio).unwrap();
    assert_eq!(
        refresh.body.clients[0].groups[..],
        [Group::new(value("g:4")), Group::new(value("g:2"))]
    );
    assert_eq!(
        (refresh.body.service, refresh.headers.expires, now.earliest_expiry(&radio)),
        (Service::Mcdata, Some(MAX_EXPIRES), Some(expiry()))
    );
    assert!(now.refresh(&ClientId::fresh()).is_none());
}

#[test]
fn an_alias_that_another_holds_is_not_refreshed() {
    let none = UserAliases::new(value(ALICE), value(RADIO));
    let held = none
        .clone()
        .with_alias(Alias::new(value(DRIVER)).with_status(ActivationStatus::TakeOverPossible))
        .with_take_over();
    assert_eq!(
        steps(held.changes_since(&none), AliasId::as_str),
        [(DRIVER.to_owned(), AliasState::NotActivated, AliasState::TakeOverPossible)]
    );
    assert!(held.refresh(&value(RADIO)).is_none());
    let refresh = held
        .with_alias(Alias::new(value("a:1")).with_status(ActivationStatus::Activated))
        .refresh(&value(RADIO))
        .unwrap()
        .body;
    assert_eq!((&refresh.aliases[..], refresh.take_over), (&[Alias::new(value("a:1"))][..], false));
}

#[test]
fn members_and_holders_come_and_go() {
    let member = |id| Member::new(value(id)).with_client(ClientId::fresh());
    let group = GroupDynamicData::new(value(FIRE));
    let (before, now) = (
        group.clone().with_member(member(ALICE)),
        group.with_member(member(BOB)).with_member(Member::new(value(ALICE))),
    );
    let (came, left) = (
        (BOB.to_owned(), State::NotAffiliated, State::Affiliated),
        (ALICE.to_owned(), State::Affiliated, State::NotAffiliated),
    );
    assert_eq!(steps(now.changes_since(&before), UserId::as_str), [came, left.clone()]);
    let ended = GroupMembership::new(value(FIRE));
    assert_eq!(
        steps(ended.changes_since(&ended.clone().with_member(member(ALICE))), UserId::as_str),
        [left]
    );
    let changes = AliasStatus::new(value(DRIVER))
        .changes_since(&AliasStatus::for_user(value(DRIVER), value(BOB)));
    assert_eq!(
        steps(changes, UserId::as_str),
        [(BOB.to_owned(), AliasState::Unstated, AliasState::NotActivated)]
    );
}

#[test]
fn a_long_client_id_is_not_copied_for_each_change() {
    let groups = (0..2000).map(|number| Group::new(value(&format!("g:{number}"))));
    let client = groups.fold(Client::new(value(&"C".repeat(100_000))), Client::with_group);
    let before = UserAffiliation::new(value(ALICE));
    let now = before.clone().with_client(client);
    let heap = allocation_counter::measure(|| assert_eq!(now.changes_since(&before).len(), 2000));
    assert!(heap.bytes_total < 4 << 20, "{heap:?}");
}

#[test]
fn a_status_that_means_ended_is_as_if_the_entry_were_not_listed() {
    let (radio, fire) = (value(RADIO), value(FIRE));
    let groups = |word: &str| {
        let entry = format!("<pi:affiliation group='{}' status='{word}'/>", FIRE);
        UserAffiliation::parse(status(&entry)).unwrap()
    };
    let aliases = |word: &str| {
        let entry = format!("<fa:functionalAlias functionalAliasID='sip:a@b' status='{word}'/>");
        UserAliases::parse(status(&entry)).unwrap()
    };
    for word in [
        "not-affiliated",
        "NotAffiliated",
        "noaffiliated",
        "de-affiliated",
        "not-activated",
        "DEACTIVATED",
    ] {
        assert_eq!(groups(word).changes_since(&groups("affiliated"))[0].now, State::NotAffiliated);
        assert_eq!(
            aliases(word).changes_since(&aliases("activated"))[0].now,
            AliasState::NotActivated
        );
        // A refresh that listed it would ask for it again.
        assert!(groups(word).refresh(&radio).is_none() && aliases(word).refresh(&radio).is_none());
    }
    assert_eq!(groups("suspended").state_of(&radio, &fire), State::Unstated);
}
