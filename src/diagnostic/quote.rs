//! The one way in which input reaches a message.

use std::fmt::{self, Write};

/// Long enough for a client ID.
const MAX_QUOTED_BYTES: usize = 60;

/// Displays a short, escaped piece of untrusted text between backticks.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'`' | b'\\');
        if self.0.len() <= MAX_QUOTED_BYTES && self.0.bytes().all(is_plain) {
            return ["`", self.0, "`"].into_iter().try_for_each(|piece| formatter.write_str(piece));
        }
        let mut shown = String::new();
        for character in self.0.chars() {
            if shown.len() >= MAX_QUOTED_BYTES {
                shown.push('…');
                break;
            }
            match character {
                '"' | '\'' => shown.push(character),
                '`' => shown.push('\''),
                _ => write!(shown, "{}", character.escape_debug())?,
            }
        }
        write!(formatter, "`{shown}`")
    }
}
