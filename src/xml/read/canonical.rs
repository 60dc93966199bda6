//! The canonical form of one element: Canonical XML 1.0 and 1.1, and Exclusive XML Canonicalization 1.0.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::fault::Fault;
use super::reader::{Reader, Tag};
use super::tag::QName;
use super::tokenizer::starts_with_tag;
use crate::xml::any_byte;
use crate::xml::chars::is_space;
use crate::xml::namespace::XML;
use crate::xml::write::push_name;

/// Enough for the `SignedInfo` of a signature with one reference.
const TYPICAL_BYTES: usize = 640;

/// Namespace names, by their prefixes.
type Bindings<'a> = BTreeMap<&'a str, Cow<'a, str>>;

/// The choices that the three standards leave.
#[derive(Debug)]
pub(crate) struct CanonicalForm<'f> {
    /// In the exclusive form, the prefixes that are still treated as in the inclusive one.
    pub(crate) exclusive_except: Option<BTreeSet<&'f str>>,
    pub(crate) has_comments: bool,
    /// 1.1 inherits fewer attributes. Its joining of several `xml:base` is not done.
    pub(crate) is_version_1_1: bool,
}

impl CanonicalForm<'_> {
    fn inherits(&self, name: &str) -> bool {
        self.exclusive_except.is_none()
            && (!self.is_version_1_1 || ["lang", "space", "base"].contains(&name))
    }

    fn always_declares(&self, prefix: &str) -> bool {
        let token = if prefix.is_empty() { "#default" } else { prefix };
        self.exclusive_except.as_ref().is_none_or(|list| list.contains(token))
    }
}

/// Writes one element while it is being read.
pub(super) struct Canonicaliser<'f, 'a> {
    form: &'f CanonicalForm<'f>,
    pub(super) out: String,
    limit: usize,
    outermost: QName<'a>,
    /// Each open element, with the bindings that the output declares on it.
    open: Vec<(QName<'a>, Bindings<'a>)>,
}

impl<'f, 'a> Canonicaliser<'f, 'a> {
    pub(super) fn new(
        reader: &Reader<'a>,
        tag: Tag<'a>,
        form: &'f CanonicalForm<'f>,
        inherited: &[(&str, &str)],
        limit: usize,
    ) -> Self {
        let out = String::with_capacity(limit.min(TYPICAL_BYTES));
        let mut canonicaliser = Self { form, out, limit, outermost: tag.name, open: Vec::new() };
        canonicaliser.open_element(reader, tag.name, inherited);
        canonicaliser
    }

    /// Reads and writes the text up to the next tag, and that tag. It is `None` for an end tag.
    pub(super) fn advance(
        &mut self,
        reader: &mut Reader<'a>,
    ) -> Result<(Cow<'a, str>, Option<Tag<'a>>), Fault> {
        let has_text = !reader.has_ended && !starts_with_tag(reader.tokens.rest());
        let text = if has_text { self.characters(reader)? } else { Cow::Borrowed("") };
        let tag = reader.next_tag()?;
        if let Some(Tag { name, .. }) = tag {
            self.open_element(reader, name, &[]);
        } else if let Some((name, _)) = self.open.pop() {
            self.out.push_str("</");
            push_name(&mut self.out, name.prefix, name.local);
            self.out.push('>');
        }
        if self.out.len() > self.limit {
            return Err(Fault::limit(
                self.outermost.span(),
                self.limit,
                "bytes in a canonical form",
            ));
        }
        Ok((text, tag))
    }

    fn open_element(&mut self, reader: &Reader<'a>, name: QName<'a>, inherited: &[(&str, &str)]) {
        let inherited = inherited.iter().copied().filter(|(name, _)| self.form.inherits(name));
        let declared = reader.declarations(name, self.form, self.open.is_empty(), |prefix| {
            let mut bindings = self.open.iter().rev().map(|(_, bindings)| bindings);
            bindings.find_map(|bindings| bindings.get(prefix)).map_or("", |uri| uri)
        });
        reader.start_tag(name, &declared, inherited, &mut self.out);
        self.open.push((name, declared));
    }

