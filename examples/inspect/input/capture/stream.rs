//! One direction of a TCP connection.

use std::time::Duration;

use etherparse::TcpSlice;

use super::pieces::Pieces;
use super::wire::{Cutter, Loss, Origin, Remark, Wire};

/// How long a missing segment or fragment is waited for, at the least.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// How long a stream with no SYN waits for a segment before its first.
const START_PATIENCE: Duration = Duration::from_secs(2);
/// The most that waits behind a gap.
const AHEAD_BYTES: usize = 2 << 20;
/// A sequence number this far away is another connection's.
const FAR: u32 = 1 << 26;

#[derive(Default)]
pub struct Stream {
    pieces: Pieces,
    /// The latest sequence number, and its offset. None is at offset 0, so a stream with no SYN starts with a gap.
    anchor: Option<(u32, u64)>,
    syn: Option<u32>,
    has_fin: bool,
    /// Whether the other end's acknowledgements have matched what was captured.
    is_acknowledged: bool,
    last_packet: u64,
    /// Why bytes are missing, if that is known.
    loss: Option<Loss>,
    cutter: Cutter,
}

impl Stream {
    pub fn segment(
        &mut self,
        origin: Origin,
        tcp: &TcpSlice<'_>,
        loss: Option<Loss>,
        wire: &mut Wire,
    ) {
        let number = tcp.sequence_number().wrapping_add(tcp.syn().into());
        let distance = |(last, _): (u32, u64)| number.wrapping_sub(last).cast_signed();
        if tcp.rst() {
            return;
        }
        let is_started = self.pieces.next > 0;
        if (tcp.syn() && is_started && self.syn != Some(number))
            || self.anchor.is_some_and(|it| distance(it).unsigned_abs() > FAR)
        {
            std::mem::take(self).finish(Loss::End, wire);
        }
        let offset =
            self.anchor.map_or(1 << 40, |it| it.1.saturating_add_signed(distance(it).into()));
        if tcp.syn() && self.syn.replace(number).is_none() {
            self.pieces.next = offset;
        }
        if matches!(tcp.payload(), [20..=23, 3, 0..=4, ..]) && !self.cutter.is_sip {
            wire.remark(Remark::Tls, origin.packet);
        }
        (self.anchor, self.last_packet, self.loss) =
            (Some((number, offset)), origin.packet, loss.or(self.loss));
        // An empty segment shows that all before it was sent. A FIN has a number too.
        let is_after_fin = self.has_fin && tcp.payload().is_empty();
        self.pieces.insert(offset.saturating_sub(is_after_fin.into()), origin, tcp.payload());
        self.has_fin |= tcp.fin();
        self.pass_on(wire);
        while self.pieces.held > AHEAD_BYTES {
            self.skip_gap(wire);
        }
    }

    /// What the other end has received was sent, though the capture may lack it.
    pub fn acknowledge(&mut self, origin: Origin, number: u32) {
        let Some((last, offset)) = self.anchor.filter(|it| number.wrapping_sub(it.0) < FAR) else {
            return;
        };
        let end = offset + u64::from(number.wrapping_sub(last));
        self.is_acknowledged |= end == self.pieces.next;
        if self.is_acknowledged && !self.has_fin {
            self.pieces.insert(end, origin, &[]);
        }
    }

    pub fn stop_waiting(&mut self, now: Duration, wire: &mut Wire) {
        let patience = |this: &Self| if this.pieces.next == 0 { START_PATIENCE } else { PATIENCE };
        while self.pieces.waiting().is_some_and(|it| now.saturating_sub(it.time) > patience(self)) {
            self.skip_gap(wire);
        }
    }

    pub fn finish(mut self, loss: Loss, wire: &mut Wire) {
        while self.pieces.waiting().is_some() {
            self.skip_gap(wire);
        }
        self.cutter.end(self.loss.unwrap_or(loss), wire);
    }

    pub fn held(&self) -> usize {
        self.pieces.held + self.cutter.held()
    }

    /// Streams of SIP are the last to be dropped, and the latest of those.
    pub fn worth(&self) -> (bool, u64) {
        (self.cutter.is_sip && self.held() > 0, self.last_packet)
    }

    fn skip_gap(&mut self, wire: &mut Wire) {
        let (is_start, origin) = (self.pieces.next == 0, self.pieces.waiting().copied());
        match self.pieces.skip_gap().zip(origin) {
            Some((length, origin)) if !is_start => {
                self.cutter.gap(origin, length, self.loss.unwrap_or(Loss::Gap), wire)
            }
            _ => self.cutter.start_midway(),
        }
        self.pass_on(wire);
    }

    fn pass_on(&mut self, wire: &mut Wire) {
        while let Some((origin, bytes)) = self.pieces.take() {
            self.cutter.push(origin, &bytes, wire);
        }
    }
}
