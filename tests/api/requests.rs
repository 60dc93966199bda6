//! Which request the headers and parts make, and the verdict on it.

use mcptt_codec::Severity::{Error, Warning};
use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;

pub const LASTING: &str = "PUBLISH|Event: presence|Expires: 4294967295";
pub const ENDING: &str = "PUBLISH|Event: presence|Expires: 0";
pub const SETTINGS: &str = "PUBLISH|Event: poc-settings|Expires: 4294967295";
pub const WATCHING: &str = "SUBSCRIBE|Event: presence|To: \"x;tag=1\" <sip:a@b;tag=1>";

/// The method, the headers and the body. `head` has the first two, with `|` between its lines. A part's
/// type follows from its root, unless `type=` stands before it.
pub fn request<'h>(head: &'h str, parts: &[&str]) -> (&'h str, Vec<(&'h str, &'h str)>, String) {
    let roots = [
        ("<presence", PIDF_MEDIA_TYPE),
        ("<poc-", POC_SETTINGS_MEDIA_TYPE),
        ("<filter", FILTER_MEDIA_TYPE),
        ("", INFO_TYPE),
    ];
    let typed: Vec<_> = parts
        .iter()
        .map(|part| match part.split_once("=<") {
            Some((kind, _)) if !part.starts_with('<') => (kind, &part[kind.len() + 1..]),
            _ => (roots.iter().find(|(root, _)| part.starts_with(root)).unwrap().1, *part),
        })
        .collect();
    let (method, headers) = head.split_once('|').unwrap();
    let headers = headers.split('|').map(|line| line.split_once(": ").unwrap());
    let content_type = (!head.contains("Content-Type") && !parts.is_empty())
        .then_some(("Content-Type", "multipart/mixed;boundary=b"));
    let body = if parts.is_empty() { String::new() } else { multipart(&typed) };
    let lines: String = headers
        .clone()
        .chain(content_type)
        .map(|(name, value)| format!("{name}: {value}\n"))
        .collect();
    crate::support::received::check_bytes(format!("{method}\n{lines}\n{body}").as_bytes());
    (method, headers.chain(content_type).collect(), body)
}

pub fn receive_with(parser: Parser, head: &str, parts: &[&str]) -> Result<Received, RequestError> {
    let (method, headers, body) = request(head, parts);
    parser.parse_request(method, headers, body)
}

pub fn receive(head: &str, parts: &[&str]) -> Result<Received, RequestError> {
    receive_with(Parser::lenient(), head, parts)
}

/// 200 stands for a request that was received.
pub fn status_of(outcome: Result<Received, RequestError>) -> u16 {
    outcome.map_or_else(|error| error.response().status, |_| 200)
}

pub fn about(target: &str) -> String {
    info(&uri_parameter("request-uri", target))
}

pub fn called_by(target: &str, user: &str) -> String {
    info(&(uri_parameter("request-uri", target) + &uri_parameter("calling-user-id", user)))
}

pub fn groups() -> String {
    presence(&format!(
        "<tuple id='{RADIO}'><status><pi:affiliation group='{FIRE}'/></status></tuple><pi:p-id>1</pi:p-id>"
    ))
}

pub fn holder() -> String {
    presence(&format!(
        "<tuple id='{BOB}'><status><fa:functionalAlias user='{BOB}'/></status></tuple>"
    ))
}

pub fn settings() -> String {
    entity(
        "<am-settings><answer-mode>manual</answer-mode></am-settings><flat:selected-user-profile-index>1</flat:selected-user-profile-index>",
    )
}

pub fn with_client(client: &str) -> String {
    info(&format!(
        "{}<mcptt-client-id><mcpttString>{client}</mcpttString></mcptt-client-id>",
        uri_parameter("request-uri", ALICE)
    ))
}

pub const PLAIN: &str = "<presence xmlns='urn:ietf:params:xml:ns:pidf'/>";

