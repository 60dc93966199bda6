//! A lone [`Element`] as XML text.

use std::fmt;
use std::str::FromStr;

use super::element::Element;
use crate::diagnostic::ParseError;
use crate::limits::Limits;
use crate::xml::Source;
use crate::xml::Writer;
use crate::xml::read_document;

impl Element {
    pub(crate) fn parse_within(xml: &str, limits: Limits) -> Result<Self, ParseError> {
        let source = Source::decode(xml.as_bytes(), Some("utf-8"), &limits)?;
        read_document(&source, &[], limits, |reader, root| reader.keep_element(root))
            .map(|(element, _)| element)
    }
}

impl FromStr for Element {
    type Err = ParseError;

    fn from_str(xml: &str) -> Result<Self, ParseError> {
        Self::parse_within(xml, Limits::default())
    }
}

impl fmt::Display for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut xml = String::new();
        Writer::fragment(&mut xml).kept_element(self);
        formatter.write_str(&xml)
    }
}
