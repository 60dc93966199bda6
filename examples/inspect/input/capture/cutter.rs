//! Cuts SIP messages out of one direction of a stream (RFC 3261, 18.3).

use memchr::{memchr_iter, memrchr};

use super::wire::{Captured, Loss, MESSAGE_BYTES, Origin, Remark, Wire, starts_as_ours};
use crate::input::message::{Place, shows_mc};
use crate::input::start::{REACH, start_lines};
use crate::input::trace::on_the_wire;

/// Headers that have not ended by this size are given up.
const HEADER_BYTES: usize = 64 << 10;

/// What the bytes before the next start line are.
#[derive(Clone, Copy, Default, PartialEq)]
enum Between {
    /// Nothing should be there.
    #[default]
    Stray,
    /// The end of a message that began before the capture did.
    Begun,
    /// The end of a message whose start fell into a gap.
    Headless(Loss),
    /// More of what has been reported already.
    Reported,
}

/// What the buffer starts with.
#[derive(Clone, Copy, Default, PartialEq)]
enum Reading {
    #[default]
    NoMessage,
    Headers,
    /// A message whose headers have ended, and which has this many bytes in all.
    Body(usize),
}

#[derive(Default)]
pub struct Cutter {
    /// Whether a start line has been seen.
    pub is_sip: bool,
    buffer: Vec<u8>,
    /// The packet in which the buffer starts.
    origin: Option<Origin>,
    reading: Reading,
    /// The bytes still to come of a message that was given up.
    to_skip: u64,
    between: Between,
    /// The packet after a gap, which is worth a remark once the stream is known to be SIP.
    gap: Option<Place>,
}

impl Cutter {
    pub fn held(&self) -> usize {
        self.buffer.capacity()
    }

    pub fn start_midway(&mut self) {
        self.between = Between::Begun;
    }

    /// Takes the next bytes of the stream, which came in the packet `origin`.
    pub fn push(&mut self, origin: Origin, bytes: &[u8], wire: &mut Wire) {
        let skipped = self.to_skip.min(bytes.len() as u64);
        self.to_skip -= skipped;
        let earlier_bytes = self.buffer.len();
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.extend_from_slice(&bytes[skipped as usize..]);

        let earlier_origin = self.origin.unwrap_or(origin);
        let origin_at = |at: usize| if at < earlier_bytes { earlier_origin } else { origin };
        let mut at = 0;
        loop {
            let rest = &buffer[at..];
            match self.reading {
                Reading::NoMessage => {
                    at += self.skip_to_start_line(origin_at(at), rest, wire);
                    if self.reading == Reading::NoMessage {
                        break;
                    }
                }
                Reading::Headers => {
                    // The earlier bytes were searched before, but the blank line may begin among them.
                    let length = message_length(rest, earlier_bytes.saturating_sub(at + 3));
                    self.reading = match length {
                        Some(length) => Reading::Body(length),
                        None if rest.len() > HEADER_BYTES => Reading::Body(rest.len()),
                        None => break,
                    };
                }
                Reading::Body(length) if rest.len() >= length.min(MESSAGE_BYTES) => {
                    let bytes = rest[..length.min(rest.len())].to_vec();
                    let start = origin_at(at);
                    at += bytes.len();
                    (self.reading, self.to_skip) =
                        (Reading::NoMessage, (length - bytes.len()) as u64);
                    wire.found.push(Captured { origin: start, bytes, loss: None });
                }
                Reading::Body(_) => break,
            }
        }
        if self.is_sip
            && let Some(packet) = self.gap.take()
        {
            wire.remark(Remark::Gap, packet);
        }
        self.origin = Some(origin_at(at));
        self.buffer = if at > 0 { buffer.split_off(at) } else { buffer };
    }

    /// Returns how many bytes are passed over. A start line counts once it has ended, so the last line stays.
    fn skip_to_start_line(&mut self, origin: Origin, bytes: &[u8], wire: &mut Wire) -> usize {
        let lines = &bytes[..memrchr(b'\n', bytes).map_or(0, |end| end + 1)];
        // After a loss, `BLISH sip:…` would pass for a request of an unknown method.
        let start = start_lines(lines, 0..lines.len())
            .find(|line| line.is_known() || self.between == Between::Stray);
        if let Some(start) = start {
            self.pass_over(origin, &bytes[..start.span.start], wire);
            (self.is_sip, self.reading, self.between) = (true, Reading::Headers, Between::Stray);
            return start.span.start;
        }
        let passed = lines.len().max(bytes.len().saturating_sub(REACH));
        // A mark of MC content may lie across the cut.
        self.pass_over(origin, &bytes[..bytes.len().min(passed + 16)], wire);
        passed
    }

    /// `length` bytes are missing before the packet `after`.
    pub fn gap(&mut self, after: Origin, length: u64, loss: Loss, wire: &mut Wire) {
        // How much of the gap belongs to a message that is reported as cut anyway.
        let owed = match self.reading {
            Reading::Body(whole) => (whole - self.buffer.len()) as u64,
            _ => self.to_skip,
        };
        let is_in_headers = starts_as_ours(self.buffer.trim_ascii_start()) && owed == 0;
        self.end(loss, wire);
        self.to_skip = owed.saturating_sub(length);
        if length <= owed {
            return;
        }
        let is_reported = is_in_headers || self.between == Between::Reported;
        self.between = if is_reported { Between::Reported } else { Between::Headless(loss) };
        // A keep-alive is a line end or two (RFC 5626, 3.5.1).
        if !is_in_headers && length - owed > 4 {
            self.gap.get_or_insert(after.packet);
        }
    }

    pub fn end(&mut self, loss: Loss, wire: &mut Wire) {
        let (bytes, Some(origin)) = (std::mem::take(&mut self.buffer), self.origin) else { return };
        if std::mem::take(&mut self.reading) != Reading::NoMessage || starts_as_ours(&bytes) {
            wire.found.push(Captured { origin, bytes, loss: Some(loss) });
        } else {
            self.pass_over(origin, &bytes, wire);
        }
    }

    fn pass_over(&mut self, origin: Origin, bytes: &[u8], wire: &mut Wire) {
        if self.between == Between::Reported || !shows_mc(bytes) {
            return;
        }
        match self.between {
            Between::Headless(loss) => wire.headless(origin, loss),
            Between::Begun => wire.remark(Remark::Begun, origin.packet),
            Between::Stray | Between::Reported => wire.remark(Remark::Stray, origin.packet),
        }
        self.between = Between::Reported;
    }
}

/// The length of the message that starts `bytes`, if its headers end after `from`.
fn message_length(bytes: &[u8], from: usize) -> Option<usize> {
    let mut line_starts = memchr_iter(b'\n', &bytes[from..]).map(|at| from + at + 1);
    let head = line_starts.find_map(|at| match bytes[at..] {
        [b'\n', ..] => Some(at + 1),
        [b'\r', b'\n', ..] => Some(at + 2),
        _ => None,
    })?;
    Some(head.saturating_add(on_the_wire(&bytes[..head]).length().unwrap_or(0)))
}
