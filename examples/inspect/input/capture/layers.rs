//! Recognises the layers that may hide SIP, and that are left to Wireshark.

use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

use super::tunnels::u16_at;
use super::wire::Origin;
use crate::input::message::shows_mc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    /// `None` if the file does not give it.
    LinkType(Option<u32>),
    EtherType(u16),
    IpProtocol(u8),
    /// ESP with a cipher other than NULL.
    Esp,
    Tls,
    Named(&'static str),
}

pub const SIGCOMP: Layer = Layer::Named("SigComp");
const WEBSOCKET: Layer = Layer::Named("WebSocket");
/// For bytes that show a sign of SIP, and none of what they are.
pub const UNKNOWN: Layer = Layer::Named("an unknown protocol");

/// Whether a layer that is not read shows that it carries SIP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SignOfSip {
    No,
    Yes,
}

impl From<bool> for SignOfSip {
    fn from(is_shown: bool) -> Self {
        if is_shown { Self::Yes } else { Self::No }
    }
}

pub fn has_sip_port(origin: &Origin) -> bool {
    [origin.from.port(), origin.to.port()].iter().any(|port| matches!(port, 5060 | 5061))
}

pub fn has_sip_text(bytes: &[u8]) -> bool {
    static VERSION: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("SIP/2.0"));
    VERSION.find(bytes).is_some() || shows_mc(bytes)
}

/// The first five bits of a SigComp message are set (RFC 3320, 7). So are those of some other
/// protocols, so it takes SIP's port, or its own.
fn is_sigcomp(origin: &Origin, payload: &[u8]) -> bool {
    let has_its_port =
        has_sip_port(origin) || [origin.from.port(), origin.to.port()].contains(&5555);
    has_its_port && matches!(payload, [0xF8..=0xFF, _, _, ..])
}

/// The layer of a datagram that is not SIP. `None` for one that hides nothing, such as media.
pub fn of_datagram(origin: &Origin, payload: &[u8]) -> Option<(Layer, SignOfSip)> {
    const BY_PORT: [(u16, &str); 7] = [
        (443, "QUIC"),
        (1194, "OpenVPN"),
        (1701, "L2TP"),
        (5247, "CAPWAP"),
        (6081, "Geneve"),
        (9899, "SCTP"),
        (51820, "WireGuard"),
    ];
    // A keep-alive is a few line ends or zeros, or STUN (RFC 5626, 3.5).
    if payload.len() <= 8 || payload[4..8] == [0x21, 0x12, 0xA4, 0x42] {
        return None;
    }
    if is_sigcomp(origin, payload) {
        return Some((SIGCOMP, SignOfSip::Yes));
    }
    let has_sign = has_sip_port(origin) || has_sip_text(payload);
    let by_port =
        BY_PORT.iter().find(|(port, _)| [origin.from.port(), origin.to.port()].contains(port));
    match (payload, by_port) {
        ([20..=23, 0xFE, 0xFD | 0xFF, ..], _) => Some((Layer::Named("DTLS"), has_sign.into())),
        (_, Some((_, name))) => Some((Layer::Named(name), has_sign.into())),
        _ if has_sign && !payload.trim_ascii().is_empty() => Some((UNKNOWN, SignOfSip::Yes)),
        _ => None,
    }
}

/// The layer that a segment shows its connection to have, unless that is plain text.
pub fn of_segment(origin: &Origin, payload: &[u8]) -> Option<(Layer, SignOfSip)> {
    if matches!(payload, [20..=23, 3, 0..=4, ..]) {
        return Some((Layer::Tls, has_sip_port(origin).into()));
    }
    if is_sigcomp(origin, payload) {
        return Some((SIGCOMP, SignOfSip::Yes));
    }
    let shows_sip = websocket_handshake(payload).or_else(|| websocket_frame(payload))?;
    Some((WEBSOCKET, (shows_sip || has_sip_port(origin)).into()))
}

/// Whether the handshake names the subprotocol `sip` (RFC 7118, 4.1). `None` if it is no handshake.
fn websocket_handshake(payload: &[u8]) -> Option<bool> {
    if !payload.starts_with(b"GET ") && !payload.starts_with(b"HTTP/1.1 101") {
        return None;
    }
    let text = payload.to_ascii_lowercase();
    memmem::find(&text, b"sec-websocket-")?;
    let names_sip = |line: &[u8]| {
        line.starts_with(b"sec-websocket-protocol") && memmem::find(line, b"sip").is_some()
    };
    Some(text.split(|&byte| byte == b'\n').any(names_sip))
}

/// For a connection that began before the capture: whether a frame (RFC 6455, 5.2) starts with SIP.
/// `None` if it is no frame.
fn websocket_frame(payload: &[u8]) -> Option<bool> {
    let [0x81 | 0x82, second, ..] = *payload else { return None };
    let (length, header_bytes) = match second & 0x7F {
        126 => (usize::from(u16_at(payload, 2)?), 4),
        short => (usize::from(short), 2),
    };
    let is_masked = second & 0x80 != 0;
    let rest = payload.get(header_bytes..)?;
    let (mask, data) = if is_masked { rest.split_at_checked(4)? } else { (&[0; 4][..], rest) };
    let start: Vec<u8> =
        data.iter().zip(mask.iter().cycle()).take(256).map(|(byte, mask)| byte ^ mask).collect();
    let shows_sip = has_sip_text(&start);
    (shows_sip || data.len() == length).then_some(shows_sip)
}
