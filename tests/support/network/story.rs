//! The conditions and the deeds that a story is made of.

use super::*;

/// How the controlling functions behave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Peer {
    Willing,
    /// Expels users and withdraws their membership.
    Expels,
    /// Refuses every PUBLISH for a group after a while, leaves too.
    RefusesAll,
    TakesOneClient,
    MergesLists,
    /// Answers each SUBSCRIBE with this status.
    RefusesSubscribe(u16),
    /// Accepts each SUBSCRIBE, and notifies nothing but this Subscription-State.
    NeverActivates(&'static str),
    /// Grants a publication an hour, and says so in each `expires` by a clock that is a day behind.
    GrantsAnHour,
}

impl Peer {
    pub fn never_notifies(self) -> bool {
        matches!(self, Self::RefusesSubscribe(_) | Self::NeverActivates(_))
    }
}

/// How the participating functions notify.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Notifier {
    /// Its stack passes no Subscription-State on.
    Terse,
    Plain,
    /// Shortens each subscription to half an hour in its NOTIFY, and then drops it.
    Shortens,
    /// Lists each group that a client does not have as `noaffiliated`.
    ListsEndedGroups,
}

/// What can happen in a story, apart from the loss of single messages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hardship {
    None,
    Outages,
    LostState,
    ClockSteps,
    /// Servers end their subscriptions, and move to other addresses.
    LostDialogs,
}

/// From a second to five hours.
pub(super) fn any_length(choices: &mut Choices) -> i64 {
    choices.pick(&[1000, 10_000, 100_000, 1_000_000, 2 * HOUR]) * (2 + choices.below(4) as i64) / 2
}

