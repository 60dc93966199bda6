//! Collects the messages of a capture, and a remark on all that is passed over.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Duration;

use memchr::memmem;

use super::layers::{Layer, SignOfSip, has_sip_port};
use super::mirrors::Mirrored;
use crate::input::message::{Flaw, Message, Place};
use crate::input::start::{REACH, is_in_token, start_lines};
use crate::input::trace::on_the_wire;

/// A message is given up past this size, which is more than the parser takes.
pub const MESSAGE_BYTES: usize = 17 << 20;

/// The packet in which a message starts.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub packet: Place,
    /// Since 1970.
    pub time: Duration,
    pub from: SocketAddr,
    pub to: SocketAddr,
}

impl Origin {
    pub fn set_ports(&mut self, from: u16, to: u16) {
        self.from.set_port(from);
        self.to.set_port(to);
    }
}

/// Why a message is not whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    Gap,
    Snapshot,
    End,
    Crowded,
}

pub struct Captured {
    pub origin: Origin,
    pub bytes: Vec<u8>,
    pub loss: Option<Loss>,
}

impl Captured {
    /// The body, found without reading the headers.
    pub fn after_headers(&self) -> &[u8] {
        memmem::find(&self.bytes, b"\r\n\r\n").map_or(&[], |at| &self.bytes[at..])
    }

    pub fn message(&self) -> Message<'_> {
        let mut message = on_the_wire(&self.bytes);
        let Some(loss) = self.loss else {
            // Past this size it is the parser that refuses.
            if self.bytes.len() >= MESSAGE_BYTES {
                message.flaw = None;
            }
            return message;
        };
        let (cause, help) = match loss {
            Loss::Gap => (
                "the capture lacks a packet of this message",
                "the fault is the capture's, unless the sender got no answer; capture again, with a larger buffer (tcpdump -B)",
            ),
            Loss::Snapshot => (
                "the capture kept only the start of a packet of this message",
                "the fault is the capture's; capture again, with whole packets (tcpdump -s 0)",
            ),
            Loss::End => (
                "the capture of this connection ends inside this message",
                "capture for longer; if the connection did end here, check the sender's Content-Length",
            ),
            Loss::Crowded => (
                "the capture has too many unfinished messages to wait for this one",
                "cut the capture down to the hosts in question",
            ),
        };
        let end = self.bytes.trim_ascii_end().len();
        message.flaw = Some(Flaw::fatal("truncated", cause, help, end..end));
        message
    }
}

/// What was passed over. The gravest comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    Unread(SignOfSip, Layer),
    /// A message that began before the capture did.
    Begun,
    /// A gap in a stream of SIP, which may have held whole messages.
    Gap,
    /// MC content between the messages of a stream.
    Stray,
    CutFile,
    /// A pcapng block of this type.
    UnreadBlock(u32),
}

#[derive(Default)]
pub struct Wire {
    pub found: Vec<Captured>,
    /// How often each was made, and the first packet.
    pub remarks: BTreeMap<Remark, (usize, Place)>,
    /// The packets that hold no SIP and hide none, such as media.
    pub other_packets: usize,
}

/// Whether a request of ours may start here, though the rest of its line is lost.
pub fn starts_as_ours(bytes: &[u8]) -> bool {
    ["PUBLISH ", "SUBSCRIBE ", "NOTIFY s"].iter().any(|start| bytes.starts_with(start.as_bytes()))
}

impl Wire {
    pub fn remark(&mut self, remark: Remark, packet: Place) {
        let (count, first) = self.remarks.entry(remark).or_insert((0, packet));
        (*count, *first) = (*count + 1, packet.min(*first));
    }

    pub fn unread(&mut self, layer: Layer, sign: SignOfSip, packet: Place) {
        self.remark(Remark::Unread(sign, layer), packet);
    }

    /// For MC content whose message has lost its start.
    pub fn headless(&mut self, origin: Origin, loss: Loss) {
        self.found.push(Captured { origin, bytes: Vec::new(), loss: Some(loss) });
    }

    pub fn take_hep(&mut self, Mirrored { origin, payload }: Mirrored<'_>) {
        if payload.is_empty() {
            self.unread(
                Layer::Named("compressed HEP"),
                has_sip_port(&origin).into(),
                origin.packet,
            );
        } else if !self.take_if_sip(origin, payload, None) {
            // HEP carries logs and reports on media too.
            self.other_packets += 1;
        }
    }

    /// Takes a datagram if it is SIP, and returns whether it is.
    pub fn take_if_sip(&mut self, origin: Origin, bytes: &[u8], loss: Option<Loss>) -> bool {
        let bytes = bytes.trim_ascii_start();
        let first = start_lines(bytes, 0..bytes.len().min(REACH)).next();
        let is_sip = first.is_some_and(|line| line.prefix.iter().all(is_in_token))
            || (loss.is_some() && starts_as_ours(bytes));
        if is_sip {
            self.found.push(Captured { origin, bytes: bytes.to_vec(), loss });
        }
        is_sip
    }
}
