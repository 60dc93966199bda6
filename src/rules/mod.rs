//! The catalogue of rules, and their checks on documents.

mod catalogue;
mod entry;
mod family;
mod group;
mod kind;
mod list;
mod lost;
mod near;
mod path;
mod presence;
mod repeats;
mod report;
mod settings;
mod validate;
mod violation;

pub use catalogue::Rule;
pub(crate) use entry::Entry as EntryElement;
pub use kind::{Kind, Method};

pub use violation::{Severity, Violation, Violations};