/// Each gives one violation, and this status.
#[rustfmt::skip]
pub fn check_faults() -> Vec<Rule> {
    let (alice, groups, tuple) = (about(ALICE), groups(), filter("<include>//p:presence/p:tuple[@id='a']</include>"));
    let alias_filter = tuple.replace("<ns-bindings>", "<ns-bindings><ns-binding prefix='f' urn='urn:3gpp:ns:mcpttPresInfoFA:1.0'/>");
    let hidden = groups.replace(FIRE, ENCRYPTED_URI);
    let faults: &[(&str, &[&str], Rule, Severity, u16)] = &[
        (LASTING, &[&groups], Rule::RequestInfo, Warning, 200),
        (LASTING, &[&holder()], Rule::RequestInfo, Error, 400),
        (LASTING, &[&alice, &holder()], Rule::RequestInfo, Error, 400),
        (LASTING, &[&info(""), &groups], Rule::RequestInfo, Error, 400),
        (SETTINGS, &[&settings()], Rule::RequestInfo, Error, 400),
        (SETTINGS, &[&alice, &settings()], Rule::RequestInfo, Error, 400),
        (WATCHING, &[&tuple.replace("<ns-bindings>", "<ns-bindings><ns-binding prefix='m' urn='urn:3gpp:ns:mcpttPresInfo:1.0'/>")], Rule::RequestInfo, Error, 400),
        (WATCHING, &[&alice, &alias_filter], Rule::RequestInfo, Error, 400),
        (WATCHING, &[&with_request_type(&alice, "x")], Rule::RequestInfo, Error, 400),
        (WATCHING, &[&called_by(DRIVER, ALICE), &alias_filter.replace("'a'", &format!("'{BOB}'"))], Rule::RequestTarget, Error, 400),
        (WATCHING, &[&alice, &alias_filter.replace("InfoFA", "InfFA")], Rule::RequestAccounted, Error, 400),
        (LASTING, &[&with_parameter(&alice, "<mcptt-caling-user-id>a:b</mcptt-caling-user-id>"), &groups], Rule::InfoParameters, Error, 400),
        (LASTING, &[], Rule::RequestBody, Error, 400),
        (ENDING, &[&called_by(DRIVER, ALICE)], Rule::RequestBody, Error, 400),
        (ENDING, &[&alice, "application/pdf+xml=<a/>"], Rule::RequestEvent, Error, 415),
        ("SUBSCRIBE|Event: presence|Expires: soon", &[&alice], Rule::RequestExpires, Error, 400),
        (WATCHING, &[&alice, &filter("<exclude/>")], Rule::FilterUnderstood, Warning, 200),
        (WATCHING, &[&info(&(uri_parameter("request-uri", ALICE) + &uri_parameter("request-uri", BOB)))], Rule::InfoParameters, Error, 400),
        (LASTING, &[&alice, PLAIN], Rule::RequestBody, Error, 400),
        (LASTING, &[&alice], Rule::RequestBody, Error, 400),
        (LASTING, &[&about(BOB), &groups], Rule::RequestTarget, Error, 400),
        (LASTING, &[&called_by(DRIVER, BOB), &holder()], Rule::RequestTarget, Warning, 200),
        (LASTING, &[&alice, &groups.replace("mcpttPres", "mcdataPres")], Rule::RequestParts, Error, 400),
        (LASTING, &[&alice, &groups, &groups], Rule::RequestParts, Error, 400),
        (LASTING, &[&alice, &groups, PLAIN], Rule::RequestParts, Error, 400),
        (LASTING, &[&alice, &alice, &groups], Rule::RequestParts, Error, 400),
        (LASTING, &[&format!("{PIDF_MEDIA_TYPE}={alice}"), &groups], Rule::RequestParts, Error, 400),
        ("NOTIFY|Event: presence|Content-Type: multipart/related;boundary=b", &[&groups, &groups], Rule::RequestParts, Warning, 200),
        (SETTINGS, &[&alice, &groups], Rule::RequestEvent, Error, 415),
        (LASTING, &[&alice, &settings()], Rule::RequestEvent, Error, 415),
        (ENDING, &[&alice, &format!("text/xml={groups}")], Rule::RequestEvent, Error, 415),
        ("PUBLISH|Event: dialog", &[&alice, &groups], Rule::RequestEvent, Error, 489),
        ("PUBLISH|Event: presence", &[&alice, &groups], Rule::RequestExpires, Warning, 200),
        ("PUBLISH|Event: presence|Expires: 3600", &[&alice, &groups], Rule::RequestExpires, Warning, 200),
        (SETTINGS, &[&with_client("urn:uuid:other"), &settings()], Rule::RequestClient, Warning, 200),
        (LASTING, &[&alice, &hidden], Rule::RequestDecrypted, Warning, 200),
        (LASTING, &[&alice, &groups, "application/vnd.3gpp.mcptt-signed+xml=<signatures/>"], Rule::RequestSigned, Warning, 200),
    ];
    for &(head, parts, rule, severity, status) in faults {
        let verdict = match receive(head, parts) {
            Ok(received) => (found(&received.warnings), 200),
            Err(error) => (found(error.violations()), error.response().status),
        };
        assert_eq!(verdict, (vec![(rule, severity)], status), "{head} {parts:?}");
    }
    faults.iter().map(|fault| fault.2).collect()
}

