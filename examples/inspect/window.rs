//! Holds the messages of a capture back, to put them in the order of their starts and find their answers.

use std::collections::{BTreeMap, HashMap};

use crate::input::capture::Captured;
use crate::ours::may_be_ours;

/// How much is held back.
const WINDOW_BYTES: usize = 12 << 20;
const OVERHEAD: usize = 400;

#[derive(Default)]
pub struct Window {
    /// By packet and arrival.
    messages: BTreeMap<(u64, usize), (Captured, Option<u64>)>,
    /// For each transaction that is held: how many copies of its request, and its final response.
    answers: HashMap<u64, (usize, Option<String>)>,
    held: usize,
    /// How many messages may be ours, and how many are not.
    pub taken: usize,
    pub others: usize,
}

impl Window {
    pub fn push(&mut self, captured: Captured) {
        let message = captured.message();
        let (transaction, answer, is_wanted) =
            (message.transaction(), message.answer(), may_be_ours(&message));
        // A connection that starts in mid-stream is read late, so an answer can come first.
        if let Some(transaction) = transaction.filter(|_| is_wanted || answer.is_some()) {
            let (copies, first) = self.answers.entry(transaction).or_default();
            (*copies, *first) = (*copies + 1, first.take().or(answer));
        } else if !is_wanted {
            self.others += 1;
            return;
        }
        *(if is_wanted { &mut self.taken } else { &mut self.others }) += 1;
        let captured = if is_wanted {
            captured
        } else {
            Captured { bytes: Vec::new(), loss: None, ..captured }
        };
        self.held += OVERHEAD + captured.bytes.capacity();
        self.messages
            .insert((captured.origin.packet, self.taken + self.others), (captured, transaction));
    }

    /// The first message with its answer, if too much is held or `is_last`.
    pub fn pop(&mut self, is_last: bool) -> Option<(Captured, Option<String>)> {
        while is_last || self.held > WINDOW_BYTES {
            let (_, (captured, transaction)) = self.messages.pop_first()?;
            self.held -= OVERHEAD + captured.bytes.capacity();
            let answer = transaction.and_then(|transaction| {
                let (copies, answer) = self.answers.remove(&transaction)?;
                self.answers
                    .extend((copies > 1).then(|| (transaction, (copies - 1, answer.clone()))));
                answer
            });
            if !captured.bytes.is_empty() || captured.loss.is_some() {
                return Some((captured, answer));
            }
        }
        None
    }
}
