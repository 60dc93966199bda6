//! The events that a client has still to tell its user.

use std::collections::VecDeque;

use crate::link::Changes;
use crate::state::Event;
use crate::value::Family;

/// More than one NOTIFY can cause, so a caller that polls after each call loses none.
pub(super) const MAX_EVENTS: usize = 4096;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Events {
    pub(super) queue: VecDeque<Event>,
    /// It is told last, since a program may take the first event after a join for its refusal.
    pub(super) is_not_authorised: bool,
}

impl Events {
    pub(super) fn push(&mut self, event: Event) {
        if self.queue.len() >= MAX_EVENTS {
            self.queue.pop_front();
        }
        self.queue.push_back(event);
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
        let not_authorised =
            || std::mem::take(&mut self.is_not_authorised).then_some(Event::NotAuthorised);
        self.queue.pop_front().or_else(not_authorised)
    }
}
