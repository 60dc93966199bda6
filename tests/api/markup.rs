//! Short ways to write bodies and values.

use std::fmt::Debug;
use std::str::FromStr;

use chrono::{DateTime, Utc};
use mcptt_codec::presence::Status;
use mcptt_codec::{Kind, Presence, Rule, Severity, Violations};

pub const ALICE: &str = "sip:alice@mcptt.example.org";
pub const BOB: &str = "sip:bob@mcptt.example.org";
pub const FIRE: &str = "sip:fire-1@mcptt.example.org";
pub const DRIVER: &str = "sip:driver-42@rail.example.org";
pub const RADIO: &str = "urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418";
pub const ENCRYPTED_URI: &str = "sip:QUJD;iv=REVG;key-id=R0hJ;alg=128-aes-gcm@example.org";
pub const EXPIRY: &str = "2031-03-04T05:06:07Z";

pub fn value<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub fn expiry() -> DateTime<Utc> {
    value(EXPIRY)
}

pub fn read_file(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
        .replace("\r\n", "\n")
}

pub fn sample(kind: Kind) -> String {
    read_file(&format!("examples/samples/{kind}.xml"))
}

/// `pi` is the affiliation namespace, `fa` the alias one, and `x` a foreign one.
pub fn presence(children: &str) -> String {
    format!(
        "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:pi='urn:3gpp:ns:mcpttPresInfo:1.0' \
         xmlns:fa='urn:3gpp:ns:mcpttPresInfoFA:1.0' xmlns:x='urn:x' entity='{ALICE}'>{children}</presence>"
    )
}

pub fn tuple(children: &str) -> String {
    presence(&format!("<tuple id='{RADIO}'>{children}</tuple>"))
}

pub fn status(children: &str) -> String {
    tuple(&format!("<status>{children}</status>"))
}

/// `flat` is mcpttSettings, and `mcs` is mcsSettings.
pub fn entity(children: &str) -> String {
    format!(
        "<poc-settings xmlns='urn:oma:params:xml:ns:poc:poc-settings' xmlns:flat='urn:3gpp:ns:mcpttSettings:1.0' \
         xmlns:mcs='urn:3gpp:mcsSettings:1.0'><entity id='{RADIO}'>{children}</entity></poc-settings>"
    )
}

pub fn first_status(presence: &Presence) -> &Status {
    presence.tuples[0].status.as_ref().unwrap()
}

pub fn found(violations: &Violations) -> Vec<(Rule, Severity)> {
    violations.iter().map(|violation| (violation.rule(), violation.severity())).collect()
}

pub const INFO_TYPE: &str = "application/vnd.3gpp.mcptt-info+xml";

pub fn info(parameters: &str) -> String {
    format!(
        "<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params>{parameters}</mcptt-Params></mcpttinfo>"
    )
}

pub fn with_parameter(info: &str, parameter: &str) -> String {
    info.replace("</mcptt-Params>", &format!("{parameter}</mcptt-Params>"))
}

pub fn with_request_type(info: &str, request_type: &str) -> String {
    with_parameter(info, &format!("<anyExt><request-type>{request_type}</request-type></anyExt>"))
}

/// `name` is the parameter's, without `mcptt-`.
pub fn uri_parameter(name: &str, uri: &str) -> String {
    format!("<mcptt-{name} type='Normal'><mcpttURI>{uri}</mcpttURI></mcptt-{name}>")
}

/// `pidf` and `p` are both bound to PIDF.
pub fn filter(what: &str) -> String {
    let bind =
        |prefix| format!("<ns-binding prefix='{prefix}' urn='urn:ietf:params:xml:ns:pidf'/>");
    format!(
        "<filter-set xmlns='urn:ietf:params:xml:ns:simple-filter'><ns-bindings>{}{}</ns-bindings><filter id='1'><what>{what}</what></filter></filter-set>",
        bind("pidf"),
        bind("p")
    )
}

/// Each part is its type and its content. The boundary is `b`.
pub fn multipart(parts: &[(&str, &str)]) -> String {
    parts
        .iter()
        .map(|(kind, text)| format!("--b\r\nContent-Type: {kind}\r\n\r\n{text}\r\n"))
        .collect::<String>()
        + "--b--\r\n"
}
