//! A served user who joins many groups, with the messages for that read beforehand.

use std::collections::{HashMap, VecDeque};

use chrono::{DateTime, Utc};
use mcptt_codec::Service::Mcptt;
use mcptt_codec::body::{GroupMembership, Member, MemberClient};
use mcptt_codec::procedure::{
    FilteredTopic, Message, Received, ReceivedResponse, Topic, notify, publish_affiliations,
};
use mcptt_codec::server::{Action, Config, Sender, ServedUser, Update, UserProfile};
use mcptt_codec::{GroupId, Identifier, Parser, PublishId, UserId};

use super::{client, id};

const NOW: DateTime<Utc> = DateTime::UNIX_EPOCH;

pub fn parse(message: &Message) -> Received {
    Parser::strict().parse_request(message.method(), message.headers(), message.body()).unwrap()
}

pub fn served_user() -> ServedUser {
    ServedUser::new(
        Mcptt,
        id("user", 0),
        UserProfile::new(1000),
        Config::default(),
        PublishId::fresh(),
    )
    .unwrap()
}

pub struct ControllingSide {
    join: Received,
    accepted: ReceivedResponse,
    notifies: HashMap<Identifier, Received>,
}

impl ControllingSide {
    pub fn new(count: u32) -> Self {
        let user: UserId = id("user", 0);
        let groups = || (0..count).map(|number| id::<GroupId>("fire", number));
        let listed =
            MemberClient::new(client(0)).with_expires("2100-01-01T00:00:00Z".parse().unwrap());
        let member = Member::new(user.clone()).with_client(listed);
        let notify_of = |group: GroupId| {
            let message = notify(&GroupMembership::new(group.clone()).with_member(member.clone()));
            (group.into(), parse(&message))
        };
        Self {
            join: parse(&publish_affiliations(Mcptt, &user, &client(0), groups()).to_message()),
            accepted: Parser::strict()
                .parse_response(200, [("SIP-ETag", "dx200xyz-kwj449x")], "")
                .unwrap(),
            notifies: groups().map(notify_of).collect(),
        }
    }

    pub fn joined_user(&self) -> ServedUser {
        self.join_all(|_, _| {})
    }

    /// The bodies of all the NOTIFYs to the user's client, if each answer comes within a second.
    #[allow(dead_code, reason = "only the benchmark of memory uses it")]
    pub fn notified_bytes(&self) -> usize {
        let (subscription, mut bytes) =
            (FilteredTopic::new(Topic::Affiliations(id("user", 0)), None), 0);
        self.join_all(|served, update| {
            bytes += served.notification(&subscription, Some(update)).body().len()
        });
        bytes
    }

    fn join_all(&self, mut on_update: impl FnMut(&ServedUser, &Update)) -> ServedUser {
        let mut served = served_user();
        assert!(
            served.handle_request(&self.join, &Sender::User(served.id().clone()), NOW).is_success()
        );
        let mut actions: VecDeque<Action> = std::iter::from_fn(|| served.poll_action()).collect();
        while let Some(action) = actions.pop_front().or_else(|| served.poll_action()) {
            match action {
                Action::Send(outgoing) => {
                    served.handle_response(&outgoing.transaction, &self.accepted, NOW);
                    let topic = outgoing.transaction.topic();
                    assert!(
                        served
                            .handle_notify(topic, &self.notifies[topic.target()], NOW)
                            .is_success()
                    );
                    served.poll_action().into_iter().for_each(|next| actions.push_front(next));
                    std::hint::black_box(served.poll_timeout());
                }
                Action::Notify(update) => on_update(&served, &update),
                _ => {}
            }
        }
        served
    }
}
