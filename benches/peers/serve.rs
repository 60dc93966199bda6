//! A PUBLISH at a user's server and at a group's.

use std::cell::RefCell;

use chrono::DateTime;
use mcptt_codec::Service::Mcptt;
use mcptt_codec::body::{GroupDynamicData, UserAffiliation};
use mcptt_codec::procedure::{MAX_EXPIRES, publish_affiliations};

use crate::{Job, common, job};

/// A client swaps one of its groups for another, and back.
pub fn of_user((size, groups): (&str, u32)) -> Job {
    let user = common::id("user", 0);
    let wanted = [0, 1].map(|first| {
        publish_affiliations(
            Mcptt,
            &user,
            &common::client(0),
            (first..first + groups).map(|it| common::id("fire", it)),
        )
        .body
    });
    job(
        &format!("serve-{size}"),
        "user",
        100 * groups as usize,
        RefCell::new(UserAffiliation::new(user)),
        move |stored| {
            wanted.each_ref().map(|it| {
                stored.borrow_mut().apply(it, Some(MAX_EXPIRES), DateTime::UNIX_EPOCH, usize::MAX)
            })
        },
    )
}

/// A member renews its entry, or leaves and joins again.
pub fn of_group((size, members): (&str, u32)) -> [Job; 2] {
    let stored = GroupDynamicData::parse(common::group(members)).unwrap();
    let body =
        mcptt_codec::body::GroupAffiliation::new(stored.group.clone(), stored.members[0].clone());
    [("renew", MAX_EXPIRES), ("leave", 0)].map(|(name, first)| {
        job(
            &format!("serve-{size}"),
            name,
            500,
            (RefCell::new(stored.clone()), body.clone()),
            move |(stored, body)| {
                [first, MAX_EXPIRES].map(|it| {
                    stored.borrow_mut().apply(
                        &body.member.id,
                        body,
                        Some(it),
                        DateTime::UNIX_EPOCH,
                        true,
                    )
                })
            },
        )
    })
}
