//! From frames to datagrams and segments: links, IP with its fragments, and GTP-U. Bounds what waits.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use etherparse::{
    EtherType, IpNumber, Ipv6ExtensionSlice, LaxNetSlice, LaxSlicedPacket, TcpSlice, UdpSlice,
};
use pcap_file::DataLink;

use super::pieces::{OVERHEAD, Pieces};
use super::stream::{PATIENCE, Stream};
use super::wire::{Loss, Origin, Remark, Wire};

/// The most that streams may hold after a sweep, and fragments half as much.
const HELD_BYTES: usize = 24 << 20;
/// How much arrives between two sweeps.
const SWEEP_BYTES: usize = 4 << 20;
const TUNNELS: u8 = 4;

#[derive(Default)]
pub struct Network {
    pub wire: Wire,
    /// The packets so far.
    pub count: u64,
    streams: HashMap<(SocketAddr, SocketAddr), Stream>,
    datagrams: HashMap<(SocketAddr, SocketAddr, u32, IpNumber), Datagram>,
    unswept: usize,
}

/// What IP carries.
#[derive(Clone, Copy)]
struct Payload<'a> {
    origin: Origin,
    protocol: IpNumber,
    bytes: &'a [u8],
    /// Why it may have had more bytes.
    loss: Option<Loss>,
    depth: u8,
}

/// It stays after it is whole, since a capture on several interfaces has each fragment twice.
struct Datagram {
    origin: Origin,
    pieces: Pieces,
    bytes: Vec<u8>,
    length: Option<usize>,
    loss: Loss,
}

impl Datagram {
    fn is_whole(&self) -> bool {
        self.length.is_some_and(|length| self.bytes.len() >= length)
    }
}

impl Network {
    pub fn packet(&mut self, link: Option<DataLink>, time: Duration, frame: &[u8]) {
        self.count += 1;
        let nowhere = SocketAddr::from(([0; 4], 0));
        let origin = Origin { packet: self.count, time, from: nowhere, to: nowhere };
        let typed = |at: usize, header: usize| {
            let ether_type = u16::from_be_bytes(*frame.get(at..)?.first_chunk()?);
            Some(LaxSlicedPacket::from_ether_type(EtherType(ether_type), frame.get(header..)?))
        };
        let packet = match link.map(u32::from) {
            Some(1) => typed(12, 14),
            // Linux's cooked forms, then loopback, then raw IP.
            Some(113) => typed(14, 16),
            Some(276) => typed(0, 20),
            Some(0 | 108) => frame.get(4..).and_then(|ip| LaxSlicedPacket::from_ip(ip).ok()),
            Some(12 | 14 | 101 | 228 | 229) => LaxSlicedPacket::from_ip(frame).ok(),
            _ => return self.wire.remark(Remark::Link, self.count),
        };
        if packet.and_then(|packet| self.ip(origin, packet, 0)).is_none() {
            self.wire.pass_over(self.count, frame);
        }
        if self.unswept > SWEEP_BYTES {
            self.sweep(time, HELD_BYTES);
        }
    }

    pub fn finish(mut self) -> Wire {
        self.sweep(Duration::MAX, 0);
        self.wire
    }

    fn ip(&mut self, origin: Origin, packet: LaxSlicedPacket<'_>, depth: u8) -> Option<()> {
        let (addresses, fragment): ([IpAddr; 2], _) = match packet.net.as_ref()? {
            LaxNetSlice::Ipv4(ip) => {
                let it = ip.header();
                let fragment =
                    (it.identification().into(), it.fragments_offset(), it.more_fragments());
                ([it.source_addr().into(), it.destination_addr().into()], Some(fragment))
            }
            LaxNetSlice::Ipv6(ip) => {
                let fragment = ip.extensions().clone().into_iter().find_map(|it| match it {
                    Ipv6ExtensionSlice::Fragment(it) => {
                        Some((it.identification(), it.fragment_offset(), it.more_fragments()))
                    }
                    _ => None,
                });
                (
                    [ip.header().source_addr().into(), ip.header().destination_addr().into()],
                    fragment,
                )
            }
            _ => return None,
        };
        let ([from, to], inner) =
            (addresses.map(|it| SocketAddr::new(it, 0)), packet.ip_payload()?);
        let (origin, loss) =
            (Origin { from, to, ..origin }, inner.incomplete.then_some(Loss::Snapshot));
        let payload =
            Payload { origin, protocol: inner.ip_number, bytes: inner.payload, loss, depth };
        match fragment.filter(|_| inner.fragmented) {
            Some((id, offset, has_more)) => {
                self.fragment(payload, id, offset.byte_offset().into(), has_more)
            }
            None => self.transport(payload),
        }
        Some(())
    }

