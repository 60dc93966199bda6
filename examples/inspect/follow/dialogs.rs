//! The subscriptions: whom each is about, and what its last NOTIFY said.

use super::recent::{Footprint, Key, Recent};
use super::state::State;
use super::subject::Subject;

/// Enough for 100,000 dialogs of four entries each.
const DIALOG_BYTES: usize = 22 << 20;

#[derive(Default)]
pub struct Dialog {
    pub subject: Subject,
    /// False if it began before the input did, so that its subject is only what its NOTIFYs show.
    pub has_subscribe: bool,
    /// Whether it is a subscription to ordinary presence.
    pub is_non_mc: bool,
    /// Whether it has had a NOTIFY that could not be read, and that may have said anything.
    pub is_unreadable: bool,
    /// Of the last NOTIFY.
    pub sequence_number: u32,
    pub publish_id: Key,
    pub state: Option<State>,
}

impl Footprint for Dialog {
    fn heap_bytes(&self) -> usize {
        self.state.as_ref().map_or(0, State::heap_bytes)
    }
}

pub struct Dialogs {
    by_key: Recent<Dialog>,
    /// The latest dialog about each subject.
    by_subject: Recent<Key>,
    /// How many had to be forgotten for want of room.
    pub forgotten: usize,
}

impl Dialogs {
    pub fn new() -> Self {
        Self { by_key: Recent::new(DIALOG_BYTES), by_subject: Recent::new(5 << 20), forgotten: 0 }
    }

    pub fn get(&self, key: Key) -> Option<&Dialog> {
        self.by_key.get(key)
    }

    /// A dialog that is not inserted again has ended.
    pub fn take(&mut self, key: Key) -> Option<Dialog> {
        self.by_key.take(key)
    }

    pub fn insert(&mut self, key: Key, dialog: Dialog) {
        self.by_subject.insert(dialog.subject.key(), key);
        self.forgotten += self.by_key.insert(key, dialog);
    }

    /// Whether a change of this list would be notified in a dialog that the input shows.
    pub fn is_watched(&self, list: &Subject) -> bool {
        let of_all_clients = list.with_client(None);
        [list, &of_all_clients].iter().any(|subject| {
            self.by_subject
                .get(subject.key())
                .is_some_and(|&key| self.get(key).is_some_and(|dialog| !dialog.is_unreadable))
        })
    }
}
