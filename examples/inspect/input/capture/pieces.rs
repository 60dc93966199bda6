//! Puts bytes in order that arrive in pieces: the fragments of a datagram, or the segments of a stream.

use std::collections::BTreeMap;

use super::wire::Origin;

/// What a piece or a list of them takes, besides its bytes.
pub const OVERHEAD: usize = 400;

#[derive(Default)]
pub struct Pieces {
    /// The offset of the first byte that was not yet taken.
    pub next: u64,
    ahead: BTreeMap<u64, (Origin, Vec<u8>)>,
    /// The memory of all that waits.
    pub held: usize,
}

impl Pieces {
    /// Of two pieces at one offset, the longer stays.
    pub fn insert(&mut self, offset: u64, origin: Origin, bytes: &[u8]) {
        let is_new = self.ahead.get(&offset).is_none_or(|(_, old)| old.len() < bytes.len());
        if is_new && offset + bytes.len() as u64 > self.next {
            self.held += OVERHEAD + bytes.len();
            let old = self.ahead.insert(offset, (origin, bytes.to_vec()));
            self.held -= old.map_or(0, |(_, old)| OVERHEAD + old.len());
        }
    }

    /// The piece that goes on from `next`, without what was sent twice.
    pub fn take(&mut self) -> Option<(Origin, Vec<u8>)> {
        let (offset, (origin, mut bytes)) =
            self.ahead.first_entry().filter(|first| *first.key() <= self.next)?.remove_entry();
        self.held -= OVERHEAD + bytes.len();
        bytes.drain(..bytes.len().min((self.next - offset) as usize));
        self.next += bytes.len() as u64;
        Some((origin, bytes))
    }

    /// The first piece that waits.
    pub fn waiting(&self) -> Option<&Origin> {
        self.ahead.first_key_value().map(|(_, (origin, _))| origin)
    }

    pub fn waiting_offset(&self) -> Option<u64> {
        self.ahead.first_key_value().map(|(offset, _)| *offset)
    }

    /// Gives up on the bytes before that piece, and tells how many they are.
    pub fn skip_gap(&mut self) -> Option<u64> {
        let offset = *self.ahead.first_key_value()?.0;
        Some(offset.saturating_sub(std::mem::replace(&mut self.next, offset)))
    }
}
