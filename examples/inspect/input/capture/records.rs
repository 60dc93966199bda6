//! Reads pcap and pcapng, one packet at a time. pcap-parser's own readers discard the `io::Error`,
//! which a live pipe needs, so its slice parsers are fed from a buffer here.

use std::io::{self, Read};
use std::time::Duration;

use pcap_parser::nom::{Err, IResult, Needed, Offset};
use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{
    Block, PcapError, PcapHeader, parse_block_be, parse_block_le, parse_pcap_frame,
    parse_pcap_frame_be, parse_pcap_frame_modified, parse_pcap_header,
};

/// No tool writes a larger record, so a larger length shows a damaged file.
const MAX_RECORD_BYTES: usize = 16 << 20;

pub struct Packet<'a> {
    /// `None` if the file does not describe its interface.
    pub link_type: Option<u32>,
    /// Since 1970.
    pub time: Duration,
    pub frame: &'a [u8],
}

pub enum Next<'a> {
    Packet(Packet<'a>),
    /// A pcapng block of this type, which may hold packets and is not read.
    UnreadBlock(u32),
    /// A record that only describes the capture, or no whole record yet.
    Nothing,
    End,
    /// The file ends inside a record.
    Cut,
}

struct Interface {
    link_type: u32,
    ticks_per_second: u64,
    offset_seconds: i64,
}

impl Interface {
    fn time(&self, ticks: u64) -> Duration {
        let nanoseconds = u128::from(ticks % self.ticks_per_second) * 1_000_000_000
            / u128::from(self.ticks_per_second);
        let seconds = (ticks / self.ticks_per_second).saturating_add_signed(self.offset_seconds);
        Duration::new(seconds, nanoseconds as u32)
    }
}

/// Its magic numbers all start with these two bytes, in either byte order.
fn is_pcap(start: &[u8]) -> bool {
    matches!(start, [0xA1, 0xB2, ..] | [_, _, 0xB2, 0xA1, ..])
}

pub fn is_capture(start: &[u8]) -> bool {
    is_pcap(start) || matches!(start, [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x4D | 0x1A, ..])
}

/// What the earlier records say of the next.
#[derive(Default)]
struct Format {
    pcap: Option<PcapHeader>,
    is_big_endian: bool,
    interfaces: Vec<Interface>,
    /// A simple packet block has no time of its own.
    last_time: Duration,
}

impl Format {
    /// Gives the bytes after the record too.
    fn read<'a>(&mut self, bytes: &'a [u8]) -> IResult<&'a [u8], Next<'a>, PcapError<&'a [u8]>> {
        if let Some(header) = &self.pcap {
            let (rest, record) = if header.is_modified_format() {
                parse_pcap_frame_modified(bytes)?
            } else if header.is_bigendian() {
                parse_pcap_frame_be(bytes)?
            } else {
                parse_pcap_frame(bytes)?
            };
            let nanoseconds =
                u64::from(record.ts_usec) * if header.is_nanosecond_precision() { 1 } else { 1000 };
            let time =
                Duration::from_secs(record.ts_sec.into()) + Duration::from_nanos(nanoseconds);
            // The upper bits tell of a checksum after each frame.
            let link_type = Some(header.network.0.cast_unsigned() & 0xFFFF);
            return Ok((rest, Next::Packet(Packet { link_type, time, frame: record.data })));
        }
        if self.interfaces.is_empty() && is_pcap(bytes) {
            let (rest, header) = parse_pcap_header(bytes)?;
            self.pcap = Some(header);
            return Ok((rest, Next::Nothing));
        }
        let (rest, block) =
            if self.is_big_endian { parse_block_be(bytes)? } else { parse_block_le(bytes)? };
        Ok((rest, self.take_block(block)))
    }

    fn take_block<'a>(&mut self, block: Block<'a>) -> Next<'a> {
        let (interface, frame) = match block {
            Block::EnhancedPacket(packet) => {
                let interface = self.interfaces.get(packet.if_id as usize);
                let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
                self.last_time =
                    interface.map_or(self.last_time, |interface| interface.time(ticks));
                (interface, &packet.data[..packet.packet_data().len()])
            }
            Block::SimplePacket(packet) => {
                (self.interfaces.first(), &packet.data[..packet.packet_data().len()])
            }
            Block::SectionHeader(section) => {
                *self = Self { is_big_endian: section.big_endian(), ..Self::default() };
                return Next::Nothing;
            }
            Block::InterfaceDescription(interface) => {
                self.interfaces.push(Interface {
                    link_type: interface.linktype.0.cast_unsigned(),
                    ticks_per_second: interface.ts_resolution().unwrap_or(u64::MAX),
                    offset_seconds: interface.ts_offset(),
                });
                return Next::Nothing;
            }
            Block::Unknown(_) | Block::Custom(_) | Block::SystemdJournalExport(_) => {
                return Next::UnreadBlock(block.magic());
            }
            _ => return Next::Nothing,
        };
        Next::Packet(Packet {
            link_type: interface.map(|interface| interface.link_type),
            time: self.last_time,
            frame,
        })
    }
}

/// If the input gives `WouldBlock`, the next call goes on where this one stopped.
pub struct Records<R> {
    input: R,
    buffer: Vec<u8>,
    /// How much of the buffer has been parsed.
    used: usize,
    needs_input: bool,
    format: Format,
}

impl<R: Read> Records<R> {
    pub fn new(input: R) -> Self {
        Self { input, buffer: Vec::new(), used: 0, needs_input: true, format: Format::default() }
    }

    pub fn next(&mut self) -> io::Result<Next<'_>> {
        if self.needs_input {
            self.buffer.drain(..std::mem::take(&mut self.used));
            let mut chunk = [0; 64 << 10];
            match self.input.read(&mut chunk) {
                Ok(0) => return Ok(if self.buffer.is_empty() { Next::End } else { Next::Cut }),
                Ok(count) => self.buffer.extend(&chunk[..count]),
                Err(error) => match error.kind() {
                    io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted => {
                        return Ok(Next::Nothing);
                    }
                    // A gzip stream that is cut says so itself.
                    io::ErrorKind::UnexpectedEof => return Ok(Next::Cut),
                    _ => return Err(error),
                },
            }
        }
        let unused = &self.buffer[self.used..];
        let record = self.format.read(unused);
        self.needs_input = record.is_err();
        match record {
            Ok((rest, next)) => {
                self.used += unused.offset(rest);
                Ok(next)
            }
            Err(Err::Incomplete(Needed::Size(more))) if more.get() > MAX_RECORD_BYTES => {
                Err(io::Error::other(format!(
                    "a record claims {} bytes",
                    unused.len().saturating_add(more.get())
                )))
            }
            Err(Err::Incomplete(_)) => Ok(Next::Nothing),
            Err(_) => Err(io::Error::other("a record is damaged")),
        }
    }
}
