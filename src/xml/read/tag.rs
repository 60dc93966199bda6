//! The inside of a start tag: one pass both splits and checks it.

use std::borrow::Cow;
use std::ops::Range;

use super::fault::Fault;
use super::reference::{bare_ampersand, resolve};
use super::tokenizer::end_of_tag;
use crate::diagnostic::Quoted;
use crate::xml::chars::{is_space, skip_literal, skip_ncname, skip_ordinary, skip_space};
use crate::xml::namespace::NamespaceId;

/// A name as it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QName<'a> {
    pub(crate) prefix: &'a str,
    pub(crate) local: &'a str,
    pub(super) start: usize,
}

impl QName<'_> {
    pub(crate) fn span(&self) -> Range<usize> {
        let colon = usize::from(!self.prefix.is_empty());
        self.start..self.start + self.prefix.len() + colon + self.local.len()
    }
}

/// An attribute of the current start tag, with its value normalized.
#[derive(Debug)]
pub(crate) struct RawAttribute<'a> {
    pub(crate) name: QName<'a>,
    pub(crate) namespace: NamespaceId,
    pub(crate) value: Cow<'a, str>,
    pub(crate) value_span: Range<usize>,
    /// Whether a typed slot holds it; the others become extensions.
    pub(crate) is_taken: bool,
}

/// An element or an attribute, under its repaired name.
#[derive(Debug)]
pub(crate) struct Spot<'a> {
    /// The root's is 1, and an attribute's is 0.
    pub(crate) depth: usize,
    pub(crate) name: &'a str,
    /// `None` unless a typed slot accepted the element.
    pub(crate) known_in: Option<NamespaceId>,
    pub(crate) span: Range<usize>,
}

/// A cursor over `'<' QName (S Attribute)* S? '/'? '>'`. The rare paths take a copy, so that it stays in registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct TagScanner<'a> {
    text: &'a str,
    /// The offset of the `<`.
    start: usize,
    at: usize,
    max_name_bytes: usize,
}

impl<'a> TagScanner<'a> {
    #[inline(always)]
    pub(super) fn new(text: &'a str, start: usize, max_name_bytes: usize) -> Self {
        Self { text, start, at: start + 1, max_name_bytes }
    }

    /// Once it has no more attributes: the offset after the tag, and whether that is an empty-element tag.
    #[inline(always)]
    pub(super) fn finish(self) -> (usize, bool) {
        let is_empty = self.peek() == Some(b'/');
        (self.at + 1 + usize::from(is_empty), is_empty)
    }

    #[inline(always)]
    fn is_at_end(&self) -> bool {
        matches!(self.text.as_bytes()[self.at..], [b'>', ..] | [b'/', b'>', ..])
    }

    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn skip_space(&mut self) {
        self.at = skip_space(self.text.as_bytes(), self.at);
    }

