//! Takes the headers off a frame, layer by layer, until it reaches SIP or something that is not read.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use etherparse::{IpNumber, Ipv6ExtensionSlice, LaxNetSlice, LaxSlicedPacket, TcpSlice, UdpSlice};

use super::fragments::{Fragment, Fragments, Reassembled};
use super::layers::{self, Layer, SignOfSip, has_sip_port, has_sip_text};
use super::mirrors::{read_exported_pdu, read_hep3, read_old_hep};
use super::pieces::OVERHEAD;
use super::records::Packet;
use super::stream::Stream;
use super::tunnels::{self, Inner, u16_at};
use super::wire::{Loss, Origin, Wire};
use crate::input::message::{Place, shows_mc};

/// The most that streams may hold after a sweep. Fragments may hold half as much.
const HELD_BYTES: usize = 24 << 20;
/// How much arrives between two sweeps.
const SWEEP_BYTES: usize = 4 << 20;
/// How many headers of links and tunnels a packet may have.
const MAX_DEPTH: u8 = 24;
/// The port of ESP behind a NAT (RFC 3948).
const ESP_PORT: u16 = 4500;

#[derive(Default)]
pub struct Network {
    pub wire: Wire,
    streams: HashMap<(SocketAddr, SocketAddr), Stream>,
    fragments: Fragments,
    bytes_since_sweep: usize,
    /// Of the packet that is being read.
    depth: u8,
}

impl Network {
    pub fn packet(&mut self, place: Place, Packet { link_type, time, frame }: Packet<'_>) {
        let nowhere = SocketAddr::from(([0; 4], 0));
        let origin = Origin { packet: place, time, from: nowhere, to: nowhere };
        let typed = |at: usize, header_bytes: usize| {
            Some(Inner::Typed(u16_at(frame, at)?, frame.get(header_bytes..)?))
        };
        self.depth = 0;
        let inner = match link_type {
            Some(1) => Some(Inner::Ethernet(frame)),
            // Linux's two cooked forms, then loopback, then raw IP.
            Some(113) => typed(14, 16),
            Some(276) => typed(0, 20),
            Some(0 | 108) => frame.get(4..).map(Inner::Ip),
            Some(12 | 14 | 101 | 228 | 229) => Some(Inner::Ip(frame)),
            Some(252) => return self.exported_pdu(origin, frame),
            _ => None,
        };
        self.open(origin, inner, Layer::LinkType(link_type), frame);
        if self.bytes_since_sweep > SWEEP_BYTES {
            self.sweep(time, HELD_BYTES);
        }
    }

    /// For a live capture: reads each connection that has waited since `packet` for its first bytes.
    pub fn start_streams_before(&mut self, packet: Place) {
        for stream in self.streams.values_mut() {
            stream.start_if_waiting_since(packet, &mut self.wire);
        }
    }

    pub fn finish(&mut self) {
        self.sweep(Duration::MAX, 0);
    }

    /// Reads what a `layer` carries, or with `None` remarks that its `bytes` are not read.
    fn open(&mut self, origin: Origin, inner: Option<Inner<'_>>, layer: Layer, bytes: &[u8]) {
        self.depth = self.depth.saturating_add(1);
        match inner {
            Some(Inner::Ethernet(frame)) if self.depth <= MAX_DEPTH => {
                let typed =
                    u16_at(frame, 12).map(|ether_type| Inner::Typed(ether_type, &frame[14..]));
                self.open(origin, typed, layer, bytes);
            }
            Some(Inner::Typed(ether_type, payload)) if self.depth <= MAX_DEPTH => {
                self.typed(origin, ether_type, payload)
            }
            Some(Inner::Ip(packet)) if self.depth <= MAX_DEPTH => self.ip(origin, packet),
            _ => self.wire.unread(layer, has_sip_text(bytes).into(), origin.packet),
        }
    }

    fn typed(&mut self, origin: Origin, ether_type: u16, payload: &[u8]) {
        let inner = match ether_type {
            0x0800 | 0x86DD => Some(Inner::Ip(payload)),
            // The tags of a VLAN.
            0x8100 | 0x88A8 | 0x9100 => {
                u16_at(payload, 2).map(|inner| Inner::Typed(inner, &payload[4..]))
            }
            0x8864 => tunnels::inside_pppoe(payload),
            0x8847 | 0x8848 => tunnels::inside_mpls(payload),
            // Frames with a length in this place, ARP, link aggregation, PPPoE's discovery, LLDP and PTP.
            0..=1500 | 0x0806 | 0x8809 | 0x8863 | 0x88CC | 0x88F7 => {
                return self.pass_over(origin, payload);
            }
            _ => None,
        };
        self.open(origin, inner, Layer::EtherType(ether_type), payload);
    }

