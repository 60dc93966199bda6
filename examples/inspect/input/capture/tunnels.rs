//! Finds the packet inside a tunnel. Each function gives `None` for bytes that are not of its protocol.

use etherparse::IpNumber;

/// What a link or a tunnel carries.
#[derive(Clone, Copy)]
pub enum Inner<'a> {
    Ethernet(&'a [u8]),
    /// The payload of a frame with this EtherType.
    Typed(u16, &'a [u8]),
    Ip(&'a [u8]),
}

pub fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// A G-PDU of GTP-U (TS 29.281, 5.1 and 5.2).
pub fn inside_gtp(udp: &[u8]) -> Option<Inner<'_>> {
    let [flags @ 0x30..=0x37, 0xFF, ..] = *udp else { return None };
    let has_extensions = flags & 4 != 0;
    let mut end = if flags == 0x30 { 8 } else { 12 };
    // Each extension header starts with its length in words, and ends with the type of the next.
    while has_extensions && *udp.get(end - 1)? != 0 {
        end += 4 * usize::from(*udp.get(end).filter(|&&words| words > 0)?);
    }
    udp.get(end..).map(Inner::Ip)
}

/// RFC 7348, 5. Networks use several ports for it, so its header has to show it.
pub fn inside_vxlan(udp: &[u8]) -> Option<Inner<'_>> {
    match udp {
        [0x08, 0, 0, 0, _, _, _, 0, frame @ ..] => Some(Inner::Ethernet(frame)),
        // With the group policy extension, which could be RTP but for the EtherType.
        [0x88, _, _, _, _, _, _, 0, frame @ ..]
            if matches!(u16_at(frame, 12), Some(0x0800 | 0x86DD)) =>
        {
            Some(Inner::Ethernet(frame))
        }
        _ => None,
    }
}

/// RFC 2784 and RFC 2890, with the three types of ERSPAN.
pub fn inside_gre(gre: &[u8]) -> Option<Inner<'_>> {
    const HAS_SEQUENCE_NUMBER: u16 = 0x1000;
    let (flags, protocol) = (u16_at(gre, 0)?, u16_at(gre, 2)?);
    // Source routes and the version for PPTP have other layouts.
    if flags & 0x4007 != 0 {
        return None;
    }
    // A checksum, a key and a sequence number take a word each.
    let payload = gre.get(4 + 4 * (flags & 0xB000).count_ones() as usize..)?;
    let frame = match protocol {
        0x6558 => payload,
        // Type I has no header, and no sequence number to announce one.
        0x88BE if flags & HAS_SEQUENCE_NUMBER == 0 => payload,
        0x88BE => payload.get(8..)?,
        // Type III, whose last flag announces 8 more bytes.
        0x22EB => payload.get(12 + 8 * usize::from(payload.get(11)? & 1)..)?,
        _ => return Some(Inner::Typed(protocol, payload)),
    };
    Some(Inner::Ethernet(frame))
}

/// IP in a PPPoE session (RFC 2516, 6).
pub fn inside_pppoe(payload: &[u8]) -> Option<Inner<'_>> {
    match payload {
        [0x11, 0, _, _, _, _, 0, 0x21 | 0x57, ip @ ..] => Some(Inner::Ip(ip)),
        _ => None,
    }
}

/// IP below a stack of MPLS labels (RFC 3032, 2.1).
pub fn inside_mpls(payload: &[u8]) -> Option<Inner<'_>> {
    let last_label = payload.chunks_exact(4).position(|label| label[2] & 1 == 1)?;
    let ip = &payload[4 * (last_label + 1)..];
    matches!(ip.first()? >> 4, 4 | 6).then_some(Inner::Ip(ip))
}

/// ESP with the NULL cipher (RFC 2410), as IMS uses between a terminal and its P-CSCF. Nothing in a
/// packet names its algorithms, so this tries each layout until the trailer and the next header fit
/// (RFC 5879, 8).
pub fn inside_null_esp(esp: &[u8]) -> Option<(IpNumber, &[u8])> {
    // The bytes of the IV, which only GMAC has (RFC 4543), and of the integrity check value.
    const LAYOUTS: [(usize, usize); 6] = [(0, 12), (0, 16), (0, 24), (0, 32), (8, 16), (0, 0)];
    LAYOUTS.into_iter().find_map(|(iv_bytes, icv_bytes)| {
        let [padded @ .., pad_length, next_header] =
            esp.get(8 + iv_bytes..esp.len().checked_sub(icv_bytes)?)?
        else {
            return None;
        };
        let (payload, padding) =
            padded.split_at(padded.len().checked_sub(usize::from(*pad_length))?);
        // The padding counts from 1 (RFC 4303, 2.4).
        let is_padding =
            padding.iter().zip(1..=u8::MAX).all(|(&byte, number)| byte == number || byte == 0);
        let protocol = IpNumber(*next_header);
        (is_padding && starts_with_header_of(protocol, payload)).then_some((protocol, payload))
    })
}

/// Random bytes pass this about once in 65,536 times, on top of what the trailer has to show.
fn starts_with_header_of(protocol: IpNumber, payload: &[u8]) -> bool {
    let has_length_at = |at: usize, uncounted: usize| {
        u16_at(payload, at).is_some_and(|length| usize::from(length) + uncounted == payload.len())
    };
    match protocol {
        IpNumber::UDP => has_length_at(4, 0),
        IpNumber::TCP => u16_at(payload, 18) == Some(0) && payload[12] >= 0x50,
        IpNumber::IPV4 => has_length_at(2, 0),
        IpNumber::IPV6 => has_length_at(4, 40),
        _ => false,
    }
}
