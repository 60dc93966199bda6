//! Says what was passed over in a capture, and what to do about it.

use super::finding::Weight;
use super::report::count;
use crate::input::capture::{Layer, Remark, SIGCOMP, SignOfSip};
use crate::input::file::USE_WIRESHARK;

pub struct Explained {
    /// `None` for a note.
    pub weight: Option<Weight>,
    pub text: String,
    pub help: String,
}

/// `first` is the first of the `number` places, in words.
pub fn explain(remark: Remark, number: usize, first: &str) -> Explained {
    let places = count(number, "place");
    let (weight, text, help) = match remark {
        Remark::Unread(sign, layer) => {
            let unread =
                format!("{} of {} cannot be read", count(number, "packet"), name_of(layer));
            match sign {
                SignOfSip::Yes => (
                    Some(Weight::Refusal),
                    format!("{unread}, and may well be SIP"),
                    help_for(layer),
                ),
                SignOfSip::No => (None, unread, format!("if that is SIP, {}", help_for(layer))),
            }
        }
        Remark::Begun => (
            None,
            format!("{} began before the capture did", count(number, "MC message")),
            "start the capture earlier".to_owned(),
        ),
        Remark::Gap => (
            Some(Weight::Warning),
            format!(
                "the capture lacks bytes of a SIP connection in {places}, where whole messages may have been"
            ),
            "capture again, with whole packets and a larger buffer (tcpdump -s 0 -B)".to_owned(),
        ),
        Remark::Stray => (
            Some(Weight::Warning),
            format!("MC content stands outside any SIP message in {places}"),
            format!("check the Content-Length before it, or {USE_WIRESHARK}"),
        ),
        Remark::UnreadBlock(block_type) => (
            // Type 2 is the packet block of early pcapng. No other is known to hold packets.
            (block_type == 2).then_some(Weight::Refusal),
            format!("{} of the pcapng type {block_type:#x} cannot be read", count(number, "block")),
            USE_WIRESHARK.to_owned(),
        ),
        Remark::CutFile => (
            Some(Weight::Warning),
            "the file ends inside a packet".to_owned(),
            "stop the capture before you copy its file".to_owned(),
        ),
    };
    Explained {
        weight,
        text: format!("{text} ({} {first})", if number > 1 { "from" } else { "at" }),
        help,
    }
}

fn name_of(layer: Layer) -> String {
    match layer {
        Layer::LinkType(None) => "an unknown link type".to_owned(),
        Layer::LinkType(Some(link_type)) => {
            let name = match link_type {
                9 | 50 => " (PPP)",
                105 | 127 => " (Wi-Fi)",
                239 => " (NFLOG)",
                _ => "",
            };
            format!("the link type {link_type}{name}")
        }
        Layer::EtherType(0x8864) => "PPPoE".to_owned(),
        Layer::EtherType(0x8847 | 0x8848) => "MPLS".to_owned(),
        Layer::EtherType(0x88E5) => "MACsec".to_owned(),
        Layer::EtherType(ether_type) => format!("the EtherType {ether_type:#06x}"),
        Layer::IpProtocol(47) => "GRE".to_owned(),
        Layer::IpProtocol(protocol) => format!("the IP protocol {protocol}"),
        Layer::Esp => "IPsec ESP".to_owned(),
        Layer::Tls => "TLS".to_owned(),
        Layer::Named(name) => name.to_owned(),
    }
}

fn help_for(layer: Layer) -> String {
    match layer {
        Layer::Tls => format!(
            "give inspect the log of either end, or give Wireshark the secrets and {USE_WIRESHARK}"
        ),
        Layer::Esp => {
            format!("capture behind the P-CSCF, or give Wireshark the keys and {USE_WIRESHARK}")
        }
        SIGCOMP => format!("{USE_WIRESHARK}, and give tshark -o sigcomp.decomp.msg:TRUE too"),
        _ => USE_WIRESHARK.to_owned(),
    }
}
