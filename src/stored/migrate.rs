//! From format version 1 to version 2.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;

use super::damage::{Damage, ensure};
use super::v2::unless;
use super::{v1, v2};
use crate::value::{Identifier, PublishId, UserId};

/// The stored form of a whole state.
pub(crate) trait Migrated: Sized {
    type Version1: DeserializeOwned;

    const NAME: &'static str;
    /// Those of every version, since `serde(flatten)` passes on no others.
    const FIELDS: &'static [&'static str];

    /// Fails for damage that version 2 has no way to hold.
    fn migrate(old: Self::Version1) -> Result<Self, Damage>;

    /// From version 2 to version 3.
    fn keeping_trying(self) -> Self {
        self
    }
}

impl Migrated for v2::Client {
    type Version1 = v1::Client;

    const NAME: &'static str = "Client";
    #[rustfmt::skip]
    const FIELDS: &'static [&'static str] = &[
        "format_version", "service", "user", "id", "client", "clock", "numbering", "groups",
        "aliases", "offers", "events", "is_not_authorised",
    ];

    fn keeping_trying(mut self) -> Self {
        for link in [&mut self.groups, &mut self.aliases] {
            keep_joining(link);
            upgrade_clients_link(link);
        }
        self
    }

    fn migrate(old: v1::Client) -> Result<Self, Damage> {
        Ok(Self {
            format_version: v2::Version,
            service: old.service,
            user: old.user,
            client: old.id,
            clock: clock(old.clock),
            numbering: numbering(old.numbering),
            groups: link(old.groups, v1::Side::Client)?,
            aliases: link(old.aliases, v1::Side::Client)?,
            offers: old.offers,
            events: old.events,
            is_not_authorised: false,
        })
    }
}

impl Migrated for v2::ServedUser {
    type Version1 = v1::ServedUser;

    const NAME: &'static str = "ServedUser";
    #[rustfmt::skip]
    const FIELDS: &'static [&'static str] = &[
        "format_version", "service", "user", "profile", "clock", "numbering", "settings", "groups",
        "aliases", "alias_client", "clients_with_aliases", "offers", "unsent",
    ];

    fn keeping_trying(mut self) -> Self {
        for ranked in self.groups.iter_mut().chain(&mut self.aliases) {
            keep_joining(&mut ranked.link);
        }
        self
    }

    fn migrate(old: v1::ServedUser) -> Result<Self, Damage> {
        let mut settings = Vec::new();
        for (client, stored) in old.settings {
            check_key(client.as_ref(), stored.settings.id.as_ref())?;
            settings
                .push(v2::PublishedSettings { settings: stored.settings, expires: stored.expires });
        }
        let offers = old.offers.into_iter().map(|(alias, is_shown)| v2::Offer { alias, is_shown });
        Ok(Self {
            format_version: v2::Version,
            service: old.service,
            user: old.user,
            profile: v2::UserProfile {
                n2: old.profile.n2,
                max_clients: unless(old.profile.max_clients, v2::MAX_CLIENTS),
                aliases: old.profile.aliases,
                allows_any_alias: old.profile.allows_any_alias,
                allows_take_over: false,
                implicit_groups: old.profile.implicit_groups,
                pre_selected: old.profile.pre_selected,
            },
            clock: clock(old.clock),
            numbering: numbering(old.numbering),
            settings,
            groups: ranked_links(old.groups)?,
            aliases: ranked_links(old.aliases)?,
            clients_with_aliases: old.alias_client.iter().cloned().collect(),
            alias_client: old.alias_client,
            offers: offers.collect(),
            unsent: v2::Unsent {
                have_settings_changed: old.unsent.have_settings_changed,
                have_groups_changed: old.unsent.groups.has_changed,
                groups_echo: old.unsent.groups.echo,
                have_aliases_changed: old.unsent.aliases.has_changed,
                aliases_echo: old.unsent.aliases.echo,
                left_out: old.unsent.left_out,
                groups_held_until: None,
                aliases_held_until: None,
            },
        })
    }
}

impl Migrated for v2::ControlledGroup {
    type Version1 = v1::ControlledGroup;

