//! Responses, both ways.

use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;

fn read(headers: &[(&str, &str)]) -> ReceivedResponse {
    Parser::lenient().parse_response(403, headers.iter().copied(), "").unwrap()
}

fn read_back(sent: &ResponseMessage) -> ReceivedResponse {
    Parser::strict().parse_response(sent.status(), sent.headers(), sent.body()).unwrap()
}

#[test]
fn all_that_is_written_is_read_back() {
    let warning = Warning::mc(120, r#"a "quoted", \ text; équipe"#).unwrap();
    let mut sent =
        ResponseMessage::new(200, "OK").unwrap().with_warning(warning).with_entity_tag(value("e1"));
    (sent.expires, sent.min_expires, sent.retry_after) = (Some(MAX_EXPIRES), Some(7), Some(30));
    for &service in Service::ALL {
        let sent = sent
            .clone()
            .with_multiple_devices(service)
            .with_warning_agent("[2001:db8::1]:5060")
            .unwrap();
        let received = read_back(&sent);
        assert_eq!(
            (received.expires, received.min_expires, received.retry_after),
            (Some(MAX_EXPIRES), Some(7), Some(30))
        );
        assert_eq!((&received.warnings, &received.entity_tag), (&sent.warnings, &sent.entity_tag));
        assert_eq!(received.warnings[0].agent(), "[2001:db8::1]:5060");
        assert_eq!(received.multiple_devices(), Some(true));
        assert!(received.is_success() && received.violations.is_empty());
    }
}

#[test]
fn a_decision_becomes_a_whole_response() {
    let unknown = read_back(&decide_settings_publish(SettingsCheck::NotBound).into());
    assert_eq!((unknown.status, unknown.mc_warning().unwrap().mc_code()), (404, Some(141)));
    assert_eq!(read_back(&decide_expires(None).into()).min_expires, Some(MAX_EXPIRES));
    assert_eq!(decide_settings_subscribe(&value(ALICE), &value(ALICE), Some(60)).expires, Some(60));

    let error = Parser::lenient().parse_request(
        "PUBLISH",
        [("Event", "poc-settings"), ("c", "text/plain")],
        "x",
    );
    assert!(
        ResponseMessage::from(error.unwrap_err().response())
            .headers()
            .any(|(name, _)| name == "Accept")
    );
}

#[test]
fn warnings_are_read_as_peers_write_them() {
    let response = read(&[
        (
            "warning",
            r#"301 proxy.example.org "141 is no MC code here", 399 a.example.org "plain, with a comma""#,
        ),
        ("Warning", "399 b.example.org:5060\r\n \t\"120 user is not\r\n  \\\"affiliated\\\"\""),
        ("Warning", r#"399 "164 no agent""#),
        ("Warning", "399 c.example.org 201 no quotes, at all"),
        ("Warning", r#"399 d "1234 is too long a code""#),
    ]);
    let found: Vec<_> = response
        .warnings
        .iter()
        .map(|warning| (warning.warn_code(), warning.mc_code(), warning.text()))
        .collect();
    assert_eq!(
        found,
        [
            (301, None, "141 is no MC code here"),
            (399, None, "plain, with a comma"),
            (399, Some(120), r#"user is not "affiliated""#),
            (399, Some(164), "no agent"),
            (399, Some(201), "no quotes, at all"),
            (399, None, "1234 is too long a code"),
        ]
    );
    assert_eq!(response.mc_warning().unwrap().mc_code(), Some(120));
    assert!(response.violations.is_empty());
}

#[test]
fn retry_after_may_have_a_comment_and_parameters() {
    for text in ["120", " 120 (in a meeting; back at 5)", "120;duration=3600", "120(x);duration=1"]
    {
        assert_eq!(read(&[("Retry-After", text)]).retry_after, Some(120), "{text}");
    }
    assert_eq!(
        read(&[("Expires", "99999999999"), ("expires", "4294967295")]).expires,
        Some(MAX_EXPIRES)
    );
}

pub fn check_unreadable_headers() -> Rule {
    for headers in [
        &[("Retry-After", "Fri, 31 Dec 1999 23:59:59 GMT")][..],
        &[("Expires", "1"), ("Expires", "2")],
        &[("Min-Expires", "-1")],
        &[("SIP-ETag", "e1, e2")],
        &[("Warning", "sorry")],
        &[("Warning", r#"399 host "never closed"#)],
    ] {
        let mut response = read(headers);
        assert_eq!(
            found(&response.violations),
            [(Rule::ResponseHeaders, Severity::Warning)],
            "{headers:?}"
        );
        response.violations = Violations::default();
        assert_eq!(response, ReceivedResponse::new(403));
    }
    Rule::ResponseHeaders
}

#[test]
fn no_text_ends_a_header_or_starts_another() {
    for text in ["a\r\nEvent: x", "a\nb", "a\0", "a\u{85}"] {
        assert!(Warning::new(text).is_err() && Warning::mc(141, text).is_err());
        assert!(Warning::new("x").unwrap().with_agent(text).is_err());
        assert!(ResponseMessage::new(200, text).is_err() && text.parse::<EntityTag>().is_err());

        let mut decided = decide_expires(Some(0));
        (decided.reason, decided.warning_text) = (text, Some(text));
        let sent = ResponseMessage::from(decided);
        assert!(!sent.reason().contains(char::is_control));
        assert!(sent.headers().all(|(_, value)| !value.contains(char::is_control)));

        let passed_on =
            read(&[("Warning", &format!("399 host \"{text}\""))]).warnings[0].to_string();
        assert!(!passed_on.contains(char::is_control));
    }
    assert!(Warning::new("x").unwrap().with_agent("a \"b\", 399 c").is_err());
    assert!(Warning::mc(99, "x").is_err() && ResponseMessage::new(700, "x").is_err());
}

#[test]
fn a_bad_body_does_not_hide_the_status() {
    let headers = [("SIP-ETag", "e1"), ("c", INFO_TYPE)];
    for (body, code) in [
        ("<mcpttinfo".to_owned(), ErrorCode::Truncated),
        (" ".repeat(1 << 20) + "x", ErrorCode::Limit),
    ] {
        let error = Parser::lenient().parse_response(200, headers, body).unwrap_err();
        assert_eq!(error.refusal().unwrap().code(), code);
        assert_eq!(error.without_body().entity_tag, Some(value("e1")));
    }
    let page =
        Parser::lenient().parse_response(503, [("Content-Type", "text/html")], "<p>busy").unwrap();
    assert_eq!((page.parts.len(), page.multiple_devices()), (1, None));
}

#[cfg(feature = "protection")]
#[test]
fn a_response_is_protected_as_a_request_is() {
    let key = crate::support::protection::key();
    let clear = ResponseMessage::from(decide_expires(Some(0)))
        .with_part(Part::new(INFO_TYPE, crate::requests::about(ALICE)).unwrap());
    let parser = Parser::lenient().decrypting(&key);
    let read = |sent: &ResponseMessage| parser.parse_response(200, sent.headers(), sent.body());

    let sent = clear.clone().signed(&key).encrypted(&key).unwrap();
    assert!(!String::from_utf8_lossy(sent.body()).contains("alice"));
    let received = read(&sent).unwrap();
    assert_eq!(received.info.unwrap().request_uri.unwrap().value().unwrap().as_str(), ALICE);
    assert!(matches!(received.integrity, Integrity::Signed { .. }));

    let rule_of = |sent: &ResponseMessage| {
        read(sent).unwrap_err().violations().errors().next().unwrap().rule()
    };
    assert_eq!(rule_of(&clear.clone().signed(&key)), Rule::RequestDecrypted);
    assert_eq!(rule_of(&clear.encrypted(&key).unwrap()), Rule::RequestSigned);
    assert!(read(&decide_expires(None).into()).is_ok());
}

#[test]
fn only_a_2xx_is_a_success() {
    let successes = [199, 200, 299, 300].map(|status| ReceivedResponse::new(status).is_success());
    assert_eq!(successes, [false, true, true, false]);
}

#[test]
fn a_response_has_the_warnings_of_its_body_and_none_of_the_checks_of_a_requests_headers() {
    let misspelt = info(&uri_parameter("caling-user-id", BOB));
    let headers = [("Content-Type", INFO_TYPE), ("To", "<sip:a@b>"), ("To", "<sip:a@b>;tag=1")];
    let response = Parser::lenient().parse_response(200, headers, misspelt).unwrap();
    assert_eq!(found(&response.violations), [(Rule::InfoParameters, Severity::Warning)]);
}
