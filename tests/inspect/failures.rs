//! Who failed, and why.

use serde_json::json;

use crate::exchange::{Exchange, RADIO, TABLET};
use crate::{inspect, objects};

const NONE: [&str; 0] = [];

#[test]
fn a_join_and_a_leave_are_no_failure() {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["yard"], "1").ok().notify(&["yard=affiliating"], "1").ok();
    exchange.notify(&["yard=affiliated"], "").ok();
    exchange.publish(&["dock"], "2").ok();
    exchange.notify(&["yard=deaffiliating", "dock=affiliated"], "2").ok();
    exchange.notify(&["dock=affiliated"], "").ok().wait(9);
    assert_eq!(exchange.failures(), NONE);
    assert_eq!(exchange.lines("note"), NONE);
}

#[test]
fn a_request_is_unanswered_after_four_seconds_and_gets_a_note_before() {
    let mut exchange = Exchange::new();
    exchange.publish(&["yard"], "1").answer("100 Trying").wait(3);
    assert_eq!(exchange.failures(), NONE);
    assert!(exchange.lines("note: ")[0].contains("no answer yet"));
    assert_eq!(
        exchange.wait(1).failures(),
        ["kim at client aaaaaaaa, yard: the PUBLISH was never answered (packet 1)"]
    );
}

#[test]
fn an_entry_stays_pending_after_four_seconds_and_gets_a_note_before() {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["yard"], "1").ok().notify(&["yard=affiliating"], "1").ok().wait(3);
    assert_eq!(exchange.failures(), NONE);
    assert!(exchange.lines("note: ")[0].contains("yard: stays affiliating"));
    assert_eq!(
        exchange.wait(1).failures(),
        ["kim at client aaaaaaaa, yard: stays affiliating (packet 7)"]
    );
}

#[test]
fn a_challenge_or_a_423_is_a_failure_only_if_it_is_not_met() {
    for status in
        ["401 Unauthorized", "407 Proxy Authentication Required", "423 Interval Too Brief"]
    {
        let mut exchange = Exchange::new();
        exchange.publish(&["yard"], "1").answer(status).wait(5);
        assert!(exchange.failures()[0].contains(status));
        assert_eq!(exchange.publish(&["yard"], "1").ok().wait(5).failures(), NONE);
    }
}

#[test]
fn what_the_network_takes_away_is_withdrawn() {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["yard", "dock"], "1").ok();
    exchange.notify(&["yard=affiliated", "dock=affiliated"], "1").ok();
    exchange.notify(&["yard=affiliated"], "").ok();
    assert_eq!(
        exchange.failures(),
        ["kim at client aaaaaaaa, dock: withdrawn by the network (packet 9)"]
    );
}

#[test]
fn a_notify_that_overtakes_the_200_or_is_older_than_the_publish_is_no_failure() {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["yard"], "1").ok().notify(&[], "").ok();
    exchange.notify(&["yard=affiliated"], "1").ok().wait(9);
    assert_eq!(exchange.failures(), NONE);
    let publish = exchange.messages.remove(5);
    exchange.messages.insert(9, publish);
    assert_eq!(exchange.failures(), NONE);
}

#[test]
fn each_client_and_each_service_is_followed_apart() {
    let mut exchange = Exchange::new();
    for (client, service, granted) in [
        (RADIO, "mcptt", "dock=affiliated"),
        (TABLET, "mcptt", "yard=affiliated"),
        (RADIO, "mcdata", "yard=affiliated"),
    ] {
        (exchange.client, exchange.service) = (client, service);
        exchange.subscribe().ok().publish(&["yard", "dock"], "1").ok().notify(&[granted], "1").ok();
    }
    let failures = exchange.wait(9).failures();
    let who: Vec<_> = failures.iter().map(|line| line.split(':').next().unwrap()).collect();
    assert_eq!(
        who,
        [
            "kim at client aaaaaaaa, yard",
            "kim at client bbbbbbbb, dock",
            "kim at client aaaaaaaa in MCData, dock"
        ]
    );
}

#[test]
fn a_refusal_has_its_warning_in_json_and_changes_no_other_output() {
    let mut exchange = Exchange::new();
    exchange.publish(&["yard"], "1").answer("404 Not Found\r\nWarning: 399 h \"141 user unknown\"");
    let (status, out, _) = inspect("--failures --json -", &exchange.capture());
    let expected = json!({
        "failure": "refused", "service": "mcptt", "user": "sip:kim@example.org", "client": RADIO,
        "groups": ["sip:yard@example.org"], "packet": 1, "method": "publish", "status": 404,
        "warning": {"code": 141, "text": "user unknown"},
        "message": "the PUBLISH was refused with 404 Not Found (141 user unknown)",
    });
    assert_eq!((status, objects(&out)), (1, vec![expected]));
    let (status, out, _) = inspect("--json -", &exchange.capture());
    assert_eq!((status, objects(&out).len()), (0, 1));
}

