//! Converts a link to and from its stored form.

use super::entry::{LinkEntry, Phase, Progress, TakeOver};
use super::hearing::Hearing;
use super::notify::PeerMemory;
use super::publication::{Publication, Publishing, Waiting};
use super::subscription::{Failures, Subscribing, Subscription};
use super::{Link, Numbering, Side, first_deadline};
use crate::body::Entries;
use crate::state::Time;
use crate::state::bounds::{MAX_CLIENTS, MAX_HELD_AND_LEFT};
use crate::stored::v2::{self, unless};
use crate::stored::{Damage, check_bound, check_new_id, ensure};

impl Numbering {
    pub(crate) fn store(&self) -> v2::Numbering {
        let Self { seed, last, last_without_seed } = self.clone();
        v2::Numbering { seed, last, last_without_seed }
    }

    pub(crate) fn open(v2::Numbering { seed, last, last_without_seed }: v2::Numbering) -> Self {
        Self { seed, last, last_without_seed }
    }
}

impl Link {
    pub(crate) fn store(&self) -> v2::Link {
        v2::Link {
            entries: self.entries.iter().filter_map(LinkEntry::store).collect(),
            publication: self.publication.store(),
            subscription: self.subscription.store(),
            is_blind: self.hearing == Hearing::Blind,
            hearing: match self.hearing {
                Hearing::Heard | Hearing::Blind => None,
                Hearing::Stale => Some(v2::Hearing::Stale),
                Hearing::NoBody { ask_from } => {
                    Some(v2::Hearing::NoBody { ask_from: ask_from.store() })
                }
            },
            peer_memory: match self.peer_memory {
                PeerMemory::Trusted => v2::PeerMemory::Trusted,
                PeerMemory::InDoubt => v2::PeerMemory::InDoubt,
                PeerMemory::Reminded => v2::PeerMemory::Reminded,
            },
            forget_at: self.forget_at.map(Time::store),
        }
    }

    pub(crate) fn open(form: v2::Link, side: Side) -> Result<Self, Damage> {
        let bound = if side.is_client() { MAX_HELD_AND_LEFT } else { MAX_CLIENTS };
        check_bound(form.entries.len(), bound)?;
        let mut entries = Entries::with_capacity(form.entries.len());
        for entry in form.entries {
            check_new_id(&entry.id, !entries.contains(&entry.id))?;
            entries.insert(LinkEntry::open(entry));
        }

        let may_be_forgotten = side == Side::Server && entries.is_empty();
        ensure(
            form.forget_at.is_none() || may_be_forgotten,
            "a link that is in use is to be forgotten",
        )?;
        ensure(
            !entries.iter().any(|entry| entry.is_adopted() && entry.is_take_over()),
            "an entry that was only adopted is a take-over",
        )?;
        let has_sent_take_over =
            entries.iter().any(|entry| entry.is_take_over() && !entry.is_unsent());
        ensure(
            form.publication.waiting.is_some()
                || has_sent_take_over
                || !entries.iter().any(LinkEntry::is_unsent),
            "an entry was asked for, and no PUBLISH is waiting",
        )?;
        Ok(Self {
            side,
            next_deadline: first_deadline(&entries),
            entries,
            publication: Publication::open(form.publication),
            subscription: Subscription::open(form.subscription)?,
            hearing: match form.hearing {
                _ if form.is_blind => Hearing::Blind,
                None => Hearing::Heard,
                Some(v2::Hearing::Stale) => Hearing::Stale,
                Some(v2::Hearing::NoBody { ask_from }) => {
                    Hearing::NoBody { ask_from: Time(ask_from) }
                }
            },
            peer_memory: match form.peer_memory {
                v2::PeerMemory::Trusted => PeerMemory::Trusted,
                v2::PeerMemory::InDoubt => PeerMemory::InDoubt,
                v2::PeerMemory::Reminded => PeerMemory::Reminded,
            },
            forget_at: form.forget_at.map(Time),
        })
    }
}

impl LinkEntry {
    fn store(&self) -> Option<v2::LinkEntry> {
        let phase = match self.phase {
            Phase::Joining { progress, take_over, give_up_at } => v2::Phase::Joining {
                progress: match progress {
                    Progress::Unsent => v2::Progress::Unsent,
                    Progress::Sent => v2::Progress::Sent,
                    Progress::Accepted => v2::Progress::Accepted,
                    Progress::Listed => v2::Progress::Listed,
                    Progress::Adopted => v2::Progress::Adopted,
                },
                takes_over: take_over == TakeOver::Yes,
                give_up_at: give_up_at.map(Time::store),
            },
            Phase::Joined => v2::Phase::Joined,
            Phase::Leaving => v2::Phase::Leaving,
            Phase::Left => v2::Phase::Left,
            Phase::Ended => return None,
        };
        Some(v2::LinkEntry {
            id: self.id.clone(),
            phase,
            expires: self.expires.map(Time::store),
            is_firm: self.is_firm,
        })
    }

    fn open(form: v2::LinkEntry) -> Self {
        let phase = match form.phase {
            v2::Phase::Joining { progress, takes_over, give_up_at } => Phase::Joining {
                progress: match progress {
                    v2::Progress::Unsent => Progress::Unsent,
                    v2::Progress::Sent => Progress::Sent,
                    v2::Progress::Accepted => Progress::Accepted,
                    v2::Progress::Listed => Progress::Listed,
                    v2::Progress::Adopted => Progress::Adopted,
                },
                take_over: if takes_over { TakeOver::Yes } else { TakeOver::No },
                give_up_at: give_up_at.map(Time),
            },
            v2::Phase::Joined => Phase::Joined,
            v2::Phase::Leaving => Phase::Leaving,
            v2::Phase::Left => Phase::Left,
        };
        Self { id: form.id, phase, expires: form.expires.map(Time), is_firm: form.is_firm }
    }
}

