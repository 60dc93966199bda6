//! `--failures` on what the clients of the simulated network send and receive.

use std::collections::BTreeSet;

use mcptt_codec::UserId;

use crate::exchange::Exchange;
use crate::support::choices::Choices;
use crate::support::network::wire;
use crate::{inspect, objects};

/// The same bytes for the same seed, from a linear congruential generator.
fn bytes_of(seed: u64) -> Vec<u8> {
    let next = |value: &u64| {
        Some(value.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407))
    };
    std::iter::successors(Some(seed), next)
        .skip(2)
        .take(400)
        .map(|value| (value >> 48) as u8)
        .collect()
}

#[test]
fn just_the_users_are_named_whose_groups_are_not_those_that_they_last_asked_for() {
    let stories = std::env::var("PROPTEST_CASES").map_or(32, |number| number.parse().unwrap());
    let (mut with_failure, mut wrong) = (0, Vec::new());
    for seed in 0..stories {
        let wire = wire::of_clients(&mut Choices::new(&bytes_of(seed)));
        let mut exchange = Exchange::new();
        exchange.messages = wire.messages;
        let (status, out, errors) = inspect("--failures --json -", &exchange.capture());
        assert!(status < 2 && errors.is_empty(), "{errors}");

        let of_groups = objects(&out).into_iter().filter(|failure| failure["groups"].is_array());
        let named: BTreeSet<UserId> =
            of_groups.map(|failure| failure["user"].as_str().unwrap().parse().unwrap()).collect();
        let is_right = wire.failed.is_subset(&named)
            && named.difference(&wire.failed).all(|user| wire.doubtful.contains(user));
        if !is_right {
            wrong.push(format!("story {seed}: expected {:?}\n{out}", wire.failed));
        }
        with_failure += usize::from(!wire.failed.is_empty());
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(with_failure > 0 && with_failure < stories as usize);
}