    /// Returns the text, without its comments and processing instructions.
    fn characters(&mut self, reader: &mut Reader<'a>) -> Result<Cow<'a, str>, Fault> {
        let Self { form, out, .. } = self;
        let mut written = 0;
        let run = reader.tokens.run_of_pieces(&mut |text, aside| {
            escape(&text[written..], "&<>\r", out);
            written = text.len();
            let aside = aside.replace("\r\n", "\n").replace('\r', "\n");
            if let Some(inside) = aside.strip_prefix("<?").and_then(|rest| rest.strip_suffix("?>"))
            {
                let is_gap = |character: char| u8::try_from(character).is_ok_and(is_space);
                let (target, data) = inside.split_once(is_gap).unwrap_or((inside, ""));
                let data = data.trim_start_matches(is_gap);
                out.extend(["<?", target, if data.is_empty() { "" } else { " " }, data, "?>"]);
            } else if form.has_comments {
                out.push_str(&aside);
            }
        })?;
        escape(&run.text[written..], "&<>\r", out);
        Ok(run.text)
    }
}

impl<'a> Reader<'a> {
    /// The bindings that the element needs, and that differ from those `in_force`.
    fn declarations<'o>(
        &self,
        name: QName<'a>,
        form: &CanonicalForm<'_>,
        is_outermost: bool,
        in_force: impl Fn(&str) -> &'o str,
    ) -> Bindings<'a> {
        let of_attributes = self
            .attributes
            .iter()
            .map(|attribute| attribute.name.prefix)
            .filter(|prefix| !prefix.is_empty());
        let in_scope = self.scope.stack[if is_outermost { 0 } else { self.scope_base() }..]
            .iter()
            .map(|binding| binding.prefix);
        let needed = in_scope.filter(|prefix| form.always_declares(prefix)).chain(of_attributes);
        let mut declared = BTreeMap::new();
        for binding in needed.chain([name.prefix]).filter_map(|prefix| self.scope.find(prefix)) {
            if binding.prefix != XML.prefix && binding.uri != in_force(binding.prefix) {
                declared.insert(binding.prefix, binding.uri.clone());
            }
        }
        declared
    }

    fn start_tag<'i>(
        &self,
        name: QName<'_>,
        declared: &Bindings<'_>,
        inherited: impl Iterator<Item = (&'i str, &'i str)>,
        out: &mut String,
    ) {
        out.push('<');
        push_name(out, name.prefix, name.local);
        for (prefix, uri) in declared {
            let name = if prefix.is_empty() { ("", "xmlns") } else { ("xmlns", *prefix) };
            push_attribute(name, uri, out);
        }
        // By namespace and name. An element's own attribute takes the place of an inherited one.
        let mut attributes: BTreeMap<(&str, &str), (&str, &str)> = BTreeMap::new();
        for (local, value) in inherited {
            attributes.insert((XML.uri, local), (XML.prefix, value));
        }
        for attribute in &self.attributes {
            let QName { prefix, local, .. } = attribute.name;
            // The default namespace does not apply to attributes.
            let binding = if prefix.is_empty() { None } else { self.scope.find(prefix) };
            let namespace = binding.map_or("", |binding| &binding.uri);
            attributes.insert((namespace, local), (prefix, &attribute.value));
        }
        for ((_, local), (prefix, value)) in &attributes {
            push_attribute((prefix, local), value, out);
        }
        out.push('>');
    }
}

fn push_attribute((prefix, local): (&str, &str), value: &str, out: &mut String) {
    out.push(' ');
    push_name(out, prefix, local);
    out.push_str("=\"");
    escape(value, "&<\"\t\n\r", out);
    out.push('"');
}

fn escape(text: &str, special: &str, out: &mut String) {
    let may_be_special =
        |byte: u8| (byte <= b'"') | (byte == b'&') | (byte == b'<') | (byte == b'>');
    if !any_byte::<16>(text.as_bytes(), may_be_special) {
        return out.push_str(text);
    }
    for character in text.chars() {
        match character {
            _ if character > '>' || !special.contains(character) => out.push(character),
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            _ => out.push_str(&format!("&#x{:X};", u32::from(character))),
        }
    }
}
