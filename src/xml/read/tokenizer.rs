//! Splits text into tags and runs of character data with quick-xml, and adds the checks on
//! character data, comments and processing instructions that it leaves out.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memchr_iter;
use quick_xml::events::Event;
use quick_xml::parser::{ElementParser, Parser};

use super::fault::Fault;
use super::reference::{bare_ampersand, resolve};
use crate::diagnostic::{ErrorCode, Quoted};
use crate::xml::chars::{is_blank, is_ncname, is_space, skip_literal};
use crate::xml::word::skip_while;
use crate::xml::{any_byte, is_same};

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
    pub(super) offset: usize,
}

impl<'a> Tokenizer<'a> {
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    /// Moves to the next tag if only white space precedes it, and tells whether it did.
    #[inline]
    pub(super) fn skip_layout(&mut self) -> bool {
        // The other characters up to the space were refused before.
        let after = match self.rest() {
            [b'<', ..] => self.offset,
            _ => skip_while(self.text.as_bytes(), self.offset, |word| word.is_layout()),
        };
        let found = starts_with_tag(&self.text.as_bytes()[after..]);
        if found {
            self.offset = after;
        }
        found
    }

    /// Moves past `</name>` if just that is next, and tells whether it did.
    #[inline]
    pub(super) fn skip_end_tag(&mut self, name: Range<usize>) -> bool {
        let [b'<', b'/', rest @ ..] = self.rest() else { return false };
        let found = rest.get(name.len()) == Some(&b'>')
            && is_same(&rest[..name.len()], &self.text.as_bytes()[name.clone()]);
        if found {
            self.offset += "</>".len() + name.len();
        }
        found
    }

    /// The offset of the `>` of the tag that starts at `start`. A start tag that is sound is read without
    /// this, in one pass.
    #[cold]
    pub(super) fn end_of_tag(&self, start: usize) -> Result<usize, Fault> {
        end_of_tag(self.text, start).ok_or_else(|| self.unfinished(start))
    }

    /// Reads up to the next tag or the end of the input.
    ///
    /// `(CharData | Reference | CDSect | PI | Comment)*`
    #[inline]
    pub(super) fn run(&mut self) -> Result<Run<'a>, Fault> {
        // Most text is nothing or a few words, with nothing in it to resolve or check.
        let word = self.offset..skip_literal(self.text.as_bytes(), self.offset, b'&');
        if !starts_with_tag(&self.text.as_bytes()[word.end..]) {
            return self.run_of_pieces(&mut |_, _| {});
        }
        self.offset = word.end;
        let text = Cow::Borrowed(&self.text[word.clone()]);
        let has_word = !is_blank(&text);
        Ok(Run { text, last_piece: has_word.then_some(word) })
    }

    /// `on_aside` gets each comment and processing instruction, after all the text that has come before it.
    pub(super) fn run_of_pieces(
        &mut self,
        on_aside: &mut dyn FnMut(&str, &str),
    ) -> Result<Run<'a>, Fault> {
        let mut run = Run::default();
        // A new quick-xml reader would take U+FEFF for a byte-order mark, and drop it.
        let rest = self.text[self.offset..].trim_start_matches('\u{FEFF}');
        let marks = self.offset..self.text.len() - rest.len();
        if !marks.is_empty() {
            self.offset = marks.end;
            run = Run { text: Cow::Borrowed(&self.text[marks.clone()]), last_piece: Some(marks) };
        }
        let mut events = quick_xml::Reader::from_str(rest);
        while !self.rest().is_empty() && !starts_with_tag(self.rest()) {
            let start = self.offset;
            let event = events.read_event();
            self.offset = self.text.len() - events.get_ref().len();
            let span = start..self.offset;
            let piece = &self.text[span.clone()];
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
                Ok(Event::Comment(comment)) => {
                    check_comment(&comment, start)?;
                    on_aside(&run.text, piece);
                }
                Ok(Event::PI(_) | Event::Decl(_)) => {
                    check_instruction(piece, start)?;
                    on_aside(&run.text, piece);
                }
                _ => return Err(self.unfinished(start)),
            }
        }
        Ok(run)
    }

    /// Names the cause when the markup at `start` gives no usable event.
    #[cold]
    fn unfinished(&self, start: usize) -> Fault {
        const DOCTYPE: &[u8] = b"<!DOCTYPE";
        let rest = &self.text[start..];
        let end = self.text.len();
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

pub(super) fn end_of_tag(text: &str, start: usize) -> Option<usize> {
    Some(start + ElementParser::Outside.feed(&text.as_bytes()[start..])?)
}

#[inline]
pub(super) fn starts_with_tag(bytes: &[u8]) -> bool {
    matches!(bytes, [b'<', next, ..] if !matches!(next, b'!' | b'?'))
}

/// Appends literal text, with each line end as one line feed (XML 1.0, 2.11).
fn append_normalized<'a>(text: &mut Cow<'a, str>, piece: &'a str) {
    if any_byte::<16>(piece.as_bytes(), |byte| byte == b'\r') {
        text.to_mut().push_str(&piece.replace("\r\n", "\n").replace('\r', "\n"));
    } else {
        *text += piece;
    }
}

/// `CharData ::= [^<&]* - ([^<&]* ']]>' [^<&]*)`
fn check_char_data(piece: &str, start: usize) -> Result<(), Fault> {
    match memchr_iter(b'>', piece.as_bytes()).find(|&at| piece[..at].ends_with("]]")) {
        Some(at) => Err(Fault::malformed(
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
    let at = start + "<!--".len() + at;
    Err(Fault::malformed(at..at + 2, "`--` inside a comment"))
}

/// `PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'`
fn check_instruction(piece: &str, start: usize) -> Result<(), Fault> {
    let inside = &piece[2..piece.len() - 2];
    let target = &inside[..inside.bytes().position(is_space).unwrap_or(inside.len())];
    let span = start..start + 2 + target.len();
    if target.eq_ignore_ascii_case("xml") {
        let message = "an XML declaration stands only at the start, as lower-case `<?xml`";
        return Err(Fault::malformed(span, message));
    }
    if !is_ncname(target) {
        let message = format!("{} is no name for a processing instruction", Quoted(target));
        return Err(Fault::malformed(span, message));
    }
    Ok(())
}
