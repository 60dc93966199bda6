//! From a file to the SIP messages in it.

pub mod file;
pub mod framing;
pub mod lines;
pub mod trace;
