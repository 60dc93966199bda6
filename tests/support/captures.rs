//! Writes captures, as a lossy network and its tools would leave them.

use super::choices::Choices;
use super::requests::{Sent, any_request};

/// The request as it travels.
pub fn on_the_wire(sent: &Sent, number: usize) -> Vec<u8> {
    let (method, body) = (sent.message.method(), sent.message.body());
    let headers: String =
        sent.message.headers().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    let head = format!(
        "{method} sip:p@example.org SIP/2.0\r\nCall-ID: c\r\nCSeq: {number} {method}\r\n{headers}Content-Length: {}\r\n\r\n",
        body.len()
    );
    [head.as_bytes(), body].concat()
}

pub const TCP: u8 = 6;
pub const UDP: u8 = 17;
pub const SYN: u8 = 2;

pub fn tcp(port: u16, number: u32, flags: u8, data: &[u8]) -> Vec<u8> {
    [
        &port.to_be_bytes()[..],
        &[0x17, 0x70],
        &number.to_be_bytes(),
        &[0; 4],
        &[0x50, flags],
        &[0; 6],
        data,
    ]
    .concat()
}

pub fn udp(data: &[u8]) -> Vec<u8> {
    [&[8, 0x68, 8, 0x68][..], &(8 + data.len() as u16).to_be_bytes(), &[0; 2], data].concat()
}

/// A G-PDU with one extension header.
pub fn gtp(packet: &[u8]) -> Vec<u8> {
    udp(&[
        &[0x34, 0xFF][..],
        &(8 + packet.len() as u16).to_be_bytes(),
        &[0, 0, 0, 1, 0, 0, 0, 0x85, 1, 0, 9, 0],
        packet,
    ]
    .concat())
}

/// The IP packets of one datagram, with `size` bytes of it in each. That is a multiple of 8.
pub fn ip(is_v6: bool, protocol: u8, id: u16, data: &[u8], size: usize) -> Vec<Vec<u8>> {
    let packet = |(index, piece): (usize, &[u8])| {
        let (offset, length, id) = ((index * size) as u16, piece.len() as u16, id.to_be_bytes());
        let more = u16::from((index + 1) * size < data.len());
        if is_v6 {
            let start = [&[0x60, 0, 0, 0][..], &(8 + length).to_be_bytes(), &[44, 64], &[0xFD; 32]]
                .concat();
            [&start[..], &[protocol, 0], &(offset | more).to_be_bytes(), &[0, 0], &id, piece]
                .concat()
        } else {
            let start = [
                &[0x45, 0][..],
                &(20 + length).to_be_bytes(),
                &id,
                &(offset >> 3 | more << 13).to_be_bytes(),
            ]
            .concat();
            [&start[..], &[64, protocol, 0, 0, 192, 0, 2, 1, 192, 0, 2, 2], piece].concat()
        }
    };
    data.chunks(size).enumerate().map(packet).collect()
}

/// Ethernet (with two VLAN tags), Linux's cooked forms, raw IP and loopback.
pub const LINKS: [u32; 5] = [1, 113, 276, 101, 0];

/// A pcap file that keeps `snapshot` bytes of each frame.
pub fn pcap(link: u32, snapshot: usize, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file =
        [0xA1B2_C3D4, 0x0002_0004, 0, 0, snapshot as u32, link].map(u32::to_be_bytes).concat();
    for (packet, number) in packets.iter().zip(0..) {
        let ether_type: &[u8] = if packet[0] == 0x45 { &[8, 0] } else { &[0x86, 0xDD] };
        let frame = match link {
            1 => [&[2; 12][..], &[0x88, 0xA8, 0, 1, 0x81, 0, 0, 2], ether_type, packet, &[0; 6]]
                .concat(),
            113 => [&[0; 14], ether_type, packet].concat(),
            276 => [ether_type, &[0; 18], packet].concat(),
            0 => [&[2, 0, 0, 0][..], packet].concat(),
            _ => packet.clone(),
        };
        let kept = &frame[..frame.len().min(snapshot)];
        file.extend(
            [0, number, kept.len() as u32, frame.len() as u32].map(u32::to_be_bytes).concat(),
        );
        file.extend(kept);
    }
    file
}

/// A capture, and the messages that were sent. Its packets are out of order, and some stand twice.
/// If `is_lossy`, one is missing.
pub fn capture(choices: &mut Choices, is_tcp: bool, is_lossy: bool) -> (Vec<u8>, Vec<Vec<u8>>) {
    let (link, [is_v6, is_tunnelled]) = (choices.pick(&LINKS), choices.any::<[bool; 2]>());
    let (size, mtu, start) = (
        choices.pick(&[1400, 536, 97]),
        choices.pick(&[1480, 320]),
        choices.pick(&[7, u32::MAX - 900]),
    );
    let (has_syn, swaps): (bool, [u8; 9]) = (choices.any::<bool>() || is_lossy, choices.any());
    let messages: Vec<Vec<u8>> =
        (0..=choices.below(3)).map(|number| on_the_wire(&any_request(choices), number)).collect();
    let datagrams: Vec<Vec<u8>> = if is_tcp {
        let stream = messages.join(&b"\r\n\r\n"[..]);
        let segments = stream.chunks(size).chain([&[][..]]).enumerate();
        segments
            .map(|(at, data)| {
                tcp(9, start.wrapping_add(stream.len().min(at * size) as u32), 0, data)
            })
            .collect()
    } else {
        messages.iter().map(|message| udp(message)).collect()
    };
    let syn = (is_tcp && has_syn).then(|| tcp(9, start - 1, SYN, &[]));
    let wrap =
        |(datagram, id): (&Vec<u8>, u16)| match (if is_tcp { TCP } else { UDP }, is_tunnelled) {
            (protocol, true) => {
                ip(!is_v6, UDP, id, &gtp(&ip(is_v6, protocol, id, datagram, 65_000)[0]), mtu)
            }
            (protocol, false) => ip(is_v6, protocol, id, datagram, mtu),
        };
    let mut packets: Vec<Vec<u8>> = datagrams.iter().zip(1..).flat_map(wrap).collect();
    let count = packets.len();
    for &[from, to] in swaps.as_chunks().0 {
        packets.swap(usize::from(from) % count, usize::from(to) % count);
    }
    if is_lossy {
        packets.remove(usize::from(swaps[8]) % count);
    } else {
        packets.push(packets[usize::from(swaps[8]) % count].clone());
    }
    let packets: Vec<_> = syn.iter().zip(0..).flat_map(wrap).chain(packets).collect();
    (pcap(link, 65_535, &packets), messages)
}

/// A pcap file of raw IP packets, each with its time in milliseconds.
pub fn timed_pcap(packets: &[(u64, Vec<u8>)]) -> Vec<u8> {
    let mut file = pcap(101, 65_535, &[]);
    for (millis, packet) in packets {
        let length = packet.len() as u32;
        let header = [(millis / 1000) as u32, (millis % 1000) as u32 * 1000, length, length];
        file.extend(header.map(u32::to_be_bytes).concat());
        file.extend(packet);
    }
    file
}