#[test]
fn a_call_or_a_message_cannot_fail() {
    let mut exchange = Exchange::subscribed();
    exchange.request("INVITE", "Expires: 9", &[]).answer("486 Busy Here");
    exchange.request("MESSAGE", "Expires: 9", &[]).wait(9);
    assert_eq!(exchange.failures(), NONE);
}

/// The client has asked for `yard`, and has it.
fn affiliated() -> Exchange {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["yard"], "1").ok().notify(&["yard=affiliated"], "1").ok();
    exchange
}

#[test]
fn what_is_made_good_is_a_note() {
    let mut exchange = affiliated();
    exchange.notify(&[], "").ok().wait(9);
    assert_eq!(exchange.failures().len(), 1);
    exchange.publish(&["yard"], "2").answer("503 Busy").wait(9).publish(&["yard"], "3").wait(70);
    assert_eq!(exchange.failures().len(), 2);
    exchange.publish(&["yard"], "4").ok().notify(&["yard=affiliated"], "4").ok().wait(9);
    assert_eq!(exchange.failures(), NONE);
    let notes = exchange.lines("note: ");
    assert!(
        notes.len() == 2 && notes.iter().all(|note| note.ends_with("no harm has lasted")),
        "{notes:?}"
    );
}

#[test]
fn a_refusal_lasts_until_the_user_asks_for_something_else_and_gets_it() {
    let mut exchange = affiliated();
    exchange.publish(&["yard", "dock"], "2").answer("403 No").notify(&["yard=affiliated"], "").ok();
    assert_eq!(
        exchange.wait(9).failures(),
        ["kim at client aaaaaaaa, dock: the PUBLISH was refused with 403 No (packet 9)"]
    );
    exchange.publish(&["yard"], "3").ok().notify(&["yard=affiliated"], "3").ok().wait(9);
    assert_eq!(exchange.failures(), NONE);
}

#[test]
fn a_publish_whose_answer_is_lost_is_no_failure_if_a_notify_shows_it() {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["yard"], "1").notify(&["yard=affiliated"], "").ok().wait(9);
    assert_eq!(exchange.failures(), NONE);
}

#[test]
fn a_leave_is_ignored_if_the_next_notify_lists_the_group_but_not_if_it_comes_back_later() {
    let mut exchange = affiliated();
    exchange.publish(&[], "2").ok().notify(&["yard=affiliated"], "").ok();
    assert_eq!(exchange.failures(), NONE);
    assert!(exchange.wait(9).failures()[0].contains("yard: the leave was accepted"));
    exchange.notify(&[], "").ok().notify(&["yard=affiliated"], "").ok().wait(9);
    assert_eq!(exchange.failures(), NONE);
}

#[test]
fn a_subscription_that_is_pending_at_first_is_no_failure_and_its_body_is_not_believed() {
    let mut exchange = affiliated();
    let empty = exchange.list(&[], "");
    exchange.request("NOTIFY", "Subscription-State: pending", &[empty]).ok().wait(9);
    assert_eq!(exchange.failures(), ["kim, all groups: the subscription stays pending (packet 9)"]);
    assert_eq!(exchange.notify(&["yard=affiliated"], "").ok().failures(), NONE);
}

#[test]
fn a_request_that_nothing_marks_as_mc_cannot_fail() {
    for (header, count) in [("t: <sip:a@b>", 0), ("t: <sip:a@b>\r\nm: <sip:a@b>;+g.3gpp.MCData", 1)]
    {
        let mut exchange = Exchange::new();
        exchange.request("SUBSCRIBE", header, &[]).answer("403 No");
        let (status, out, _) = inspect("--failures --json -", &exchange.capture());
        assert_eq!((status, objects(&out).len()), (count, count as usize));
    }
}

#[test]
fn a_refused_register_is_made_good_by_a_publish_that_is_accepted() {
    let mut exchange = Exchange::new();
    let token = "<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params><mcptt-access-token type='Normal'>\
                 <mcpttString>a.b</mcpttString></mcptt-access-token></mcptt-Params></mcpttinfo>";
    let info = ("vnd.3gpp.mcptt-info+xml".to_owned(), token.to_owned());
    exchange.request("REGISTER", "Expires: 600", &[info]).answer("403 No");
    assert!(exchange.failures()[0].contains("the REGISTER was refused"));
    assert_eq!(exchange.publish(&["yard"], "1").ok().failures(), NONE);
}

#[test]
fn a_live_capture_shows_a_failure_once_and_before_it_ends() {
    let mut exchange = Exchange::new();
    exchange.publish(&["yard"], "1").answer("403 No");
    let lines = crate::stories::lines_live("--failures", &exchange.capture());
    assert!(lines.len() == 1 && lines[0].starts_with("failure: kim"), "{lines:?}");
}