pub(super) fn any_step(choices: &mut Choices) -> i64 {
    choices.pick(&[-2000, -600_000, -HOUR, -100_000 * HOUR, 40_000, HOUR, 10_000 * HOUR])
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Conditions {
    pub service: Service,
    /// In percent.
    pub loss: u64,
    pub duplication: u64,
    /// How often a proxy answers 408 or 503, whether or not it has passed the request on.
    pub proxy_errors: u64,
    pub longest_delay: i64,
    pub participating_echoes: bool,
    pub controlling_echoes: bool,
    pub peer: Peer,
    pub n2: usize,
    /// Whether a restart loses the stack's memory too.
    pub stacks_crash: bool,
    /// How many of a user's clients set its aliases.
    pub alias_clients: usize,
    pub is_protected: bool,
    /// What the clients ask for, so that some meet a 423.
    pub expires: u32,
    pub keeps_trying: bool,
    pub notifier: Notifier,
    pub hardship: Hardship,
}

impl Conditions {
    pub fn any(choices: &mut Choices) -> Self {
        let loss = choices.pick(&[0, 0, 5, 30]);
        let is_lossy = loss > 0;
        Self {
            service: choices.pick(Service::ALL),
            loss,
            duplication: choices.pick(&[0, 20]),
            proxy_errors: if is_lossy { choices.pick(&[0, 10]) } else { 0 },
            longest_delay: choices.pick(&[200, TIMER_F / 4 - 1, 30_000]),
            participating_echoes: choices.any(),
            controlling_echoes: choices.any(),
            peer: choices.pick(&[
                Peer::Willing,
                Peer::Willing,
                Peer::Willing,
                Peer::Expels,
                Peer::RefusesAll,
                Peer::TakesOneClient,
                Peer::MergesLists,
                Peer::Willing,
                Peer::Willing,
                Peer::Willing,
                Peer::RefusesSubscribe(489),
                Peer::RefusesSubscribe(501),
                Peer::NeverActivates("pending;expires=3600"),
                Peer::NeverActivates("terminated;reason=rejected"),
                Peer::GrantsAnHour,
            ]),
            n2: choices.pick(&[GROUPS, GROUPS, 2]),
            stacks_crash: is_lossy && choices.any(),
            alias_clients: choices.pick(&[1, CLIENTS]),
            is_protected: choices.below(8) == 7 && !choices.is_clear,
            expires: choices.pick(&[u32::MAX, u32::MAX, u32::MAX, 3600]),
            keeps_trying: choices.any(),
            notifier: choices.pick(&[
                Notifier::Plain,
                Notifier::Terse,
                Notifier::Shortens,
                Notifier::ListsEndedGroups,
            ]),
            hardship: choices.pick(&[
                Hardship::None,
                Hardship::None,
                Hardship::Outages,
                Hardship::Outages,
                Hardship::LostState,
                Hardship::ClockSteps,
                Hardship::LostDialogs,
            ]),
        }
    }

    pub fn config(&self) -> Config {
        if self.keeps_trying {
            Config::default()
        } else {
            Config::default().give_up_after(std::time::Duration::from_millis(4 * TIMER_F as u64))
        }
    }

    pub fn profile(&self, n2: usize) -> UserProfile {
        UserProfile::new(n2).with_any_alias().with_profile_index(1, [id("group", IMPLICIT)])
    }
}

/// What users and operators do, and what befalls their machines.
#[derive(Clone, Copy, Debug)]
pub(super) enum Deed {
    Join {
        user: usize,
        client: usize,
        group: usize,
    },
    Leave {
        user: usize,
        client: usize,
        group: usize,
    },
    Activate {
        user: usize,
        client: usize,
        alias: usize,
        takes_over: bool,
    },
    Deactivate {
        user: usize,
        client: usize,
        alias: usize,
    },
    LogOn {
        user: usize,
        client: usize,
    },
    LogOff {
        user: usize,
        client: usize,
    },
    SetN2 {
        user: usize,
        n2: usize,
    },
    Expel {
        user: usize,
        group: usize,
        ends_membership: bool,
    },
    /// A dispatcher publishes a list for the first client of the first user.
    Dispatch(&'static [usize]),
    /// An emergency call puts that client on a group.
    AffiliateImplicitly(usize),
    SwitchOn(Address),
    Restart(Address),
    Resubscribe(Address),
    Republish {
        user: usize,
        client: usize,
    },
    Outage {
        at: Address,
        length: i64,
    },
    LoseState(Address),
    StepClock {
        at: Address,
        by: i64,
    },
    EndSubscriptions {
        notifier: Address,
        retry_after: i64,
    },
    /// Requests in its dialogs go to an address that is dead.
    Move(Address),
}

impl Deed {
    pub fn any(choices: &mut Choices, conditions: &Conditions) -> Self {
        let (user, client) = (choices.pick(&[0, 0, 1]), choices.below(CLIENTS));
        // Most deeds are about one group and one alias, so that they get in each other's way.
        let (group, alias) = (choices.pick(&[0, 0, 0, 1, 2]), choices.pick(&[0, 0, 1]));
        let alias_client = client % conditions.alias_clients;
        let at = choices.pick(&[
            Address::Client(user, client),
            Address::User(user),
            Address::Group(group),
            Address::Alias(alias),
        ]);
        match choices.below(24) {
            0..=7 => Self::Join { user, client, group },
            8..=12 => Self::Leave { user, client, group },
            13..=15 => {
                Self::Activate { user, client: alias_client, alias, takes_over: choices.any() }
            }
            16 | 17 => Self::Deactivate { user, client: alias_client, alias },
            18 => choices.pick(&[
                Self::LogOn { user, client },
                Self::LogOff { user, client },
                Self::SetN2 { user, n2: 1 },
            ]),
            19 | 20 if conditions.peer == Peer::Expels => {
                Self::Expel { user, group, ends_membership: choices.any() }
            }
            19 | 20 => Self::Restart(at),
            _ => match conditions.hardship {
                Hardship::None => Self::Restart(at),
                Hardship::Outages => Self::Outage { at, length: any_length(choices) },
                Hardship::LostState => Self::LoseState(at),
                Hardship::ClockSteps => Self::StepClock { at, by: any_step(choices) },
                Hardship::LostDialogs => choices.pick(&[
                    Self::EndSubscriptions { notifier: at, retry_after: 0 },
                    Self::EndSubscriptions { notifier: at, retry_after: 60 },
                    Self::Move(at),
                    Self::Resubscribe(at),
                ]),
            },
        }
    }

    /// Where it happens.
    pub fn address(self) -> Address {
        match self {
            Self::Join { user, client, .. }
            | Self::Leave { user, client, .. }
            | Self::Activate { user, client, .. }
            | Self::Deactivate { user, client, .. }
            | Self::Republish { user, client } => Address::Client(user, client),
            Self::LogOn { user, .. } | Self::LogOff { user, .. } | Self::SetN2 { user, .. } => {
                Address::User(user)
            }
            Self::Dispatch(_) | Self::AffiliateImplicitly(_) => Address::User(0),
            Self::Expel { group, .. } => Address::Group(group),
            Self::SwitchOn(at)
            | Self::Restart(at)
            | Self::Resubscribe(at)
            | Self::Outage { at, .. }
            | Self::LoseState(at)
            | Self::StepClock { at, .. }
            | Self::EndSubscriptions { notifier: at, .. }
            | Self::Move(at) => at,
        }
    }
}
