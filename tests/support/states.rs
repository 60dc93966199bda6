//! One stored state, which may be damaged, and any events in any order: also those that no peer
//! would cause, and times that go back.

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::{self, Alias, Group, Member, UserAffiliation, UserAliases};
use mcptt_codec::procedure::*;
use mcptt_codec::server::{Action, Config, Membership, Outgoing, Publication, Sender, UserProfile};
use mcptt_codec::*;
use serde_json::{Value, json};

use super::choices::Choices;
use super::network::State;

const STORED: [&str; 8] = [
    include_str!("../stored/v1/client.json"),
    include_str!("../stored/v1/served-user.json"),
    include_str!("../stored/v1/controlled-group.json"),
    include_str!("../stored/v1/controlled-alias.json"),
    include_str!("../stored/v2/client.json"),
    include_str!("../stored/v2/served-user.json"),
    include_str!("../stored/v2/controlled-group.json"),
    include_str!("../stored/v2/controlled-alias.json"),
];

/// The time at which they were stored, and the `Time` that stands for never in version 1.
const STORED_AT: i64 = 1_930_367_170_000;
const NEVER: i64 = (1 << 53) - 1;

/// `sort` is an index in `STORED`.
fn load(sort: usize, json: &[u8]) -> serde_json::Result<State> {
    Ok(match sort % 4 {
        0 => State::Client(serde_json::from_slice(json)?),
        1 => State::User(serde_json::from_slice(json)?),
        2 => State::Group(serde_json::from_slice(json)?),
        _ => State::Alias(serde_json::from_slice(json)?),
    })
}

/// Changes one value somewhere inside.
fn damage(value: &mut Value, choices: &mut Choices) {
    match value {
        Value::Object(fields) if !fields.is_empty() => {
            let index = choices.below(fields.len());
            damage(fields.values_mut().nth(index).unwrap(), choices);
        }
        Value::Array(items) if !items.is_empty() => {
            let index = choices.below(items.len());
            match choices.below(8) {
                6 => drop(items.remove(index)),
                7 => items.push(items[index].clone()),
                _ => damage(&mut items[index], choices),
            }
        }
        Value::Bool(flag) => *flag = !*flag,
        Value::Number(_) => {
            let times =
                [0, 1, 255, -1, STORED_AT, NEVER, -NEVER, i64::MIN, i64::MAX, u32::MAX.into()];
            *value =
                if choices.below(8) == 7 { json!(u64::MAX) } else { json!(choices.pick(&times)) };
        }
        _ => {
            let words = [
                "joined",
                "leaving",
                "left",
                "ended",
                "client",
                "server",
                "refused",
                "missing",
                "adopted",
                "unsent",
                "confirmed",
                "reminded",
                "in_doubt",
            ];
            *value =
                if choices.any() { json!(choices.pick(&words)) } else { json!(choices.awkward()) };
        }
    }
}

fn named<T: std::str::FromStr<Err: std::fmt::Debug>>(choices: &mut Choices) -> T {
    let names = ["a@example.org", "b@example.org", "c@example.org", "driver-42@rail.example.org"];
    format!("sip:{}", choices.pick(&names)).parse().unwrap()
}

fn any_client(choices: &mut Choices) -> ClientId {
    format!("urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d000{}", 1 + choices.below(3)).parse().unwrap()
}

fn alice() -> UserId {
    "sip:alice@mcptt.example.org".parse().unwrap()
}

fn parse(message: &Message, parser: Parser) -> Received {
    let received = parser.parse_request(message.method(), message.headers(), message.body());
    received.unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(message.body())))
}

fn any_publish(state: &State, choices: &mut Choices) -> Received {
    let (service, user, client) = (Service::Mcptt, alice(), any_client(choices));
    let message = match state {
        State::Group(group) => {
            let member = choices
                .up_to::<_, Vec<_>>(2, any_client)
                .into_iter()
                .fold(Member::new(user), Member::with_client);
            publish_group_affiliation(service, group.id(), member).to_message()
        }
        State::Alias(alias) => {
            let intent = choices.pick(&[
                AliasIntent::Activate,
                AliasIntent::TakeOver,
                AliasIntent::Deactivate,
            ]);
            publish_alias_status(service, alias.id(), &named(choices), intent).to_message()
        }
        _ => match choices.below(3) {
            0 => publish_affiliations(
                service,
                &user,
                &client,
                choices.up_to::<GroupId, Vec<_>>(3, named),
            )
            .to_message(),
            1 => take_over_aliases(
                service,
                &user,
                &client,
                choices.up_to::<AliasId, Vec<_>>(2, named),
            )
            .to_message(),
            _ => {
                let settings = body::ClientSettings::new(
                    client,
                    body::Profile::new(SettingsNamespace::Mcs, 1),
                );
                let make = if choices.any() { publish_settings } else { remove_settings };
                make(service, settings).to_message_for_user(&user)
            }
        },
    };
    let mut received = parse(&message, Parser::lenient());
    if choices.below(8) == 7 {
        received.expires = choices.pick(&[None, Some(0), Some(1), Some(3600)]);
    }
    received
}

