//! A prefix with its namespace, shared by all the kept names that use it.

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use smol_str::SmolStr;

use crate::diagnostic::ValueError;
use crate::xml::chars::is_ncname;
use crate::xml::is_same;
use crate::xml::namespace::{XML, XMLNS_URI};
use crate::xml::text::Text;

/// `None` has no prefix and no namespace, as most attributes do. It needs no allocation and no count.
#[derive(Clone)]
pub(in crate::xml) struct Binding(Option<Arc<Parts>>);

struct Parts {
    prefix: SmolStr,
    uri: Box<str>,
    /// Tells long namespace names apart without comparing them. It is 0 for a short one.
    uri_hash: u64,
}

impl Binding {
    pub(in crate::xml) const NONE: Self = Self(None);

    pub(in crate::xml) fn new(prefix: &str, uri: &str) -> Self {
        if prefix.is_empty() && uri.is_empty() {
            return Self::NONE;
        }
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let uri_hash = if uri.len() > 64 { hasher.hash_one(uri) } else { 0 };
        Self(Some(Arc::new(Parts { prefix: prefix.into(), uri: uri.into(), uri_hash })))
    }

    /// Like [`new`](Self::new), for a caller's text. An empty prefix leaves the choice to the writer.
    pub(in crate::xml) fn checked(prefix: &str, uri: &str) -> Result<Self, ValueError> {
        Text::check(uri)?;
        let prefix = if prefix.is_empty() && uri == XML.uri { XML.prefix } else { prefix };
        if !prefix.is_empty() && !is_ncname(prefix) {
            return Err(ValueError::new(prefix, "is not a namespace prefix"));
        }
        match forbids(prefix, uri) {
            Some(reason) => Err(ValueError::new(uri, &format!("cannot be declared: {reason}"))),
            None => Ok(Self::new(prefix, uri)),
        }
    }

    pub(in crate::xml) fn prefix(&self) -> &str {
        self.0.as_ref().map_or("", |parts| &parts.prefix)
    }

    pub(in crate::xml) fn uri(&self) -> &str {
        self.0.as_ref().map_or("", |parts| &parts.uri)
    }

    pub(in crate::xml) fn has_uri_of(&self, other: &Self) -> bool {
        let (Some(own), Some(other)) = (&self.0, &other.0) else {
            return is_same(self.uri(), other.uri());
        };
        Arc::ptr_eq(own, other) || (own.uri_hash == other.uri_hash && own.uri == other.uri)
    }
}

impl fmt::Debug for Binding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} = {:?}", self.prefix(), self.uri())
    }
}

/// Why Namespaces in XML 1.0 (section 3) forbids a declaration, if it does.
pub(in crate::xml) fn forbids(prefix: &str, uri: &str) -> Option<&'static str> {
    if prefix == "xmlns" || uri == XMLNS_URI {
        Some("the prefix `xmlns` and its namespace are reserved")
    } else if (prefix == XML.prefix) != (uri == XML.uri) {
        Some("the prefix `xml` and its namespace belong only to each other")
    } else if uri.is_empty() && !prefix.is_empty() {
        Some("a prefix cannot have an empty namespace")
    } else {
        None
    }
}

/// Adds `binding` unless the list has its prefix.
pub(in crate::xml) fn add_binding(bindings: &mut Vec<Binding>, binding: Binding) {
    if !bindings.iter().any(|other| is_same(other.prefix(), binding.prefix())) {
        crate::xml::push_lean(bindings, binding);
    }
}
