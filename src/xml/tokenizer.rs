//! Splits text into tags and runs of character data with quick-xml, and adds the checks on
//! character data, comments and processing instructions that it leaves out.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::events::Event;

use super::chars::{is_blank, is_ncname, is_space, skip_space};
use super::escape::{bare_ampersand, resolve};
use super::fault::Fault;
use crate::diagnostic::{ErrorCode, Quoted};

#[derive(Debug)]
pub(super) enum Token<'a> {
    /// `inside` is what stands between `<` and `>` or `/>`.
    Start {
        inside: Range<usize>,
        is_empty: bool,
    },
    End {
        name: &'a str,
        span: Range<usize>,
    },
    EndOfInput,
}

/// All the character data between two tags.
#[derive(Debug, Default)]
pub(super) struct Run<'a> {
    pub(super) text: Cow<'a, str>,
    /// The last piece of input that is not literal white space; `None` if the run is only that.
    pub(super) last_piece: Option<Range<usize>>,
}

#[derive(Debug)]
pub(super) struct Tokenizer<'a> {
    pub(super) text: &'a str,
    events: quick_xml::Reader<&'a [u8]>,
}

impl<'a> Tokenizer<'a> {
    pub(super) fn new(text: &'a str, offset: usize) -> Self {
        let mut events: quick_xml::Reader<&[u8]> = quick_xml::Reader::from_str(&text[offset..]);
        // The reader matches end tags itself, since it can mend one and can start mid-document.
        events.config_mut().check_end_names = false;
        events.config_mut().allow_unmatched_ends = true;
        Self { text, events }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.events.get_ref()
    }

    pub(super) fn offset(&self) -> usize {
        self.text.len() - self.rest().len()
    }

    /// Moves to the next tag if only white space precedes it, and tells whether it did.
    #[inline]
    pub(super) fn skip_layout(&mut self) -> bool {
        let rest: &[u8] = self.rest();
        let after: &[u8] = &rest[skip_space(rest, 0)..];
        let found: bool = starts_with_tag(after);
        if found {
            *self.events.get_mut() = after;
        }
        found
    }

    /// Reads the tag that follows a run or skipped layout.
    #[inline]
    pub(super) fn tag(&mut self) -> Result<Token<'a>, Fault> {
        let start: usize = self.offset();
        let event: Result<Event<'a>, quick_xml::Error> = self.events.read_event();
        let end: usize = self.offset();
        match event {
            Ok(Event::Start(_)) => Ok(Token::Start { inside: start + 1..end - 1, is_empty: false }),
            Ok(Event::Empty(_)) => Ok(Token::Start { inside: start + 1..end - 2, is_empty: true }),
            Ok(Event::End(_)) => Ok(Token::End {
                name: self.text[start + 2..end - 1].trim_ascii_end(),
                span: start..end,
            }),
            Ok(Event::Eof) => Ok(Token::EndOfInput),
            _ => Err(self.unfinished(start)),
        }
    }

    /// Reads up to the next tag or the end of the input.
    ///
    /// `(CharData | Reference | CDSect | PI | Comment)*`
    pub(super) fn run(&mut self) -> Result<Run<'a>, Fault> {
        let mut run: Run<'a> = Run::default();
        while !self.rest().is_empty() && !starts_with_tag(self.rest()) {
            let start: usize = self.offset();
            let event: Result<Event<'a>, quick_xml::Error> = self.events.read_event();
            let span: Range<usize> = start..self.offset();
            let piece: &'a str = &self.text[span.clone()];
            match event {
                Ok(Event::Text(_)) => {
                    check_char_data(piece, start)?;
                    append_normalized(&mut run.text, piece);
                    if !is_blank(piece) {
                        run.last_piece = Some(span);
                    }
                }
                Ok(Event::CData(_)) => {
                    append_normalized(&mut run.text, &piece["<![CDATA[".len()..piece.len() - 3]);
                    run.last_piece = Some(span);
                }
                Ok(Event::GeneralRef(name)) => {
                    run.text.to_mut().push(resolve(&name, span.clone())?);
                    run.last_piece = Some(span);
                }
                Ok(Event::Comment(comment)) => check_comment(&comment, start)?,
                Ok(Event::PI(_) | Event::Decl(_)) => check_instruction(piece, start)?,
                _ => return Err(self.unfinished(start)),
            }
        }
        Ok(run)
    }

    /// Names the cause when the markup at `start` gives no usable event.
    #[cold]
    fn unfinished(&self, start: usize) -> Fault {
        const DOCTYPE: &[u8] = b"<!DOCTYPE";
        let rest: &str = &self.text[start..];
        let end: usize = self.text.len();
        let truncated = |what: &str| {
            Fault::new(ErrorCode::Truncated, end..end, format!("the input ends inside {what}"))
        };
        let opens = |opening: &str| rest.starts_with(opening) || opening.starts_with(rest);
        let is_doctype = |bytes: &[u8]| bytes.eq_ignore_ascii_case(DOCTYPE);
        match rest.as_bytes() {
            bytes if bytes.get(..DOCTYPE.len()).is_some_and(is_doctype) => Fault::new(
                ErrorCode::Doctype,
                start..start + DOCTYPE.len(),
                "a DOCTYPE is not allowed",
            ),
            [b'&', name @ ..]
                if name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'#') =>
            {
                truncated("a reference")
            }
            [b'&', ..] => bare_ampersand(start),
            [b'<'] => truncated("a tag"),
            _ if opens("<!--") => truncated("a comment"),
            _ if opens("<![CDATA[") => truncated("a CDATA section"),
            [b'<', b'!', ..] => Fault::malformed(
                start..start + 2,
                "`<!` starts neither a comment nor a CDATA section",
            ),
            [b'<', b'?', b'>', ..] => Fault::malformed(start..start + 3, "`<?` has no target"),
            [b'<', b'?', ..] => truncated("a processing instruction"),
            [_, after @ ..] if after.contains(&b'<') => {
                Fault::malformed(start..start + 1, "this tag lacks its `>` or a closing quote")
            }
            _ => truncated("a tag"),
        }
    }
}

