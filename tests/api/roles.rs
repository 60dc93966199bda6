//! A receiver that names its role, and sound requests that look doubtful.

use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;
use crate::requests::*;

const PREFERRED: &str = "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt";
pub const ASSERTED: &str = "P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt";

pub fn as_role(role: Role) -> Parser {
    Parser::lenient().role(role)
}

pub fn empty_list(tuple_id: &str) -> String {
    presence(&format!("<tuple id='{tuple_id}'><status/></tuple><pi:p-id>1</pi:p-id>"))
}

pub fn check_misfit() -> Rule {
    let error =
        receive_with(as_role(Role::Client), LASTING, &[&about(ALICE), &groups()]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "9A.2.2/role at Event: a client never receives a per-user PUBLISH; expected it at a participating function"
    );
    error.violations()[0].rule()
}

#[test]
fn a_dispatcher_empties_the_list_of_a_client_with_any_id() {
    for client in ["sip:radio@example.org", "tel:+15550100", "radio-7", RADIO] {
        let parts = [called_by(ALICE, BOB), empty_list(client)];
        let parts = [parts[0].as_str(), &parts[1]];
        for (parser, head) in [
            (as_role(Role::Participating), format!("{ENDING}|{ASSERTED}")),
            (as_role(Role::Participating), ENDING.to_owned()),
            (Parser::lenient(), format!("{ENDING}|{PREFERRED}")),
        ] {
            let request = receive_with(parser, &head, &parts).unwrap().request;
            assert!(matches!(request, Incoming::LeaveAllGroups(_)), "{client} {head} {request:?}");
        }
    }
}

#[test]
fn a_dispatcher_watches_a_client_with_a_sip_uri() {
    let client = "sip:radio@example.org";
    let one_client = filter(&format!("<include>//p:presence/p:tuple[@id='{client}']</include>"));
    let received = receive_with(
        as_role(Role::Participating),
        WATCHING,
        &[&called_by(ALICE, BOB), &one_client],
    );
    let topic = Topic::ClientAffiliations(value(ALICE), value(client));
    assert_eq!(received.unwrap().request, Incoming::Subscribe(topic));
}

#[test]
fn an_asserted_service_leaves_the_sender_to_the_role() {
    let parts = [called_by(ALICE, BOB), empty_list("sip:radio@example.org")];
    let head = format!("{ENDING}|{PREFERRED}|{ASSERTED}");
    let read = |parser| {
        receive_with(parser, &head, &[&parts[0], &parts[1]]).map(|received| received.request)
    };
    assert!(matches!(read(as_role(Role::Controlling)), Ok(Incoming::PublishAboutAnother { .. })));
    assert!(matches!(read(as_role(Role::Participating)), Ok(Incoming::LeaveAllGroups(_))));
    assert!(read(Parser::lenient()).unwrap_err().to_string().contains("Parser::role"));
}

#[test]
fn a_servers_empty_list_is_never_taken_for_a_clients() {
    let head = format!("{ENDING}|{PREFERRED}");
    let (info, list) = (called_by(ALICE, BOB), empty_list(BOB));
    let error = receive_with(as_role(Role::Participating), &head, &[&info, &list]).unwrap_err();
    assert_eq!(error.response().status, 403);
    // Item 5 of 9A.3.1.2 gives the tuple the target's ID.
    let error = receive_with(as_role(Role::Participating), ENDING, &[&info, &empty_list(ALICE)])
        .unwrap_err();
    assert_eq!(error.response().status, 403);
}

#[test]
fn every_role_passes_on_what_is_not_mc() {
    for &role in Role::ALL {
        let received = receive_with(as_role(role), "PUBLISH|Event: dialog", &["text/plain=<a/>"]);
        assert_eq!(received.unwrap().request, Incoming::NotOurs);
    }
}

#[test]
fn an_examined_request_says_what_it_was_classified_as() {
    let message =
        publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), []).to_message();
    let classify = |body: &[u8]| {
        Parser::lenient().examine_request("PUBLISH", message.headers(), body).unwrap().classified
    };
    assert_eq!(classify(message.body()), Some(Classified::LeaveAllGroups));
    let damaged = String::from_utf8_lossy(message.body()).replace("</presence>", "");
    assert_eq!(classify(damaged.as_bytes()), None);
}

#[test]
fn a_register_has_one_info_part_for_each_service() {
    let of = |word: &str| {
        format!("application/vnd.3gpp.{word}-info+xml={}", about(ALICE).replace("mcptt", word))
    };
    let (ptt, data, video) = (of("mcptt"), of("mcdata"), of("mcvideo"));
    let received = receive("REGISTER|Expires: 600", &[&ptt, &data, &video]).unwrap();
    assert!(received.request == Incoming::NotOurs && received.warnings.is_empty());
    assert!(receive("REGISTER|Expires: 600", &[&ptt, &data, &data]).is_err());
    assert!(receive(LASTING, &[&ptt, &data, &groups()]).is_err());
}

#[test]
fn no_parameter_of_the_published_schemas_is_taken_for_a_typo() {
    let names = "resp-type response-type session-type mcptt-called-party-id mcptt-calling-group-id \
        mcvideo-request-uri mcvideo-client-id mcdata-client-id partner-mcptt-id primary-mcptt-id \
        required entry uri-entry release-reason ambient-listening-type";
    for name in names.split_whitespace() {
        let parameters =
            uri_parameter("request-uri", ALICE) + &format!("<anyExt><{name}>x</{name}></anyExt>");
        let received = receive(LASTING, &[&info(&parameters), &groups()]).unwrap();
        assert!(received.warnings.is_empty(), "{name}");
    }
}

#[test]
fn a_media_type_may_hold_spaces_and_comments() {
    for content_type in [
        "application / pidf+xml",
        "Application\t/PIDF+xml (a list (nested\\)))",
        "(of; groups) application (x) / (y) pidf+xml ; (z) charset = utf-8",
    ] {
        let headers = [("Event", "presence"), ("Content-Type", content_type)];
        let received = Parser::strict().parse_request("NOTIFY", headers, groups()).unwrap();
        assert!(matches!(received.request, Incoming::NotifyAffiliations(_)), "{content_type}");
    }
    let head = format!("{LASTING}|Content-Type: multipart / mixed (two parts); (the) boundary=b");
    assert!(receive(&head, &[&about(ALICE), &groups()]).is_ok());
}

#[test]
fn a_publish_has_one_entity_tag() {
    let status = |tags: &str| status_of(receive(&format!("{LASTING}|{tags}"), &[]));
    assert_eq!(status("SIP-If-Match: e1"), 200);
    assert_eq!(status("SIP-If-Match: e1|SIP-If-Match: e1"), 200);
    assert_eq!(status("SIP-If-Match: e1, e2"), 400);
    assert_eq!(status("SIP-If-Match: e1|SIP-If-Match: e2"), 400);
}

#[test]
fn a_content_type_with_no_body_and_no_length_is_refused() {
    for head in [format!("{LASTING}|SIP-If-Match: e1"), "NOTIFY|Event: presence".to_owned()] {
        let warnings =
            |rest: &str| found(&receive(&format!("{head}{rest}"), &[]).unwrap().warnings);
        let error =
            receive(&format!("{head}|Content-Type: application/pidf+xml"), &[]).unwrap_err();
        assert_eq!(found(error.violations()), [(Rule::RequestBody, Severity::Error)]);
        assert_eq!(warnings("|Content-Type: application/pidf+xml|Content-Length: 0"), []);
        assert_eq!(warnings(""), []);
    }
}
