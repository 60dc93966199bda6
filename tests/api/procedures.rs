//! The bodies, header values and small decisions of the procedures.

#![expect(deprecated, reason = "what was released keeps working")]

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
    assert_eq!((request.content_type, B::KIND.media_type()), (media_type, media_type));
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
    let requests = [activate_aliases, take_over_aliases, deactivate_aliases]
        .map(|procedure| procedure(Service::Mcptt, &value(ALICE), &value(RADIO), [value(DRIVER)]));
    for (request, (expires, take_over)) in
        requests.iter().zip([(MAX_EXPIRES, false), (MAX_EXPIRES, true), (0, false)])
    {
        assert_publish(request, "presence", expires);
        assert_eq!(
            (&request.body.aliases[..], request.body.take_over),
            (&[Alias::new(value(DRIVER))][..], take_over)
        );
    }
    assert_ne!(requests[0].body.publish_id, requests[1].body.publish_id);
}

#[test]
fn another_service_changes_the_namespace_and_the_icsi() {
    for service in [Service::Mcdata, Service::Mcvideo] {
        let request = activate_aliases(service, &value(ALICE), &value(RADIO), []);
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
    let headers = |subscription| lines(subscribe(Service::Mcptt, Package::Presence, subscription));
    let (event, accept) = ("Event: presence", "Accept: application/pidf+xml");
    assert_eq!(headers(Subscription::Start), [event, "Expires: 4294967295", PREFERRED, accept]);
    assert_eq!(headers(Subscription::Fetch), [event, "Expires: 0", PREFERRED, accept]);
    assert_eq!(headers(Subscription::Refresh), [event, "Expires: 4294967295", accept]);
    assert_eq!(headers(Subscription::End), [event, "Expires: 0", accept]);
    let settings = subscribe(Service::Mcptt, Package::Settings, Subscription::Start);
    assert_eq!(
        (settings.event, settings.accept),
        ("poc-settings", Some("application/poc-settings+xml"))
    );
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
    let notify = notify_settings(request.body.clone());
    assert_eq!(
        (lines(notify.headers), notify.body),
        (vec!["Event: poc-settings".to_owned()], request.body)
    );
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
        [ALICE, BOB].map(|served| decide_settings_subscribe(&value(ALICE), &value(served)).status),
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
