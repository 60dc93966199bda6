//! Each step of 9A.2.2.3.3, and their order.

use mcptt_codec::body::AliasStatus;
use mcptt_codec::procedure::AliasAction::*;
use mcptt_codec::procedure::*;

use crate::markup::*;

struct Case {
    expires: Option<u32>,
    body: AliasStatus,
    facts: AliasFacts,
    alias_exists: bool,
}

/// Changes a request that would be granted, and returns all of the decision.
fn decide(change: impl FnOnce(&mut Case)) -> AliasDecision {
    let mut case = Case {
        expires: Some(MAX_EXPIRES),
        body: AliasStatus::for_user(value(DRIVER), value(ALICE)).with_publish_id(value("pub-1")),
        facts: AliasFacts::default()
            .with_user_is_allowed(true)
            .with_max_activations(2)
            .with_activations(1),
        alias_exists: true,
    };
    change(&mut case);
    decide_alias_publish(
        &value(DRIVER),
        &value(ALICE),
        case.expires,
        &case.body,
        case.alias_exists.then_some(case.facts),
    )
}

fn outcome(change: impl FnOnce(&mut Case)) -> (&'static str, u16, AliasAction) {
    let decision = decide(change);
    assert_eq!(decision.publish_id, (decision.action != Ignore).then(|| value("pub-1")), "step 13");
    (decision.step.as_str(), decision.response.status, decision.action)
}

#[test]
fn step_3_refuses_a_missing_or_short_expires() {
    for expires in [None, Some(1), Some(MAX_EXPIRES - 1)] {
        assert_eq!(outcome(|case| case.expires = expires), ("3", 423, Ignore));
        let headers: Vec<_> = decide(|case| case.expires = expires).response.headers().collect();
        assert_eq!(headers, [("Min-Expires", "4294967295".to_owned())]);
    }
}

#[test]
fn step_4_refuses_an_unknown_alias() {
    assert_eq!(outcome(|case| case.alias_exists = false), ("4", 403, Ignore));
    assert_eq!(
        outcome(|case| (case.alias_exists, case.expires) = (false, Some(0))),
        ("4", 403, Ignore)
    );
}

#[test]
fn step_4a_refuses_a_user_who_is_not_allowed() {
    assert_eq!(outcome(|case| case.facts.user_is_allowed = false), ("4a", 403, Ignore));
}

#[test]
fn step_5_refuses_a_new_holder_of_a_full_alias() {
    for activations in [2, 3] {
        assert_eq!(outcome(|case| case.facts.activations = activations), ("5", 403, Ignore));
    }
    assert_eq!(
        outcome(|case| (case.facts.activations, case.facts.max_activations) = (9, None)),
        ("12", 200, Store)
    );
    assert_eq!(
        outcome(|case| case.facts = case.facts.with_activations(2).with_user_is_holder(true)),
        ("12", 200, Store)
    );
}

#[test]
fn step_6_alone_judges_a_take_over() {
    let take_over = |is_allowed: bool| {
        outcome(|case| {
            case.body.take_over = true;
            case.facts = case.facts.with_activations(2).with_take_over_is_allowed(is_allowed);
        })
    };
    assert_eq!((take_over(false), take_over(true)), (("6", 403, Ignore), ("12", 200, TakeOver)));
}

#[test]
fn the_flag_takes_nothing_over_where_there_is_nothing_to_take() {
    for is_allowed in [false, true] {
        let flagged = |is_holder, activations, max| {
            outcome(|case| {
                case.body.take_over = true;
                case.facts =
                    case.facts.with_take_over_is_allowed(is_allowed).with_user_is_holder(is_holder);
                case.facts = case.facts.with_activations(activations).with_max_activations(max);
            })
        };
        assert_eq!(flagged(true, 1, 1), ("12", 200, Store));
        assert_eq!(flagged(false, 1, 5), ("12", 200, Store));
        assert_eq!(flagged(false, 0, 0), ("5", 403, Ignore));
    }
}

#[test]
fn step_7_answers_with_the_requests_expires() {
    for expires in [0, MAX_EXPIRES] {
        assert_eq!(decide(|case| case.expires = Some(expires)).response.expires, Some(expires));
    }
}

#[test]
fn step_8_ignores_a_body_about_another_alias() {
    assert_eq!(outcome(|case| case.body.alias = value(FIRE)), ("8", 200, Ignore));
}

#[test]
fn step_9_ignores_a_tuple_of_someone_else() {
    assert_eq!(outcome(|case| case.body.tuple_id = value(BOB)), ("9", 200, Ignore));
    assert_eq!(
        outcome(|case| case.body.tuple_id = value("sip:alice@MCPTT.example.org")),
        ("12", 200, Store)
    );
}

#[test]
fn step_11_removes_whatever_steps_4a_to_6_would_say() {
    let deactivate = |case: &mut Case| {
        (case.expires, case.body.take_over) = (Some(0), true);
        case.facts = case.facts.with_user_is_allowed(false).with_activations(2);
    };
    assert_eq!(outcome(deactivate), ("11", 200, Remove));
}

#[test]
fn step_12_stores() {
    assert_eq!(outcome(|_| {}), ("12", 200, Store));
}

#[test]
fn the_earlier_of_any_two_steps_decides() {
    type Change = fn(&mut Case);
    let faults: [(&str, Change); 7] = [
        ("3", |case| case.expires = Some(60)),
        ("4", |case| case.alias_exists = false),
        ("4a", |case| case.facts.user_is_allowed = false),
        ("5", |case| case.facts.activations = 2),
        ("6", |case| (case.body.take_over, case.facts.activations) = (true, 2)),
        ("8", |case| case.body.alias = value(FIRE)),
        ("9", |case| case.body.tuple_id = value(BOB)),
    ];
    for (index, (step, earlier)) in faults.iter().enumerate() {
        for (later_step, later) in &faults[index + 1..] {
            let expected = if (*step, *later_step) == ("5", "6") { "6" } else { step };
            assert_eq!(
                outcome(|case| [later, earlier].iter().for_each(|fault| fault(case))).0,
                expected
            );
        }
    }
}
