//! One direction of a TCP connection.

use std::time::Duration;

use etherparse::TcpSlice;

use super::cutter::Cutter;
use super::layers::{self, Layer, SignOfSip, has_sip_port};
use super::mirrors::{hep3_length, read_hep3};
use super::pieces::Pieces;
use super::wire::{Loss, Origin, Remark, Wire};
use crate::input::message::Place;

/// How long a missing segment or fragment is waited for, at the least.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// How long a stream with no SYN waits for a segment before its first.
const START_PATIENCE: Duration = Duration::from_secs(2);
/// The most that waits behind a gap.
const AHEAD_BYTES: usize = 2 << 20;
/// A sequence number this far away is another connection's.
const FAR: u32 = 1 << 26;

/// Where the first segment of a stream is put. Nothing is at offset 0, so a stream with no SYN starts with a gap.
const FIRST_OFFSET: u64 = 1 << 40;

#[derive(Default)]
pub struct Stream {
    pieces: Pieces,
    /// The latest sequence number, and its offset.
    anchor: Option<(u32, u64)>,
    /// The number of the first byte, if the SYN was seen.
    first_number: Option<u32>,
    has_fin: bool,
    is_reset: bool,
    /// Whether the other end's acknowledgements have matched what was captured.
    is_acknowledged: bool,
    last_packet: Option<Origin>,
    /// The segments that had data, and their bytes.
    data_segments: usize,
    data_bytes: usize,
    /// Why bytes are missing, if that is known.
    loss: Option<Loss>,
    /// Set once a segment has shown a layer that is not read.
    unread: Option<(Layer, SignOfSip)>,
    /// Set if the stream carries HEP. It holds the start of the next packet.
    hep: Option<Vec<u8>>,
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
        if tcp.rst() {
            self.is_reset = true;
            return;
        }
        self.stop_waiting(origin.time, wire);
        let number = tcp.sequence_number().wrapping_add(tcp.syn().into());
        if self.is_of_later_connection(number, tcp.syn()) {
            std::mem::take(self).finish(Loss::End, wire);
        }
        let offset = self.offset_of(number);
        if tcp.syn() && self.first_number.replace(number).is_none() {
            self.pieces.next = offset;
        }
        (self.anchor, self.last_packet, self.loss) =
            (Some((number, offset)), Some(origin), loss.or(self.loss));
        // A FIN has a number too, so the acknowledgements that follow it are one past the data.
        let is_after_fin = self.has_fin && tcp.payload().is_empty();
        self.has_fin |= tcp.fin();
        if self.is_unread(origin, tcp.payload(), wire) {
            return;
        }
        self.data_segments += usize::from(!tcp.payload().is_empty());
        self.data_bytes += tcp.payload().trim_ascii().len();
        // An empty segment shows that all before it was sent.
        self.pieces.insert(offset.saturating_sub(is_after_fin.into()), origin, tcp.payload());
        self.pass_on(wire);
        while self.pieces.held > AHEAD_BYTES {
            self.skip_gap(wire);
        }
    }

    fn offset_of(&self, number: u32) -> u64 {
        match self.anchor {
            Some((last, offset)) => {
                offset.saturating_add_signed(number.wrapping_sub(last).cast_signed().into())
            }
            None => FIRST_OFFSET,
        }
    }

    fn is_started(&self) -> bool {
        self.pieces.next > 0
    }

    /// Whether the same ports are being used again.
    fn is_of_later_connection(&self, number: u32, is_syn: bool) -> bool {
        let Some((last, _)) = self.anchor else { return false };
        if number.wrapping_sub(last).cast_signed().unsigned_abs() > FAR {
            return true;
        }
        if !is_syn {
            return false;
        }
        // A SYN may also be one that is sent twice, or one that its own data has overtaken.
        let is_repeated = self.first_number == Some(number);
        let is_overtaken = !self.is_started()
            && self.pieces.waiting_offset().is_none_or(|first| self.offset_of(number) <= first);
        self.has_fin || self.is_reset || !(is_repeated || is_overtaken)
    }

    /// Counts the segment if its connection has a layer that is not read.
    fn is_unread(&mut self, origin: Origin, payload: &[u8], wire: &mut Wire) -> bool {
        if !self.cutter.is_sip
            && self.hep.is_none()
            && let Some((layer, sign)) = layers::of_segment(&origin, payload)
        {
            // One frame that shows SIP is enough for the whole connection.
            self.unread = Some(
                self.unread.map_or((layer, sign), |(known, earlier)| (known, earlier.max(sign))),
            );
        }
        if let Some((layer, sign)) = self.unread
            && !payload.is_empty()
        {
            wire.unread(layer, sign, origin.packet);
        }
        self.unread.is_some()
    }

    /// Takes a segment of the other direction. What that end has received was sent, though the capture may lack it.
    pub fn hear_from_receiver(&mut self, origin: Origin, tcp: &TcpSlice<'_>) {
        self.is_reset |= tcp.rst();
        let Some((last, offset)) = self.anchor else { return };
        let ahead = tcp.acknowledgment_number().wrapping_sub(last);
        if !tcp.ack() || tcp.syn() || ahead >= FAR || self.unread.is_some() {
            return;
        }
        let end = offset + u64::from(ahead);
        self.is_acknowledged |= end == self.pieces.next;
        if self.is_acknowledged && !self.has_fin && !self.is_reset {
            self.pieces.insert(end, origin, &[]);
        }
    }

    pub fn stop_waiting(&mut self, now: Duration, wire: &mut Wire) {
        while let Some(waiting) = self.pieces.waiting() {
            let patience = if self.is_started() { PATIENCE } else { START_PATIENCE };
            if now.saturating_sub(waiting.time) <= patience {
                break;
            }
            self.skip_gap(wire);
        }
    }

    pub fn start_if_waiting_since(&mut self, packet: Place, wire: &mut Wire) {
        if !self.is_started()
            && self.pieces.waiting().is_some_and(|waiting| waiting.packet <= packet)
        {
            self.skip_gap(wire);
        }
    }

    pub fn finish(mut self, loss: Loss, wire: &mut Wire) {
        while self.pieces.waiting().is_some() {
            self.skip_gap(wire);
        }
        let found_before = wire.found.len();
        self.cutter.end(self.loss.unwrap_or(loss), wire);
        let Some(origin) = self.last_packet else { return };
        if self.hep.as_ref().is_some_and(|unfinished| !unfinished.is_empty()) {
            wire.remark(Remark::Gap, origin.packet);
        }
        if self.cutter.is_sip || self.hep.is_some() || wire.found.len() > found_before {
            return;
        }
        // With no SYN, it may be no more than the end of a message that began before the capture.
        if has_sip_port(&origin)
            && self.first_number.is_some()
            && self.unread.is_none()
            && self.data_bytes > 0
        {
            wire.unread(layers::UNKNOWN, SignOfSip::Yes, origin.packet);
        } else {
            wire.other_packets += self.data_segments;
        }
    }

    pub fn held(&self) -> usize {
        self.pieces.held + self.cutter.held() + self.hep.as_ref().map_or(0, Vec::capacity)
    }

    /// Streams with a part of a SIP message are the last to be dropped, and of those the latest.
    pub fn worth(&self) -> (bool, Option<Place>) {
        (self.cutter.is_sip && self.held() > 0, self.last_packet.map(|origin| origin.packet))
    }

    fn skip_gap(&mut self, wire: &mut Wire) {
        let (was_started, after) = (self.is_started(), self.pieces.waiting().copied());
        match (self.pieces.skip_gap().zip(after), &mut self.hep) {
            (Some((_, after)), Some(unfinished)) => {
                unfinished.clear();
                wire.remark(Remark::Gap, after.packet);
            }
            (Some((length, after)), None) if was_started => {
                self.cutter.gap(after, length, self.loss.unwrap_or(Loss::Gap), wire)
            }
            _ => self.cutter.start_midway(),
        }
        self.pass_on(wire);
    }

    fn pass_on(&mut self, wire: &mut Wire) {
        while let Some((origin, bytes)) = self.pieces.take() {
            if !self.cutter.is_sip && hep3_length(&bytes).is_some() {
                self.hep.get_or_insert_default();
            }
            match &mut self.hep {
                Some(unfinished) => {
                    unfinished.extend(bytes);
                    cut_hep(origin, unfinished, wire);
                }
                None => self.cutter.push(origin, &bytes, wire),
            }
        }
    }
}

/// Takes each whole HEP packet out of `buffer`, and drops what stands before the next one.
fn cut_hep(origin: Origin, buffer: &mut Vec<u8>, wire: &mut Wire) {
    let mut at = 0;
    // The mark and the length take 6 bytes.
    while buffer.len() - at >= 6 {
        let rest = &buffer[at..];
        match hep3_length(rest) {
            Some(length) if length > rest.len() => break,
            Some(length) => {
                match read_hep3(origin, rest) {
                    Some(hep) => wire.take_hep(hep),
                    None => wire.unread(
                        Layer::Named("damaged HEP"),
                        layers::has_sip_text(&rest[..length]).into(),
                        origin.packet,
                    ),
                }
                at += length;
            }
            None => at += 1,
        }
    }
    buffer.drain(..at);
}