#[test]
fn a_request_uri_without_a_scheme_is_blamed_and_not_the_entity() {
    let mut exchange = Exchange::new();
    let log = exchange.publish(&["yard"], "1").log().replace("URI>sip:kim", "URI>xxxxkim");
    let (status, out, _) = inspect("-", log.as_bytes());
    assert!(
        status == 1
            && out.contains("`mcptt-request-uri` is `xxxxkim@example.org`, which is no URI"),
        "{out}"
    );
    assert!(!out.contains("`entity` is"), "{out}");
}

#[test]
fn in_a_log_without_responses_nothing_is_unanswered() {
    let mut exchange = Exchange::new();
    exchange.publish(&["yard"], "1").subscribe();
    assert_eq!(
        inspect("--failures -", exchange.log().as_bytes()),
        (0, String::new(), String::new())
    );
    let (status, out, _) = inspect("--failures -", exchange.ok().log().as_bytes());
    assert!(status == 1 && out.contains("the PUBLISH was never answered (line 2)"), "{out}");
}

#[test]
fn a_dialog_that_has_to_be_forgotten_is_reported() {
    let groups: Vec<String> = (0..700).map(|number| format!("g{number}=affiliated")).collect();
    let groups: Vec<&str> = groups.iter().map(String::as_str).collect();
    let mut exchange = Exchange::new();
    for number in 0..1700 {
        exchange.user = format!("u{number}@example.org");
        exchange.notify(&groups, "").ok();
    }
    let warnings = exchange.lines("warning: ");
    assert!(warnings.len() == 1 && warnings[0].contains("forgotten"), "{warnings:?}");
}

#[test]
fn a_register_logs_off_by_a_contact_of_either_name() {
    for name in ["Contact", "m"] {
        let mut exchange = Exchange::subscribed();
        exchange.publish(&["yard"], "1").ok().notify(&["yard"], "1").ok();
        exchange
            .request(
                "REGISTER",
                &format!("To: <sip:kim@example.org>\r\n{name}: <sip:kim@192.0.2.7>;expires=0"),
                &[],
            )
            .ok();
        assert_eq!(exchange.notify(&[], "").ok().failures(), NONE, "{name}");
    }
}

#[test]
fn what_was_not_read_is_never_passed() {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["yard"], "1").answer("403 Forbidden").wait(9);
    let log = exchange.log();
    let status_of = |log: &str| inspect("--failures -", log.as_bytes()).0;
    assert_eq!(status_of(&log.replace("SIP/2.0 403 ", "SIP/2.0\u{A0}403\u{A0}")), 1);
    assert_eq!(status_of(&format!("<?xml version='1.0'?><log><![CDATA[\n{log}]]></log>")), 1);
    assert_eq!(status_of(&log.replace("SIP/2.0 403 ", "SIP/2.0\t403\t")), 2);

    let encrypted = "sip:QUJD;iv=REVG;key-id=IAAAAQ==;alg=128-aes-gcm@example.org";
    for (good, unread) in [("sip:yard@example.org", encrypted), (":affiliation", ":afiliation")] {
        let mut exchange = Exchange::subscribed();
        let (media_type, xml) = exchange.list(&["yard=affiliated"], "");
        exchange
            .request(
                "NOTIFY",
                "Subscription-State: active",
                &[(media_type, xml.replace(good, unread))],
            )
            .ok();
        let (status, _, error) = inspect("--failures -", &exchange.capture());
        assert!(status == 2 && error.contains("1 message could not be judged"), "{error}");
    }
}

#[test]
fn a_dispatchers_failure_is_not_made_good_by_the_users_own_request() {
    let mut exchange = Exchange::subscribed();
    let list = [exchange.list(&["yard"], "1")];
    for (sender, status) in [("desk", "403 Forbidden"), ("kim", "200 OK")] {
        exchange
            .request(
                "PUBLISH",
                &format!("Expires: 4294967295\r\nFrom: <sip:{sender}@example.org>"),
                &list,
            )
            .answer(status);
    }
    assert_eq!(
        exchange.failures(),
        [
            "kim at client aaaaaaaa, yard, asked by desk: the PUBLISH was refused with 403 Forbidden (packet 5)"
        ]
    );
}

#[test]
fn a_leave_that_is_ignored_is_found_after_many_other_groups_and_clients() {
    let mut exchange = Exchange::subscribed();
    for number in 0..200 {
        exchange.publish(&[&format!("g{number}")], &number.to_string()).ok();
    }
    exchange.notify(&["g198=affiliated", "g199=affiliated"], "199").ok();
    assert!(
        matches!(&exchange.failures()[..], [only] if only.contains("g198: the leave was accepted"))
    );
}