#[test]
fn what_is_not_ours_is_no_error() {
    let alice = about(ALICE);
    for (head, parts) in [
        (LASTING, &[PLAIN][..]),
        (LASTING, &["application/xpidf+xml=<a/>"]),
        ("NOTIFY|Event: presence", &[PLAIN]),
        ("SUBSCRIBE|Event: conference", &[&alice]),
        ("SUBSCRIBE|Event: presence.winfo", &[]),
        (WATCHING, &[]),
        (WATCHING, &[&filter("<include>//p:presence/p:tuple[@id='a']</include>")]),
        ("INVITE|Expires: 1", &[&alice, PLAIN]),
    ] {
        let received = receive(head, parts).unwrap();
        assert_eq!(
            (received.request, received.warnings.len(), received.parts.len()),
            (Incoming::NotOurs, 0, parts.len()),
            "{head}"
        );
    }
}

#[test]
fn a_request_with_no_list_is_told_by_its_headers() {
    let left = Incoming::LeaveAllGroups(body::UserAffiliation::new(value(ALICE)));
    for (head, parts, expected) in [
        ("PUBLISH|Event: presence|SIP-If-Match: e", &[][..], Incoming::Refresh),
        (
            "PUBLISH|Event: presence|SIP-If-Match: e|Expires: 4294967295",
            &[&*about(ALICE)],
            Incoming::Refresh,
        ),
        ("SUBSCRIBE|Event: poc-settings|t: <sip:a@b>;TAG=1", &[], Incoming::Refresh),
        ("SUBSCRIBE|Event: presence|To: sip:a@b;tag=1", &[&filter("")], Incoming::Refresh),
        ("NOTIFY|Event: presence;id=7", &[], Incoming::NotifyNothing),
        ("SUBSCRIBE|Event: presence|To: sip:a@b;tag=1", &[&about(ALICE)], Incoming::Refresh),
        (&format!("{ENDING}|SIP-If-Match: e"), &[&about(ALICE)], Incoming::Refresh),
        (ENDING, &[&about(ALICE)], left.clone()),
        (
            ENDING,
            &[&about(ALICE), "a/b\r\nContent-Disposition: render;handling=optional=<a/>"],
            left,
        ),
    ] {
        assert_eq!(receive(head, parts).unwrap().request, expected, "{head}");
    }
    let refusal = |head| receive(head, &[]).unwrap_err().refusal().unwrap().code();
    assert_eq!(refusal("PUBLISH|Event: presence|l: 300"), ErrorCode::Truncated);
    assert_eq!(refusal("PUBLISH|Event: presence|Expires: 0|Expires: 7"), ErrorCode::Malformed);
}

