//! Every way in and out of the crate, so that the cost of each byte can be set beside that of a plain read.

use chrono::{DateTime, Utc};
use mcptt_codec::Service::Mcptt;
use mcptt_codec::body::{
    Alias, AliasStatus, Body, Client, ClientSettings, Group, GroupAffiliation, GroupDynamicData,
    Holder, Member, Profile, UserAffiliation, UserAliases, UserSettings,
};
use mcptt_codec::procedure::{
    AliasFacts, AliasIntent, FilteredTopic, Subscription, Topic, publish_alias_status,
    publish_group_affiliation, subscribe_to,
};
use mcptt_codec::server::{Config, ControlledAlias, ControlledGroup, Membership, Sender};
use mcptt_codec::{AnswerMode, Parser, Presence, PublishId, Selector, SettingsNamespace, client};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Job, job, joined};
use crate::common::exchange::{ControllingSide, parse};
use crate::common::{self, id};

const NOW: DateTime<Utc> = DateTime::UNIX_EPOCH;
const MOST_GROUPS: u32 = 1000;

fn read_and_write<B: Body>(group: &str, name: &str, body: B) -> [Job; 2] {
    let xml = body.to_xml();
    [
        job(group, &format!("read {name}"), xml.len(), xml.clone(), |xml| {
            Parser::lenient().parse_body::<B>(xml, None).unwrap()
        }),
        job(group, &format!("write {name}"), xml.len(), body, B::to_xml),
    ]
}

fn store_and_load<T: Serialize + DeserializeOwned + 'static>(
    group: &str,
    name: &str,
    value: T,
) -> [Job; 2] {
    let json = serde_json::to_string(&value).unwrap();
    [
        job(group, &format!("store {name}"), json.len(), value, |value| {
            serde_json::to_string(value).unwrap()
        }),
        job(group, &format!("load {name}"), json.len(), json, |json| {
            serde_json::from_str::<T>(json).unwrap()
        }),
    ]
}

fn bodies(group: &str, count: u32) -> Vec<Job> {
    let (user, radio) = (|| id("user", 0), || common::client(0));
    let groups = (0..count)
        .map(|number| Group::new(id("fire", number)))
        .fold(Client::new(radio()), Client::with_group);
    let affiliation = UserAffiliation::new(user()).with_client(groups);
    let member = (0..count).map(common::client).fold(Member::new(user()), Member::with_client);
    let members = GroupDynamicData::parse(common::group(count)).unwrap();
    let aliases = (0..count)
        .map(|number| Alias::new(id("role", number)))
        .fold(UserAliases::new(user(), radio()), UserAliases::with_alias);
    let holders = (0..count)
        .map(|number| Holder::new(id::<mcptt_codec::UserId>("user", number)))
        .fold(AliasStatus::new(id("role", 0)), AliasStatus::with_holder);
    let settings_of = |number: u32| {
        ClientSettings::new(common::client(number), Profile::new(SettingsNamespace::Mcs, 1))
            .with_answer_mode(AnswerMode::Manual)
    };
    let settings = (1..count)
        .map(settings_of)
        .fold(UserSettings::new(settings_of(0)), UserSettings::with_client);

    let plain = members.to_xml();
    let bad = affiliation.to_xml().replace(" group=\"sip:", " status=\"lost\" group=\"");
    let mut jobs = vec![
        job(group, "the plain read", plain.len(), plain, |xml| Presence::parse(xml).unwrap()),
        job(group, "examine a bad body", bad.len(), bad, |xml| {
            Parser::lenient().examine(xml, None, None).unwrap()
        }),
    ];
    jobs.extend(read_and_write(group, "UserAffiliation", affiliation));
    jobs.extend(read_and_write(
        group,
        "GroupAffiliation",
        GroupAffiliation::new(id("fire", 0), member),
    ));
    jobs.extend(read_and_write(group, "GroupDynamicData", members.clone()));
    jobs.extend(read_and_write(group, "UserAliases", aliases));
    jobs.extend(read_and_write(group, "AliasStatus", holders));
    jobs.extend(read_and_write(group, "UserSettings", settings));
    jobs.extend(store_and_load(group, "GroupDynamicData", members));
    jobs
}

