//! Prints what was found, for people and for programs.

mod failures;
mod finding;
mod heading;
mod json;
mod outline;
mod remarks;
mod report;
mod secrets;
mod short_names;
mod show;
mod show_message;
mod source;
mod story;
pub mod terminal;

pub use show::Show;
pub use show_message::Found;