    const NAME: &'static str = "ControlledGroup";
    #[rustfmt::skip]
    const FIELDS: &'static [&'static str] = &[
        "format_version", "service", "id", "group", "now", "members", "alert", "broadcast_alias",
        "regroup_alias", "call_ongoing", "changed_users", "changed_items",
    ];

    fn migrate(old: v1::ControlledGroup) -> Result<Self, Damage> {
        for (user, member) in &old.members {
            check_key(user.as_ref(), member.id.as_ref())?;
        }
        Ok(Self {
            format_version: v2::Version,
            service: old.service,
            group: old.id,
            now: None,
            members: old.members.into_iter().map(|(_, member)| member).collect(),
            alert: old.alert,
            broadcast_alias: old.broadcast_alias,
            regroup_alias: old.regroup_alias,
            call_ongoing: old.call_ongoing,
            changed_users: changed_users(old.changed_users),
            changed_items: old.changed_items,
        })
    }
}

impl Migrated for v2::ControlledAlias {
    type Version1 = v1::ControlledAlias;

    const NAME: &'static str = "ControlledAlias";
    #[rustfmt::skip]
    const FIELDS: &'static [&'static str] = &[
        "format_version", "service", "id", "alias", "now", "holders", "offers", "changed_users",
        "have_holders_changed", "holders_echo",
    ];

    fn migrate(old: v1::ControlledAlias) -> Result<Self, Damage> {
        let user_until = |(user, until): (UserId, v1::Time)| {
            ensure(until < v1::NEVER, "an entry has no expiry")?;
            Ok(v2::UserUntil { user, until })
        };
        Ok(Self {
            format_version: v2::Version,
            service: old.service,
            alias: old.id,
            now: None,
            holders: old.holders.into_iter().map(user_until).collect::<Result<_, _>>()?,
            offers: old.offers.into_iter().map(user_until).collect::<Result<_, _>>()?,
            changed_users: changed_users(old.changed_users),
            have_holders_changed: old.have_holders_changed,
            holders_echo: old.holders_echo,
        })
    }
}

fn keep_joining(link: &mut v2::Link) {
    for entry in &mut link.entries {
        if let v2::Phase::Joining { progress, give_up_at, .. } = &mut entry.phase
            && *progress != v2::Progress::Adopted
        {
            *give_up_at = None;
        }
    }
}

fn upgrade_clients_link(link: &mut v2::Link) {
    let publication = &link.publication;
    // A current NOTIFY has then listed each settled entry, or it would have ended.
    let is_confirmed = publication.phase == v2::Publishing::Confirmed
        && link.peer_memory != v2::PeerMemory::Reminded
        && !link.is_blind;
    for entry in &mut link.entries {
        entry.is_firm = is_confirmed && entry.phase == v2::Phase::Joined;
        if entry.phase == v2::Phase::Leaving && publication.may_have_surplus {
            entry.expires = None;
        }
    }
    if publication.waiting.is_some() && !link.is_blind {
        link.hearing = Some(v2::Hearing::Stale);
    }
}

fn check_key(key: &Identifier, own_id: &Identifier) -> Result<(), Damage> {
    ensure(key == own_id, "an entry is stored under another ID than its own")
        .map_err(|damage| damage.under(key.as_str()))
}

fn timer(time: v1::Time) -> Option<v2::Time> {
    (v1::ALREADY < time && time < v1::NEVER).then_some(time)
}

fn clock(v1::Clock { now, config }: v1::Clock) -> v2::Clock {
    v2::Clock {
        now: unless(now, v1::ALREADY),
        timer_f_millis: unless(config.timer_f_millis, v2::TIMER_F_MILLIS),
        first_retry_millis: unless(config.first_retry_millis, v2::FIRST_RETRY_MILLIS),
        longest_retry_millis: unless(config.longest_retry_millis, v2::LONGEST_RETRY_MILLIS),
        check_interval_millis: unless(config.check_interval_millis, v2::CHECK_INTERVAL_MILLIS),
        expires: unless(config.expires, v2::EXPIRES),
        keeps_trying: false,
        give_up_millis: None,
    }
}

fn numbering(v1::Numbering { seed, last }: v1::Numbering) -> v2::Numbering {
    v2::Numbering { seed, last, last_without_seed: unless(last, 0) }
}

fn changed_users(old: BTreeMap<UserId, Option<PublishId>>) -> Vec<v2::ChangedUser> {
    old.into_iter().map(|(user, echo)| v2::ChangedUser { user, echo }).collect()
}

fn ranked_links(old: Vec<(Identifier, v1::RankedLink)>) -> Result<Vec<v2::RankedLink>, Damage> {
    let ranked_link = |(target, old): (Identifier, v1::RankedLink)| {
        let link =
            link(old.link, v1::Side::Server).map_err(|damage| damage.under(target.as_str()))?;
        Ok(v2::RankedLink { target, rank: old.rank, link })
    };
    old.into_iter().map(ranked_link).collect()
}

