//! Namespaces that are known in advance, so that the reader compares integers.

/// Stands for a namespace name while a body is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NamespaceId(usize);

impl NamespaceId {
    pub(crate) const NONE: Self = Self(0);
    const XML: Self = Self(1);
    const FIRST_KNOWN: usize = 2;
    const FIRST_FOREIGN: usize = 256;

    pub(crate) const fn known(number: u8) -> Self {
        Self(Self::FIRST_KNOWN + number as usize)
    }

    pub(super) const fn foreign(number: usize) -> Self {
        Self(Self::FIRST_FOREIGN + number)
    }

    pub(super) const fn is_foreign(self) -> bool {
        self.0 >= Self::FIRST_FOREIGN
    }
}

#[derive(Debug)]
pub(crate) struct Namespace {
    pub(crate) id: NamespaceId,
    pub(crate) uri: &'static str,
    /// The prefix that is written; empty for a root's namespace.
    pub(crate) prefix: &'static str,
    /// The prefix that means this namespace even when it is not declared.
    pub(crate) assumed_prefix: &'static str,
}

/// The namespaces that have typed content.
pub(crate) type Vocabulary = &'static [&'static Namespace];

pub(crate) const XML: Namespace = Namespace {
    id: NamespaceId::XML,
    uri: "http://www.w3.org/XML/1998/namespace",
    prefix: "xml",
    assumed_prefix: "xml",
};

pub(super) const XMLNS_URI: &str = "http://www.w3.org/2000/xmlns/";
pub(super) const XSI_URI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The expanded name of an element that has a typed slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownName {
    pub(crate) namespace: &'static Namespace,
    pub(crate) local: &'static str,
}

impl PartialEq for KnownName {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.namespace.id == other.namespace.id && super::is_same(self.local, other.local)
    }
}

impl Namespace {
    pub(crate) const fn name(&'static self, local: &'static str) -> KnownName {
        KnownName { namespace: self, local }
    }
}
