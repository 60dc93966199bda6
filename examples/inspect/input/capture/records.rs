//! Reads pcap and pcapng, one packet at a time. It looks only at the fields that it needs, so a name
//! in an odd encoding or a block of any size does no harm.

use std::io::{self, Read};
use std::time::Duration;

/// No tool writes a larger packet, so a larger length shows a damaged file.
const MAX_PACKET_BYTES: usize = 16 << 20;
const READ_BYTES: usize = 256 << 10;

const PCAP_MICROSECONDS: u32 = 0xA1B2_C3D4;
const PCAP_NANOSECONDS: u32 = 0xA1B2_3C4D;
/// Some Linux builds of tcpdump add 8 bytes to the header of each record.
const PCAP_MODIFIED: u32 = 0xA1B2_CD34;

const SECTION_BLOCK: u32 = 0x0A0D_0D0A;
const INTERFACE_BLOCK: u32 = 1;
const OBSOLETE_PACKET_BLOCK: u32 = 2;
const SIMPLE_PACKET_BLOCK: u32 = 3;
const ENHANCED_PACKET_BLOCK: u32 = 6;
const OPTION_RESOLUTION: u16 = 9;
const OPTION_OFFSET: u16 = 14;

pub struct Packet<'a> {
    /// `None` if the file does not describe its interface.
    pub link_type: Option<u32>,
    /// Since 1970.
    pub time: Duration,
    pub frame: &'a [u8],
}

pub enum Next<'a> {
    Packet(Packet<'a>),
    /// A header or a block that is no packet, or a pipe that has nothing more for now.
    Nothing,
    End,
    /// The file ends inside a record.
    Cut,
}

#[derive(Clone, Copy)]
struct Interface {
    link_type: u32,
    ticks_per_second: u128,
    offset_seconds: i64,
}

impl Interface {
    fn time(&self, ticks: u64) -> Duration {
        let (seconds, rest) =
            (u128::from(ticks) / self.ticks_per_second, u128::from(ticks) % self.ticks_per_second);
        let nanoseconds = rest * 1_000_000_000 / self.ticks_per_second;
        Duration::new(
            (seconds as u64).saturating_add_signed(self.offset_seconds),
            nanoseconds as u32,
        )
    }
}

#[derive(Clone, Copy)]
enum Format {
    /// Nothing has been read yet.
    Unknown,
    Pcap {
        header_bytes: usize,
        interface: Interface,
    },
    PcapNg,
}

#[derive(Clone, Copy)]
struct ByteOrder {
    is_big_endian: bool,
}

/// A field that is cut off reads as 0.
impl ByteOrder {
    fn number(self, bytes: &[u8], at: usize, size: usize) -> u64 {
        let field = bytes.get(at..at + size).unwrap_or_default();
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self.is_big_endian {
            field.iter().fold(0, append)
        } else {
            field.iter().rev().fold(0, append)
        }
    }

    fn u16(self, bytes: &[u8], at: usize) -> u16 {
        self.number(bytes, at, 2) as u16
    }

    fn u32(self, bytes: &[u8], at: usize) -> u32 {
        self.number(bytes, at, 4) as u32
    }
}

fn pcap_magic(start: &[u8]) -> Option<(u32, ByteOrder)> {
    [true, false].into_iter().find_map(|is_big_endian| {
        let order = ByteOrder { is_big_endian };
        let magic = order.u32(start, 0);
        [PCAP_MICROSECONDS, PCAP_NANOSECONDS, PCAP_MODIFIED]
            .contains(&magic)
            .then_some((magic, order))
    })
}

pub fn is_capture(start: &[u8]) -> bool {
    pcap_magic(start).is_some()
        || matches!(start, [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x4D | 0x1A, ..])
}

