//! A whole PUBLISH, beside one put together from mailparse, roxmltree and quick-xml's serde layer.

use mcptt_codec::procedure::{Incoming, MAX_EXPIRES, Message, publish_affiliations};
use mcptt_codec::{ClientId, GroupId, Parser, Presence, Service, UserId};
use serde::Serialize;
use uuid::Uuid;

use super::{Job, job, joined, plain, read_with_serde, tree, write_with_serde};
use crate::common;

const INFO: &str = "urn:3gpp:ns:mcpttInfo:1.0";
const INFO_TYPE: &str = "application/vnd.3gpp.mcptt-info+xml";
const PIDF_TYPE: &str = "application/pidf+xml";

type Headers = Vec<(&'static str, String)>;

#[derive(Clone)]
struct Wanted {
    user: UserId,
    client: ClientId,
    groups: Vec<GroupId>,
}

#[derive(Serialize)]
#[serde(rename = "mcpttinfo")]
struct Info<'a> {
    #[serde(rename = "@xmlns")]
    namespace: &'a str,
    #[serde(rename = "mcptt-Params")]
    parameters: Parameters<'a>,
}

#[derive(Serialize)]
struct Parameters<'a> {
    #[serde(rename = "mcptt-request-uri")]
    request_uri: Wrapped<'a>,
}

#[derive(Serialize)]
struct Wrapped<'a> {
    #[serde(rename = "@type")]
    protection: &'a str,
    #[serde(rename = "mcpttURI")]
    uri: &'a str,
}

fn send(Wanted { user, client, groups }: &Wanted) -> Message {
    joined(publish_affiliations(Service::Mcptt, user, client, groups.iter().cloned()).to_message())
}

/// mailparse does not write, so the parts are joined as text, with no check of the boundary.
fn send_with_peers(Wanted { user, client, groups }: &Wanted) -> (Headers, String) {
    let entry = |group: &GroupId| plain::Affiliation {
        group: Some(group.as_str().to_owned()),
        client: None,
        status: None,
        expires: None,
    };
    let status =
        plain::Status { affiliations: groups.iter().map(entry).collect(), aliases: Vec::new() };
    let presence = write_with_serde(&plain::Presence {
        entity: user.as_str().to_owned(),
        tuples: vec![plain::Tuple { id: client.as_str().to_owned(), status }],
        publish_id: Some(Uuid::new_v4().to_string()),
        ..plain::Presence::default()
    });
    let request_uri = Wrapped { protection: "Normal", uri: user.as_str() };
    let info = write_with_serde(&Info { namespace: INFO, parameters: Parameters { request_uri } });
    let headers = vec![
        ("Event", "presence".to_owned()),
        ("Expires", MAX_EXPIRES.to_string()),
        ("P-Preferred-Service", Service::Mcptt.icsi().to_owned()),
        ("Content-Type", "multipart/mixed;boundary=mc-boundary".to_owned()),
    ];
    let part = "--mc-boundary\r\nContent-Type:";
    (
        headers,
        format!(
            "{part} {INFO_TYPE}\r\n\r\n{info}\r\n{part} {PIDF_TYPE}\r\n\r\n{presence}\r\n--mc-boundary--\r\n"
        ),
    )
}

/// Gives the target, which roxmltree finds, and the list. It checks no rule.
fn receive_with_peers(
    (headers, body): &(Headers, String),
    read_list: fn(&[u8]) -> Option<plain::Presence>,
) -> Option<(String, plain::Presence)> {
    let (_, content_type) =
        headers.iter().find(|(name, _)| name.eq_ignore_ascii_case("Content-Type"))?;
    let mail = ["Content-Type: ", content_type, "\r\n\r\n", body].concat();
    let mail = mailparse::parse_mail(mail.as_bytes()).ok()?;
    let part = |name: &str| {
        mail.subparts.iter().find(|part| part.ctype.mimetype == name)?.get_body_raw().ok()
    };
    let info = part(INFO_TYPE)?;
    let info = roxmltree::Document::parse(str::from_utf8(&info).ok()?).ok()?;
    let uri = info.descendants().find(|node| node.has_tag_name((INFO, "mcptt-request-uri")))?;
    Some((uri.first_element_child()?.text()?.to_owned(), read_list(&part(PIDF_TYPE)?)?))
}

fn receive((headers, body): &(Headers, String)) -> Incoming {
    let headers = headers.iter().map(|(name, value)| (name, value));
    Parser::lenient().parse_request("PUBLISH", headers, body).unwrap().request
}

fn assert_all_agree(wanted: &Wanted, theirs: &(Headers, String)) {
    let Incoming::PublishAffiliations(body) = receive(theirs) else { panic!("another request") };
    let values = Some((body.user.to_string(), (&Presence::from(body.clone())).into()));
    assert_eq!(receive_with_peers(theirs, tree::read), values);
    assert_eq!(receive_with_peers(theirs, read_with_serde), values);
    let mut request =
        publish_affiliations(Service::Mcptt, &wanted.user, &wanted.client, wanted.groups.clone());
    request.body.publish_id = body.publish_id;
    let ours = request.to_message();
    assert_eq!(str::from_utf8(ours.body()).unwrap(), theirs.1);
    assert!(ours.headers().eq(theirs.0.iter().map(|(name, value)| (*name, value.as_str()))));
}

pub fn jobs_for((size, groups): (&str, u32)) -> [Job; 5] {
    let groups = (0..groups).map(|number| common::id("fire", number)).collect();
    let wanted = Wanted { user: common::id("user", 0), client: common::client(0), groups };
    let request = send_with_peers(&wanted);
    assert_all_agree(&wanted, &request);
    let (sending, receiving, length) =
        (format!("send-{size}"), format!("receive-{size}"), request.1.len());
    [
        job(&sending, "quick-xml-serde", length, wanted.clone(), send_with_peers),
        job(&sending, "mcptt-codec", length, wanted, send),
        job(&receiving, "quick-xml-serde", length, request.clone(), |request| {
            receive_with_peers(request, read_with_serde)
        }),
        job(&receiving, "roxmltree", length, request.clone(), |request| {
            receive_with_peers(request, tree::read)
        }),
        job(&receiving, "mcptt-codec", length, request, receive),
    ]
}