    fn ip(&mut self, origin: Origin, bytes: &[u8]) {
        let Ok(packet) = LaxSlicedPacket::from_ip(bytes) else {
            return self.pass_over(origin, bytes);
        };
        let (addresses, fragment): ([IpAddr; 2], _) = match &packet.net {
            Some(LaxNetSlice::Ipv4(ip)) => {
                let header = ip.header();
                let (id, offset) = (header.identification().into(), header.fragments_offset());
                let fragment =
                    (id, offset, header.more_fragments(), header.protocol(), header.slice());
                ([header.source_addr().into(), header.destination_addr().into()], Some(fragment))
            }
            Some(LaxNetSlice::Ipv6(ip)) => {
                let fragment =
                    ip.extensions().clone().into_iter().find_map(|extension| match extension {
                        Ipv6ExtensionSlice::Fragment(header) => Some((
                            header.identification(),
                            header.fragment_offset(),
                            header.more_fragments(),
                            header.next_header(),
                            header.slice(),
                        )),
                        _ => None,
                    });
                (
                    [ip.header().source_addr().into(), ip.header().destination_addr().into()],
                    fragment,
                )
            }
            _ => return self.pass_over(origin, bytes),
        };
        let Some(payload) = packet.ip_payload() else { return self.pass_over(origin, bytes) };
        let [from, to] = addresses.map(|address| SocketAddr::new(address, 0));
        let origin = Origin { from, to, ..origin };
        let loss = if payload.incomplete { Some(Loss::Snapshot) } else { None };
        match fragment {
            Some((id, offset, has_more, protocol, header)) if payload.fragmented => {
                // An AH or options that follow are a part of what was cut up, and only the first fragment has them.
                let end_of = |part: &[u8]| part.as_ptr_range().end.addr() - bytes.as_ptr().addr();
                let bytes = &bytes[end_of(header)..end_of(payload.payload)];
                self.bytes_since_sweep += 2 * OVERHEAD + bytes.len();
                let offset = offset.byte_offset().into();
                let is_last = !has_more;
                let fragment = Fragment { origin, protocol, id, offset, is_last, bytes, loss };
                for datagram in self.fragments.insert(fragment) {
                    self.reassembled(datagram);
                }
            }
            _ => self.transport(origin, payload.ip_number, payload.payload, loss),
        }
    }

    fn reassembled(
        &mut self,
        Reassembled { origin, protocol, bytes, loss, has_start }: Reassembled,
    ) {
        if has_start {
            self.transport(origin, protocol, &bytes, loss);
        } else if shows_mc(&bytes) {
            self.wire.headless(origin, loss.unwrap_or(Loss::Gap));
        } else {
            self.wire.other_packets += 1;
        }
    }

    fn transport(
        &mut self,
        mut origin: Origin,
        protocol: IpNumber,
        bytes: &[u8],
        loss: Option<Loss>,
    ) {
        let layer = Layer::IpProtocol(protocol.0);
        match protocol {
            IpNumber::UDP => match UdpSlice::from_slice_lax(bytes) {
                Ok(udp) => {
                    origin.set_ports(udp.source_port(), udp.destination_port());
                    self.datagram(origin, udp.payload(), loss);
                }
                Err(_) => self.pass_over(origin, bytes),
            },
            IpNumber::TCP => match TcpSlice::from_slice(bytes) {
                Ok(tcp) => self.segment(origin, &tcp, loss),
                Err(_) => self.pass_over(origin, bytes),
            },
            IpNumber::ENCAPSULATING_SECURITY_PAYLOAD => self.esp(origin, bytes),
            IpNumber::IPV4 | IpNumber::IPV6 => {
                self.open(origin, Some(Inner::Ip(bytes)), layer, bytes)
            }
            IpNumber::AUTHENTICATION_HEADER | IpNumber::IPV6_DESTINATION_OPTIONS
                if self.depth < MAX_DEPTH && bytes.len() > 2 =>
            {
                let unit = if protocol == IpNumber::AUTHENTICATION_HEADER { 4 } else { 8 };
                let inner = bytes.get(8 + unit * usize::from(bytes[1])..).unwrap_or_default();
                self.depth += 1;
                self.transport(origin, IpNumber(bytes[0]), inner, loss);
            }
            IpNumber::GRE => self.open(origin, tunnels::inside_gre(bytes), layer, bytes),
            IpNumber::SCTP => {
                origin.set_ports(u16_at(bytes, 0).unwrap_or(0), u16_at(bytes, 2).unwrap_or(0));
                self.wire.unread(
                    Layer::Named("SCTP"),
                    (has_sip_port(&origin) || has_sip_text(bytes)).into(),
                    origin.packet,
                );
            }
            // An ICMP error quotes a packet that the capture has already.
            IpNumber::ICMP | IpNumber::IPV6_ICMP => self.wire.other_packets += 1,
            // IGMP, OSPF, PIM and VRRP.
            IpNumber(2 | 89 | 103 | 112) => self.pass_over(origin, bytes),
            _ => self.open(origin, None, layer, bytes),
        }
    }