    /// `QName ::= (NCName ':')? NCName`
    #[inline(always)]
    pub(super) fn name(&mut self) -> Result<QName<'a>, Fault> {
        let start = self.at;
        let mut name = QName { prefix: "", local: self.ncname()?, start };
        if self.peek() == Some(b':') {
            self.at += 1;
            name = QName { prefix: name.local, local: self.ncname()?, start };
        }
        if self.at - start > self.max_name_bytes {
            return Err(Fault::limit(start..self.at, self.max_name_bytes, "bytes in a name"));
        }
        Ok(name)
    }

    #[inline(always)]
    fn ncname(&mut self) -> Result<&'a str, Fault> {
        let start = self.at;
        self.at = skip_ncname(self.text, start);
        if self.at == start {
            return Err(self.expected("a name"));
        }
        Ok(&self.text[start..self.at])
    }

    /// Moves to the next attribute, and tells whether there is one.
    #[inline(always)]
    pub(super) fn has_attribute(&mut self) -> Result<bool, Fault> {
        match self.text.as_bytes()[self.at..] {
            [b' ', b'A'..=b'z', ..] => {
                self.at += 1;
                Ok(true)
            }
            [b'>', ..] | [b'/', b'>', ..] => Ok(false),
            [first, ..] if is_space(first) => {
                self.skip_space();
                Ok(!self.is_at_end())
            }
            _ => Err(self.expected("white space or the end of the tag")),
        }
    }

    /// `Attribute ::= QName S? '=' S? AttValue`
    #[inline(always)]
    pub(super) fn attribute(&mut self) -> Result<RawAttribute<'a>, Fault> {
        let name = self.name()?;
        let bytes = self.text.as_bytes();
        let (quote, start) = match bytes[self.at..] {
            [b'=', quote @ (b'"' | b'\''), ..] => (quote, self.at + 2),
            _ => self.opening_quote()?,
        };
        let end = skip_literal(bytes, start, quote);
        let (value, end) = if bytes.get(end) == Some(&quote) {
            (Cow::Borrowed(&self.text[start..end]), end)
        } else {
            self.normalized_value(start, quote)?
        };
        let value_span = start..end;
        self.at = end + 1;
        Ok(RawAttribute { name, namespace: NamespaceId::NONE, value, value_span, is_taken: false })
    }

    /// `S? '=' S?`, then the quote. Also gives the offset after it.
    #[cold]
    fn opening_quote(mut self) -> Result<(u8, usize), Fault> {
        self.skip_space();
        if self.peek() != Some(b'=') {
            return Err(self.expected("`=` after the attribute's name"));
        }
        self.at += 1;
        self.skip_space();
        let quote = self.peek().filter(|byte| matches!(byte, b'"' | b'\''));
        quote.zip(Some(self.at + 1)).ok_or_else(|| self.expected("a value in straight quotes"))
    }

    /// Resolves references and white space (XML 1.0, 3.3.3). Also gives the closing quote's offset.
    #[cold]
    fn normalized_value(mut self, start: usize, quote: u8) -> Result<(Cow<'a, str>, usize), Fault> {
        let mut value = String::new();
        self.at = start;
        loop {
            let ordinary_end = skip_ordinary(self.text.as_bytes(), self.at);
            value.push_str(&self.text[self.at..ordinary_end]);
            self.at = ordinary_end;
            match self.peek() {
                Some(byte) if byte == quote => return Ok((value.into(), self.at)),
                Some(b'&') => value.push(self.reference()?),
                Some(b'\r') if self.text[self.at..].starts_with("\r\n") => {}
                Some(b'\t' | b'\n' | b'\r') => value.push(' '),
                Some(b'<') | None => {
                    let message = "`<` in an attribute value; write it as `&lt;`, or close the quote before it";
                    return Err(Fault::malformed(self.at..self.at + 1, message));
                }
                Some(byte) => value.push(char::from(byte)),
            }
            self.at += 1;
        }
    }

    /// Resolves the reference at the cursor, and stops on its `;`.
    fn reference(&mut self) -> Result<char, Fault> {
        let start = self.at;
        self.at += self.text[start..].find(';').ok_or_else(|| bare_ampersand(start))?;
        resolve(&self.text[start + 1..self.at], start..self.at + 1).map_err(|fault| {
            let is_in_tag = end_of_tag(self.text, self.start).is_some_and(|end| self.at < end);
            if is_in_tag { fault } else { bare_ampersand(start) }
        })
    }

    #[cold]
    fn expected(self, what: &str) -> Fault {
        let rest = &self.text[self.at..];
        let Some(found) = rest.chars().next().filter(|_| !self.is_at_end()) else {
            return Fault::malformed(
                self.at..self.at,
                format!("expected {what}, but the tag ends"),
            );
        };
        let length = found.len_utf8();
        let message = format!("expected {what}, found {}", Quoted(&rest[..length]));
        Fault::malformed(self.at..self.at + length, message)
    }
}

/// Finds an attribute whose expanded name an earlier one has.
#[inline]
pub(super) fn find_repeated<'a>(attributes: &[RawAttribute<'a>]) -> Option<QName<'a>> {
    const MAX_COMPARED_IN_PAIRS: usize = 8;
    let key = |attribute: &RawAttribute<'a>| (attribute.namespace, attribute.name.local);
    if attributes.len() <= MAX_COMPARED_IN_PAIRS {
        let mut rest = attributes;
        while let [first, later @ ..] = rest {
            if let Some(repeated) = later.iter().find(|other| key(other) == key(first)) {
                return Some(repeated.name);
            }
            rest = later;
        }
        return None;
    }
    let mut sorted: Vec<&RawAttribute<'a>> = attributes.iter().collect();
    sorted.sort_by_key(|attribute| key(attribute));
    sorted.windows(2).find(|pair| key(pair[0]) == key(pair[1])).map(|pair| pair[1].name)
}
