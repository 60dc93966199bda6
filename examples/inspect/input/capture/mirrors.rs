//! Formats in which another program hands on a message that it has seen, with the original addresses.

use std::net::{IpAddr, SocketAddr};

use super::tunnels::u16_at;
use super::wire::Origin;

/// A message, and where it travelled when it was seen.
pub struct Mirrored<'a> {
    pub origin: Origin,
    pub payload: &'a [u8],
}

fn set_ip(address: &mut SocketAddr, bytes: &[u8]) {
    if let Ok(v4) = <[u8; 4]>::try_from(bytes) {
        address.set_ip(IpAddr::from(v4));
    } else if let Ok(v6) = <[u8; 16]>::try_from(bytes) {
        address.set_ip(IpAddr::from(v6));
    }
}

/// The length of the HEP 3 packet with which `bytes` start.
pub fn hep3_length(bytes: &[u8]) -> Option<usize> {
    u16_at(bytes.strip_prefix(b"HEP3")?, 0).map(usize::from).filter(|&length| length >= 6)
}

/// Homer's encapsulation, version 3. Its payload is empty if it is compressed, or is missing.
pub fn read_hep3(mut origin: Origin, packet: &[u8]) -> Option<Mirrored<'_>> {
    let mut chunks = packet.get(6..hep3_length(packet)?)?;
    let mut payload: &[u8] = &[];
    while !chunks.is_empty() {
        let (vendor, kind) = (u16_at(chunks, 0)?, u16_at(chunks, 2)?);
        let (chunk, rest) = chunks.split_at_checked(u16_at(chunks, 4)?.into())?;
        let value = chunk.get(6..)?;
        match (vendor, kind) {
            (0, 3 | 5) => set_ip(&mut origin.from, value),
            (0, 4 | 6) => set_ip(&mut origin.to, value),
            (0, 7) => origin.from.set_port(u16_at(value, 0)?),
            (0, 8) => origin.to.set_port(u16_at(value, 0)?),
            (0, 15) => payload = value,
            _ => {}
        }
        chunks = rest;
    }
    Some(Mirrored { origin, payload })
}

/// Versions 1 and 2 have no mark, so the caller has to check that the payload is SIP.
pub fn read_old_hep(mut origin: Origin, packet: &[u8]) -> Option<Mirrored<'_>> {
    let (version, address_bytes) = match *packet {
        [version @ (1 | 2), _, 2, ..] => (version, 4),
        [version @ (1 | 2), _, 10, ..] => (version, 16),
        _ => return None,
    };
    let (from, to) = packet.get(8..8 + 2 * address_bytes)?.split_at(address_bytes);
    set_ip(&mut origin.from, from);
    set_ip(&mut origin.to, to);
    origin.set_ports(u16_at(packet, 4)?, u16_at(packet, 6)?);
    // Version 2 adds a time and the agent's ID, in 10 bytes that most agents pad to 12.
    let rest = &packet[8 + 2 * address_bytes..];
    let time_bytes = match version {
        1 => 0,
        _ if rest.get(10..12)?.iter().all(u8::is_ascii_uppercase) => 10,
        _ => 12,
    };
    Some(Mirrored { origin, payload: &rest[time_bytes..] })
}

/// One of Wireshark's exported PDUs (link type 252), with the name of the dissector that it is for.
pub fn read_exported_pdu(mut origin: Origin, mut frame: &[u8]) -> Option<(&[u8], Mirrored<'_>)> {
    let mut dissector: &[u8] = &[];
    loop {
        let tag = u16_at(frame, 0)?;
        let (value, rest) = frame.get(4..)?.split_at_checked(u16_at(frame, 2)?.into())?;
        match tag {
            0 => return Some((dissector, Mirrored { origin, payload: rest })),
            12 => dissector = value.split(|&byte| byte == 0).next()?,
            20 | 22 => set_ip(&mut origin.from, value),
            21 | 23 => set_ip(&mut origin.to, value),
            // A port is written in 4 bytes.
            25 => origin.from.set_port(u16_at(value, 2)?),
            26 => origin.to.set_port(u16_at(value, 2)?),
            _ => {}
        }
        frame = rest;
    }
}