    fn datagram(&mut self, origin: Origin, payload: &[u8], loss: Option<Loss>) {
        if let Some(inner) = tunnels::inside_gtp(payload).or_else(|| tunnels::inside_vxlan(payload))
        {
            return self.open(origin, Some(inner), layers::UNKNOWN, payload);
        }
        if self.wire.take_if_sip(origin, payload, loss) {
            return;
        }
        if let Some(hep) = read_hep3(origin, payload) {
            return self.wire.take_hep(hep);
        }
        if read_old_hep(origin, payload)
            .is_some_and(|hep| self.wire.take_if_sip(hep.origin, hep.payload, loss))
        {
            return;
        }
        // IKE shares that port, and starts with zeros where ESP has its SPI.
        let has_spi = payload.first_chunk::<4>().is_some_and(|spi| *spi != [0; 4]);
        if has_spi && [origin.from.port(), origin.to.port()].contains(&ESP_PORT) {
            return self.esp(origin, payload);
        }
        match layers::of_datagram(&origin, payload) {
            Some((layer, sign)) => self.wire.unread(layer, sign, origin.packet),
            None => self.wire.other_packets += 1,
        }
    }

    fn esp(&mut self, origin: Origin, bytes: &[u8]) {
        self.depth = self.depth.saturating_add(1);
        match tunnels::inside_null_esp(bytes) {
            Some((protocol, payload)) if self.depth <= MAX_DEPTH => {
                self.transport(origin, protocol, payload, None)
            }
            _ => self.open(origin, None, Layer::Esp, bytes),
        }
    }

    fn segment(&mut self, mut origin: Origin, tcp: &TcpSlice<'_>, loss: Option<Loss>) {
        origin.set_ports(tcp.source_port(), tcp.destination_port());
        self.bytes_since_sweep += 2 * OVERHEAD + tcp.payload().len();
        if let Some(other_direction) = self.streams.get_mut(&(origin.to, origin.from)) {
            other_direction.hear_from_receiver(origin, tcp);
        }
        let stream = self.streams.entry((origin.from, origin.to)).or_default();
        stream.segment(origin, tcp, loss, &mut self.wire);
    }

    fn exported_pdu(&mut self, origin: Origin, frame: &[u8]) {
        match read_exported_pdu(origin, frame) {
            Some((b"ip" | b"ipv6", pdu)) => self.ip(origin, pdu.payload),
            // Wireshark exports what it has decrypted, and then each message that it finds in that.
            Some((b"sip.tcp", _)) => self.wire.other_packets += 1,
            Some((_, pdu)) if self.wire.take_if_sip(pdu.origin, pdu.payload, None) => {}
            _ => self.pass_over(origin, frame),
        }
    }

    /// For bytes that should hide nothing.
    fn pass_over(&mut self, origin: Origin, bytes: &[u8]) {
        if has_sip_text(bytes) {
            self.wire.unread(layers::UNKNOWN, SignOfSip::Yes, origin.packet);
        } else {
            self.wire.other_packets += 1;
        }
    }

    /// Ends each wait that is too long at `now`, and then the least wanted of what does not fit in `room` bytes.
    fn sweep(&mut self, now: Duration, room: usize) {
        // A datagram that is given up may hold a fragment of another, as a tunnel's does.
        loop {
            let given_up = self.fragments.sweep(now, room / 2);
            if given_up.is_empty() {
                break;
            }
            for datagram in given_up {
                self.depth = 0;
                self.reassembled(datagram);
            }
        }
        self.bytes_since_sweep = 0;
        for stream in self.streams.values_mut() {
            stream.stop_waiting(now, &mut self.wire);
        }
        if self.streams.values().map(|stream| OVERHEAD + stream.held()).sum::<usize>() <= room {
            return;
        }
        let mut streams: Vec<_> = self.streams.drain().collect();
        streams.sort_by_cached_key(|(_, stream)| Reverse(stream.worth()));
        let mut held = 0;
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
