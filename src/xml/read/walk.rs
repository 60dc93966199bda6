//! Walks over elements without keeping them, and can write their canonical form on the way. What is
//! read from a signed element is then just what was canonicalised.

use std::borrow::Cow;

use super::canonical::{CanonicalForm, Canonicaliser};
use super::fault::Fault;
use super::reader::{Reader, Tag};

pub(crate) struct Walk<'r, 'a> {
    pub(crate) reader: &'r mut Reader<'a>,
    canonicaliser: Option<Canonicaliser<'r, 'a>>,
}

impl<'r, 'a> Walk<'r, 'a> {
    pub(crate) fn new(reader: &'r mut Reader<'a>) -> Self {
        Self { reader, canonicaliser: None }
    }

    /// Starts at `tag`, which was just opened. `inherited` has the `xml:` attributes of its ancestors,
    /// the outermost first. Declarations can multiply, so the result has a `limit`.
    pub(crate) fn canonicalising(
        reader: &'r mut Reader<'a>,
        tag: Tag<'a>,
        form: &'r CanonicalForm<'r>,
        inherited: &[(&str, &str)],
        limit: usize,
    ) -> Self {
        let canonicaliser = Some(Canonicaliser::new(reader, tag, form, inherited, limit));
        Self { reader, canonicaliser }
    }

    /// The canonical form, once the element has been read to its end.
    pub(crate) fn into_canonical(self) -> Option<String> {
        self.canonicaliser.map(|canonicaliser| canonicaliser.out)
    }

    /// Reads the text up to the next tag, and that tag. It is `None` for an end tag.
    fn advance(&mut self) -> Result<(Cow<'a, str>, Option<Tag<'a>>), Fault> {
        match &mut self.canonicaliser {
            Some(canonicaliser) => canonicaliser.advance(self.reader),
            None => Ok((self.reader.kept_run()?.text, self.reader.next_tag()?)),
        }
    }

    /// Opens the current element's next child, or closes the current element and returns `None`.
    pub(crate) fn next_child(&mut self) -> Result<Option<Tag<'a>>, Fault> {
        self.advance().map(|(_, tag)| tag)
    }

    /// Reads the element that was just opened, and gives its text without that of its children.
    pub(crate) fn own_text(&mut self) -> Result<String, Fault> {
        let mut own = String::new();
        loop {
            let (text, child) = self.advance()?;
            own.push_str(&text);
            match child {
                Some(_) => self.skip_element()?,
                None => return Ok(own),
            }
        }
    }

    /// Reads to the end of the current element.
    pub(crate) fn skip_element(&mut self) -> Result<(), Fault> {
        let mut depth = 1_usize;
        while depth > 0 {
            depth = if self.next_child()?.is_some() { depth + 1 } else { depth - 1 };
        }
        Ok(())
    }
}
