//! Keeps an access token that has no field, such as one under a misspelt name, out of `Debug` and serde.

use std::borrow::Cow;

use super::element::{Attribute, Element, Node};
use super::extensions::Extensions;
use crate::xml::text::Text;

/// Stands in the place of a token.
pub(crate) const WITHHELD: &str = "[withheld]";

/// True of `mcptt-access-token` after any one slip, and of no other name of annex F.1.
pub(crate) fn names_token(name: &str) -> bool {
    let has = |piece: &str| {
        name.as_bytes().windows(piece.len()).any(|own| own.eq_ignore_ascii_case(piece.as_bytes()))
    };
    let is_mc = name.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("mc"));
    if has("token") { is_mc || has("acc") } else { is_mc && has("acces") }
}

/// Text holds a token's tags if their `<` was escaped.
fn has_token_tag(text: &str) -> bool {
    text.contains('>') && text.split(['<', '>', '/', ':', ' ']).any(names_token)
}

impl Attribute {
    pub(super) fn shown_value(&self) -> &str {
        if names_token(self.name()) { WITHHELD } else { self.value() }
    }
}

impl Element {
    pub(super) fn shown(&self) -> Cow<'_, Self> {
        let mut shown = Cow::Borrowed(self);
        if self.has_token() {
            shown.to_mut().withhold(false);
        }
        shown
    }

    fn has_token(&self) -> bool {
        let is_in_child = |node: &Node| match node {
            Node::Element(child) => child.has_token(),
            Node::Text(text) => has_token_tag(text.as_str()),
        };
        names_token(self.name())
            || self.attributes().iter().any(|attribute| names_token(attribute.name()))
            || self.children().iter().any(is_in_child)
    }

    fn withhold(&mut self, is_in_token: bool) {
        if self.name() == "EncryptedData" {
            return;
        }
        let is_in_token = is_in_token || names_token(self.name());
        let content = self.content_mut();
        withhold_attributes(&mut content.attributes, is_in_token);
        for node in &mut content.children {
            match node {
                Node::Element(child) => child.withhold(is_in_token),
                Node::Text(text) if is_in_token || has_token_tag(text.as_str()) => {
                    *text = Text::trusted(WITHHELD);
                }
                Node::Text(_) => {}
            }
        }
    }
}

fn withhold_attributes(attributes: &mut [Attribute], is_in_token: bool) {
    for attribute in attributes {
        if names_token(attribute.name()) || (is_in_token && attribute.name() != "type") {
            attribute.value = Text::trusted(WITHHELD);
        }
    }
}

impl Extensions {
    pub(super) fn shown_text(&self) -> &str {
        if has_token_tag(self.text()) { WITHHELD } else { self.text() }
    }

    /// For what stands beside the value of the token's own parameter.
    #[cfg(feature = "serde")]
    pub(crate) fn withhold_all(&mut self) {
        let super::extensions::Kept { attributes, elements, text, .. } = self.edit();
        withhold_attributes(attributes, true);
        elements.iter_mut().for_each(|element| element.withhold(true));
        if !text.is_empty() {
            *text = WITHHELD.to_owned();
        }
    }
}