impl Publication {
    fn store(&self) -> v2::Publication {
        v2::Publication {
            phase: match self.phase {
                Publishing::Unsent => v2::Publishing::Unsent,
                Publishing::UnderWay { answer_by, is_removal, is_confirmed } => {
                    let answer_by = answer_by.store();
                    v2::Publishing::UnderWay { answer_by, is_removal, is_confirmed }
                }
                Publishing::Answered { current_from } => {
                    v2::Publishing::Answered { current_from: current_from.store() }
                }
                Publishing::Confirmed => v2::Publishing::Confirmed,
            },
            waiting: self.waiting.map(|Waiting { send_at, is_new_list }| v2::Waiting {
                send_at: send_at.store(),
                is_new_list,
            }),
            not_before: self.not_before.map(Time::store),
            refresh_at: self.refresh_at.map(Time::store),
            copies_end_at: self.copies_end_at.map(Time::store),
            recheck_at: self.recheck_at.map(Time::store),
            may_have_surplus: self.may_have_surplus,
            is_grant_short: self.is_grant_short,
            failures: self.failures,
            corrections: self.corrections,
            last_number: self.last_number,
            expires: unless(self.expires, v2::EXPIRES),
            asked_expires: unless(self.asked_expires, self.expires),
            entity_tag: self.entity_tag.clone(),
        }
    }

    fn open(form: v2::Publication) -> Self {
        Self {
            phase: match form.phase {
                v2::Publishing::Unsent => Publishing::Unsent,
                v2::Publishing::UnderWay { answer_by, is_removal, is_confirmed } => {
                    Publishing::UnderWay { answer_by: Time(answer_by), is_removal, is_confirmed }
                }
                v2::Publishing::Answered { current_from } => {
                    Publishing::Answered { current_from: Time(current_from) }
                }
                v2::Publishing::Confirmed => Publishing::Confirmed,
            },
            waiting: form.waiting.map(|v2::Waiting { send_at, is_new_list }| Waiting {
                send_at: Time(send_at),
                is_new_list,
            }),
            not_before: form.not_before.map(Time),
            refresh_at: form.refresh_at.map(Time),
            copies_end_at: form.copies_end_at.map(Time),
            recheck_at: form.recheck_at.map(Time),
            may_have_surplus: form.may_have_surplus,
            is_grant_short: form.is_grant_short,
            failures: form.failures,
            corrections: form.corrections,
            last_number: form.last_number,
            expires: form.expires.unwrap_or(v2::EXPIRES),
            asked_expires: form.asked_expires.or(form.expires).unwrap_or(v2::EXPIRES),
            entity_tag: form.entity_tag,
        }
    }
}

impl Subscription {
    fn store(&self) -> v2::Subscription {
        v2::Subscription {
            phase: match self.phase {
                Subscribing::Missing { subscribe_at } => {
                    v2::Subscribing::Missing { subscribe_at: subscribe_at.store() }
                }
                Subscribing::Starting { notify_by } => {
                    v2::Subscribing::Starting { notify_by: notify_by.map(Time::store) }
                }
                Subscribing::Active { check_at } => {
                    v2::Subscribing::Active { check_at: check_at.store() }
                }
                Subscribing::Asking { notify_by } => {
                    v2::Subscribing::Asking { notify_by: notify_by.map(Time::store) }
                }
                Subscribing::Refused { retry_at } => {
                    v2::Subscribing::Refused { retry_at: retry_at.store() }
                }
            },
            answer_by: self.answer_by.map(Time::store),
            not_before: self.not_before.map(Time::store),
            refresh_at: self.refresh_at.map(Time::store),
            failures: self.failures.map(|Failures { count, forget_at }| v2::Failures {
                count,
                forget_at: forget_at.store(),
            }),
            questions: self.questions,
            is_pending: self.is_pending,
            last_number: self.last_number,
            expires: unless(self.expires, v2::EXPIRES),
            asked_expires: unless(self.asked_expires, self.expires),
        }
    }

    fn open(form: v2::Subscription) -> Result<Self, Damage> {
        let awaits_answer = matches!(
            form.phase,
            v2::Subscribing::Starting { notify_by: None }
                | v2::Subscribing::Asking { notify_by: None }
        );
        ensure(
            form.answer_by.is_some() || !awaits_answer,
            "a SUBSCRIBE is under way, and no timer is set",
        )?;
        Ok(Self {
            phase: match form.phase {
                v2::Subscribing::Missing { subscribe_at } => {
                    Subscribing::Missing { subscribe_at: Time(subscribe_at) }
                }
                v2::Subscribing::Starting { notify_by } => {
                    Subscribing::Starting { notify_by: notify_by.map(Time) }
                }
                v2::Subscribing::Active { check_at } => {
                    Subscribing::Active { check_at: Time(check_at) }
                }
                v2::Subscribing::Asking { notify_by } => {
                    Subscribing::Asking { notify_by: notify_by.map(Time) }
                }
                v2::Subscribing::Refused { retry_at } => {
                    Subscribing::Refused { retry_at: Time(retry_at) }
                }
            },
            answer_by: form.answer_by.map(Time),
            not_before: form.not_before.map(Time),
            refresh_at: form.refresh_at.map(Time),
            failures: form.failures.map(|v2::Failures { count, forget_at }| Failures {
                count,
                forget_at: Time(forget_at),
            }),
            questions: form.questions,
            is_pending: form.is_pending,
            last_number: form.last_number,
            expires: form.expires.unwrap_or(v2::EXPIRES),
            asked_expires: form.asked_expires.or(form.expires).unwrap_or(v2::EXPIRES),
        })
    }
}
