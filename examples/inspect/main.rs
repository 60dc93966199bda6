//! Reads captures, logs and bodies. It shows what they hold, who failed and why, and the rules that they break.
//!
//! `input` finds the messages, `follow` follows the exchanges that they belong to, and `output`
//! prints. `run` takes each file through the three.

mod follow;
mod input;
#[cfg(feature = "protection")]
mod keys;
mod options;
mod ours;
mod output;
mod reader;
mod run;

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
