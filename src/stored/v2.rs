//! Format versions 2 and 3. They have no cache and no sentinel. In a format for people they leave out
//! each field that has its usual value, so they have no null either. The fields mean what those of the
//! same names in the states do.
//!
//! Version 3 only adds optional fields and variants to version 2, so the two share these types. Users
//! have stored both, so any change takes a new version.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::body::{ClientSettings, GroupAlert, Member};
use crate::format::filter::model::Selector;
use crate::procedure::EntityTag;
use crate::state::Event;
use crate::value::{AliasId, ClientId, GroupId, Identifier, PublishId, Service, UserId};

/// Milliseconds since 1970.
pub(crate) type Time = i64;

// The usual values that are not none, empty, false or 0. They stay even if the crate's defaults change.
pub(crate) const TIMER_F_MILLIS: u32 = 32_000;
pub(crate) const FIRST_RETRY_MILLIS: u32 = 2_000;
pub(crate) const LONGEST_RETRY_MILLIS: u32 = 300_000;
pub(crate) const CHECK_INTERVAL_MILLIS: u32 = 3_600_000;
pub(crate) const EXPIRES: u32 = u32::MAX;
pub(crate) const MAX_CLIENTS: usize = 16;

pub(crate) fn unless<T: PartialEq>(value: T, usual: T) -> Option<T> {
    (value != usual).then_some(value)
}

fn is_usual<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// It is written first. Whoever reads has taken it off before these types are used.
#[derive(Default)]
pub(crate) struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(3)
    }
}

/// bincode and postcard know a field only by its position, so each form has a twin that leaves nothing out.
macro_rules! forms {
    ($($(#[$meta:meta])* pub(crate) $sort:ident $name:ident $fields:tt)*) => {$(
        #[serde_with::apply(
            Version => #[serde(skip_deserializing)],
            Option => #[serde(default, skip_serializing_if = "Option::is_none")],
            Vec => #[serde(default, skip_serializing_if = "Vec::is_empty")],
            bool => #[serde(default, skip_serializing_if = "is_usual")],
            u8 => #[serde(default, skip_serializing_if = "is_usual")],
            Unsent => #[serde(default, skip_serializing_if = "is_usual")],
            PeerMemory => #[serde(default, skip_serializing_if = "is_usual")],
            Phase => #[serde(default, skip_serializing_if = "is_usual")],
            Publishing => #[serde(default, skip_serializing_if = "is_usual")],
        )]
        #[derive(Serialize, Deserialize)]
        #[serde(remote = "Self", rename_all = "snake_case", deny_unknown_fields)]
        $(#[$meta])*
        pub(crate) $sort $name $fields

        const _: () = {
            type Form = $name;

            #[derive(Serialize)]
            #[serde(remote = "Form", rename_all = "snake_case")]
            $(#[$meta])*
            #[allow(dead_code, unreachable_pub, reason = "only its `serialize` is used")]
            $sort Twin $fields

            impl Serialize for $name {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    if serializer.is_human_readable() {
                        Self::serialize(self, serializer)
                    } else {
                        Twin::serialize(self, serializer)
                    }
                }
            }

            impl<'de> Deserialize<'de> for $name {
                fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    Self::deserialize(deserializer)
                }
            }
        };
    )*};
}

