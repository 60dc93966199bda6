//! Writes the same XML as another implementation might.

use roxmltree::Node;

use crate::support::choices::Choices;

/// The elements in which white space is only layout.
const CONTAINERS: &[&str] =
    &["presence", "tuple", "status", "poc-settings", "entity", "am-settings"];

/// Other prefixes, quotes, references, comments, layout and encoding.
pub fn restyle(xml: &str, choices: &mut Choices) -> Vec<u8> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let mut namespaces = Vec::new();
    for uri in
        document.descendants().flat_map(|node| node.namespaces()).map(|namespace| namespace.uri())
    {
        if !uri.is_empty() && !namespaces.contains(&uri) {
            namespaces.push(uri);
        }
    }
    let label = choices.pick(&["", "utf-8", "UTF-16", "ISO-8859-1", "US-ASCII"]);
    let highest = match label {
        "ISO-8859-1" => '\u{FF}',
        "US-ASCII" => '\u{7F}',
        _ => char::MAX,
    };
    let declaration = if label.is_empty() {
        String::new()
    } else {
        format!("<?xml version='1.0' encoding='{label}' ?>")
    };
    let mut styler = Styler { choices, namespaces, highest, out: declaration };
    styler.element(document.root_element());
    let Styler { out, choices, .. } = styler;
    let marked = [choices.pick(&["", "\u{FEFF}"]), &out].concat();
    match label {
        "UTF-16" => marked
            .encode_utf16()
            .flat_map(if choices.any() { u16::to_be_bytes } else { u16::to_le_bytes })
            .collect(),
        "" | "utf-8" => marked.into_bytes(),
        _ => out.chars().map(|character| u8::try_from(character).unwrap()).collect(),
    }
}

struct Styler<'a, 'c> {
    choices: &'a mut Choices<'c>,
    namespaces: Vec<&'a str>,
    /// The last character that the encoding has.
    highest: char,
    out: String,
}

impl Styler<'_, '_> {
    fn name(&self, namespace: Option<&str>, local: &str) -> String {
        let position = self.namespaces.iter().position(|&uri| Some(uri) == namespace);
        position.map_or(local.to_owned(), |number| format!("p{number}:{local}"))
    }

    fn space(&mut self) {
        self.out += self.choices.pick(&["", "", " ", "\r\n\t", "\r"]);
    }

    fn text(&mut self, text: &str, may_use_cdata: bool) {
        for character in text.chars() {
            let is_literal = character <= self.highest && !character.is_control();
            match self.choices.below(12) {
                1 if may_use_cdata && is_literal => self.out += &format!("<![CDATA[{character}]]>"),
                2 => self.out += &format!("&#{};", u32::from(character)),
                _ if is_literal && !"<>&'\"".contains(character) => self.out.push(character),
                _ => self.out += &format!("&#x{:x};", u32::from(character)),
            }
        }
    }

    fn attribute(&mut self, name: &str, value: &str) {
        let quote: char = self.choices.pick(&['\'', '"']);
        self.out += &format!(" {name}");
        self.space();
        self.out.push('=');
        self.space();
        self.out.push(quote);
        self.text(value, false);
        self.out.push(quote);
    }

    fn element(&mut self, element: Node) {
        let name = self.name(element.tag_name().namespace(), element.tag_name().name());
        self.out += &format!("<{name}");
        for attribute in element.attributes().rev() {
            self.attribute(&self.name(attribute.namespace(), attribute.name()), attribute.value());
        }
        if element.parent_element().is_none() {
            for (number, uri) in self.namespaces.clone().into_iter().enumerate() {
                self.attribute(&format!("xmlns:p{number}"), uri);
            }
        }
        self.space();
        if !element.has_children() && self.choices.any() {
            return self.out += "/>";
        }
        self.out.push('>');
        for child in element.children() {
            self.out += self.choices.pick(&["", "", "<!-- <a> -->", "<?p <a>?>"]);
            if CONTAINERS.contains(&element.tag_name().name()) {
                self.space();
            }
            match child.text() {
                Some(text) if child.is_text() => self.text(text, true),
                _ => self.element(child),
            }
        }
        self.out += &format!("</{name}");
        self.space();
        self.out.push('>');
    }
}
