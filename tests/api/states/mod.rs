//! Each row of what the four states do. They run together, over a bad network, among the properties.

mod client;
mod client_recovery;
mod controlling;
mod link;
mod link_recovery;
mod served_user;
#[cfg(feature = "serde")]
mod stored;

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::*;
use mcptt_codec::procedure::*;
use mcptt_codec::server::*;
use mcptt_codec::*;

use crate::markup::*;

fn at(seconds: i64) -> DateTime<Utc> {
    expiry() + TimeDelta::seconds(seconds)
}

/// Groups and aliases are named by single letters.
fn named<T: std::str::FromStr<Err: std::fmt::Debug>>(letter: char) -> T {
    value(&format!("sip:{letter}@example.org"))
}

fn radio(number: usize) -> ClientId {
    value(&format!("urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d{number:04}"))
}

fn receive(message: &Message) -> Received {
    Parser::strict().parse_request(message.method(), message.headers(), message.body()).unwrap()
}

fn receive_notify<B: Body>(body: &B) -> Received {
    let message = notify(body);
    Parser::strict()
        .subscription(B::KIND)
        .parse_request("NOTIFY", message.headers(), message.body())
        .unwrap()
}

/// A NOTIFY with this Subscription-State.
fn receive_with_state(message: &Message, kind: Kind, value: &str) -> Received {
    let headers = message.headers().chain([("Subscription-State", value)]);
    Parser::lenient().subscription(kind).parse_request("NOTIFY", headers, message.body()).unwrap()
}

fn unlisted_status(word: &str) -> AffiliationStatus {
    let xml = status(&format!("<pi:affiliation group='a:b' status='{word}'/>"));
    UserAffiliation::parse(xml).unwrap().clients[0].groups[0].status.clone().unwrap()
}

fn header<'a>(outgoing: &'a Outgoing, name: &str) -> Option<&'a str> {
    outgoing.message.headers().find(|(other, _)| *other == name).map(|(_, value)| value)
}

fn response(status: u16, headers: &[(&str, &str)]) -> ReceivedResponse {
    Parser::strict().parse_response(status, headers.iter().copied(), "").unwrap()
}

fn mc_code(response: &ResponseMessage) -> (u16, Option<u16>) {
    (response.status(), response.warnings.first().and_then(Warning::mc_code))
}

fn requests(actions: impl FnMut() -> Option<Action>) -> Vec<Outgoing> {
    let sent = std::iter::from_fn(actions).filter_map(|action| match action {
        Action::Send(outgoing) => Some(outgoing),
        _ => None,
    });
    sent.collect()
}

fn methods(requests: &[Outgoing]) -> Vec<&str> {
    requests.iter().map(|outgoing| outgoing.message.method()).collect()
}

fn alice() -> Sender {
    Sender::User(value(ALICE))
}

fn served(profile: UserProfile) -> ServedUser {
    ServedUser::new(Service::Mcptt, value(ALICE), profile, Config::default(), value("seed"))
        .unwrap()
}

fn groups_of(client: usize, groups: impl IntoIterator<Item = GroupId>) -> Received {
    receive(
        &publish_affiliations(Service::Mcptt, &value(ALICE), &radio(client), groups).to_message(),
    )
}

fn set_groups(user: &mut ServedUser, client: usize, groups: &str, time: i64) -> u16 {
    user.handle_request(&groups_of(client, groups.chars().map(named)), &alice(), at(time)).status()
}

/// A client's groups, as `a+` for affiliating, `a` for affiliated and `a-` for deaffiliating.
fn shown_groups(user: &ServedUser, client: usize) -> String {
    let affiliations = user.affiliations();
    let groups =
        affiliations.clients.get(&radio(client)).into_iter().flat_map(|client| &client.groups);
    let shown = groups.map(|group| {
        let mark = match group.status {
            Some(AffiliationStatus::Affiliating) => "+",
            Some(AffiliationStatus::Deaffiliating) => "-",
            _ => "",
        };
        format!("{}{mark}", &group.id.as_str()[4..5])
    });
    shown.collect::<Vec<_>>().join(" ")
}
