//! What is shown of them, to people and to programs.

pub mod dialogs;
pub mod finding;
pub mod json;
pub mod outline;
pub mod remarks;
pub mod report;
pub mod secrets;
pub mod source;
pub mod story;
pub mod terminal;
