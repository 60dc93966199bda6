//! What a client tells its user.

use std::collections::VecDeque;

use crate::link::{Changes, EventKind};
use crate::value::{AliasId, Family, GroupId};

/// More than one NOTIFY can cause, so a caller that polls after each call loses none.
const MAX_EVENTS: usize = 4096;

/// What [`Client::poll_event`](super::Client::poll_event) gives.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// Something became of a group.
    Group(GroupId, EventKind),
    /// Something became of an alias.
    Alias(AliasId, EventKind),
    /// A NOTIFY listed this many entries that are past a [bound](crate::server::MAX_HELD). The client
    /// does not keep them, so its next PUBLISH will end them.
    NotKept(usize),
}

#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Events(VecDeque<Event>);

impl Events {
    pub(super) fn push(&mut self, event: Event) {
        if self.0.len() >= MAX_EVENTS {
            self.0.pop_front();
        }
        self.0.push_back(event);
    }

    pub(super) fn push_changes(&mut self, family: Family, changes: Changes) {
        for (id, kind) in changes {
            self.push(match family {
                Family::Affiliation => Event::Group(id.into(), kind),
                Family::Alias => Event::Alias(id.into(), kind),
            });
        }
    }

    pub(super) fn pop(&mut self) -> Option<Event> {
        self.0.pop_front()
    }
}
