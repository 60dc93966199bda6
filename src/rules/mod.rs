//! The checks of the rules on documents.

mod data_element;
mod encrypted;
mod entry;
mod family;
mod filter;
mod group;
mod identifiers;
mod info;
mod kind;
mod list;
mod locate;
mod mended_item;
mod near;
mod path;
mod presence;
mod protections;
mod repeats;
mod report;
mod settings;
mod unread_content;
mod unread_entry;
mod validate;
mod violation;

pub(crate) use encrypted::{find_encrypted, key_name};
pub(crate) use near::is_near;
pub(crate) use path::Path;
pub use protections::{Confidentiality, Integrity};
pub(crate) use repeats::find_repeats;
pub(crate) use report::{Check, Report};
pub use violation::{Severity, Violation, Violations};

#[cfg(feature = "protection")]
pub(crate) use data_element::Owner;
