//! Says what was passed over in a capture, and what to do about it.

use super::report::count;
use crate::input::capture::Remark;

/// Whether it is a warning, what happened, and the next step.
pub fn explain(remark: Remark, number: usize, first: u64) -> (bool, String, &'static str) {
    let (packets, places) = (count(number, "packet"), count(number, "place"));
    let (is_warning, text, help) = match remark {
        Remark::Tls => (
            false,
            format!("{packets} of TLS cannot be read"),
            "if that is SIP, capture where it is in the clear, or give inspect the log of either end",
        ),
        Remark::Esp => (
            false,
            format!("{packets} of IPsec ESP cannot be read"),
            "if that is SIP, capture behind the P-CSCF, or give inspect the log of either end",
        ),
        Remark::Begun => (
            false,
            format!("{} began before the capture did", count(number, "MC message")),
            "start the capture earlier",
        ),
        Remark::Link => (
            true,
            format!("the link type of {packets} is not known"),
            "capture on an Ethernet interface, or with `tcpdump -i any`",
        ),
        Remark::Gap => (
            true,
            format!(
                "the capture lacks bytes of a SIP connection in {places}, where whole messages may have been"
            ),
            "capture again, with whole packets and a larger buffer (tcpdump -s 0 -B)",
        ),
        Remark::Stray => (
            true,
            format!("MC content stands outside any SIP message in {places}"),
            "check the Content-Length before it; of transports and tunnels, only UDP, TCP, GTP-U and IP in IP are read",
        ),
        Remark::CutFile => (
            true,
            "the file ends inside a packet".to_owned(),
            "stop the capture before you copy its file",
        ),
    };
    (
        is_warning,
        format!("{text} ({} packet {first})", if number > 1 { "from" } else { "at" }),
        help,
    )
}
