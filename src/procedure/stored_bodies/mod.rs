//! The deprecated way to be a server, in which a stored body is the whole state.
//!
//! A body cannot remember what is pending, so these functions retry nothing, and two servers that
//! lose a message can disagree for good. The states in `server` replace them. Both act on the
//! decisions in `serve`.

#![expect(deprecated, reason = "these functions are deprecated together")]

mod alias;
mod group;
mod lists;
mod outcome;
mod settings;
mod user_aliases;
mod user_groups;

pub use outcome::{Outcome, OwnerAnswer};
