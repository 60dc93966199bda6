//! The cursor with which the formats' shortcuts read.
//!
//! A shortcut knows only the usual XML that nearly every peer writes. It tells the cursor what it
//! expects next, and the cursor keeps no stack, scope or list. At any surprise a function gives
//! `None`, the shortcut gives up, and the general reader starts again from the first byte.
//!
//! The functions that take a literal are always inlined, so that comparing it needs no call to `memcmp`.

use super::source::Source;
use crate::limits::Limits;
use crate::xml::chars::{skip_literal, skip_ncname};
use crate::xml::word::is_same;

/// A name as its prefix and its local part.
pub(crate) type CursorName<'a> = (&'a str, &'static str);

/// Gives up unless `condition` holds: `expect(…)?`.
#[inline(always)]
pub(crate) fn expect(condition: bool) -> Option<()> {
    if condition { Some(()) } else { None }
}

/// What [`Cursor::attributes`] is given for an element that should have none.
#[inline(always)]
pub(crate) fn no_attribute(_: &mut Cursor<'_>) -> bool {
    false
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor<'a> {
    text: &'a str,
    /// The part of `text` that has not been read.
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    const PREFIX_BYTES: usize = 32;
    /// No body of this size can take more memory than the floor.
    const SMALL_BODY_BYTES: usize = 256 << 10;
    /// With tags so far apart, no body can take more than the limit on memory.
    const BYTES_FOR_EACH_TAG: usize = 26;

    /// Starts after the XML declaration.
    pub(crate) fn new(source: &'a Source<'_>, limits: &Limits) -> Option<Self> {
        let declaration = source.declaration.as_ref().ok()?.as_ref();
        let declared = declaration.map_or(0..0, |declaration| declaration.span.clone());
        // The cursor counts nothing. What a shortcut accepts is within these limits, so lower ones
        // need the general reader.
        let has_room = limits.depth.min(limits.attributes).min(limits.bindings) >= 4
            && limits.name_bytes >= 2 * Self::PREFIX_BYTES;
        // 0xEF leads U+FFFE and U+FFFF, the only characters past ASCII that XML forbids.
        let is_clean = source.is_whole()
            && source.wrong_label.is_none()
            && memchr::memchr(0xEF, source.text.as_bytes()).is_none();
        let rest = source.text.as_bytes().get(declared.end..)?;
        let is_sparse = rest.len() <= Self::SMALL_BODY_BYTES
            || memchr::memchr_iter(b'<', rest).count() <= rest.len() / Self::BYTES_FOR_EACH_TAG;
        (has_room && is_sparse && is_clean && declared.start == 0)
            .then(|| Self { text: &source.text, rest })
    }

    pub(super) fn resume(text: &'a str, offset: usize) -> Option<Self> {
        Some(Self { text, rest: text.as_bytes().get(offset..)? })
    }

    #[inline]
    pub(crate) fn at(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// How many bytes are left.
    pub(crate) fn left(&self) -> usize {
        self.rest.len()
    }

    /// Passes `literal` if it is next.
    #[inline(always)]
    pub(crate) fn eat(&mut self, literal: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(literal.as_bytes()) else { return false };
        self.rest = rest;
        true
    }

    /// Passes white space, and tells whether there was any.
    #[inline]
    fn space(&mut self) -> bool {
        let before = self.rest.len();
        while let [first @ (b' ' | b'\n' | b'\r' | b'\t'), rest @ ..] = self.rest {
            // After a line end, up to eight spaces of an indent are passed at once.
            let indent = match rest.first_chunk() {
                Some(word) if *first == b'\n' => {
                    let other_bits = u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]);
                    other_bits.trailing_zeros() as usize / 8
                }
                _ => 0,
            };
            self.rest = &rest[indent..];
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
    fn tag(&mut self, opening: &str, (prefix, local): CursorName<'_>) -> Option<()> {
        let mut rest = self.rest.strip_prefix(opening.as_bytes())?;
        let written = rest.get(..prefix.len())?;
        if !prefix.is_empty() {
            rest = rest[prefix.len()..].strip_prefix(b":")?;
        }
        rest = rest.strip_prefix(local.as_bytes())?;
        let is_whole = matches!(rest, [b' ' | b'>' | b'/' | b'\t' | b'\r' | b'\n', ..]);
        expect(is_whole && is_same(written, prefix))?;
        self.rest = rest;
        Some(())
    }

    /// Passes layout, and then the start of this element's tag if that is next.
    #[inline(always)]
    pub(crate) fn opens(&mut self, name: CursorName<'_>) -> bool {
        self.space();
        self.tag("<", name).is_some()
    }

    /// Passes the start of the root's tag, and gives its prefix, which may be empty.
    #[inline]
    pub(crate) fn root(&mut self, local: &'static str) -> Option<&'a str> {
        if self.opens(("", local)) {
            return Some("");
        }
        expect(self.eat("<"))?;
        let prefix = self.prefix()?;
        self.tag(":", ("", local))?;
        Some(prefix)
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
            expect(is_spaced && take(self))?;
        }
    }

    /// Passes an attribute without judging its name.
    pub(crate) fn skip_attribute(&mut self) -> Option<()> {
        self.rest = &self.rest[self.rest.iter().position(|byte| matches!(byte, b'=' | b'>'))?..];
        self.value().map(drop)
    }

    /// `S? '=' S? AttValue`
    #[inline(always)]
    pub(crate) fn value(&mut self) -> Option<&'a str> {
        if !self.rest.starts_with(b"=") {
            self.space();
        }
        expect(self.eat("="))?;
        self.space();
        let [quote @ (b'"' | b'\''), rest @ ..] = self.rest else { return None };
        self.rest = rest;
        let value = self.until(*quote)?;
        self.rest = &self.rest[1..];
        Some(value)
    }

    /// Text up to `end` that has nothing to resolve or normalise.
    #[inline(always)]
    pub(crate) fn until(&mut self, end: u8) -> Option<&'a str> {
        let start = self.at();
        self.rest = &self.rest[skip_literal(self.rest, 0, end)..];
        expect(self.rest.first() == Some(&end))?;
        self.text.get(start..self.at())
    }

    /// Passes layout and the element's end tag.
    #[inline(always)]
    pub(crate) fn close(&mut self, name: CursorName<'_>) -> Option<()> {
        self.space();
        self.tag("</", name)?;
        self.space();
        expect(self.eat(">"))
    }
}