/// A NOTIFY in the dialog of `topic`.
fn any_notify(topic: &Topic, choices: &mut Choices) -> Received {
    use {ActivationStatus::*, AffiliationStatus::*};
    let publish_id =
        choices.maybe(|choices| format!("seed-{}", choices.below(16)).parse().unwrap());
    let message = match topic {
        _ if choices.below(8) == 7 => notify_nothing(topic.kind()),
        Topic::Affiliations(user) => {
            let group = |choices: &mut Choices| {
                Group::new(named(choices)).with_status(choices.pick(&[
                    Affiliated,
                    Affiliating,
                    Deaffiliating,
                ]))
            };
            let mut client = body::Client::new(any_client(choices));
            client.groups = choices.up_to(3, group);
            let mut body = UserAffiliation::new(user.clone()).with_client(client);
            body.publish_id = publish_id;
            notify(&body)
        }
        Topic::Aliases(user) => {
            let mut body = UserAliases::new(user.clone(), any_client(choices));
            body.aliases = choices.up_to(3, |choices| {
                Alias::new(named(choices)).with_status(choices.pick(&[
                    Activated,
                    Activating,
                    Deactivating,
                    TakeOverPossible,
                ]))
            });
            body.publish_id = publish_id;
            notify(&body)
        }
        Topic::GroupMember(group, user) => {
            let clients: Vec<ClientId> = choices.up_to(2, any_client);
            let member = clients.into_iter().fold(Member::new(user.clone()), Member::with_client);
            let mut body = body::GroupAffiliation::new(group.clone(), member);
            body.publish_id = publish_id;
            notify(&body)
        }
        Topic::AliasHolder(alias, user) if choices.any() => {
            notify(&body::AliasStatus::for_user(alias.clone(), user.clone()))
        }
        _ => notify(&body::AliasStatus::new(topic.target().clone().into())),
    };
    let mut received = parse(&message, Parser::lenient().subscription(topic.kind()));
    received.subscription_state = choices.maybe(|choices| {
        let substate = choices.pick(&["active", "pending", "terminated", "TERMINATED (", ""]);
        let names = [
            ";reason=rejected",
            ";reason=timeout",
            ";expires=0",
            ";expires=9",
            ";retry-after=9999999999",
        ];
        let parameters: String = choices.up_to(2, |choices| choices.pick(&names));
        SubscriptionState::read(&format!("{substate}{parameters}{}", choices.awkward()))
    });
    received
}

fn any_config(choices: &mut Choices) -> Config {
    let config = Config::default().expires(choices.pick(&[u32::MAX, 60]));
    if choices.any() { config.keep_trying() } else { config }
}

fn any_response(choices: &mut Choices) -> ReceivedResponse {
    let mut response =
        ReceivedResponse::new(choices.pick(&[200, 200, 100, 403, 404, 408, 412, 423, 481, 503]));
    for field in [&mut response.expires, &mut response.min_expires, &mut response.retry_after] {
        *field = choices.pick(&[None, None, Some(0), Some(1), Some(u32::MAX)]);
    }
    response
}

