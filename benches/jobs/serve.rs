//! What the states cost as they grow. Each job ends with the state as large as it began.

use std::cell::RefCell;

use chrono::{DateTime, Utc};
use mcptt_codec::Service::Mcptt;
use mcptt_codec::body::Member;
use mcptt_codec::procedure::{Received, publish_affiliations, publish_group_affiliation};
use mcptt_codec::server::{ControlledGroup, Membership, Sender};
use mcptt_codec::{GroupId, UserId};

use super::{Job, job};
use crate::common;
use crate::common::exchange::{ControllingSide, parse, served_user};

const NOW: DateTime<Utc> = DateTime::UNIX_EPOCH;

/// One client joins all its groups, and every controlling function answers and notifies.
pub fn groups((size, count): (&str, u32)) -> Job {
    let side = ControllingSide::new(count);
    job(&format!("serve-{size}"), "groups", None, side, |side| side.joined_user())
}

/// One of a user's clients leaves its 30 groups, which the others have too, and joins them again.
pub fn clients((size, count): (&str, u32)) -> Job {
    let (user, mut served): (UserId, _) = (common::id("user", 0), served_user());
    let list = |client: u32, groups: u32| {
        let groups = (0..groups).map(|number| common::id("fire", number));
        parse(&publish_affiliations(Mcptt, &user, &common::client(client), groups).to_message())
    };
    let sender = Sender::User(user.clone());
    for client in 0..count {
        assert!(served.handle_request(&list(client, 30), &sender, NOW).is_success());
    }
    let input = (RefCell::new(served), [list(0, 0), list(0, 30)]);
    job(&format!("serve-{size}"), "clients", None, input, move |(served, lists)| {
        lists.each_ref().map(|list| served.borrow_mut().handle_request(list, &sender, NOW))
    })
}

/// A group is filled from empty, and one member of a full one leaves and joins again.
pub fn members((size, count): (&str, u32)) -> [Job; 2] {
    let id: GroupId = common::id("fire", 0);
    let publish =
        |member: Member| parse(&publish_group_affiliation(Mcptt, &id, member).to_message());
    let joins: Vec<Received> = (0..count)
        .map(|number| {
            publish(Member::new(common::id("user", number)).with_client(common::client(number)))
        })
        .collect();
    let leave_and_join = [publish(Member::new(common::id("user", 0))), joins[0].clone()];

    let sender = Sender::Authorised(common::id("server", 0));
    let take_all = move |group: &mut ControlledGroup, requests: &[Received]| {
        for request in requests {
            assert!(group.handle_request(request, &sender, Membership::Member, NOW).is_success());
            while group.poll_action().is_some() {}
        }
    };
    let empty = ControlledGroup::new(Mcptt, id).unwrap();
    let (mut full, take_two) = (empty.clone(), take_all.clone());
    take_all(&mut full, &joins);
    let name = format!("serve-{size}");
    [
        job(&name, "members", None, joins, move |joins| take_all(&mut empty.clone(), joins)),
        job(&name, "one-join", None, RefCell::new(full), move |group| {
            take_two(&mut group.borrow_mut(), &leave_and_join)
        }),
    ]
}