fn subscriptions(group: &str, topic: Topic) -> [Job; 2] {
    let send = |topic: &Topic| joined(subscribe_to(Mcptt, topic, Subscription::Start).unwrap());
    let message = send(&topic);
    let bytes = message.body().len();
    [
        job(group, "send a SUBSCRIBE with a filter", bytes, topic, send),
        job(group, "receive a SUBSCRIBE with a filter", bytes, message, parse),
    ]
}

fn states(group: &str, count: u32) -> Vec<Job> {
    let sender = Sender::Authorised(id("server", 0));
    let mut controlled = ControlledGroup::new(Mcptt, id("fire", 0)).unwrap();
    let mut alias = ControlledAlias::new(Mcptt, id("role", 0)).unwrap();
    let mut radio = client::Client::new(
        Mcptt,
        id("user", 0),
        common::client(0),
        Config::default(),
        PublishId::fresh(),
        NOW,
    )
    .unwrap();
    for number in 0..count {
        let member = Member::new(id("user", number)).with_client(common::client(number));
        let join = parse(&publish_group_affiliation(Mcptt, controlled.id(), member).to_message());
        assert!(controlled.handle_request(&join, &sender, Membership::Member, NOW).is_success());
        let activate = parse(
            &publish_alias_status(Mcptt, alias.id(), &id("user", number), AliasIntent::Activate)
                .to_message(),
        );
        assert!(
            alias
                .handle_request(
                    &activate,
                    &sender,
                    Some(AliasFacts::default().with_user_is_allowed(true)),
                    NOW
                )
                .is_success()
        );
    }
    (0..count.min(MOST_GROUPS)).for_each(|number| radio.join(&id("fire", number), NOW).unwrap());
    while controlled
        .poll_action()
        .or_else(|| alias.poll_action())
        .or_else(|| radio.poll_action())
        .is_some()
    {}
    while radio.poll_event().is_some() {}
    let served = ControllingSide::new(count.min(MOST_GROUPS)).joined_user();

    let everything =
        FilteredTopic::new(Topic::GroupData(id("fire", 0), Selector::GROUP_ITEMS.to_vec()), None);
    let notify =
        move |controlled: &ControlledGroup| joined(controlled.notification(&everything, None));
    let mut jobs = vec![job(
        group,
        "write the NOTIFY of a ControlledGroup",
        notify(&controlled).body().len(),
        controlled.clone(),
        notify,
    )];
    let everything = FilteredTopic::new(Topic::Affiliations(id("user", 0)), None);
    let notify = move |served: &mcptt_codec::server::ServedUser| {
        joined(served.notification(&everything, None))
    };
    jobs.push(job(
        group,
        "write the NOTIFY of a ServedUser",
        notify(&served).body().len(),
        served.clone(),
        notify,
    ));
    jobs.extend(store_and_load(group, "ControlledGroup", controlled));
    jobs.extend(store_and_load(group, "ControlledAlias", alias));
    jobs.extend(store_and_load(group, "ServedUser", served));
    jobs.extend(store_and_load(group, "Client", radio));
    jobs
}

/// A small input has 3 entries and a large one 2,000, but a user has at most `MOST_GROUPS`.
pub fn all() -> Vec<Job> {
    let one_client = Topic::ClientAffiliations(id("user", 0), common::client(0));
    let all_items = Topic::GroupData(id("fire", 0), Selector::GROUP_ITEMS.to_vec());
    let mut jobs = Vec::new();
    for (group, count, topic) in
        [("interface-small", 3, one_client), ("interface-large", common::LARGE_MEMBERS, all_items)]
    {
        jobs.extend(bodies(group, count));
        jobs.extend(subscriptions(group, topic));
        jobs.extend(states(group, count));
    }
    jobs
}
