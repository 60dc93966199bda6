//! The catalogue of rules, and their checks on documents.

mod catalogue;
mod data_element;
mod encrypted;
mod entry;
mod examine;
mod family;
mod filter;
mod group;
mod identifiers;
mod info;
mod kind;
mod list;
mod locate;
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

pub use catalogue::Rule;
pub(crate) use encrypted::{find_encrypted, key_name};
pub use examine::ExaminedBody;
pub(crate) use near::is_near;
pub(crate) use path::Path;
pub use protections::{Confidentiality, Integrity};
pub(crate) use repeats::find_repeats;
pub(crate) use report::{Check, Report};
pub use violation::{Severity, Violation, Violations};
