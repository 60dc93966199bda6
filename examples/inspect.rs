//! Reads bodies or traces, and shows what they hold, the repairs that they needed and the rules that they break.

#[path = "inspect/finding.rs"]
mod finding;
#[path = "inspect/framing.rs"]
mod framing;
#[path = "inspect/input.rs"]
mod input;
#[path = "inspect/json.rs"]
mod json;
#[cfg(feature = "protection")]
#[path = "inspect/keys.rs"]
mod keys;
#[path = "inspect/lines.rs"]
mod lines;
#[path = "inspect/options.rs"]
mod options;
#[path = "inspect/ours.rs"]
mod ours;
#[path = "inspect/outline.rs"]
mod outline;
#[path = "inspect/reader.rs"]
mod reader;
#[path = "inspect/report.rs"]
mod report;
#[path = "inspect/run.rs"]
mod run;
#[path = "inspect/secrets.rs"]
mod secrets;
#[path = "inspect/source.rs"]
mod source;
#[path = "inspect/story.rs"]
mod story;
#[path = "inspect/terminal.rs"]
mod terminal;
#[path = "inspect/trace.rs"]
mod trace;

use std::io::{self, Write};
use std::process::ExitCode;

use options::Options;

const REFUSED: u8 = 2;

fn main() -> ExitCode {
    let status = match Options::from_arguments() {
        Ok(Some(options)) => run::run(&options).unwrap_or_else(|error| fail(&error, "")),
        Ok(None) => io::stdout().write_all(options::HELP.as_bytes()).map_or(REFUSED, |()| 0),
        Err(error) => fail(&error.to_string(), "Try `inspect --help`.\n"),
    };
    ExitCode::from(status)
}

fn fail(message: &str, hint: &str) -> u8 {
    // With standard error closed too, only the status is left to tell.
    _ = write!(io::stderr(), "inspect: {}\n{hint}", terminal::plain(message));
    REFUSED
}
