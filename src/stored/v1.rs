//! Format version 1. Users have stored it, so these types are never edited. The order of their fields
//! counts too, for a format that writes no field names.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::body::{ClientSettings, GroupAlert, Member};
use crate::format::filter::model::Selector;
use crate::procedure::EntityTag;
use crate::state::Event;
use crate::value::{AliasId, ClientId, GroupId, Identifier, PublishId, Service, UserId};

/// Milliseconds since 1970, or one of the two values below.
pub(super) type Time = i64;
/// A timer that is not set.
pub(super) const NEVER: Time = (1 << 53) - 1;
/// Earlier than any date.
pub(super) const ALREADY: Time = -NEVER;

macro_rules! forms {
    ($($item:item)*) => {$(
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        $item
    )*};
}

forms! {
    pub(crate) struct Client {
        pub(super) service: Service,
        pub(super) user: UserId,
        pub(super) id: ClientId,
        pub(super) clock: Clock,
        pub(super) numbering: Numbering,
        pub(super) groups: Link,
        pub(super) aliases: Link,
        pub(super) offers: Vec<AliasId>,
        pub(super) events: Vec<Event>,
    }

    pub(crate) struct ServedUser {
        pub(super) service: Service,
        pub(super) user: UserId,
        pub(super) profile: UserProfile,
        pub(super) clock: Clock,
        pub(super) numbering: Numbering,
        pub(super) settings: Vec<(ClientId, StoredSettings)>,
        pub(super) groups: Vec<(Identifier, RankedLink)>,
        pub(super) aliases: Vec<(Identifier, RankedLink)>,
        pub(super) alias_client: Option<ClientId>,
        pub(super) offers: BTreeMap<AliasId, bool>,
        pub(super) unsent: Unsent,
    }

    pub(crate) struct ControlledGroup {
        pub(super) service: Service,
        pub(super) id: GroupId,
        pub(super) members: Vec<(UserId, Member)>,
        pub(super) alert: Option<GroupAlert>,
        pub(super) broadcast_alias: Option<AliasId>,
        pub(super) regroup_alias: Option<AliasId>,
        pub(super) call_ongoing: Option<bool>,
        pub(super) changed_users: BTreeMap<UserId, Option<PublishId>>,
        pub(super) changed_items: Vec<Selector>,
    }

    pub(crate) struct ControlledAlias {
        pub(super) service: Service,
        pub(super) id: AliasId,
        pub(super) holders: Vec<(UserId, Time)>,
        pub(super) offers: Vec<(UserId, Time)>,
        pub(super) changed_users: BTreeMap<UserId, Option<PublishId>>,
        pub(super) have_holders_changed: bool,
        pub(super) holders_echo: Option<PublishId>,
    }

    pub(super) struct Clock {
        pub(super) now: Time,
        pub(super) config: Config,
    }

    pub(super) struct Config {
        pub(super) timer_f_millis: u32,
        pub(super) first_retry_millis: u32,
        pub(super) longest_retry_millis: u32,
        pub(super) check_interval_millis: u32,
        pub(super) expires: u32,
    }

    pub(super) struct Numbering {
        pub(super) seed: PublishId,
        pub(super) last: u64,
    }

    pub(super) struct UserProfile {
        pub(super) n2: usize,
        pub(super) max_clients: usize,
        pub(super) aliases: Vec<AliasId>,
        pub(super) allows_any_alias: bool,
        pub(super) implicit_groups: Vec<(u64, Vec<GroupId>)>,
        pub(super) pre_selected: Option<u64>,
    }

    pub(super) struct StoredSettings {
        pub(super) settings: ClientSettings,
        pub(super) expires: Time,
    }

    pub(super) struct Unsent {
        pub(super) have_settings_changed: bool,
        pub(super) groups: ListChange,
        pub(super) aliases: ListChange,
        pub(super) left_out: Option<(ClientId, Vec<GroupId>)>,
    }

    pub(super) struct ListChange {
        pub(super) has_changed: bool,
        pub(super) echo: Option<PublishId>,
    }

    pub(super) struct RankedLink {
        pub(super) rank: u64,
        pub(super) link: Link,
    }

    pub(super) struct Link {
        pub(super) side: Side,
        pub(super) entries: Vec<LinkEntry>,
        #[expect(dead_code, reason = "it is a cache of the entries' deadlines")]
        pub(super) next_deadline: Time,
        pub(super) publication: Publication,
        pub(super) subscription: Subscription,
        pub(super) forget_at: Time,
    }

    #[derive(Clone, Copy, PartialEq)]
    #[serde(rename_all = "kebab-case")]
    pub(super) enum Side {
        Client,
        Server,
    }

    pub(super) struct LinkEntry {
        pub(super) id: Identifier,
        pub(super) phase: Phase,
        pub(super) expires: Time,
    }

    #[serde(rename_all = "kebab-case")]
    pub(super) enum Phase {
        Joining { progress: Progress, take_over: TakeOver, give_up_at: Time },
        Joined,
        Leaving,
        Left,
        Ended,
    }

    #[serde(rename_all = "kebab-case")]
    pub(super) enum Progress {
        Unsent,
        Sent,
        Accepted,
        Listed,
        Adopted,
    }

    #[derive(PartialEq)]
    #[serde(rename_all = "kebab-case")]
    pub(super) enum TakeOver {
        No,
        Yes,
    }

    pub(super) struct Publication {
        pub(super) publish_at: Time,
        pub(super) not_before: Time,
        pub(super) refresh_at: Time,
        pub(super) has_changed: bool,
        pub(super) may_have_surplus: bool,
        pub(super) failures: u8,
        pub(super) corrections: u8,
        pub(super) expires: u32,
        pub(super) entity_tag: Option<EntityTag>,
        pub(super) last_number: u64,
        pub(super) last_was_removal: bool,
        pub(super) last_ends_at: Time,
        pub(super) is_under_way: bool,
        pub(super) trust_from: Time,
        pub(super) is_confirmed: bool,
        pub(super) recheck_at: Time,
    }

    pub(super) struct Subscription {
        pub(super) dialog: Dialog,
        pub(super) expires: u32,
        pub(super) last_number: u64,
        pub(super) answer_by: Time,
        pub(super) not_before: Time,
        pub(super) check_at: Time,
        pub(super) refresh_at: Time,
        pub(super) attempts: u8,
        pub(super) short_dialogs: u8,
        pub(super) is_short_until: Time,
    }

    #[derive(Clone, Copy, PartialEq)]
    #[serde(rename_all = "kebab-case")]
    pub(super) enum Dialog {
        Missing,
        Open,
        Refused,
    }
}
