//! The info part.

use mcptt_codec::info::RequestType;
use mcptt_codec::*;

use crate::markup::*;

fn examined(xml: &str) -> (Info, ExaminedBody) {
    crate::support::parts::check_bytes(xml.as_bytes());
    (Info::parse(xml).unwrap(), Parser::lenient().examine(xml, None, None).unwrap())
}

#[test]
fn each_service_has_its_names_and_places() {
    for (service, request_type, expected) in [
        (
            Service::Mcptt,
            RequestType::UserAliases,
            "<mcptt-Params><anyExt><request-type>functional-alias-status-determination</request-type><multiple-devices-ind",
        ),
        (
            Service::Mcptt,
            RequestType::AliasHolders,
            r#"<anyExt><req-type type="Normal"><mcpttString>fa-user-status-determination<"#,
        ),
        (
            Service::Mcvideo,
            RequestType::UserAliases,
            r#"</multiple-devices-ind><anyExt><req-type type="Normal"><mcvideoString>functional"#,
        ),
        (
            Service::Mcdata,
            RequestType::UserAliases,
            "<mcdata-Params><request-type>functional-alias-status-determination</request-type><anyExt><multiple",
        ),
        (
            Service::Mcdata,
            RequestType::AliasHolders,
            "<anyExt><request-type>fa-user-status-determination</request-type>",
        ),
    ] {
        let mut info = Info::new(service);
        (info.request_type, info.multiple_devices) = (Some(request_type.into()), Some(true.into()));
        let xml = info.to_xml();
        assert!(
            xml.contains(expected)
                && xml
                    .contains(&format!(r#"<{service}info xmlns="urn:3gpp:ns:{service}Info:1.0">"#)),
            "{xml}"
        );
        assert_eq!(examined(&xml).0, info);
    }
}

#[test]
fn what_peers_send_is_repaired() {
    let (uri, client) = (
        uri_parameter("request-uri", ALICE),
        format!("<mcptt-client-id><mcpttString>{RADIO}</mcpttString></mcptt-client-id>"),
    );
    let (flag, holders) = (
        "<multiple-devices-ind><mcpttBoolean>true</mcpttBoolean></multiple-devices-ind>",
        "fa-user-status-determination",
    );
    let right = info(&format!(
        "{uri}{client}<anyExt><req-type><mcpttString>{holders}</mcpttString></req-type>{flag}</anyExt>"
    ));
    for (wrong, code) in [
        (right.replace(&format!("<mcpttURI>{ALICE}</mcpttURI>"), ALICE), RepairCode::ValueForm),
        (right.replace("mcpttURI", "mcpttString"), RepairCode::ValueForm),
        (
            right.replace(&format!("<mcpttString>{holders}</mcpttString>"), holders),
            RepairCode::ValueForm,
        ),
        (
            right.replace(&format!("{uri}{client}"), &format!("{client}{uri}")),
            RepairCode::MisplacedElement,
        ),
        (
            right.replace(flag, "").replace("<anyExt>", &format!("{flag}<anyExt>")),
            RepairCode::MisplacedElement,
        ),
        (right.replace(" xmlns='urn:3gpp:ns:mcpttInfo:1.0'", ""), RepairCode::WrongNamespace),
        (right.replace("mcptt-Params", "mcptt-params"), RepairCode::MisspeltName),
        (right.replace(&uri, &uri.repeat(2)), RepairCode::RepeatedElement),
    ] {
        let (read, body) = examined(&wrong);
        assert_eq!((read, body.violations.len()), (Info::parse(&right).unwrap(), 0), "{wrong}");
        assert_eq!(body.repairs.iter().map(Repair::code).collect::<Vec<_>>(), [code], "{wrong}");
    }
}

#[test]
fn the_parameters_of_calls_are_kept_in_order() {
    let (mut read, _) = examined(&info("<session-type>chat</session-type><mc-org>x</mc-org>"));
    read.request_uri = Some(value::<Identifier>(FIRE).into());
    let xml = read.to_xml();
    assert!(
        xml.contains("chat</session-type><mcptt-request-uri")
            && xml.contains("</mcptt-request-uri><mc-org>x"),
        "{xml}"
    );
}

#[test]
fn an_encrypted_value_is_neither_a_value_nor_absent() {
    let (read, body) = examined(&info(
        "<mcptt-request-uri type='Encrypted'><EncryptedData xmlns='http://www.w3.org/2001/04/xmlenc#'/></mcptt-request-uri>",
    ));
    assert_eq!(read.request_uri.unwrap().value(), None);
    assert!(matches!(body.confidentiality, Confidentiality::Encrypted { key_name: None, .. }));
}

#[test]
fn a_parameter_that_is_not_read_is_reported() {
    let request_type = |text| format!("<request-type>{text}</request-type>");
    for (parameters, severity) in [
        (uri_parameter("request-uri", ALICE) + &uri_parameter("request-uri", BOB), Severity::Error),
        (
            uri_parameter("calling-user-id", ALICE) + &uri_parameter("calling-user-id", BOB),
            Severity::Error,
        ),
        (
            format!(
                "<anyExt>{}{}</anyExt>",
                request_type(RequestType::UserAliases),
                request_type(RequestType::AliasHolders)
            ),
            Severity::Error,
        ),
        (uri_parameter("request-uri", " "), Severity::Error),
        (uri_parameter("calling-user-id", ""), Severity::Warning),
        (uri_parameter("caling-user-id", ALICE), Severity::Warning),
    ] {
        assert_eq!(
            found(&examined(&info(&parameters)).1.violations),
            [(Rule::InfoParameters, severity)],
            "{parameters}"
        );
    }
}

#[test]
fn the_token_never_shows() {
    let token = |text| {
        format!("<mcptt-access-token><mcpttString>{text}</mcpttString></mcptt-access-token>")
    };
    for parameters in [
        token("hush-1"),
        token("hush-1") + &token("hush-2"),
        token("a&hush;"),
        token("<hush>"),
        token("hush").replace("access", "acess"),
    ] {
        let headers = [("Event", "poc-settings"), ("Content-Type", INFO_TYPE)];
        let parser = Parser::lenient();
        let shown = format!(
            "{:?} {:?}",
            parser.examine_request("PUBLISH", headers, info(&parameters)),
            parser.parse_request("PUBLISH", headers, info(&parameters))
        );
        assert!(!shown.contains("hush"), "{shown}");
    }
}

#[test]
fn a_document_is_still_one_of_two_formats() {
    assert_eq!(Document::parse(info("")).unwrap_err().code(), ErrorCode::WrongRoot);
    assert_eq!(Document::parse(filter("")).unwrap_err().code(), ErrorCode::WrongRoot);
}

#[cfg(feature = "serde")]
#[test]
fn no_debug_and_no_serde_form_has_a_token() {
    for parameters in [
        "<mcptt-access-token type='Normal'><mcpttString>SECRET</mcpttString></mcptt-access-token>",
        "<mcptt-access-token>a</mcptt-access-token><mcptt-access-token>SECRET</mcptt-access-token>",
        "<mcptt-access-token><mcpttString>a</mcpttString><b>SECRET</b></mcptt-access-token>",
        "<mcptt-access-token value='SECRET'/>",
        "<mcptt-acess-token>SECRET</mcptt-acess-token>",
        "<anyExt><a><mcptt-access-tokn>SECRET</mcptt-access-tokn></a></anyExt>",
        "<a access-token='SECRET'/>",
        "&lt;mcptt-access-token>SECRET&lt;/mcptt-access-token>",
    ] {
        let read = Info::parse(info(parameters)).unwrap();
        let stored = serde_json::to_string(&read).unwrap();
        let shown = format!("{stored} {read:?} {:?} {:?}", read.parameters, read.any_ext);
        assert!(read.to_xml().contains("SECRET") && !shown.contains("SECRET"), "{shown}");
        assert_eq!(serde_json::from_str::<Info>(&stored).unwrap().service, read.service);
    }
}

#[cfg(feature = "serde")]
#[test]
fn pidf_is_stored_whole_but_for_an_access_token() {
    for (name, is_kept) in [("token", true), ("floorToken", true), ("mcptt-access-token", false)] {
        let xml = format!(
            "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:v='urn:v'><v:{name} v:{name}='17'>17</v:{name}></presence>"
        );
        let read = Presence::parse(&xml).unwrap();
        let stored = serde_json::to_string(&read).unwrap();
        assert_eq!(stored.contains("17"), is_kept, "{stored}");
        assert_eq!(serde_json::from_str::<Presence>(&stored).unwrap() == read, is_kept, "{stored}");
        crate::support::round_trip::check_bytes(xml.as_bytes());
        let list = xml
            .replace("xmlns:v='urn:v'", "xmlns:v='urn:3gpp:ns:mcpttPresInfo:1.0' entity='sip:a@b'");
        let notify =
            format!("NOTIFY\nEvent: presence\nContent-Type: application/pidf+xml\n\n{list}");
        crate::support::received::check_bytes(notify.as_bytes());
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_withheld_token_is_never_sent() {
    let stored = serde_json::json!(value::<AccessToken>("made-up"));
    assert!(stored.as_str().unwrap().parse::<AccessToken>().is_err());
    let token: AccessToken = serde_json::from_value(stored).unwrap();
    let request = procedure::publish_settings(
        Service::Mcptt,
        body::ClientSettings::new(value(RADIO), body::Profile::new(SettingsNamespace::Mcs, 0)),
    );
    let sent = request.to_message_with_token(&token);
    assert!(token.is_withheld() && !String::from_utf8_lossy(sent.body()).contains("token"));
}
