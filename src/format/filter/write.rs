//! Builds a filter with exactly the specification's text, since a peer compares it, and writes any.

use std::collections::HashMap;

use super::model::{Filter, Selector};
use super::names::{BINDING, BINDINGS, INCLUDE, ONE_FILTER, PREFIX, ROOT, URN, WHAT};
use super::read::split_literal;
use crate::diagnostic::ValueError;
use crate::value::namespace::{PIDF, REQUEST_VOCABULARY};
use crate::value::{Family, Identifier, Service};
use crate::xml::{Element, KnownName, Layout, Node, Text, Writable, Writer, trim};

impl Filter {
    /// Makes a filter that binds the namespace of `service` and `family`, by which a server tells
    /// a subscription to an alias from one to a group.
    ///
    /// # Errors
    ///
    /// An identifier holds both kinds of quote, so no expression can hold it.
    pub fn new(
        service: Service,
        family: Family,
        selectors: impl IntoIterator<Item = Selector>,
    ) -> Result<Self, ValueError> {
        let element = |name: KnownName| Element::new(name.namespace.uri, name.local);
        let binding = |prefix, urn| {
            element(BINDING)?.with_attribute("", PREFIX, prefix)?.with_attribute("", URN, urn)
        };
        let own = family.namespace(service);
        let bindings = element(BINDINGS)?
            .with_element(binding("pidf", PIDF.uri)?)
            .with_element(binding(own.prefix, own.uri)?);
        let mut what = element(WHAT)?;
        for selector in selectors {
            what = what.with_element(element(INCLUDE)?.with_text(&selector.expression()?)?);
        }
        let filter = element(ONE_FILTER)?.with_attribute("", "id", "1")?.with_element(what);
        Ok(Self::from_root(element(ROOT)?.with_element(bindings).with_element(filter)))
    }

    /// Lets `visit` replace the identifier of each tuple, in the XML too.
    pub(crate) fn visit_tuples<E>(
        &mut self,
        mut visit: impl FnMut(&mut Identifier) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut replaced = HashMap::new();
        for old in self.tuples() {
            let mut new = old.clone();
            visit(&mut new)?;
            if new.as_str() != old.as_str() {
                replaced.insert(old.as_str(), new);
            }
        }
        if replaced.is_empty() {
            return Ok(());
        }
        let mut root = self.root.clone();
        for include in
            root.elements_mut().flat_map(Element::elements_mut).flat_map(Element::elements_mut)
        {
            let text = include.text();
            if let Some((before, literal, after)) = split_literal(&text)
                && let Some(new) = replaced.get(trim(literal))
            {
                // With both kinds of quote in it, the expression is one that is not understood.
                let quote = quote_for(new.as_str()).unwrap_or("'");
                include.set_children(vec![Node::Text(Text::trusted(
                    [before, quote, new.as_str(), quote, after].concat(),
                ))]);
            }
        }
        *self = Self::from_root(root);
        Ok(())
    }
}

impl Selector {
    pub(crate) fn expression(&self) -> Result<String, ValueError> {
        let ((before, after), Some(literal)) = self.shape() else {
            return Ok(self.shape().0.0.to_owned());
        };
        match quote_for(literal) {
            Some(quote) => Ok([before, quote, literal, quote, after].concat()),
            None => {
                Err(ValueError::new(literal, "holds both kinds of quote, so no filter can name it"))
            }
        }
    }
}

fn quote_for(literal: &str) -> Option<&'static str> {
    ["\"", "'"].into_iter().find(|quote| !literal.contains(quote))
}

impl Writable for Filter {
    fn write(&self, out: &mut String, layout: Layout) {
        Writer::document(out, layout, &[], REQUEST_VOCABULARY).kept_element(&self.root);
    }
}
