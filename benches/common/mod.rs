//! The bodies that both benchmarks use: indented, with identifiers of a usual length.

pub mod exchange;

use chrono::{DateTime, TimeDelta, Utc};
use mcptt_codec::body::{
    Client, Group, GroupAlert, GroupDynamicData, Member, MemberAlias, MemberClient, UserAffiliation,
};
use mcptt_codec::{AffiliationStatus, ClientId, GroupState};
use uuid::Uuid;

pub const LARGE_MEMBERS: u32 = 2_000;

pub fn id<T: std::str::FromStr<Err: std::fmt::Debug>>(name: &str, number: u32) -> T {
    format!("sip:{name}-{number:05}@mcptt.example.org").parse().unwrap()
}

pub fn client(number: u32) -> ClientId {
    const SCATTER: u128 = 0x6f1d_0c52_8a47_4b1e_9c3d_2e5a_7b90_f419;
    Uuid::from_u128(SCATTER.wrapping_mul(u128::from(number) + 1)).into()
}

fn expiry(number: u32) -> DateTime<Utc> {
    DateTime::UNIX_EPOCH + TimeDelta::seconds(1_930_000_000 + 37 * i64::from(number))
}

/// A per-user PUBLISH with 3 groups.
pub fn small() -> String {
    let radio = (0..3)
        .map(|number| Group::new(id("fire", number)))
        .fold(Client::new(client(0)), Client::with_group);
    UserAffiliation::new(id("user", 0))
        .with_client(radio)
        .with_publish_id("4f7c1e9a".parse().unwrap())
        .to_xml_indented()
}

/// A per-user NOTIFY: 2 clients with 20 groups each.
pub fn medium() -> String {
    let group = |number: u32| {
        Group::new(id("fire", number))
            .with_status(AffiliationStatus::Affiliated)
            .with_expires(expiry(number))
    };
    let radio =
        |number: u32| (0..20).map(group).fold(Client::new(client(number)), Client::with_group);
    UserAffiliation::new(id("user", 0))
        .with_client(radio(0))
        .with_client(radio(1))
        .with_publish_id("4f7c1e9a".parse().unwrap())
        .to_xml_indented()
}

/// Group dynamic data, with a client, an expiry and an alias for each member.
pub fn group(members: u32) -> String {
    let member = |number: u32| {
        Member::new(id("user", number))
            .with_client(MemberClient::new(client(number)).with_expires(expiry(number)))
            .with_alias(MemberAlias::new(id("role", number)))
    };
    (0..members)
        .map(member)
        .fold(GroupDynamicData::new(id("fire", 1)), GroupDynamicData::with_member)
        .with_alert(GroupAlert::new(GroupState::Emergency).with_modified_by(id("user", 0)))
        .with_call_ongoing(true)
        .to_xml_indented()
}

/// Each body, with the name of its size.
pub fn sizes() -> [(&'static str, String); 3] {
    [("small", small()), ("medium", medium()), ("large", group(LARGE_MEMBERS))]
}
