//! Holds the messages of a capture back, to put them in the order of their starts and find their answers.

use std::collections::{BTreeMap, HashMap};

use super::headers::Answer;
use super::recent::Key;
use crate::input::capture::{Captured, Origin};
use crate::input::message::Place;
use crate::ours;

/// How much is held back.
const WINDOW_BYTES: usize = 4 << 20;
/// What a message takes, besides its bytes.
const OVERHEAD: usize = 500;

/// A message that may be ours, a final response, or both.
pub struct Held {
    pub origin: Origin,
    pub message: Option<Captured>,
    /// For a response, what it says.
    pub says: Option<Answer>,
    /// For a request, its answer, if that came while the request was held.
    pub answered_by: Option<Answer>,
    transaction: Option<Key>,
}

impl Held {
    fn bytes(&self) -> usize {
        OVERHEAD + self.message.as_ref().map_or(0, |message| message.bytes.capacity())
    }
}

/// How many held messages belong to a transaction, and its first final response.
#[derive(Default)]
struct Transaction {
    messages: usize,
    answer: Option<Answer>,
}

#[derive(Default)]
pub struct Window {
    /// By packet, and by arrival within a packet.
    held: BTreeMap<(Place, usize), Held>,
    transactions: HashMap<Key, Transaction>,
    bytes: usize,
    /// How many messages may be ours, and how many are not.
    pub taken: usize,
    pub others: usize,
}

impl Window {
    pub fn push(&mut self, captured: Captured) {
        let (origin, message) = (captured.origin, captured.message());
        let (transaction, says, is_wanted) =
            (message.transaction(), message.final_answer(origin.packet), ours::is_wanted(&message));
        if is_wanted {
            self.taken += 1;
        } else {
            self.others += 1;
        }
        if !is_wanted && says.is_none() {
            return;
        }
        // A connection that starts in mid-stream is read late, so an answer can come before its request.
        if let Some(key) = transaction {
            let transaction = self.transactions.entry(key).or_default();
            transaction.messages += 1;
            if transaction.answer.is_none() {
                transaction.answer.clone_from(&says);
            }
        }
        let held = Held {
            origin,
            message: is_wanted.then_some(captured),
            says,
            answered_by: None,
            transaction,
        };
        self.bytes += held.bytes();
        self.held.insert((origin.packet, self.taken + self.others), held);
    }

    /// The first message, if too much is held, or if it starts at or before `due`.
    pub fn pop(&mut self, due: Option<Place>) -> Option<Held> {
        let first = self.held.first_entry()?;
        if self.bytes <= WINDOW_BYTES && due.is_none_or(|due| first.key().0 > due) {
            return None;
        }
        let mut held = first.remove();
        self.bytes -= held.bytes();
        if let Some(key) = held.transaction
            && let Some(transaction) = self.transactions.get_mut(&key)
        {
            if held.says.is_none() {
                held.answered_by.clone_from(&transaction.answer);
            }
            transaction.messages -= 1;
            if transaction.messages == 0 {
                self.transactions.remove(&key);
            }
        }
        Some(held)
    }
}