#[test]
fn an_empty_list_takes_its_kind_from_the_request() {
    let empty = |id: &str, publish_id: &str| {
        presence(&format!("<tuple id='{id}'><status/></tuple><{publish_id}>1</{publish_id}>"))
    };
    let request = |info: &str, list: &str| receive(ENDING, &[info, list]).unwrap().request;
    assert!(matches!(
        request(&called_by(ALICE, ALICE), &empty(ALICE, "pi:p-id")),
        Incoming::LeaveAllGroups(_)
    ));
    assert!(matches!(
        request(&called_by(ALICE, BOB), &empty(RADIO, "fa:p-id-fa")),
        Incoming::DeactivateAliases(_)
    ));
    assert!(matches!(
        request(&called_by(ALICE, BOB), &empty(BOB, "pi:p-id")),
        Incoming::PublishGroupAffiliation { .. }
    ));
    assert!(matches!(
        request(&called_by(ALICE, BOB), &empty(BOB, "fa:p-id-fa")),
        Incoming::PublishAliasStatus { .. }
    ));

    let notify = |parser| {
        receive_with(parser, "NOTIFY|Event: presence", &[&presence("<pi:p-id>1</pi:p-id>")])
    };
    assert!(matches!(notify(Parser::lenient()).unwrap().request, Incoming::NotifyOfUnknownKind(_)));
    let ended = notify(Parser::lenient().subscription(Kind::GroupAffiliation)).unwrap().request;
    assert!(matches!(ended, Incoming::NotifyGroupMember(body) if body.member.is_none()));
    assert_eq!(
        notify(Parser::lenient().subscription(Kind::Settings)).unwrap_err().response().status,
        415
    );
}

#[test]
fn the_service_is_the_parts_else_the_headers() {
    let head = "NOTIFY|Event: poc-settings|P-Asserted-Service: urn:x, urn:urn-7:3gpp-service.ims.icsi.mcdata.sds";
    let received = receive(
        head,
        &[&entity("<flat:selected-user-profile-index>1</flat:selected-user-profile-index>")],
    )
    .unwrap();
    assert_eq!((received.service, received.warnings.len()), (Service::Mcdata, 0));
    let head =
        format!("PUBLISH|Event: presence|Expires: 99999999999|P-Preferred-Service: {MCVIDEO_ICSI}");
    let received = receive(&head, &[&about(ALICE), &groups()]).unwrap();
    assert_eq!((received.service, received.expires), (Service::Mcptt, Some(MAX_EXPIRES)));
}

#[test]
fn a_response_says_what_would_be_accepted() {
    let headers =
        |head| receive(head, &[&groups()]).unwrap_err().response().headers().collect::<Vec<_>>();
    assert_eq!(
        headers("PUBLISH|Event: dialog"),
        [("Allow-Events", "presence, poc-settings".to_owned())]
    );
    let [("Accept", types)] = &headers(SETTINGS)[..] else { panic!("no Accept") };
    for expected in [POC_SETTINGS_MEDIA_TYPE, INFO_TYPE, "application/mikey", "multipart/mixed"] {
        assert!(types.split(", ").any(|listed| listed == expected), "{types}");
    }
}

#[test]
fn a_message_has_the_form_that_every_peer_reads() {
    let request = publish_alias_status(
        Service::Mcptt,
        &value(DRIVER),
        &value(ALICE),
        AliasIntent::Deactivate,
    );
    let message = request.to_message();
    let headers = [
        ("Event", "presence"),
        ("Expires", "0"),
        ("P-Asserted-Service", MCPTT_ICSI),
        ("Content-Type", "multipart/mixed;boundary=mc-boundary"),
    ];
    assert_eq!(message.headers().collect::<Vec<_>>(), headers);
    let info = Info::parse(called_by(DRIVER, ALICE)).unwrap().to_xml();
    let expected = multipart(&[(INFO_TYPE, &info), (PIDF_MEDIA_TYPE, &request.body.to_xml())])
        .replace("--b", "--mc-boundary");
    assert_eq!(str::from_utf8(message.body()).unwrap(), expected);

    let signed = Part::new(INFO_TYPE, info).unwrap().with_header("Content-ID", "<i>").unwrap();
    assert_eq!(
        message.clone().with_part(signed.clone()).parts(),
        [signed, message.parts()[1].clone()]
    );
}

