//! From a capture to the SIP messages in it. `records` reads the file, `network` takes the headers
//! off, `stream` puts TCP together, and `wire` cuts messages out of what arrives.

mod network;
mod pieces;
mod records;
mod stream;
mod wire;

pub use records::{is_capture, read};
pub use wire::{Captured, Origin, Remark};
