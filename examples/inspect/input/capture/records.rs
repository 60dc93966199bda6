//! Reads pcap and pcapng, one packet at a time.

use std::error::Error;
use std::io::{self, Read};
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapReadError, PcapReader, PcapTsResolution};
use pcap_file::pcapng::{Block, PcapNgReadError, PcapNgReader};

use super::network::Network;
use super::wire::{Captured, Remark, Remarks};

/// A packet may be as large as this, which is the most that Wireshark writes for a network.
const BUFFER_BYTES: usize = 1 << 20;

fn is_pcapng(start: &[u8]) -> bool {
    matches!(start, [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x4D | 0x1A, ..])
}

pub fn is_capture(start: &[u8]) -> bool {
    is_pcapng(start)
        || matches!(
            start,
            [0xA1, 0xB2, 0xC3 | 0x3C, ..] | [0xD4 | 0x4D, 0xC3 | 0x3C, 0xB2, 0xA1, ..]
        )
}

/// Gives `found` each message as it is completed, and stops if that returns false. `start` is what was
/// already read of `rest`. Also says why the file was not read to its end.
pub fn read(
    start: &[u8],
    rest: impl Read,
    found: &mut dyn FnMut(Captured) -> bool,
) -> (Remarks, Option<String>) {
    let mut network = Network::default();
    let mut on_packet = |link: Option<DataLink>, time: Duration, frame: &[u8]| {
        network.packet(link, time, frame);
        network.wire.found.drain(..).all(&mut *found)
    };
    let input = start.chain(rest);
    let outcome: Result<(), Box<dyn Error>> = if is_pcapng(start) {
        pcapng(input, &mut on_packet).map_err(Box::from)
    } else {
        pcap(input, &mut on_packet).map_err(Box::from)
    };
    let mut failure = None;
    if let Err(error) = outcome {
        let cause =
            std::iter::successors(Some(&*error), |&it| it.source()).last().unwrap_or(&*error);
        match cause.downcast_ref::<io::Error>().map(io::Error::kind) {
            Some(io::ErrorKind::UnexpectedEof) => {
                network.wire.remark(Remark::CutFile, network.count + 1)
            }
            _ => {
                failure = Some(format!(
                    "the capture cannot be read after packet {}: {cause}",
                    network.count
                ))
            }
        }
    }
    let wire = network.finish();
    _ = wire.found.into_iter().all(found);
    (wire.remarks, failure)
}

type OnPacket<'a> = &'a mut dyn FnMut(Option<DataLink>, Duration, &[u8]) -> bool;

fn pcap(input: impl Read, on_packet: OnPacket<'_>) -> Result<(), PcapReadError> {
    let mut reader = PcapReader::with_capacity(input, BUFFER_BYTES)?;
    let header = reader.header();
    let nanoseconds: u64 =
        if header.ts_resolution == PcapTsResolution::MicroSecond { 1000 } else { 1 };
    // The upper bits tell of a checksum after each frame.
    let link = DataLink::from(u32::from(header.datalink) & 0xFFFF);
    while let Some(packet) = reader.next_raw_packet().transpose()? {
        let time = Duration::from_secs(packet.ts_sec.into())
            + Duration::from_nanos(u64::from(packet.ts_frac) * nanoseconds);
        if !on_packet(Some(link), time, &packet.data) {
            break;
        }
    }
    Ok(())
}

fn pcapng(input: impl Read, on_packet: OnPacket<'_>) -> Result<(), PcapNgReadError> {
    let mut reader = PcapNgReader::with_capacity(input, BUFFER_BYTES)?;
    while let Some((block, state)) = reader.next_block().transpose()? {
        let (interface, time, data) = match block {
            Block::EnhancedPacket(it) => (it.interface_id as usize, it.timestamp, it.data),
            Block::Packet(it) => (it.interface_id.into(), it.timestamp, it.data),
            Block::SimplePacket(it) => (0, Duration::ZERO, it.data),
            _ => continue,
        };
        if !on_packet(state.interfaces().get(interface).map(|it| it.linktype), time, &data) {
            break;
        }
    }
    Ok(())
}
