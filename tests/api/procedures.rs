//! The bodies, header values and small decisions of the procedures.

use chrono::TimeDelta;
use mcptt_codec::body::*;
use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;

const PREFERRED: &str = "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt";

fn lines(headers: Headers) -> Vec<String> {
    headers.iter().map(|(name, value)| format!("{name}: {value}")).collect()
}

/// Checks the headers, and that a strict server finds nothing to say of the body.
fn assert_publish<B: Body>(request: &Request<B>, event: &str, expires: u32) {
    assert_eq!(
        lines(request.headers),
        [&format!("Event: {event}"), &format!("Expires: {expires}"), PREFERRED]
    );
    let media_type =
        if event == "presence" { "application/pidf+xml" } else { "application/poc-settings+xml" };
    assert_eq!(B::KIND.media_type(), media_type);
    let read = Parser::strict().parse_body::<B>(request.body.to_xml(), Method::Publish).unwrap();
    assert_eq!((&read.body, &read.warnings[..]), (&request.body, &[][..]));
}

#[test]
fn an_affiliation_publish_expires_only_when_no_group_is_left() {
    let publish = |groups: &[&str]| {
        publish_affiliations(
            Service::Mcptt,
            &value(ALICE),
            &value(RADIO),
            groups.iter().map(|id| value(id)),
        )
    };
    let request = publish(&[FIRE, FIRE]);
    assert_publish(&request, "presence", 4_294_967_295);
    assert_eq!(request.body.clients[0].groups[..], [Group::new(value(FIRE))]);
    assert_publish(&publish(&[]), "presence", 0);

    let notify = UserAffiliation::new(value(ALICE))
        .with_publish_id(request.body.publish_id.clone().unwrap());
    assert!(notify.answers(&request.body) && !notify.answers(&publish(&[FIRE]).body));
}

#[test]
fn aliases_are_activated_taken_over_and_deactivated() {
    let requests = [set_aliases, take_over_aliases]
        .map(|procedure| procedure(Service::Mcptt, &value(ALICE), &value(RADIO), [value(DRIVER)]));
    for (request, (expires, take_over)) in
        requests.iter().zip([(MAX_EXPIRES, false), (MAX_EXPIRES, true)])
    {
        assert_publish(request, "presence", expires);
        assert_eq!(
            (&request.body.aliases[..], request.body.take_over),
            (&[Alias::new(value(DRIVER))][..], take_over)
        );
    }
    assert_ne!(requests[0].body.publish_id, requests[1].body.publish_id);
    assert_publish(&set_aliases(Service::Mcptt, &value(ALICE), &value(RADIO), []), "presence", 0);
}

#[test]
fn another_service_changes_the_namespace_and_the_icsi() {
    for service in [Service::Mcdata, Service::Mcvideo] {
        let request = set_aliases(service, &value(ALICE), &value(RADIO), []);
        assert_eq!(
            request.headers.preferred_service.unwrap(),
            format!("urn:urn-7:3gpp-service.ims.icsi.{service}")
        );
        assert_eq!(request.body.service, service);
    }
}

#[test]
fn manual_deactivation_is_suppressed_only_by_location_and_profile_together() {
    let suppressed = [AliasActivation::ByUser, AliasActivation::ByLocation]
        .map(|cause| [false, true].map(|forbids| cause.suppresses_manual_deactivation(forbids)));
    assert_eq!(suppressed, [[false, false], [false, true]]);
}

#[test]
fn subscriptions_have_their_headers() {
    let of_topic = |topic, subscription| -> Vec<String> {
        let message = subscribe_to(Service::Mcptt, &topic, subscription).unwrap();
        let own = message.headers().filter(|(name, _)| *name != "Content-Type");
        own.map(|(name, value)| format!("{name}: {value}")).collect()
    };
    let headers = |subscription| of_topic(Topic::Aliases(value(ALICE)), subscription);
    let (event, accept) = ("Event: presence", "Accept: application/pidf+xml");
    assert_eq!(headers(Subscription::Start), [event, "Expires: 4294967295", PREFERRED, accept]);
    assert_eq!(headers(Subscription::Fetch), [event, "Expires: 0", PREFERRED, accept]);
    assert_eq!(headers(Subscription::Refresh), [event, "Expires: 4294967295", accept]);
    assert_eq!(headers(Subscription::End), [event, "Expires: 0", accept]);
    assert_eq!(
        of_topic(Topic::Settings(value(ALICE)), Subscription::End),
        ["Event: poc-settings", "Expires: 0", "Accept: application/poc-settings+xml"]
    );
}

