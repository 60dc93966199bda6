//! Undoes what logs do to text: colour codes, padding, and line ends that are written as escapes.

use memchr::{memchr_iter, memmem};

/// A text that was changed, with the offset in it at which each line of the file starts.
pub struct Unescaped {
    pub text: Vec<u8>,
    pub line_starts: Vec<usize>,
}

/// Reads an escape at the start of a slice, as its length and its character.
type Dialect = fn(&[u8]) -> Option<(usize, char)>;

/// Each with the ways in which it writes a line end: syslog's, a pager's, and that of JSON and C.
const DIALECTS: [([&str; 2], Dialect); 3] =
    [(["#015", "#012"], octal), (["^M", "^J"], caret), ([r"\r", r"\n"], backslash)];

/// The widest column of a database client that is recognised.
const COLUMN_BYTES: usize = 8192;

fn number(digits: Option<&[u8]>, radix: u32) -> Option<char> {
    char::from_u32(u32::from_str_radix(str::from_utf8(digits?).ok()?, radix).ok()?)
}

fn octal(bytes: &[u8]) -> Option<(usize, char)> {
    let character = number(bytes.strip_prefix(b"#")?.get(..3), 8)?;
    "\t\n\r\x1B".contains(character).then_some((4, character))
}

fn caret(bytes: &[u8]) -> Option<(usize, char)> {
    let [b'^', letter @ (b'I' | b'J' | b'M' | b'['), ..] = *bytes else { return None };
    Some((2, char::from(letter - b'@')))
}

fn backslash(bytes: &[u8]) -> Option<(usize, char)> {
    Some(match bytes.strip_prefix(br"\")? {
        [b'r', ..] => (2, '\r'),
        [b'n', ..] => (2, '\n'),
        [b't', ..] => (2, '\t'),
        [same @ (b'"' | b'\'' | b'\\' | b'/'), ..] => (2, char::from(*same)),
        [b'u', digits @ ..] => (6, number(digits.get(..4), 16)?),
        [b'x', digits @ ..] => (4, number(digits.get(..2), 16).filter(char::is_ascii)?),
        _ => return None,
    })
}

fn has_any(text: &[u8], marks: [&str; 2]) -> bool {
    marks.iter().any(|mark| memmem::find(text, mark.as_bytes()).is_some())
}

/// `None` if there is nothing to undo. A dialect counts only if a start line ends in it.
pub fn unescape(text: &[u8]) -> Option<Unescaped> {
    let ends_in = |at: usize, marks: [&str; 2]| {
        let rest = &text[at + "2.0".len()..];
        let reason = if rest.starts_with(b" ") { 60 } else { 4 };
        has_any(
            rest[..rest.len().min(reason)].split(|&byte| byte == b'\n').next().unwrap_or(rest),
            marks,
        )
    };
    let versions = || {
        ["SIP/2.0", r"SIP\/2.0"].into_iter().flat_map(|version| {
            memmem::find_iter(text, version).map(move |at| at + version.len() - 3)
        })
    };
    let dialect =
        versions().find_map(|at| DIALECTS.into_iter().find(|&(marks, _)| ends_in(at, marks)));
    // A Via has the version too, and its branch may end in a `+`.
    let is_start_line =
        |at: &usize| !matches!(text[at + "2.0".len()..], [b'/', ..] | [b'\\', b'/', ..]);
    let is_column = versions().filter(is_start_line).any(|at| {
        let line = text[at..text.len().min(at + COLUMN_BYTES)].split(|&byte| byte == b'\n').next();
        line.is_some_and(|line| before_column_mark(line).is_some())
    });
    if dialect.is_none()
        && !is_column
        && !memchr_iter(0x1B, text).any(|at| colour(&text[at..]).is_some())
    {
        return None;
    }
    let mut out = Unescaped { text: Vec::with_capacity(text.len()), line_starts: Vec::new() };
    let mut line_out = Vec::new();
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        out.line_starts.push(out.text.len());
        let cell = if is_column {
            before_column_mark(line).map(|cell| [cell, b"\n"].concat())
        } else {
            None
        };
        let line = cell.as_deref().unwrap_or(line);
        let mut rest = match dialect.filter(|&(marks, _)| has_any(line, marks)) {
            Some((_, dialect)) => unescape_line(line, dialect, &mut line_out),
            None => line,
        };
        while let Some(at) = memchr::memchr(0x1B, rest) {
            let length = colour(&rest[at..]);
            out.text.extend_from_slice(&rest[..at + usize::from(length.is_none())]);
            rest = &rest[at + length.unwrap_or(1)..];
        }
        out.text.extend_from_slice(rest);
    }
    Some(out)
}

/// psql pads each line of a value to the column's width, and puts a `+` after it if the value goes on.
/// Other columns may follow. Gives the line without all that.
fn before_column_mark(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii_end();
    let mark = memmem::rfind(line, b"+|").or(line.ends_with(b"+").then(|| line.len() - 1))?;
    Some(line[..mark].trim_ascii_end())
}

fn unescape_line<'o>(mut line: &[u8], dialect: Dialect, out: &'o mut Vec<u8>) -> &'o [u8] {
    out.clear();
    let mut last = ' ';
    while let [byte, rest @ ..] = line {
        // `&#012;` is XML's.
        let is_reference = out.ends_with(b"&") && *byte == b'#';
        match if is_reference { None } else { dialect(line) } {
            Some((length, character)) => {
                match (last, character) {
                    ('\r', '\n') => {}
                    (_, '\r') => out.extend(b"\r\n"),
                    _ => out.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                }
                (last, line) = (character, &line[length..]);
            }
            // The message's line has ended, and here the log's own does, or its string.
            None if "\r\n".contains(last) && b"\r\n\"'".contains(byte) => break,
            // A terminal or a table pads each line to its width.
            None if last == '\r' && matches!(line.trim_ascii_start(), [] | [b'|', ..]) => break,
            None => {
                out.push(*byte);
                (last, line) = (' ', rest);
            }
        }
    }
    out
}

/// The length of the code that starts `bytes` (ECMA-48, 8.3.41 and 8.3.117).
fn colour(bytes: &[u8]) -> Option<usize> {
    let rest = bytes.strip_prefix(b"\x1B[")?;
    let end = rest.iter().position(|byte| !byte.is_ascii_digit() && *byte != b';')?;
    b"mK".contains(&rest[end]).then_some(end + 3)
}