/// `sent` has all that the state has sent so far.
fn apply_any_event(
    state: &mut State,
    sent: &[Outgoing],
    now: DateTime<Utc>,
    choices: &mut Choices,
) {
    let transaction = sent.iter().rev().nth(choices.below(4)).map(|outgoing| &outgoing.transaction);
    let (sender, publish) = (Sender::Authorised(alice().into()), any_publish(state, choices));
    match (state, choices.below(8), transaction) {
        (state, 0, _) => state.handle_timeout(now),
        (State::Client(client), 1 | 2, Some(asked)) => {
            client.handle_response(asked, &any_response(choices), now)
        }
        (State::User(user), 1 | 2, Some(asked)) => {
            user.handle_response(asked, &any_response(choices), now)
        }
        (State::Client(client), 3, Some(asked)) => {
            _ = client.handle_notify(asked.topic(), &any_notify(asked.topic(), choices), now)
        }
        (State::User(user), 3, Some(asked)) => {
            _ = user.handle_notify(asked.topic(), &any_notify(asked.topic(), choices), now)
        }
        (State::Client(client), 4, Some(asked)) => {
            client.handle_subscription_end(asked.topic(), now)
        }
        (State::User(user), 4, Some(asked)) => user.handle_subscription_end(asked.topic(), now),
        (State::Client(client), ..) => match choices.below(7) {
            4 => client.resubscribe(now),
            5 => client.republish(now),
            6 => client.set_config(any_config(choices), now),
            0 => client.join(&named(choices), now).unwrap(),
            1 => client.leave(&named(choices), now),
            2 => client.take_over(&named(choices), now).unwrap(),
            _ => client.deactivate(&named(choices), now),
        },
        (State::User(user), 5, _) => {
            match (choices.below(6), Publication::of(&publish, &alice())) {
                (0, Some(publication)) => {
                    _ = user.handle_refresh(&publication, publish.expires, now)
                }
                (3, _) => user.resubscribe(now),
                (4, _) => user.set_config(any_config(choices), now),
                (5, _) => _ = user.affiliate_implicitly(&any_client(choices), &named(choices), now),
                (1, _) => user.log_off(&any_client(choices), now),
                _ => user.set_profile(UserProfile::new(choices.below(4)).with_any_alias(), now),
            }
        }
        (State::User(user), ..) => _ = user.handle_request(&publish, &sender, now),
        (State::Group(group), ..) => {
            let membership = choices.pick(&[Membership::Member, Membership::NotMember]);
            _ = group.handle_request(&publish, &sender, membership, now);
        }
        (State::Alias(alias), ..) => {
            let facts = AliasFacts::default()
                .with_user_is_allowed(true)
                .with_take_over_is_allowed(choices.any());
            _ = alias.handle_request(&publish, &sender, Some(facts.with_max_activations(2)), now);
        }
    }
}

/// Does what a stack does after an event. All that is sent has to be valid, and the state has to come to rest.
fn settle(state: &mut State, sent: &mut Vec<Outgoing>, now: DateTime<Utc>) {
    for _ in 0..100 {
        match state.poll_action() {
            Some(Action::Send(outgoing)) => {
                let is_client = matches!(state, State::Client(_));
                let receiver = if is_client { Role::Participating } else { Role::Controlling };
                // A group or an alias that has the user's own ID is rightly refused.
                let is_own_id = matches!(state, State::User(user) if outgoing.transaction.topic().target() == user.id());
                if !is_own_id {
                    parse(&outgoing.message, Parser::strict().role(receiver));
                }
                sent.push(outgoing);
            }
            Some(_) => {}
            None if state.poll_timeout().is_some_and(|timer| timer <= now) => {
                state.handle_timeout(now)
            }
            None => return,
        }
    }
    panic!("the state never comes to rest at {now}: {}", state.to_json());
}

fn run(sort: usize, mut state: State, choices: &mut Choices) {
    let (mut now, mut sent) = (DateTime::from_timestamp_millis(STORED_AT).unwrap(), Vec::new());
    for _ in 0..=choices.below(24) {
        let seconds = choices.pick(&[0, 0, 0, 1, 31, 33, 130, 4000, -40, 5_000_000_000]);
        now += TimeDelta::seconds(seconds);
        apply_any_event(&mut state, &sent, now, choices);
        settle(&mut state, &mut sent, now);
    }
    let json = state.to_json();
    assert_eq!(load(sort, json.as_bytes()).map_err(|error| error.to_string()), Ok(state), "{json}");
}

/// A state that loads never panics, sends only valid requests, comes to rest, and can be stored again.
pub fn check(choices: &mut Choices) {
    let sort = choices.pick(&[0, 0, 1, 1, 1, 2, 3]) + choices.pick(&[0, 4]);
    let mut stored: Value = serde_json::from_str(STORED[sort]).unwrap();
    let faults = choices.below(4);
    for _ in 0..faults {
        damage(&mut stored, choices);
    }
    match load(sort, stored.to_string().as_bytes()) {
        Ok(state) => run(sort, state, choices),
        Err(error) => assert!(faults > 0, "{error}"),
    }
}

/// The same for any bytes as JSON.
pub fn check_bytes(json: &[u8]) {
    for sort in 0..4 {
        if let Ok(state) = load(sort, json) {
            run(sort, state, &mut Choices::new(json));
        }
    }
}
