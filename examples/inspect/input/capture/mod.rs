//! From a capture to the SIP messages in it.
//!
//! | File | What it does |
//! |---|---|
//! | `records` | Reads the packets of a pcap or pcapng file |
//! | `network` | Takes the link, IP and transport headers off, and bounds what waits for reassembly |
//! | `tunnels`, `mirrors` | Find a packet inside a tunnel, and a message inside HEP or an exported PDU |
//! | `fragments`, `stream`, `pieces` | Put IP fragments and TCP segments back together |
//! | `cutter` | Cuts messages out of a stream |
//! | `layers` | Names the layers that may hide SIP, and that are not read |
//! | `wire` | Collects the messages, and a remark on all that is passed over |

mod cutter;
mod fragments;
mod layers;
mod mirrors;
mod network;
mod pieces;
mod records;
mod stream;
mod tunnels;
mod wire;

pub use layers::{Layer, SIGCOMP, SignOfSip};
pub use network::Network;
pub use records::{Next, Records, is_capture};
pub use wire::{Captured, Origin, Remark};
