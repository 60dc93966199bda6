//! Reads bodies or traces, and shows what they hold, the repairs that they needed and the rules that they break.

mod input;
#[cfg(feature = "protection")]
mod keys;
mod options;
mod ours;
mod output;
mod reader;
mod run;
mod show;
mod window;

use std::io::{self, Write};
use std::process::ExitCode;

use options::Options;
use output::terminal::{REFUSED, fail};

fn main() -> ExitCode {
    let status = match Options::from_arguments() {
        Ok(Some(options)) => run::run(&options).unwrap_or_else(|error| fail(&error, "")),
        Ok(None) => io::stdout().write_all(options::HELP.as_bytes()).map_or(REFUSED, |()| 0),
        Err(error) => fail(&error.to_string(), "Try `inspect --help`.\n"),
    };
    ExitCode::from(status)
}
