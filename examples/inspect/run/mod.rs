//! Takes each file from the input, through the following of exchanges, to the output.

mod capture;
mod text;

use std::io;

use mcptt_codec::ErrorCode;

use crate::follow::failure::Failure;
use crate::input::capture::is_capture;
use crate::input::file;
use crate::options::Options;
use crate::output::Show;
use crate::output::terminal::fail;
use capture::Captures;

/// Gives the exit status.
pub fn run(options: &Options) -> Result<u8, String> {
    read_all(Show::new(options)?).map_err(|error| format!("cannot write: {error}"))
}

fn read_all(mut show: Show<'_>) -> io::Result<u8> {
    let mut captures = Captures::default();
    for (path, index) in show.options.files.iter().zip(0..) {
        let text = match file::open(path) {
            Ok(input) if is_capture(&input.start) => {
                captures.read(index, input, &mut show)?;
                continue;
            }
            opened => opened.and_then(file::read_text),
        };
        captures.finish(&mut show)?;
        show.enter_file(index)?;
        match text {
            Ok(text) => text::read(index, &text, &mut show)?,
            Err(error) if file::is_damaged_gzip(&error) => show.unreadable(
                ErrorCode::Malformed,
                &format!("this gzip file is cut or damaged: {error}"),
                "gzip -dc FILE | inspect - reads what is left of it",
            )?,
            Err(error) => {
                show.flush()?;
                fail(&format!("cannot read {}: {error}", show.file_name(index)), "");
                show.counts.unopened_files += 1;
            }
        }
    }
    captures.finish(&mut show)?;
    show.finish()
}

/// Ends the output for one capture or log, with what [`Follower::finish`](crate::follow::Follower::finish) has given.
fn show_failures(failures: Vec<Failure>, forgotten: usize, show: &mut Show<'_>) -> io::Result<()> {
    if forgotten > 0 {
        let text = format!(
            "{forgotten} dialogs or lists were forgotten for want of room, so changes and failures in them may be missing"
        );
        show.warn(&text, "cut the capture down to the hosts or the time in question")?;
    }
    show.gap()?;
    show.failures(failures)?;
    show.gap()
}
