//! The subscriptions: whom each is about, and what its last NOTIFY said.

use super::listing::Listing;
use super::recent::{Footprint, Key, Recent};
use super::subject::Subject;
use crate::input::message::Place;

/// Enough for 100,000 dialogs of four entries each.
const DIALOG_BYTES: usize = 25 << 20;

/// The keys under which a message's dialog may be known.
#[derive(Clone, Copy)]
pub struct DialogId {
    /// By its pair of tags, in either order, since some servers swap From and To in a NOTIFY.
    pub whole: Key,
    /// By each tag alone. Until the first NOTIFY, only the subscriber's is known.
    pub halves: [Key; 2],
}

#[derive(Default)]
pub struct Dialog {
    pub subject: Subject,
    /// Its first SUBSCRIBE. `None` if it began before the input did, so that its subject is only what
    /// its NOTIFYs show.
    pub started_at: Option<Place>,
    /// Whether it has had a NOTIFY, and the last was not `pending`.
    pub is_in_force: bool,
    pub is_unsubscribed: bool,
    /// Whether it is a subscription to ordinary presence.
    pub is_non_mc: bool,
    /// Whether it has had a NOTIFY that could not be read, and that may have said anything.
    pub is_unreadable: bool,
    /// Of the last NOTIFY.
    pub sequence_number: u32,
    pub publish_id: Key,
    pub listing: Option<Listing>,
}

impl Footprint for Dialog {
    fn heap_bytes(&self) -> usize {
        self.listing.as_ref().map_or(0, Listing::heap_bytes)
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

    /// A SUBSCRIBE that has had no NOTIFY goes first, since a stack may use the same tags again.
    fn find(&self, id: DialogId) -> Option<Key> {
        id.halves.into_iter().chain([id.whole]).find(|&key| self.by_key.get(key).is_some())
    }

    pub fn get(&self, id: DialogId) -> Option<&Dialog> {
        self.by_key.get(self.find(id)?)
    }

    /// A dialog that is not inserted again has ended.
    pub fn take(&mut self, id: DialogId) -> Option<Dialog> {
        self.by_key.take(self.find(id)?)
    }

    pub fn insert(&mut self, id: DialogId, dialog: Dialog) {
        if dialog.is_in_force || dialog.subject.other_sender().is_none() {
            self.by_subject.insert(dialog.subject.key(), id.whole);
        }
        self.forgotten += self.by_key.insert(id.whole, dialog);
    }

    /// Whether the latest dialog about this subject is another, which has not ended.
    pub fn has_other_than(&self, id: DialogId, subject: &Subject) -> bool {
        let latest = self.by_subject.get(subject.key());
        latest.is_some_and(|&key| key != id.whole && self.by_key.get(key).is_some())
    }

    /// Whether a change of this list would be notified in a dialog that the input shows.
    pub fn is_watched(&self, list: &Subject) -> bool {
        let of_all_clients = list.with_client(None);
        [list, &of_all_clients].iter().any(|subject| {
            let dialog = self.by_subject.get(subject.key()).and_then(|&key| self.by_key.get(key));
            dialog.is_some_and(|dialog| dialog.is_in_force && !dialog.is_unreadable)
        })
    }
}
