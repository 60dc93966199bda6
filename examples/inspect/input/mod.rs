//! From a file to the SIP messages in it.

pub mod capture;
pub mod file;
pub mod flaws;
pub mod framing;
pub mod lines;
pub mod message;
pub mod pipe;
pub mod start;
pub mod trace;
pub mod unescape;