forms! {
    pub(crate) struct Client {
        pub(crate) format_version: Version,
        pub(crate) service: Service,
        pub(crate) user: UserId,
        pub(crate) client: ClientId,
        pub(crate) clock: Clock,
        pub(crate) numbering: Numbering,
        pub(crate) groups: Link,
        pub(crate) aliases: Link,
        pub(crate) offers: Vec<AliasId>,
        pub(crate) events: Vec<Event>,
        pub(crate) is_not_authorised: bool,
    }

    pub(crate) struct ServedUser {
        pub(crate) format_version: Version,
        pub(crate) service: Service,
        pub(crate) user: UserId,
        pub(crate) profile: UserProfile,
        pub(crate) clock: Clock,
        pub(crate) numbering: Numbering,
        pub(crate) settings: Vec<PublishedSettings>,
        pub(crate) groups: Vec<RankedLink>,
        pub(crate) aliases: Vec<RankedLink>,
        pub(crate) alias_client: Option<ClientId>,
        pub(crate) clients_with_aliases: Vec<ClientId>,
        pub(crate) offers: Vec<Offer>,
        pub(crate) unsent: Unsent,
    }

    pub(crate) struct ControlledGroup {
        pub(crate) format_version: Version,
        pub(crate) service: Service,
        pub(crate) group: GroupId,
        /// Only version 2 has it.
        pub(crate) now: Option<Time>,
        pub(crate) members: Vec<Member>,
        pub(crate) alert: Option<GroupAlert>,
        pub(crate) broadcast_alias: Option<AliasId>,
        pub(crate) regroup_alias: Option<AliasId>,
        pub(crate) call_ongoing: Option<bool>,
        pub(crate) changed_users: Vec<ChangedUser>,
        pub(crate) changed_items: Vec<Selector>,
    }

    pub(crate) struct ControlledAlias {
        pub(crate) format_version: Version,
        pub(crate) service: Service,
        pub(crate) alias: AliasId,
        /// Only version 2 has it.
        pub(crate) now: Option<Time>,
        pub(crate) holders: Vec<UserUntil>,
        /// Only versions 1 and 2 have any. Each repeats a 403 that its user has had.
        pub(crate) offers: Vec<UserUntil>,
        pub(crate) changed_users: Vec<ChangedUser>,
        pub(crate) have_holders_changed: bool,
        pub(crate) holders_echo: Option<PublishId>,
    }

    pub(crate) struct Clock {
        /// `None` if the state has not been told the time.
        pub(crate) now: Option<Time>,
        pub(crate) timer_f_millis: Option<u32>,
        pub(crate) first_retry_millis: Option<u32>,
        pub(crate) longest_retry_millis: Option<u32>,
        pub(crate) check_interval_millis: Option<u32>,
        pub(crate) expires: Option<u32>,
        /// Only version 2 has it.
        pub(crate) keeps_trying: bool,
        pub(crate) give_up_millis: Option<u32>,
    }

    pub(crate) struct Numbering {
        pub(crate) seed: PublishId,
        pub(crate) last: u64,
        pub(crate) last_without_seed: Option<u64>,
    }

    pub(crate) struct UserProfile {
        pub(crate) n2: usize,
        pub(crate) max_clients: Option<usize>,
        pub(crate) aliases: Vec<AliasId>,
        pub(crate) allows_any_alias: bool,
        pub(crate) allows_take_over: bool,
        pub(crate) implicit_groups: Vec<(u64, Vec<GroupId>)>,
        pub(crate) pre_selected: Option<u64>,
    }

    pub(crate) struct PublishedSettings {
        pub(crate) settings: ClientSettings,
        pub(crate) expires: Time,
    }

    pub(crate) struct Offer {
        pub(crate) alias: AliasId,
        pub(crate) is_shown: bool,
    }

    #[derive(Default, PartialEq)]
    pub(crate) struct Unsent {
        pub(crate) have_settings_changed: bool,
        pub(crate) have_groups_changed: bool,
        pub(crate) groups_echo: Option<PublishId>,
        pub(crate) have_aliases_changed: bool,
        pub(crate) aliases_echo: Option<PublishId>,
        pub(crate) left_out: Option<(ClientId, Vec<GroupId>)>,
        pub(crate) groups_held_until: Option<Time>,
        pub(crate) aliases_held_until: Option<Time>,
    }

    pub(crate) struct ChangedUser {
        pub(crate) user: UserId,
        pub(crate) echo: Option<PublishId>,
    }

    pub(crate) struct UserUntil {
        pub(crate) user: UserId,
        pub(crate) until: Time,
    }

    pub(crate) struct RankedLink {
        pub(crate) target: Identifier,
        pub(crate) rank: u64,
        pub(crate) link: Link,
    }

    pub(crate) struct Link {
        pub(crate) entries: Vec<LinkEntry>,
        pub(crate) publication: Publication,
        pub(crate) subscription: Subscription,
        /// It stands for `Hearing::Blind`.
        pub(crate) is_blind: bool,
        pub(crate) peer_memory: PeerMemory,
        pub(crate) forget_at: Option<Time>,
        pub(crate) hearing: Option<Hearing>,
    }

    pub(crate) enum Hearing {
        Stale,
        NoBody { ask_from: Time },
    }

    #[derive(Default, PartialEq)]
    pub(crate) enum PeerMemory {
        #[default]
        Trusted,
        InDoubt,
        Reminded,
    }

    pub(crate) struct LinkEntry {
        pub(crate) id: Identifier,
        pub(crate) phase: Phase,
        pub(crate) expires: Option<Time>,
        pub(crate) is_firm: bool,
    }

    #[derive(Default, PartialEq)]
    pub(crate) enum Phase {
        Joining { progress: Progress, takes_over: bool, give_up_at: Option<Time> },
        #[default]
        Joined,
        Leaving,
        Left,
    }

    #[derive(PartialEq)]
    pub(crate) enum Progress {
        Unsent,
        Sent,
        Accepted,
        Listed,
        Adopted,
    }

    pub(crate) struct Publication {
        pub(crate) phase: Publishing,
        pub(crate) waiting: Option<Waiting>,
        pub(crate) not_before: Option<Time>,
        pub(crate) refresh_at: Option<Time>,
        pub(crate) copies_end_at: Option<Time>,
        pub(crate) recheck_at: Option<Time>,
        pub(crate) may_have_surplus: bool,
        pub(crate) is_grant_short: bool,
        pub(crate) failures: u8,
        pub(crate) corrections: u8,
        pub(crate) last_number: Option<u64>,
        pub(crate) expires: Option<u32>,
        pub(crate) entity_tag: Option<EntityTag>,
        /// `None` if it is `expires`.
        pub(crate) asked_expires: Option<u32>,
    }

    #[derive(Default, PartialEq)]
    pub(crate) enum Publishing {
        Unsent,
        UnderWay { answer_by: Time, is_removal: bool, is_confirmed: bool },
        Answered { current_from: Time },
        #[default]
        Confirmed,
    }

    pub(crate) struct Waiting {
        pub(crate) send_at: Time,
        pub(crate) is_new_list: bool,
    }

    pub(crate) struct Subscription {
        pub(crate) phase: Subscribing,
        pub(crate) answer_by: Option<Time>,
        pub(crate) not_before: Option<Time>,
        pub(crate) refresh_at: Option<Time>,
        pub(crate) failures: Option<Failures>,
        pub(crate) questions: u8,
        pub(crate) last_number: Option<u64>,
        pub(crate) expires: Option<u32>,
        /// `None` if it is `expires`.
        pub(crate) asked_expires: Option<u32>,
        pub(crate) is_pending: bool,
    }

    pub(crate) enum Subscribing {
        Missing { subscribe_at: Time },
        Starting { notify_by: Option<Time> },
        Active { check_at: Time },
        Asking { notify_by: Option<Time> },
        Refused { retry_at: Time },
    }

    pub(crate) struct Failures {
        pub(crate) count: u8,
        pub(crate) forget_at: Time,
    }
}
