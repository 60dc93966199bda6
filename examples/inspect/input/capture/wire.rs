//! Cuts SIP messages out of datagrams and streams (RFC 3261, 18.3), and notes all that it passes over.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Duration;

use memchr::{memmem, memrchr};

use crate::input::message::{Flaw, Message, shows_mc};
use crate::input::start::{REACH, start_lines};
use crate::input::trace::on_the_wire;

/// The headers are given up past this size, and a body past the one that the parser refuses.
const HEADER_BYTES: usize = 64 << 10;
const MESSAGE_BYTES: usize = 17 << 20;

/// The packet in which a message starts.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub packet: u64,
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
    pub fn message(&self) -> Message<'_> {
        let mut message = on_the_wire(&self.bytes);
        let Some(loss) = self.loss else {
            // Past this size it is the parser that refuses.
            message.flaw.take_if(|_| self.bytes.len() >= MESSAGE_BYTES);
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

/// What was passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    Link,
    Tls,
    Esp,
    /// A message that began before the capture did.
    Begun,
    /// A gap in a stream of SIP, which may have held whole messages.
    Gap,
    /// MC content outside any message.
    Stray,
    CutFile,
}

/// How often each was made, and the first packet.
pub type Remarks = BTreeMap<Remark, (usize, u64)>;

#[derive(Default)]
pub struct Wire {
    pub found: Vec<Captured>,
    pub remarks: Remarks,
}

/// Whether a request of ours may start here, though the rest of its line is lost.
fn starts_as_ours(bytes: &[u8]) -> bool {
    ["PUBLISH ", "SUBSCRIBE ", "NOTIFY s"].iter().any(|it| bytes.starts_with(it.as_bytes()))
}

impl Wire {
    pub fn remark(&mut self, remark: Remark, packet: u64) {
        let (count, first) = self.remarks.entry(remark).or_insert((0, packet));
        (*count, *first) = (*count + 1, packet.min(*first));
    }

    pub fn pass_over(&mut self, packet: u64, bytes: &[u8]) {
        if shows_mc(bytes) {
            self.remark(Remark::Stray, packet);
        }
    }

    /// What is left of a message that lost its start. Tells whether it shows MC content.
    pub fn headless(&mut self, origin: Origin, bytes: &[u8], loss: Loss) -> bool {
        let is_ours = shows_mc(bytes);
        self.found.extend(is_ours.then(|| Captured {
            origin,
            bytes: Vec::new(),
            loss: Some(loss),
        }));
        is_ours
    }

    /// Tells whether it is SIP.
    pub fn datagram(&mut self, origin: Origin, bytes: &[u8], loss: Option<Loss>) -> bool {
        let bytes = bytes.trim_ascii_start();
        let is_sip = bytes.first().is_some_and(u8::is_ascii_uppercase)
            && (start_lines(bytes, 0..bytes.len().min(REACH))
                .next()
                .is_some_and(|it| it.span.start == 0)
                || (loss.is_some() && starts_as_ours(bytes)));
        self.found.extend(is_sip.then(|| Captured { origin, bytes: bytes.to_vec(), loss }));
        is_sip
    }
}

/// What the bytes before the next start line are.
#[derive(Clone, Copy, Default, PartialEq)]
enum Between {
    #[default]
    Stray,
    Begun,
    Headless(Loss),
    Reported,
}

/// Cuts one stream.
#[derive(Default)]
pub struct Cutter {
    pub is_sip: bool,
    buffer: Vec<u8>,
    /// Where the buffer starts.
    origin: Option<Origin>,
    /// Whether the buffer starts with a start line, and then the message's length once its headers have ended.
    message: Option<Option<usize>>,
    /// The bytes still to come of a message that was given up.
    skipped: u64,
    between: Between,
    /// The packet after a gap, which is worth a remark once this is known to be SIP.
    gap: Option<u64>,
}

impl Cutter {
    pub fn held(&self) -> usize {
        self.buffer.capacity()
    }

    pub fn start_midway(&mut self) {
        self.between = Between::Begun;
    }

