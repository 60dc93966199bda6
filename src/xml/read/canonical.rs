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

impl<'a> Reader<'a> {
    /// Reads the element that was just opened. Declarations can multiply, so the result has a `limit`.
    /// `inherited` has the `xml:` attributes of its ancestors, the outermost first.
    pub(crate) fn canonical(
        &mut self,
        tag: Tag<'a>,
        form: &CanonicalForm<'_>,
        inherited: &[(&str, &str)],
        limit: usize,
    ) -> Result<String, Fault> {
        let mut out = String::with_capacity(limit.min(TYPICAL_BYTES));
        // Each open element, with the bindings that the output has in force inside it.
        let mut open: Vec<(QName<'a>, Bindings<'a>)> = Vec::new();
        let mut next = Some(tag);
        loop {
            if let Some(Tag { name, .. }) = next {
                let is_outermost = open.is_empty();
                let inherited = if is_outermost { inherited } else { &[] };
                let inherited = inherited.iter().copied().filter(|(name, _)| form.inherits(name));
                let declared = self.declarations(name, form, is_outermost, |prefix| {
                    let mut bindings = open.iter().rev().map(|(_, bindings)| bindings);
                    bindings.find_map(|bindings| bindings.get(prefix)).map_or("", |uri| uri)
                });
                self.start_tag(name, &declared, inherited, &mut out);
                open.push((name, declared));
            } else if let Some((name, _)) = open.pop() {
                out.extend(["</", name.prefix, colon(name.prefix), name.local, ">"]);
            }
            if out.len() > limit {
                return Err(Fault::limit(tag.name.span(), limit, "bytes in a canonical form"));
            }
            if open.is_empty() {
                return Ok(out);
            }
            if !self.has_ended && !starts_with_tag(self.tokens.rest()) {
                self.characters(form, &mut out)?;
            }
            next = self.next_tag()?;
        }
    }

    fn characters(&mut self, form: &CanonicalForm<'_>, out: &mut String) -> Result<(), Fault> {
        let run = self.tokens.run_of_pieces(&mut |text, aside| {
            escape(&std::mem::take(text), "&<>\r", out);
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
        escape(&run.text, "&<>\r", out);
        Ok(())
    }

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
        out.extend(["<", name.prefix, colon(name.prefix), name.local]);
        for (prefix, uri) in declared {
            push_attribute(["xmlns", colon(prefix), prefix], uri, out);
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
            push_attribute([prefix, colon(prefix), local], value, out);
        }
        out.push('>');
    }
}

fn push_attribute(name: [&str; 3], value: &str, out: &mut String) {
    out.push(' ');
    out.extend(name);
    out.push_str("=\"");
    escape(value, "&<\"\t\n\r", out);
    out.push('"');
}

fn colon(prefix: &str) -> &'static str {
    if prefix.is_empty() { "" } else { ":" }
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
