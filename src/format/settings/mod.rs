//! The parts of a [`PocSettings`](crate::PocSettings) document: RFC 4354, with the profile index
//! of 7.4.1.2.2.
//!
//! A document holds whatever was sent. [`UserSettings`](crate::body::UserSettings) is the easy
//! way to read and build the settings that MC services use.
//!
//! | To read or change | Use |
//! |---|---|
//! | All the settings of one client | [`Entity`] |
//! | The answer mode, or another setting of RFC 4354 | [`Setting`] |
//! | The selected user profile | [`ProfileIndex`] |

pub(crate) mod model;
pub(crate) mod names;
mod read;

mod write;

pub use model::{Entity, ProfileIndex, Setting};
pub(crate) use read::read;
pub(crate) use write::{write_document, write_entity};