fn link(old: v1::Link, side: v1::Side) -> Result<v2::Link, Damage> {
    ensure(old.side == side, "a link is that of another sort of state")?;
    let has_heard_nothing =
        old.publication.last_number == 0 && timer(old.publication.not_before).is_some();
    let is_refused = old.subscription.dialog == v1::Dialog::Refused;
    // `attempts` counted the SUBSCRIBEs since the last NOTIFY.
    let may_be_new =
        old.subscription.dialog == v1::Dialog::Missing || old.subscription.attempts > 0;
    Ok(v2::Link {
        entries: old.entries.into_iter().filter_map(entry).collect(),
        publication: publication(old.publication),
        subscription: subscription(old.subscription),
        is_blind: side == v1::Side::Client && (has_heard_nothing || is_refused),
        peer_memory: if may_be_new { v2::PeerMemory::InDoubt } else { v2::PeerMemory::Trusted },
        forget_at: timer(old.forget_at),
        hearing: None,
    })
}

fn entry(old: v1::LinkEntry) -> Option<v2::LinkEntry> {
    let phase = match old.phase {
        v1::Phase::Joining { progress, take_over, give_up_at } => v2::Phase::Joining {
            progress: match progress {
                v1::Progress::Unsent => v2::Progress::Unsent,
                v1::Progress::Sent => v2::Progress::Sent,
                v1::Progress::Accepted => v2::Progress::Accepted,
                v1::Progress::Listed => v2::Progress::Listed,
                v1::Progress::Adopted => v2::Progress::Adopted,
            },
            takes_over: take_over == v1::TakeOver::Yes,
            give_up_at: timer(give_up_at),
        },
        v1::Phase::Joined => v2::Phase::Joined,
        v1::Phase::Leaving => v2::Phase::Leaving,
        v1::Phase::Left => v2::Phase::Left,
        v1::Phase::Ended => return None,
    };
    Some(v2::LinkEntry { id: old.id, phase, expires: timer(old.expires), is_firm: false })
}

fn publication(old: v1::Publication) -> v2::Publication {
    let phase = if old.is_under_way {
        v2::Publishing::UnderWay {
            answer_by: old.last_ends_at,
            is_removal: old.last_was_removal,
            is_confirmed: old.is_confirmed,
        }
    } else if old.is_confirmed {
        v2::Publishing::Confirmed
    } else if old.last_number == 0 {
        v2::Publishing::Unsent
    } else {
        v2::Publishing::Answered { current_from: old.trust_from }
    };
    let is_new_list = old.has_changed;
    v2::Publication {
        phase,
        waiting: timer(old.publish_at).map(|send_at| v2::Waiting { send_at, is_new_list }),
        // Before the first PUBLISH, it was a client's wait for a NOTIFY, which is now `is_blind`.
        not_before: if old.last_number > 0 { timer(old.not_before) } else { None },
        refresh_at: timer(old.refresh_at),
        copies_end_at: if old.is_under_way { None } else { timer(old.last_ends_at) },
        recheck_at: timer(old.recheck_at),
        may_have_surplus: old.may_have_surplus,
        is_grant_short: false,
        failures: old.failures,
        corrections: old.corrections,
        last_number: unless(old.last_number, 0),
        expires: unless(old.expires, v2::EXPIRES),
        entity_tag: old.entity_tag,
        asked_expires: None,
    }
}

fn subscription(old: v1::Subscription) -> v2::Subscription {
    let answer_by = timer(old.answer_by);
    let phase = match old.dialog {
        v1::Dialog::Open if answer_by.is_some() => v2::Subscribing::Asking { notify_by: None },
        v1::Dialog::Open => v2::Subscribing::Active { check_at: old.check_at.max(old.not_before) },
        _ if answer_by.is_some() => v2::Subscribing::Starting { notify_by: None },
        v1::Dialog::Missing => v2::Subscribing::Missing { subscribe_at: old.not_before },
        v1::Dialog::Refused => v2::Subscribing::Refused { retry_at: old.not_before },
    };
    let failures = |forget_at: v2::Time| v2::Failures { count: old.short_dialogs, forget_at };
    v2::Subscription {
        phase,
        answer_by,
        not_before: None,
        refresh_at: if answer_by.is_some() { None } else { timer(old.refresh_at) },
        failures: timer(old.is_short_until).map(failures),
        questions: old.attempts,
        asked_expires: None,
        is_pending: false,
        last_number: unless(old.last_number, 0),
        expires: unless(old.expires, v2::EXPIRES),
    }
}
