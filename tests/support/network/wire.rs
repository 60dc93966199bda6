//! What the clients of a story send and receive, as the text of SIP, for `inspect` to judge.

use std::collections::{BTreeMap, BTreeSet};

use mcptt_codec::procedure::{Incoming, Message, ResponseMessage};

use super::*;

#[derive(Default)]
pub struct Wire {
    /// Each with its time in milliseconds.
    pub messages: Vec<(u64, String)>,
    /// The last list of groups that each client has published. A log-off asks for none to be followed.
    asked: BTreeMap<(usize, usize), Option<Vec<GroupId>>>,
    logged_on: BTreeSet<usize>,
    /// The users who lack a group that they last asked for, or who have one that they left.
    pub failed: BTreeSet<UserId>,
    /// Those of whom the wire cannot tell that, since an implicit group has come or gone.
    pub doubtful: BTreeSet<UserId>,
}

/// What a request and its response have in common.
pub(super) struct Envelope {
    pub user: usize,
    pub method: &'static str,
    pub transaction: u64,
    pub dialog: u64,
    pub is_in_dialog: bool,
}

impl Envelope {
    fn headers(&self) -> String {
        let Self { user, method, transaction, dialog, is_in_dialog } = self;
        let client = format!("<sip:user-{user}@example.org>;tag=c{dialog}");
        let tag = if *is_in_dialog { format!(";tag=s{dialog}") } else { String::new() };
        let server = format!("<sip:ptt@example.org>{tag}");
        let (from, to) = if *method == "NOTIFY" { (server, client) } else { (client, server) };
        format!(
            "Via: SIP/2.0/UDP h;branch=z9hG4bK{transaction}\r\nFrom: {from}\r\nTo: {to}\r\n\
             Call-ID: {dialog}\r\nCSeq: {transaction} {method}\r\n"
        )
    }
}

fn lines<'a>(headers: impl Iterator<Item = (&'a str, impl std::fmt::Display)>) -> String {
    headers.map(|(name, value)| format!("{name}: {value}\r\n")).collect()
}

impl Wire {
    pub(super) fn add_request(
        &mut self,
        envelope: &Envelope,
        message: &Message,
        subscription_state: Option<&str>,
        now: i64,
    ) {
        let added = subscription_state.map(|value| ("Subscription-State", value));
        let (headers, body) =
            (lines(message.headers().chain(added)), str::from_utf8(message.body()).unwrap());
        let (method, envelope, length) = (envelope.method, envelope.headers(), body.len());
        let text = format!(
            "{method} sip:ptt@example.org SIP/2.0\r\n{envelope}{headers}Content-Length: {length}\r\n\r\n{body}"
        );
        self.messages.push((now as u64, text));
    }

    pub(super) fn add_response(
        &mut self,
        envelope: &Envelope,
        response: &ResponseMessage,
        now: i64,
    ) {
        let headers = lines(response.headers().filter(|(name, _)| !name.starts_with("Content-")));
        let (status, envelope) = (response.status(), envelope.headers());
        self.messages.push((
            now as u64,
            format!("SIP/2.0 {status} Status\r\n{envelope}{headers}Content-Length: 0\r\n\r\n"),
        ));
    }

    pub(super) fn note_wish(&mut self, user: usize, client: usize, message: &Message) {
        let received =
            Parser::lenient().parse_request(message.method(), message.headers(), message.body());
        match received.unwrap().request {
            Incoming::PublishAffiliations(list) | Incoming::LeaveAllGroups(list) => {
                let groups = list.clients[0].groups.iter().map(|group| group.id.clone());
                self.asked.insert((user, client), Some(groups.collect()));
            }
            Incoming::RemoveSettings { .. } => _ = self.asked.insert((user, client), None),
            Incoming::PublishSettings { .. } => _ = self.logged_on.insert(user),
            _ => {}
        }
    }
}

/// Runs one story in the clear.
pub fn of_clients(choices: &mut Choices) -> Wire {
    let mut world = World::any(choices);
    (world.conditions.is_protected, world.wire) = (false, Some(Wire::default()));
    world.run_to_the_end();
    let mut wire = world.wire.take().unwrap();
    wire.messages.push((
        world.now as u64 + 9000,
        "OPTIONS sip:a@b SIP/2.0\r\nContent-Length: 0\r\n\r\n".to_owned(),
    ));
    for (user, client) in (0..USERS * CLIENTS).map(|each| (each / CLIENTS, each % CLIENTS)) {
        let Some(Some(asked)) = wire.asked.get(&(user, client)) else {
            wire.doubtful.extend(wire.logged_on.contains(&user).then(|| id("user", user)));
            continue;
        };
        let has: Vec<GroupId> =
            world.client(user, client).groups().map(|(group, _)| group).collect();
        for group in (0..GROUPS).map(|group| id("group", group)) {
            let may_be_implicit = group == id("group", IMPLICIT) && wire.logged_on.contains(&user);
            match (asked.contains(&group), has.contains(&group)) {
                (false, true) if may_be_implicit => _ = wire.doubtful.insert(id("user", user)),
                (true, false) | (false, true) => _ = wire.failed.insert(id("user", user)),
                _ => {}
            }
        }
    }
    wire
}