#[test]
fn a_violation_is_placed_whatever_was_repaired() {
    let xml = tuple(
        "<Status><pi:affiliation group='a:b'/></Status>\n<pi:Affiliation Group='c:d' EXPIRES='soon'/>",
    );
    let body = multipart(&[(INFO_TYPE, &about(BOB)), (PIDF_MEDIA_TYPE, &xml)]);
    let headers = [("Event", "presence"), ("Content-Type", "multipart/mixed;boundary=b")];
    let examined = Parser::lenient().examine_request("PUBLISH", headers, &body).unwrap();
    let marked = |violations: &Violations| {
        &body[violations.errors().next().unwrap().location().unwrap().span()]
    };
    assert_eq!(marked(&examined.violations), format!("entity='{ALICE}'"));
    assert_eq!(
        marked(&examined.parts[1].body.as_ref().unwrap().as_ref().unwrap().violations),
        "EXPIRES='soon'"
    );
}

#[test]
fn a_notify_echoes_the_id_of_its_event() {
    let asked = receive("SUBSCRIBE|Event: presence; ID=7a", &[&about(ALICE)]).unwrap();
    let notify = notify_nothing(Kind::UserAliases).with_event_id(&asked.event_id.unwrap()).unwrap();
    assert!(notify.headers().eq([("Event", "presence;id=7a")]));
    assert!(notify.with_event_id("7\r\nExpires: 0").is_err());
}

#[test]
fn a_selected_tuple_keeps_a_holder_that_a_client_id_names() {
    let body = body::AliasStatus::parse(
        holder().replace(&format!("user='{BOB}'"), &format!("user='{RADIO}'")),
    )
    .unwrap();
    let narrowed = |id| {
        let selected =
            Filter::parse(filter(&format!("<include>//p:presence/p:tuple[@id='{id}']</include>")));
        selected.unwrap().narrow(body.clone()).holders.len()
    };
    assert_eq!([BOB, DRIVER].map(narrowed), [1, 0]);
}

#[test]
fn no_edit_of_its_part_shows_a_token() {
    const TOKEN: &str = "Zq7Zq7Zq7Zq7Zq7";
    let client =
        body::ClientSettings::new(value(RADIO), body::Profile::new(SettingsNamespace::Mcs, 1));
    let message = publish_settings(Service::Mcptt, client).to_message_with_token(&value(TOKEN));
    for at in 0..message.body().len() {
        for edit in [(0, at, 0), (1, at, b'<'), (1, at, b'x'), (2, at, b'&'), (2, at, b'\n')] {
            let body = crate::support::intact::edited(message.body(), edit);
            let shown = format!(
                "{:?} {:?}",
                Parser::lenient().parse_request("PUBLISH", message.headers(), &body),
                Parser::lenient().examine_request("PUBLISH", message.headers(), &body)
            );
            assert!(!shown.contains(&TOKEN[..6]), "{shown}");
        }
    }
}

#[test]
fn a_servers_empty_list_is_no_users_though_its_tuple_id_slips_to_a_bare_word() {
    for (user, slip) in [("kim", "kin"), ("sip:kim", "sipkim"), ("戶", "戸")] {
        let request = publish_alias_status(
            Service::Mcptt,
            &value(DRIVER),
            &value(user),
            AliasIntent::Deactivate,
        );
        let message = request.to_message();
        let body = String::from_utf8_lossy(message.body())
            .replace(&format!("id=\"{user}"), &format!("id=\"{slip}"));
        let error =
            Parser::lenient().parse_request("PUBLISH", message.headers(), body).unwrap_err();
        assert!(error.response().status == 400 && error.to_string().contains("role"), "{error}");
    }
}