fn starts_with_tag(bytes: &[u8]) -> bool {
    matches!(bytes, [b'<', next, ..] if !matches!(next, b'!' | b'?'))
}

/// Appends literal text, with each line end as one line feed (XML 1.0, 2.11).
fn append_normalized<'a>(text: &mut Cow<'a, str>, piece: &'a str) {
    if piece.contains('\r') {
        text.to_mut().push_str(&piece.replace("\r\n", "\n").replace('\r', "\n"));
    } else {
        *text += piece;
    }
}

/// `CharData ::= [^<&]* - ([^<&]* ']]>' [^<&]*)`
fn check_char_data(piece: &str, start: usize) -> Result<(), Fault> {
    match piece.match_indices('>').find(|&(at, _)| piece[..at].ends_with("]]")) {
        Some((at, _)) => Err(Fault::malformed(
            start + at - 2..start + at + 1,
            "`]]>` in text; write it as `]]&gt;`",
        )),
        None => Ok(()),
    }
}

/// `Comment ::= '<!--' ((Char - '-') | ('-' (Char - '-')))* '-->'`
fn check_comment(comment: &str, start: usize) -> Result<(), Fault> {
    let Some(at) = comment.find("--").or_else(|| comment.strip_suffix('-').map(str::len)) else {
        return Ok(());
    };
    let at: usize = start + "<!--".len() + at;
    Err(Fault::malformed(at..at + 2, "`--` inside a comment"))
}

/// `PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'`
fn check_instruction(piece: &str, start: usize) -> Result<(), Fault> {
    let inside: &str = &piece[2..piece.len() - 2];
    let target: &str = &inside[..inside.bytes().position(is_space).unwrap_or(inside.len())];
    let span: Range<usize> = start..start + 2 + target.len();
    if target.eq_ignore_ascii_case("xml") {
        let message: &str = "an XML declaration stands only at the start, as lower-case `<?xml`";
        return Err(Fault::malformed(span, message));
    }
    if !is_ncname(target) {
        let message: String = format!("{} is no name for a processing instruction", Quoted(target));
        return Err(Fault::malformed(span, message));
    }
    Ok(())
}
