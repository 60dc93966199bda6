//! A pull reader of well-formed, namespace-resolved elements.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::Range;

use super::cursor::Cursor;
use super::fault::{Fault, RepairLog};
use super::room::Room;
use super::scope::Scope;
use super::source::Source;
use super::tag::{QName, RawAttribute, Spot, TagScanner, find_repeated};
use super::tokenizer::{Run, Tokenizer, starts_with_tag};
use crate::diagnostic::{ErrorCode, ParseError, Quoted, RepairCode, Repairs};
use crate::limits::Limits;
use crate::xml::chars::{is_blank, is_space, skip_space};
use crate::xml::kept::extensions::Extensions;
use crate::xml::namespace::{Namespace, NamespaceId, Vocabulary};

/// An element's start tag. Its attributes stay in the reader until the next tag is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tag<'a> {
    pub(crate) name: QName<'a>,
    pub(crate) namespace: NamespaceId,
}

#[derive(Debug)]
struct OpenElement {
    name: Range<usize>,
    scope_base: usize,
}

/// A point just after a start tag, to which the reader can return.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    name: Range<usize>,
    depth: usize,
    scope_base: usize,
    repair_count: usize,
    room: Room,
}

impl Mark {
    pub(crate) fn span(&self) -> Range<usize> {
        self.name.clone()
    }
}

#[derive(Debug)]
pub(crate) struct Reader<'a> {
    pub(super) tokens: Tokenizer<'a>,
    limits: Limits,
    pub(super) scope: Scope<'a>,
    open: Vec<OpenElement>,
    /// Whether the innermost open element has ended without an end tag.
    pub(super) has_ended: bool,
    may_mend: bool,
    /// The name offsets of the elements whose end tags were mended.
    mended: BTreeSet<usize>,
    pub(crate) attributes: Vec<RawAttribute<'a>>,
    /// The namespaces in which an attribute is qualified by mistake: the element's, as written and as meant.
    pub(crate) element_namespaces: [NamespaceId; 2],
    /// The right name of the element that a field has last accepted.
    pub(crate) accepted: &'static str,
    pub(crate) repairs: RepairLog,
    pub(super) room: Cell<Room>,
    pub(crate) trail: Option<Vec<Spot<'a>>>,
}

/// Reads a whole document; `read_root` must consume the root element.
///
/// `document ::= XMLDecl? Misc* element Misc*`
#[inline]
pub(crate) fn read_document<'a, T>(
    source: &'a Source<'_>,
    vocabulary: Vocabulary,
    limits: Limits,
    mut read_root: impl FnMut(&mut Reader<'a>, Tag<'a>) -> Result<T, Fault>,
) -> Result<(T, Repairs), ParseError> {
    let (mut may_mend, mut first_fault) = (true, None);
    loop {
        let mut reader = Reader::new(source, vocabulary, limits, may_mend)?;
        let outcome = reader.root().and_then(|root| read_root(&mut reader, root));
        match outcome.and_then(|value| reader.finish().map(|()| value)) {
            Ok(value) => {
                source.check_ending()?;
                return Ok((value, source.repairs(reader.repairs)));
            }
            Err(fault) if reader.mended.is_empty() || !reader.has_room() => {
                return Err(source.refuse(first_fault.unwrap_or(fault)));
            }
            // The text may only have looked like a broken end tag, in a well-formed body.
            Err(fault) => (may_mend, first_fault) = (false, Some(fault)),
        }
    }
}

impl<'a> Reader<'a> {
    #[inline]
    fn new(
        source: &'a Source<'_>,
        vocabulary: Vocabulary,
        limits: Limits,
        may_mend: bool,
    ) -> Result<Self, ParseError> {
        let mut repairs = RepairLog::default();
        let content =
            super::envelope::content(source, &mut repairs).map_err(|fault| source.refuse(fault))?;
        Ok(Self {
            tokens: Tokenizer { text: &source.text[..content.end], offset: content.start },
            limits,
            scope: Scope::new(vocabulary),
            open: Vec::with_capacity(4),
            has_ended: false,
            may_mend,
            mended: BTreeSet::new(),
            attributes: Vec::with_capacity(4),
            element_namespaces: [NamespaceId::NONE; 2],
            accepted: "",
            repairs,
            room: Cell::new(Room::for_body_of(source.text.len())),
            trail: None,
        })
    }

