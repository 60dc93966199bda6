//! Whether a message in a text is the one that was sent. A log or a packet printer may have changed it.

use std::ops::Range;

use memchr::memmem;

use super::lines::header;
use super::message::{Flaw, Message, Opening};

pub const USE_THE_CAPTURE: &str =
    "give inspect the capture itself, as written by `tcpdump -w`, `ngrep -O` or Wireshark";

/// Whether it is a packet printer's: a count of bytes, or two addresses with an arrow between them.
fn is_printers(line: &[u8]) -> bool {
    let is_address = |word: &[u8]| {
        word.iter().any(|byte| b".:".contains(byte)) && word.iter().any(u8::is_ascii_alphanumeric)
    };
    let words: Vec<&[u8]> = line.trim_ascii().split(|&byte| byte == b' ').take(12).collect();
    let has_arrow = |three: &[&[u8]]| {
        matches!(three[1], b">" | b"->") && is_address(three[0]) && is_address(three[2])
    };
    matches!(words[..], [count @ [_, ..]] if count.iter().all(u8::is_ascii_digit))
        || (!line.contains(&b'<') && header(line).is_none() && words.windows(3).any(has_arrow))
}

/// `has_blank_line` tells whether one ended the headers, and `is_dotted` whether the lines end in a dot.
pub fn flaw(
    text: &[u8],
    message: &Message<'_>,
    has_blank_line: bool,
    is_dotted: bool,
) -> Option<Flaw> {
    let (start, body) = (message.span.start, &message.body);
    let lines = |from: usize, to: usize| {
        text[from..to.max(from)].split_inclusive(|&byte| byte == b'\n').scan(from, |at, line| {
            *at += line.len();
            Some((*at - line.len()..*at, line))
        })
    };
    let refuse = |cause: &str, span| Some(Flaw::fatal("malformed", cause, USE_THE_CAPTURE, span));
    let body_start = body.in_text(0).unwrap_or(body.end);
    // A number alone on a line may be all that an element holds, if no length says otherwise.
    let is_value = |span: &Range<usize>| {
        text[..span.start].trim_ascii_end().ends_with(b">")
            && text[span.end..].trim_ascii_start().starts_with(b"</")
            && text[span.clone()].trim_ascii().iter().all(u8::is_ascii_digit)
            && (body.fits || message.length().is_none())
    };
    let mut own = lines(start, if body.is_exact { body_start } else { body.end });
    if let Some((span, _)) = own.find(|(span, line)| is_printers(line) && !is_value(span)) {
        return refuse(
            "a packet printer's line stands inside this message, which spans two packets",
            span,
        );
    }
    let before = text[start.saturating_sub(400)..start].rsplit(|&byte| byte == b'\n');
    let is_printed = is_dotted || before.take(5).any(is_printers);
    let has_dots = |line: &[u8]| {
        let mut words = line.split(|byte| b"\"'<> ".contains(byte));
        line.starts_with(b".")
            || words.any(|word| word.contains(&b'@') && memmem::find(word, b"..").is_some())
    };
    if is_printed {
        let mut lines = lines(body_start, body.end);
        if let Some((span, _)) = lines.find(|(_, line)| line.contains(&b'<') && has_dots(line)) {
            return refuse(
                "a packet printer writes a dot for a tab, and for each byte outside ASCII, so this line is not as it was sent",
                span,
            );
        }
    }
    if !has_blank_line
        && body.bytes.is_empty()
        && message.header("Content-Length").is_none()
        && message.opening != Opening::BodyAlone
    {
        let span = message.headers.last().map_or(&message.span, |header| &header.span).clone();
        let help = "check whether the log cut it short; a whole message has Content-Length, or a blank line after its headers";
        return Some(Flaw::fatal("truncated", "the message ends inside its headers", help, span));
    }
    let help =
        "the log lost or added something, or the sender's length is wrong; a capture shows which";
    // A log changes the bytes of a compressed body, and a body that is cut is refused for that.
    if body.is_cut || message.header("Content-Encoding").is_some() {
        None
    } else {
        message.wrong_length(help)
    }
}