    pub fn push(&mut self, origin: Origin, bytes: &[u8], wire: &mut Wire) {
        let skipped = self.skipped.min(bytes.len() as u64);
        self.skipped -= skipped;
        let (mut old, mut at) = (self.buffer.len(), 0);
        self.buffer.extend_from_slice(&bytes[skipped as usize..]);
        let mut buffer = std::mem::take(&mut self.buffer);
        loop {
            let start = *self.origin.insert(self.origin.filter(|_| at < old).unwrap_or(origin));
            let rest = &buffer[at..];
            match self.message {
                None => {
                    // A start line counts once it has ended.
                    let lines = &rest[..memrchr(b'\n', rest).map_or(0, |end| end + 1)];
                    let mut starts = start_lines(lines, 0..lines.len());
                    let found = starts
                        .find(|it| it.is_known() || self.between == Between::Stray)
                        .map(|it| it.span.start);
                    let passed = found.unwrap_or(lines.len().max(rest.len().saturating_sub(REACH)));
                    self.pass_over(
                        start,
                        &rest[..found.unwrap_or(rest.len()).min(passed + 16)],
                        wire,
                    );
                    at += passed;
                    if found.is_none() {
                        break;
                    }
                    (self.is_sip, self.message, self.between) = (true, Some(None), Between::Stray);
                }
                Some(None) => {
                    let from = old.saturating_sub(at + 3);
                    let Some(length) = message_length(rest, from)
                        .or((rest.len() > HEADER_BYTES).then_some(rest.len()))
                    else {
                        break;
                    };
                    self.message = Some(Some(length));
                }
                Some(Some(length)) if rest.len() >= length.min(MESSAGE_BYTES) => {
                    let bytes = rest[..length.min(rest.len())].to_vec();
                    (self.message, self.skipped, at) =
                        (None, (length - bytes.len()) as u64, at + bytes.len());
                    wire.found.push(Captured { origin: start, bytes, loss: None });
                }
                Some(Some(_)) => break,
            }
            old = if at >= old { 0 } else { old };
        }
        if let Some(packet) = self.gap.take_if(|_| self.is_sip) {
            wire.remark(Remark::Gap, packet);
        }
        self.origin = self.origin.filter(|_| at < old).or(Some(origin));
        self.buffer = if at > 0 { buffer.split_off(at) } else { buffer };
    }

    /// `length` bytes are missing before the packet `after`.
    pub fn gap(&mut self, after: Origin, length: u64, loss: Loss, wire: &mut Wire) {
        let owed =
            self.message.flatten().map_or(self.skipped, |all| (all - self.buffer.len()) as u64);
        let is_in_headers = starts_as_ours(self.buffer.trim_ascii_start()) && owed == 0;
        self.end(loss, wire);
        self.skipped = owed.saturating_sub(length);
        if length > owed {
            let is_reported = is_in_headers || self.between == Between::Reported;
            self.between = if is_reported { Between::Reported } else { Between::Headless(loss) };
            // A keep-alive is a line end or two (RFC 5626, 3.5.1).
            self.gap = self.gap.or((!is_in_headers && length - owed > 4).then_some(after.packet));
        }
    }

    pub fn end(&mut self, loss: Loss, wire: &mut Wire) {
        let (bytes, Some(origin)) = (std::mem::take(&mut self.buffer), self.origin) else { return };
        if self.message.take().is_some() || starts_as_ours(&bytes) {
            wire.found.push(Captured { origin, bytes, loss: Some(loss) });
        } else {
            self.pass_over(origin, &bytes, wire);
        }
    }

    fn pass_over(&mut self, origin: Origin, bytes: &[u8], wire: &mut Wire) {
        match self.between {
            Between::Headless(loss) if wire.headless(origin, bytes, loss) => {}
            Between::Stray if shows_mc(bytes) => wire.remark(Remark::Stray, origin.packet),
            Between::Begun if shows_mc(bytes) => wire.remark(Remark::Begun, origin.packet),
            _ => return,
        }
        self.between = Between::Reported;
    }
}

/// Of the message that starts `bytes`, if its headers end after `from`.
fn message_length(bytes: &[u8], from: usize) -> Option<usize> {
    let ends = memmem::find_iter(&bytes[from..], "\n").map(|at| from + at + 1);
    let blank = |at: usize| {
        [&b"\n"[..], b"\r\n"]
            .into_iter()
            .find(|it| bytes[at..].starts_with(it))
            .map(|it| at + it.len())
    };
    let head = { ends }.find_map(blank)?;
    Some(head.saturating_add(on_the_wire(&bytes[..head]).length().unwrap_or(0)))
}
