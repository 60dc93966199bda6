//! A part that was sent as an MC part, and is not read as one, never passes for a missing part.

use mcptt_codec::procedure::Classified::*;
use mcptt_codec::procedure::PIDF_MEDIA_TYPE;
use mcptt_codec::*;

use crate::classifying::*;
use crate::markup::*;
use crate::requests::*;

/// A receiver may pass over such a part (RFC 5621, 8.4), so only its content can make it count.
fn optional(xml: &str) -> String {
    format!("text/xml\r\nContent-Disposition: render;handling=optional={xml}")
}

#[test]
fn an_optional_part_counts_if_it_holds_the_part_that_is_missing() {
    let (alice, one_client) = (about(ALICE), tuple_filter(&[GROUPS], RADIO));
    let lost = of_no_procedure(Rule::RequestEvent);
    assert_eq!(verdict(ENDING, &[&alice, &optional(&groups())]), lost);
    assert_eq!(verdict(ENDING, &[&alice, &optional(PLAIN)]), lost);
    assert_eq!(verdict(ENDING, &[&alice, &optional("<p:presence xmlns:p='a:b'/>")]), lost);
    assert_eq!(verdict(NOTIFY, &[&optional(&groups())]), lost);
    assert_eq!(verdict(SETTINGS, &[&with_client(RADIO), &optional(&settings())]), lost);
    assert_eq!(verdict(WATCHING, &[&alice, &optional(&one_client)]), lost);
    assert_eq!(verdict(LASTING, &[&optional(&alice), &groups()]), lost);
}

#[test]
fn an_optional_part_does_not_count_if_nothing_like_it_is_missing() {
    let (alice, one_client) = (about(ALICE), tuple_filter(&[GROUPS], RADIO));
    for copy in [groups(), settings(), alice.clone()] {
        let parts: [&str; 3] = [&alice, &groups(), &optional(&copy)];
        assert_eq!(verdict(LASTING, &parts), sound(PublishAffiliations), "{copy}");
    }
    let parts: [&str; 3] = [&alice, &one_client, &optional(&one_client)];
    assert_eq!(verdict(WATCHING, &parts), sound(SubscribeAffiliations));
    assert_eq!(verdict(NOTIFY, &[&optional(PLAIN)]), sound(NotMc));
}

#[test]
fn an_optional_part_may_quote_mc_xml() {
    let quoting = format!("<log>{}</log>", groups());
    assert_eq!(verdict(NOTIFY, &[&optional(&quoting)]), sound(NotMc));
    let required = format!("text/xml={quoting}");
    assert_eq!(verdict(NOTIFY, &[&required]), of_no_procedure(Rule::RequestEvent));
}

#[test]
fn a_required_part_of_another_type_may_be_the_filter_of_an_mc_subscribe() {
    let (alice, other) = (about(ALICE), "application/other-filter+xml=<a/>");
    assert_eq!(verdict(WATCHING, &[&alice, other]), of_no_procedure(Rule::RequestEvent));
    let one_client = tuple_filter(&[GROUPS], RADIO);
    assert_eq!(verdict(WATCHING, &[&alice, &one_client, other]), sound(SubscribeAffiliations));
    assert_eq!(verdict(WATCHING, &[other]), sound(NotMc));
}

#[test]
fn mc_content_outside_the_parts_fails_the_request() {
    let (method, headers, body) = request(ENDING, &[&about(ALICE)]);
    let rules_broken = |body: String| {
        let examined = Parser::lenient().examine_request(method, headers.clone(), body).unwrap();
        found(&examined.violations)
    };
    assert_eq!(rules_broken(format!("<a/>\r\n{body}<a/>")), []);
    for outside in [groups(), format!("Content-Type: {PIDF_MEDIA_TYPE}")] {
        for body in [format!("{outside}\r\n{body}"), format!("{body}{outside}")] {
            assert_eq!(rules_broken(body), [(Rule::RequestAccounted, Severity::Error)]);
        }
    }
}

#[test]
fn another_header_or_another_type_outside_the_parts_is_no_mc_content() {
    let (method, headers, body) = request(ENDING, &[&about(ALICE)]);
    let other_type = "Content-Type: text/plain; charset=utf-8; format=flowed".to_owned();
    for outside in [other_type, format!("Content-Name: {PIDF_MEDIA_TYPE}")] {
        let body = format!("{outside}\r\n{body}");
        assert!(Parser::lenient().parse_request(method, headers.clone(), body).is_ok());
    }
}