    fn fragment(&mut self, payload: Payload<'_>, id: u32, offset: usize, has_more: bool) {
        let Payload { origin, protocol, bytes, loss, .. } = payload;
        let (key, end) = ((origin.from, origin.to, id, protocol), offset + bytes.len());
        // An ID comes round again.
        let is_other = |it: &Datagram| {
            origin.time.saturating_sub(it.origin.time) > PATIENCE
                || it.bytes.get(offset..end).map_or(it.is_whole(), |old| old != bytes)
        };
        if let Some(old) = self
            .datagrams
            .get(&key)
            .is_some_and(is_other)
            .then(|| self.datagrams.remove(&key))
            .flatten()
        {
            self.give_up(old, protocol);
        }
        let new = || Datagram {
            origin,
            pieces: Pieces::default(),
            bytes: Vec::new(),
            length: None,
            loss: Loss::Gap,
        };
        let datagram = self.datagrams.entry(key).or_insert_with(new);
        if datagram.is_whole() {
            return;
        }
        self.unswept += 2 * OVERHEAD + bytes.len();
        datagram.loss = loss.unwrap_or(datagram.loss);
        datagram.length = datagram.length.or((!has_more && loss.is_none()).then_some(end));
        datagram.pieces.insert(offset as u64, origin, bytes);
        while let Some((_, bytes)) = datagram.pieces.take() {
            datagram.bytes.extend(bytes);
        }
        if datagram.is_whole() {
            let (origin, bytes) = (datagram.origin, &datagram.bytes.clone());
            self.transport(Payload { origin, bytes, loss: None, ..payload });
        }
    }

    fn give_up(&mut self, mut datagram: Datagram, protocol: IpNumber) {
        let (origin, loss) = (datagram.origin, Some(datagram.loss));
        if datagram.bytes.is_empty() {
            while let Some((_, bytes)) =
                datagram.pieces.skip_gap().and_then(|_| datagram.pieces.take())
            {
                datagram.bytes.extend(bytes);
            }
            self.wire.headless(origin, &datagram.bytes, datagram.loss);
        } else if !datagram.is_whole() {
            self.transport(Payload { origin, protocol, bytes: &datagram.bytes, loss, depth: 1 });
        }
    }

    fn transport(&mut self, payload: Payload<'_>) {
        let Payload { mut origin, protocol, bytes, loss, depth } = payload;
        let tunnel = |this: &mut Self, ip: &[u8]| {
            let packet = LaxSlicedPacket::from_ip(ip).ok().filter(|_| depth < TUNNELS);
            packet.and_then(|packet| this.ip(payload.origin, packet, depth + 1)).is_some()
        };
        if let (IpNumber::UDP, Ok(udp)) = (protocol, UdpSlice::from_slice_lax(bytes)) {
            origin.set_ports(udp.source_port(), udp.destination_port());
            let is_behind_nat = [origin.from.port(), origin.to.port()].contains(&4500);
            if !inside_gtp(udp.payload()).is_some_and(|ip| tunnel(self, ip))
                && !self.wire.datagram(origin, udp.payload(), loss)
            {
                match udp.payload().first_chunk::<4>() {
                    Some(spi) if is_behind_nat && *spi != [0; 4] => {
                        self.wire.remark(Remark::Esp, origin.packet)
                    }
                    _ => self.wire.pass_over(origin.packet, bytes),
                }
            }
        } else if let (IpNumber::TCP, Ok(tcp)) = (protocol, TcpSlice::from_slice(bytes)) {
            origin.set_ports(tcp.source_port(), tcp.destination_port());
            self.unswept += 2 * OVERHEAD + bytes.len();
            if let Some(back) =
                self.streams.get_mut(&(origin.to, origin.from)).filter(|_| tcp.ack())
            {
                back.acknowledge(origin, tcp.acknowledgment_number());
            }
            self.streams.entry((origin.from, origin.to)).or_default().segment(
                origin,
                &tcp,
                loss,
                &mut self.wire,
            );
        } else if protocol == IpNumber::ENCAPSULATING_SECURITY_PAYLOAD {
            self.wire.remark(Remark::Esp, origin.packet);
        } else if !([IpNumber::IPV4, IpNumber::IPV6].contains(&protocol) && tunnel(self, bytes)) {
            self.wire.pass_over(origin.packet, bytes);
        }
    }

    /// Ends each wait that is too long at `now`, and then the least wanted of what does not fit `room`.
    fn sweep(&mut self, now: Duration, room: usize) {
        let mut datagrams: Vec<_> = self.datagrams.drain().collect();
        datagrams.sort_by_key(|(_, it)| (it.is_whole(), Reverse(it.origin.packet)));
        let mut held = 0;
        for (key, datagram) in datagrams {
            held += OVERHEAD + datagram.bytes.capacity() + datagram.pieces.held;
            if held <= room / 2 && now.saturating_sub(datagram.origin.time) <= PATIENCE {
                self.datagrams.insert(key, datagram);
            } else {
                self.give_up(datagram, key.3);
            }
        }
        self.streams.values_mut().for_each(|stream| stream.stop_waiting(now, &mut self.wire));
        (held, self.unswept) = (0, 0);
        if self.streams.values().map(|it| OVERHEAD + it.held()).sum::<usize>() <= room {
            return;
        }
        let mut streams: Vec<_> = self.streams.drain().collect();
        streams.sort_by_cached_key(|(_, it)| Reverse(it.worth()));
        for (key, stream) in streams {
            // Some room is left, so that the next sweeps need not sort.
            held += 2 * OVERHEAD + stream.held();
            if held <= room {
                self.streams.insert(key, stream);
            } else {
                stream.finish(if room == 0 { Loss::End } else { Loss::Crowded }, &mut self.wire);
            }
        }
    }
}

/// The packet in a G-PDU (TS 29.281, 5.1 and 5.2).
fn inside_gtp(udp: &[u8]) -> Option<&[u8]> {
    let [flags @ 0x30..=0x37, 0xFF, ..] = *udp else { return None };
    let mut end = if flags == 0x30 { 8 } else { 12 };
    while flags & 4 != 0 && *udp.get(end - 1)? != 0 {
        end += 4 * usize::from(*udp.get(end).filter(|&&words| words > 0)?);
    }
    udp.get(end..)
}