    fn root(&mut self) -> Result<Tag<'a>, Fault> {
        self.skip_misc("text before the root element; is this XML?")?;
        self.next_tag()?.ok_or_else(|| self.truncated())
    }

    fn finish(&mut self) -> Result<(), Fault> {
        if !self.has_room() {
            return Err(self.too_dense());
        }
        // The root is whole, so what is cut short here is junk, not a shorter body.
        self.skip_misc("text after the root element").map_err(|mut fault: Fault| {
            if fault.0.code == ErrorCode::Truncated {
                fault.0.code = ErrorCode::Malformed;
            }
            fault
        })?;
        let at = self.tokens.offset;
        if self.tokens.rest().is_empty() {
            return Ok(());
        }
        Err(Fault::malformed(at..at + 1, "a tag after the root element; a body has one root"))
    }

    /// `Misc ::= Comment | PI | S`
    fn skip_misc(&mut self, complaint: &str) -> Result<(), Fault> {
        let bytes = self.tokens.text.as_bytes();
        let first = skip_space(bytes, self.tokens.offset);
        if first == bytes.len() || starts_with_tag(&bytes[first..]) {
            self.tokens.offset = first;
            return Ok(());
        }
        // Tested before tokenizing, so that what is not XML at all gets this message.
        if bytes[first] != b'<' {
            return Err(Fault::malformed(first..first, complaint));
        }
        match self.tokens.run()?.last_piece {
            Some(piece) => {
                Err(Fault::malformed(skip_space(bytes, piece.start)..piece.end, complaint))
            }
            None => Ok(()),
        }
    }

    /// Opens the current element's next child, or closes the current element and returns `None`.
    /// Text on the way that is more than layout goes to `kept`.
    #[inline]
    pub(crate) fn next_child(&mut self, kept: &mut Extensions) -> Result<Option<Tag<'a>>, Fault> {
        if self.has_ended {
            self.close_element();
            return Ok(None);
        }
        if !self.tokens.skip_layout() {
            self.read_stray_text(kept)?;
        }
        self.next_tag()
    }

    #[cold]
    fn read_stray_text(&mut self, kept: &mut Extensions) -> Result<(), Fault> {
        let run = self.tokens.run()?;
        if !is_blank(&run.text) {
            self.keep_stray_text(&run.text, kept);
        }
        Ok(())
    }

    /// Reads the text of an element that holds only text, with its span.
    /// An end tag that lost its `<` closes the element.
    pub(crate) fn leaf_text(&mut self) -> Result<(Cow<'a, str>, Range<usize>), Fault> {
        let start = self.tokens.offset;
        let mut run = self.run()?;
        if run.last_piece.is_some() && run.text.trim_ascii_end().ends_with('>') {
            self.mend_end_tag(&mut run);
        }
        Ok((run.text, start..self.tokens.offset))
    }

    /// Reads character data in kept content, where only end tags that were mended before are.
    pub(super) fn kept_run(&mut self) -> Result<Run<'a>, Fault> {
        let mut run = self.run()?;
        if self.mended.contains(&self.open_name().start) {
            self.mend_end_tag(&mut run);
        }
        Ok(run)
    }

    fn run(&mut self) -> Result<Run<'a>, Fault> {
        if self.has_ended { Ok(Run::default()) } else { self.tokens.run() }
    }

    fn mend_end_tag(&mut self, run: &mut Run<'a>) {
        let Some(piece) = run.last_piece.clone() else { return };
        let text = self.tokens.text;
        let name = &text[self.open_name()];
        let written = text[piece.clone()].trim_ascii_end();
        let Some(before) = written.strip_suffix('>').and_then(|rest| rest.strip_suffix(name))
        else {
            return;
        };
        let has_own_end_tag = (self.tokens.rest().strip_prefix(b"</"))
            .and_then(|rest| rest.strip_prefix(name.as_bytes())?.first())
            .is_some_and(|&next| next == b'>' || is_space(next));
        if !before.ends_with('/') || has_own_end_tag || !self.may_mend {
            return;
        }
        let broken_length = name.len() + "/>".len();
        let end = piece.start + written.len();
        self.repairs.record(RepairCode::BrokenEndTag, end - broken_length..end, || {
            format!("the end tag of {} lacks its `<`", Quoted(name))
        });
        let value_length = run.text.trim_ascii_end().len() - broken_length;
        run.text.to_mut().truncate(value_length);
        self.mended.insert(self.open_name().start);
        self.has_ended = true;
    }

    #[inline]
    pub(super) fn next_tag(&mut self) -> Result<Option<Tag<'a>>, Fault> {
        let start = self.tokens.offset;
        match self.tokens.rest() {
            _ if self.has_ended => {}
            [_, b'/', ..] => {
                if !self.open.last().is_some_and(|open| self.tokens.skip_end_tag(open.name.clone()))
                {
                    self.read_unusual_end_tag()?;
                }
            }
            [] => return Err(self.truncated()),
            // That a tag has no end outranks any fault inside it.
            _ => {
                return self
                    .open_element()
                    .map(Some)
                    .map_err(|fault| self.tokens.end_of_tag(start).err().unwrap_or(fault));
            }
        }
        self.close_element();
        Ok(None)
    }

    #[inline]
    fn close_element(&mut self) {
        self.has_ended = false;
        self.scope.stack.truncate(self.scope_base());
        self.open.pop();
    }

    fn open_element(&mut self) -> Result<Tag<'a>, Fault> {
        let mut scanner =
            TagScanner::new(self.tokens.text, self.tokens.offset, self.limits.name_bytes);
        let name = scanner.name()?;
        if self.open.len() >= self.limits.depth {
            return Err(Fault::limit(name.span(), self.limits.depth, "levels of depth"));
        }
        self.open.push(OpenElement { name: name.span(), scope_base: self.scope.stack.len() });
        self.spend_on_name()?;
        self.attributes.clear();
        if scanner.has_attribute()? {
            self.read_attributes(&mut scanner)?;
        }
        (self.tokens.offset, self.has_ended) = scanner.finish();
        let namespace = self.scope.resolve(name, &mut self.repairs)?;
        self.element_namespaces = [namespace; 2];
        if self.trail.is_some() {
            self.extend_trail(name, self.open.len());
        }
        Ok(Tag { name, namespace })
    }

    #[inline(always)]
    fn read_attributes(&mut self, scanner: &mut TagScanner<'a>) -> Result<(), Fault> {
        let (scope_base, mut count) = (self.scope.stack.len(), 0);
        // A bit for each name, by its length and its first byte, shows that nearly every tag has no repeat.
        let (mut seen, mut may_repeat, mut has_prefix) = (0_u64, false, false);
        loop {
            count += 1;
            let attribute = scanner.attribute()?;
            let name = attribute.name;
            if count > self.limits.attributes {
                return Err(Fault::limit(
                    name.span(),
                    self.limits.attributes,
                    "attributes on an element",
                ));
            }
            // serde lifts the limits on attributes and bindings, so one tag may be all of a hostile input.
            self.spend_on_name()?;
            match (name.prefix, name.local) {
                (prefix @ "", "xmlns") | ("xmlns", prefix) => {
                    self.scope.declare(
                        prefix,
                        attribute.value,
                        name.span(),
                        scope_base,
                        &self.limits,
                    )?;
                }
                (prefix, local) => {
                    let bit = 1 << ((local.len() + usize::from(local.as_bytes()[0])) % 64);
                    (may_repeat, seen) = (may_repeat | (seen & bit != 0), seen | bit);
                    has_prefix |= !prefix.is_empty();
                    self.attributes.push(attribute);
                }
            }
            if !scanner.has_attribute()? {
                break;
            }
        }
        if may_repeat || has_prefix {
            self.resolve_attributes()?;
        }
        Ok(())
    }

    fn resolve_attributes(&mut self) -> Result<(), Fault> {
        for attribute in &mut self.attributes {
            if !attribute.name.prefix.is_empty() {
                attribute.namespace = self.scope.resolve(attribute.name, &mut self.repairs)?;
            }
        }
        match find_repeated(&self.attributes) {
            Some(name) => {
                let message =
                    format!("the attribute {} stands twice in the tag", Quoted(name.local));
                Err(Fault::malformed(name.span(), message))
            }
            None => Ok(()),
        }
    }

    #[cold]
    fn read_unusual_end_tag(&mut self) -> Result<(), Fault> {
        let span = self.tokens.offset..self.tokens.end_of_tag(self.tokens.offset)? + 1;
        let name = self.tokens.text[span.start + "</".len()..span.end - 1].trim_ascii_end();
        self.tokens.offset = span.end;
        if self.open.is_empty() {
            return Err(Fault::malformed(span, "an end tag before the root element"));
        }
        let expected = &self.tokens.text[self.open_name()];
        if name == expected {
            return Ok(());
        }
        let message =
            format!("expected the end tag of {}, found that of {}", Quoted(expected), Quoted(name));
        Err(Fault::malformed(span, message))
    }

    #[cold]
    fn truncated(&self) -> Fault {
        let text = self.tokens.text;
        let message = match &text[self.open_name()] {
            _ if is_blank(text) => "the input is empty".to_owned(),
            "" => "the input ends before its root element".to_owned(),
            name => format!("the input ends inside {}", Quoted(name)),
        };
        Fault::new(ErrorCode::Truncated, text.len()..text.len(), message)
    }

    fn open_name(&self) -> Range<usize> {
        self.open.last().map_or(0..0, |element| element.name.clone())
    }

    /// Where the current element's own declarations start in the scope.
    pub(super) fn scope_base(&self) -> usize {
        self.open.last().map_or(0, |element| element.scope_base)
    }

    /// The namespaces that the current element declares.
    pub(crate) fn declared_namespaces(&self) -> impl Iterator<Item = NamespaceId> {
        self.scope.stack[self.scope_base()..].iter().map(|declared| declared.id)
    }

    /// The namespace name of the element that was just opened.
    pub(crate) fn namespace_name(&self, tag: Tag<'_>) -> &str {
        self.scope.find(tag.name.prefix).map_or("", |declared| &declared.uri)
    }

    /// Reads the element that was just opened, and all in it, as if it declared `namespace` as the default.
    #[cold]
    pub(crate) fn adopt(&mut self, tag: Tag<'a>, namespace: &'static Namespace) -> Tag<'a> {
        self.scope.set_default(namespace, self.scope_base());
        Tag { namespace: namespace.id, ..tag }
    }

    /// Opens the root again, for a format that knows other namespaces than the one that was expected.
    #[cold]
    pub(crate) fn restart_with(&mut self, vocabulary: Vocabulary) -> Result<Tag<'a>, Fault> {
        self.scope.vocabulary = vocabulary;
        self.rewind(&self.mark())
    }

    /// A cursor on the current element's next child, if the root's declarations are the only ones in force.
    /// It is for a body that [`Cursor::new`] has accepted.
    pub(crate) fn cursor(&self) -> Option<Cursor<'a>> {
        let has_own_scope =
            self.open.get(1).is_some_and(|child| self.scope.stack.len() > child.scope_base);
        Cursor::resume(self.tokens.text, self.tokens.offset)
            .filter(|_| !self.has_ended && !has_own_scope)
    }

    pub(crate) fn offset(&self) -> usize {
        self.tokens.offset
    }

    /// Passes whole children of the current element that a shortcut has read.
    pub(crate) fn skip_to(&mut self, offset: usize) {
        self.tokens.offset = offset;
    }

    /// Marks the element that was just opened.
    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            name: self.open_name(),
            depth: self.open.len(),
            scope_base: self.scope_base(),
            repair_count: self.repairs.count,
            room: self.room.get(),
        }
    }

    /// Opens the marked element again, and forgets the repairs made since.
    #[cold]
    pub(crate) fn rewind(&mut self, mark: &Mark) -> Result<Tag<'a>, Fault> {
        self.tokens.offset = mark.name.start - "<".len();
        self.cut_trail(mark.name.start);
        self.open.truncate(mark.depth - 1);
        self.scope.stack.truncate(mark.scope_base);
        self.has_ended = false;
        self.room.set(mark.room);
        let tag = self.next_tag()?.ok_or_else(|| self.truncated())?;
        self.repairs.truncate(mark.repair_count);
        Ok(tag)
    }
}