#[test]
fn the_body_for_one_user_shows_no_other() {
    let (alice, bob): (UserId, UserId) = (value(ALICE), value("sip:bob@example.org"));
    let member = |user: &UserId| Member::new(user.clone()).with_client(value::<ClientId>(RADIO));
    let data =
        GroupDynamicData::new(value(FIRE)).with_member(member(&alice)).with_member(member(&bob));
    assert_eq!(data.membership_of(&bob).member, Some(member(&bob)));
    assert_eq!(data.membership_of(&value("sip:eve@example.org")).member, None);

    let mut status = AliasStatus::new(value(DRIVER));
    status.holders = [&alice, &bob].map(|user| Holder::new(user.clone())).into_iter().collect();
    let of_bob = status.status_of(&bob);
    assert_eq!((&of_bob.holders[..], &of_bob.tuple_id), (&status.holders[1..], bob.as_ref()));
}

#[test]
fn a_long_list_finds_each_entry_after_one_is_removed() {
    let mut groups: Entries<Group> =
        ('a'..='t').map(|name| Group::new(value(&format!("sip:{name}@b")))).collect();
    assert!(groups.remove(&value("sip:c@b")).is_some() && !groups.contains(&value("sip:c@b")));
    assert!(groups.iter().all(|group| groups.get(&group.id) == Some(group)));
}

#[test]
fn a_notify_tells_each_state_and_the_earliest_expiry_of_what_is_wanted() {
    let statuses = ["deactivating", "take-over-possible", "activated", "activating"];
    let mut notify =
        UserAliases::new(value(ALICE), value(RADIO)).with_alias(value::<AliasId>("bare"));
    assert_eq!(notify.earliest_expiry(), None);
    for (status, hours) in statuses.iter().zip(0..) {
        let alias = Alias::new(value(status)).with_status(value(status));
        notify.aliases.insert(alias.with_expires(expiry() + TimeDelta::hours(hours)));
    }
    assert_eq!(statuses.map(|id| notify.state_of(&value(id)).as_str()), statuses);
    assert_eq!(notify.state_of(&value("bare")), AliasState::Unstated);
    assert_eq!(notify.state_of(&value(DRIVER)), AliasState::NotActivated);
    assert_eq!(notify.earliest_expiry(), Some(expiry() + TimeDelta::hours(2)));
}

#[test]
fn a_notify_answers_a_publish_only_by_an_equal_id() {
    let without = UserAliases::new(value(ALICE), value(RADIO));
    let with = |id: &str| without.clone().with_publish_id(value(id));
    assert!(with("a").answers(&with("a")));
    assert!(
        !with("a").answers(&with("A"))
            && !with("").answers(&with(""))
            && !without.answers(&without)
    );
}

#[test]
fn settings_are_published_removed_and_notified() {
    let radio = ClientSettings::new(value(RADIO), Profile::new(SettingsNamespace::Mcptt, 3))
        .with_answer_mode(AnswerMode::Manual);
    let request = publish_settings(Service::Mcptt, radio.clone());
    assert_publish(&request, "poc-settings", MAX_EXPIRES);
    assert_eq!(request.body.clients.get(&radio.id), Some(&radio));
    assert_publish(&remove_settings(Service::Mcptt, radio), "poc-settings", 0);
    assert_eq!(notify(&request.body).headers().next(), Some(("Event", "poc-settings")));
}

#[test]
fn settings_requests_are_refused_with_their_warning_texts() {
    for (check, status, text) in [
        (SettingsCheck::NotDecrypted, 403, Some("140 unable to decrypt XML content")),
        (SettingsCheck::NotAuthorised, 403, Some("101 service authorisation failed")),
        (SettingsCheck::NotBound, 404, Some("141 user unknown to the participating function")),
        (SettingsCheck::Passed, 200, None),
    ] {
        let response = decide_settings_publish(check);
        assert_eq!(
            (response.status, response.warning_text, response.is_success()),
            (status, text, status == 200)
        );
    }
    assert_eq!(
        [ALICE, BOB]
            .map(|served| decide_settings_subscribe(&value(ALICE), &value(served), None).status),
        [200, 403]
    );
}

#[test]
fn the_active_profile_is_the_selected_the_pre_selected_or_the_only_one() {
    assert_eq!(active_profile(Some(1), Some(2), &[3]), Some(1));
    assert_eq!(active_profile(None, Some(2), &[3]), Some(2));
    assert_eq!(active_profile(None, None, &[3]), Some(3));
    assert_eq!(
        (active_profile(None, None, &[3, 4]), active_profile(None, None, &[])),
        (None, None)
    );
}
