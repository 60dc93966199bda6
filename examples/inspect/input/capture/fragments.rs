//! Puts the fragments of IP datagrams together.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::net::SocketAddr;
use std::time::Duration;

use etherparse::IpNumber;

use super::pieces::{OVERHEAD, Pieces};
use super::stream::PATIENCE;
use super::wire::{Loss, Origin};

pub struct Fragment<'a> {
    pub origin: Origin,
    pub protocol: IpNumber,
    pub id: u32,
    pub offset: usize,
    pub is_last: bool,
    pub bytes: &'a [u8],
    /// Why it may have had more bytes.
    pub loss: Option<Loss>,
}

/// A datagram that is whole, or that was given up.
pub struct Reassembled {
    pub origin: Origin,
    pub protocol: IpNumber,
    pub bytes: Vec<u8>,
    pub loss: Option<Loss>,
    /// Whether `bytes` start with the transport header.
    pub has_start: bool,
}

/// It stays after it is whole, since a capture on several interfaces has each fragment twice.
struct Datagram {
    origin: Origin,
    protocol: IpNumber,
    pieces: Pieces,
    /// The bytes from the start up to the first that is missing.
    bytes: Vec<u8>,
    length: Option<usize>,
    loss: Loss,
}

impl Datagram {
    fn is_whole(&self) -> bool {
        self.length.is_some_and(|length| self.bytes.len() >= length)
    }

    /// An ID comes round again, so a fragment with this one's ID may be of a later datagram.
    fn excludes(&self, fragment: &Fragment<'_>) -> bool {
        let known = self.bytes.get(fragment.offset..fragment.offset + fragment.bytes.len());
        fragment.origin.time.saturating_sub(self.origin.time) > PATIENCE
            || known.map_or(self.is_whole(), |known| known != fragment.bytes)
    }

    /// What there is of it, unless it has been passed on already.
    fn give_up(mut self) -> Option<Reassembled> {
        if self.is_whole() {
            return None;
        }
        let has_start = !self.bytes.is_empty();
        if !has_start {
            while let Some((_, bytes)) = self.pieces.skip_gap().and_then(|_| self.pieces.take()) {
                self.bytes.extend(bytes);
            }
        }
        Some(Reassembled {
            origin: self.origin,
            protocol: self.protocol,
            bytes: self.bytes,
            loss: Some(self.loss),
            has_start,
        })
    }
}

#[derive(Default)]
pub struct Fragments(HashMap<(SocketAddr, SocketAddr, u32, IpNumber), Datagram>);

impl Fragments {
    /// Gives the datagram that this fragment completes, after any older one that it displaces.
    pub fn insert(&mut self, fragment: Fragment<'_>) -> Vec<Reassembled> {
        let Fragment { origin, protocol, offset, bytes, loss, .. } = fragment;
        let key = (origin.from, origin.to, fragment.id, protocol);
        let mut done = Vec::new();
        if self.0.get(&key).is_some_and(|older| older.excludes(&fragment)) {
            done.extend(self.0.remove(&key).and_then(Datagram::give_up));
        }
        let new = || Datagram {
            origin,
            protocol,
            pieces: Pieces::default(),
            bytes: Vec::new(),
            length: None,
            loss: Loss::Gap,
        };
        let datagram = self.0.entry(key).or_insert_with(new);
        if datagram.is_whole() {
            return done;
        }
        datagram.loss = loss.unwrap_or(datagram.loss);
        if fragment.is_last && loss.is_none() {
            datagram.length.get_or_insert(offset + bytes.len());
        }
        datagram.pieces.insert(offset as u64, origin, bytes);
        while let Some((_, bytes)) = datagram.pieces.take() {
            datagram.bytes.extend(bytes);
        }
        if datagram.is_whole() {
            done.push(Reassembled {
                origin: datagram.origin,
                protocol,
                bytes: datagram.bytes.clone(),
                loss: None,
                has_start: true,
            });
        }
        done
    }

    /// Gives up each datagram that has waited too long at `now`, and the oldest of those that do not fit in `room` bytes.
    pub fn sweep(&mut self, now: Duration, room: usize) -> Vec<Reassembled> {
        let mut datagrams: Vec<_> = self.0.drain().collect();
        datagrams
            .sort_by_key(|(_, datagram)| (datagram.is_whole(), Reverse(datagram.origin.packet)));
        let (mut held, mut given_up) = (0, Vec::new());
        for (key, datagram) in datagrams {
            held += OVERHEAD + datagram.bytes.capacity() + datagram.pieces.held;
            if held <= room && now.saturating_sub(datagram.origin.time) <= PATIENCE {
                self.0.insert(key, datagram);
            } else {
                given_up.extend(datagram.give_up());
            }
        }
        given_up
    }
}