fn damaged(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

/// If the input gives `WouldBlock`, the next call goes on where this one stopped.
pub struct Records<R> {
    input: R,
    buffer: Vec<u8>,
    /// The part of the buffer that is read and not yet used.
    unused: std::ops::Range<usize>,
    /// What remains of a block that is not needed.
    to_skip: usize,
    format: Format,
    order: ByteOrder,
    interfaces: Vec<Interface>,
    /// A simple packet block has no time of its own.
    last_time: Duration,
}

impl<R: Read> Records<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            buffer: vec![0; READ_BYTES],
            unused: 0..0,
            to_skip: 0,
            format: Format::Unknown,
            order: ByteOrder { is_big_endian: false },
            interfaces: Vec::new(),
            last_time: Duration::ZERO,
        }
    }

    pub fn next(&mut self) -> io::Result<Next<'_>> {
        let length = match self.fill_record() {
            Ok(length) => length,
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(Next::Nothing),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                // A gzip stream that is cut between two records says so itself, with a message.
                let is_whole =
                    self.unused.is_empty() && self.to_skip == 0 && error.get_ref().is_none();
                return Ok(if is_whole { Next::End } else { Next::Cut });
            }
            Err(error) => return Err(error),
        };
        let span = self.unused.start..self.unused.start + length;
        self.unused.start = span.end;
        let (record, order) = (&self.buffer[span], self.order);
        let (interface, time, frame) = match self.format {
            Format::Unknown => {
                self.format =
                    pcap_format(record).ok_or_else(|| damaged("it is no capture".to_owned()))?;
                return Ok(Next::Nothing);
            }
            Format::Pcap { header_bytes, interface } => {
                let time = Duration::from_secs(order.u32(record, 0).into())
                    + interface.time(order.u32(record, 4).into());
                (Some(interface), time, &record[header_bytes..])
            }
            Format::PcapNg => match order.u32(record, 0) {
                SECTION_BLOCK => {
                    self.interfaces.clear();
                    return Ok(Next::Nothing);
                }
                INTERFACE_BLOCK => {
                    self.interfaces.push(read_interface(record, order));
                    return Ok(Next::Nothing);
                }
                SIMPLE_PACKET_BLOCK => (
                    self.interfaces.first().copied(),
                    self.last_time,
                    data_of(record, 12, order.u32(record, 8)),
                ),
                block @ (ENHANCED_PACKET_BLOCK | OBSOLETE_PACKET_BLOCK) => {
                    let index =
                        order.number(record, 8, if block == ENHANCED_PACKET_BLOCK { 4 } else { 2 });
                    let interface = self.interfaces.get(index as usize).copied();
                    let ticks = order.number(record, 12, 4) << 32 | order.number(record, 16, 4);
                    let time = interface.map_or(self.last_time, |interface| interface.time(ticks));
                    (interface, time, data_of(record, 28, order.u32(record, 20)))
                }
                _ => return Ok(Next::Nothing),
            },
        };
        self.last_time = time;
        Ok(Next::Packet(Packet {
            link_type: interface.map(|interface| interface.link_type),
            time,
            frame,
        }))
    }

    /// Has the whole of the next record in the buffer, and gives its length.
    fn fill_record(&mut self) -> io::Result<usize> {
        while self.to_skip > 0 {
            let skipped = self.fill(1)?.len().min(self.to_skip);
            self.unused.start += skipped;
            self.to_skip -= skipped;
        }
        self.fill(12)?;
        let length = match self.format {
            Format::Unknown => match pcap_magic(self.unused_bytes()) {
                Some((_, order)) => {
                    self.order = order;
                    24
                }
                None => {
                    self.format = Format::PcapNg;
                    self.block_length()?
                }
            },
            Format::Pcap { header_bytes, .. } => {
                header_bytes.saturating_add(self.order.u32(self.unused_bytes(), 8) as usize)
            }
            Format::PcapNg => self.block_length()?,
        };
        if length > MAX_PACKET_BYTES {
            return Err(damaged(format!("a record claims {length} bytes")));
        }
        self.fill(length)?;
        Ok(length)
    }

    /// The bytes that are needed of the next block. The rest of it is skipped afterwards.
    fn block_length(&mut self) -> io::Result<usize> {
        let start = &self.buffer[self.unused.clone()];
        let block = self.order.u32(start, 0);
        if block == SECTION_BLOCK {
            self.order.is_big_endian = start[8] == 0x1A;
        }
        let length = self.order.u32(start, 4) as usize;
        if length < 12 || !length.is_multiple_of(4) {
            return Err(damaged(format!("a block claims {length} bytes")));
        }
        if [INTERFACE_BLOCK, OBSOLETE_PACKET_BLOCK, SIMPLE_PACKET_BLOCK, ENHANCED_PACKET_BLOCK]
            .contains(&block)
        {
            return Ok(length);
        }
        self.to_skip = length - 12;
        Ok(12)
    }

    fn unused_bytes(&self) -> &[u8] {
        &self.buffer[self.unused.clone()]
    }

    /// Reads until at least `wanted` bytes are unused.
    fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.unused.len() < wanted {
            if self.unused.start > 0 {
                self.buffer.copy_within(self.unused.clone(), 0);
                self.unused = 0..self.unused.len();
            }
            if self.buffer.len() < wanted {
                self.buffer.resize(wanted, 0);
            }
            match self.input.read(&mut self.buffer[self.unused.end..]) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(count) => self.unused.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.unused_bytes())
    }
}

fn pcap_format(header: &[u8]) -> Option<Format> {
    let (magic, order) = pcap_magic(header)?;
    let interface = Interface {
        // The upper bits tell of a checksum after each frame.
        link_type: order.u32(header, 20) & 0xFFFF,
        ticks_per_second: if magic == PCAP_NANOSECONDS { 1_000_000_000 } else { 1_000_000 },
        offset_seconds: 0,
    };
    Some(Format::Pcap { header_bytes: if magic == PCAP_MODIFIED { 24 } else { 16 }, interface })
}

/// The packet in a block, which ends with 4 bytes that repeat its length.
fn data_of(block: &[u8], start: usize, length: u32) -> &[u8] {
    let data = block.get(start..block.len() - 4).unwrap_or_default();
    &data[..data.len().min(length as usize)]
}

fn read_interface(block: &[u8], order: ByteOrder) -> Interface {
    let mut interface = Interface {
        link_type: order.u16(block, 8).into(),
        ticks_per_second: 1_000_000,
        offset_seconds: 0,
    };
    let mut at = 16;
    while at + 8 <= block.len() {
        match order.u16(block, at) {
            OPTION_RESOLUTION => {
                // The top bit chooses between a power of 2 and one of 10.
                let resolution = block[at + 4];
                let base: u128 = if resolution & 0x80 == 0 { 10 } else { 2 };
                interface.ticks_per_second = base.saturating_pow((resolution & 0x7F).into());
            }
            OPTION_OFFSET => {
                interface.offset_seconds = order.number(block, at + 4, 8).cast_signed()
            }
            _ => {}
        }
        at += 4 + usize::from(order.u16(block, at + 2)).next_multiple_of(4);
    }
    interface
}
