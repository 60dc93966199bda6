//! Standard output, and the characters that must not reach it because they steer a terminal.

use std::borrow::Cow;
use std::io::{self, Write};

/// Control characters, and those that reorder or break a line.
pub fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Replaces each unsafe character for which `escape` has a replacement.
pub fn escape(text: &str, escape: impl Fn(char) -> Option<String>) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match Some(character).filter(|&character| is_unsafe(character)).and_then(&escape) {
            Some(replacement) => safe.push_str(&replacement),
            None => safe.push(character),
        }
    }
    Cow::Owned(safe)
}

pub fn plain(text: &str) -> Cow<'_, str> {
    escape(text, |character| Some(character.escape_default().to_string()))
}

/// No such character can stand in a name, so a reference is always right. Layout stays.
pub fn xml(xml: &str) -> Cow<'_, str> {
    escape(xml, |character| {
        (!matches!(character, '\n' | '\t')).then(|| format!("&#x{:X};", u32::from(character)))
    })
}

/// Standard output. If its reader has left, as `head` does, the exit status is still that of all the input.
pub struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The exit status of a refusal, and of a wrong call.
pub const REFUSED: u8 = 2;

pub fn fail(message: &str, hint: &str) -> u8 {
    // With standard error closed too, only the status is left to tell.
    _ = write!(io::stderr(), "inspect: {}\n{hint}", plain(message));
    REFUSED
}
