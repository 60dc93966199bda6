//! A cursor over the plain XML that nearly every peer writes, for the formats' shortcuts. It matches
//! what it is told to expect, and keeps no stack, scope or list. `None` is a surprise of any kind,
//! after which the general reader starts again.
//!
//! What takes a literal is always inlined, so that comparing it needs no call to `memcmp`.

use super::source::Source;
use crate::limits::Limits;
use crate::xml::chars::{skip_ncname, skip_plain};
use crate::xml::word::is_same;

/// A name as its prefix and its local part.
pub(crate) type PlainName<'a> = (&'a str, &'static str);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plain<'a> {
    text: &'a str,
    /// The end of `text`.
    rest: &'a [u8],
}

impl<'a> Plain<'a> {
    const PREFIX_BYTES: usize = 32;

    /// Stands after the declaration. Under the least limits here, no plain body reaches one.
    pub(crate) fn new(source: &'a Source<'_>, limits: &Limits) -> Option<Self> {
        let declared =
            source.declaration.as_ref().ok()?.as_ref().map_or(0..0, |it| it.span.clone());
        let has_room = limits.depth.min(limits.attributes).min(limits.bindings) >= 4
            && limits.name_bytes >= 2 * Self::PREFIX_BYTES;
        // 0xEF leads U+FFFE and U+FFFF, the only characters past ASCII that XML forbids.
        let is_plain = source.is_whole()
            && source.wrong_label.is_none()
            && memchr::memchr(0xEF, source.text.as_bytes()).is_none();
        let rest = source.text.as_bytes().get(declared.end..)?;
        (has_room && is_plain && declared.start == 0).then(|| Self { text: &source.text, rest })
    }

    #[inline]
    fn at(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// How many bytes are left.
    pub(crate) fn left(&self) -> usize {
        self.rest.len()
    }

    /// Passes `literal` if it is next.
    #[inline(always)]
    pub(crate) fn eat(&mut self, literal: &str) -> bool {
        self.rest.strip_prefix(literal.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    /// Passes white space, and tells whether there was any.
    #[inline]
    fn space(&mut self) -> bool {
        let before = self.rest.len();
        while let [first @ (b' ' | b'\n' | b'\r' | b'\t'), rest @ ..] = self.rest {
            // An indent is passed a word at a time.
            let word = rest
                .first_chunk()
                .filter(|_| *first == b'\n')
                .map_or(1, |it| u64::from_le_bytes(*it) ^ u64::from_le_bytes([b' '; 8]));
            self.rest = &rest[word.trailing_zeros() as usize / 8..];
        }
        self.rest.len() < before
    }

    /// Whether only white space is left.
    pub(crate) fn has_ended(mut self) -> bool {
        self.space();
        self.rest.is_empty()
    }

    /// Passes a prefix that is not reserved.
    pub(crate) fn prefix(&mut self) -> Option<&'a str> {
        let prefix = self.text.get(self.at()..skip_ncname(self.text, self.at()))?;
        self.rest = &self.rest[prefix.len()..];
        ((1..Self::PREFIX_BYTES).contains(&prefix.len()) && !prefix.starts_with("xml"))
            .then_some(prefix)
    }

    /// Passes `opening` and a whole name, if they are next.
    #[inline(always)]
    fn tag(&mut self, opening: &str, (prefix, local): PlainName<'_>) -> Option<()> {
        let mut rest = self.rest.strip_prefix(opening.as_bytes())?;
        let written = rest.get(..prefix.len())?;
        if !prefix.is_empty() {
            rest = rest[prefix.len()..].strip_prefix(b":")?;
        }
        rest = rest.strip_prefix(local.as_bytes())?;
        let is_whole = matches!(rest, [b' ' | b'>' | b'/' | b'\t' | b'\r' | b'\n', ..]);
        (is_whole && is_same(written, prefix)).then(|| self.rest = rest)
    }

    /// Passes layout, and then the start of this element's tag if that is next.
    #[inline(always)]
    pub(crate) fn opens(&mut self, name: PlainName<'_>) -> bool {
        self.space();
        self.tag("<", name).is_some()
    }

    /// Passes the start of the root's tag, and gives its prefix, which may be empty.
    #[inline]
    pub(crate) fn root(&mut self, local: &'static str) -> Option<&'a str> {
        if self.opens(("", local)) {
            return Some("");
        }
        let prefix = self.eat("<").then(|| self.prefix())??;
        self.tag(":", ("", local)).map(|()| prefix)
    }

    /// Reads the rest of a start tag, and tells whether the element has content. `take` reads one attribute.
    #[inline(always)]
    pub(crate) fn attributes(&mut self, mut take: impl FnMut(&mut Self) -> bool) -> Option<bool> {
        loop {
            let is_spaced = self.space();
            if self.eat(">") {
                return Some(true);
            } else if self.eat("/>") {
                return Some(false);
            }
            (is_spaced && take(self)).then_some(())?;
        }
    }

    /// `S? '=' S? AttValue`
    #[inline(always)]
    pub(crate) fn value(&mut self) -> Option<&'a str> {
        if !self.rest.starts_with(b"=") {
            self.space();
        }
        self.eat("=").then(|| self.space())?;
        let [quote @ (b'"' | b'\''), rest @ ..] = self.rest else { return None };
        self.rest = rest;
        self.until(*quote).inspect(|_| self.rest = &self.rest[1..])
    }

    /// Text up to `end` that has nothing to resolve or normalise.
    #[inline(always)]
    pub(crate) fn until(&mut self, end: u8) -> Option<&'a str> {
        let start = self.at();
        loop {
            self.rest = &self.rest[skip_plain(self.rest, 0)..];
            match self.rest {
                [byte, ..] if *byte == end => return self.text.get(start..self.at()),
                [b' '..=b'%' | b'\'', rest @ ..] => self.rest = rest,
                _ => return None,
            }
        }
    }

    /// Passes layout and the element's end tag.
    #[inline(always)]
    pub(crate) fn close(&mut self, name: PlainName<'_>) -> Option<()> {
        self.space();
        self.tag("</", name)?;
        self.space();
        self.eat(">").then_some(())
    }
}
