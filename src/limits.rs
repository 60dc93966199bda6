//! The bounds on what is read.

use crate::diagnostic::{ErrorCode, ParseError};

/// Reading takes at most this many times the input's size, or else [`MEMORY_FLOOR`].
pub(crate) const MEMORY_FOR_EACH_BYTE: usize = 20;
pub(crate) const MEMORY_FLOOR: usize = 20 << 20;

/// The bounds past which input is refused with [`ErrorCode::Limit`](crate::ErrorCode::Limit).
///
/// ```
/// use mcptt_codec::{ErrorCode, Limits, Parser};
///
/// let parser = Parser::lenient().limits(Limits::default().body_bytes(16));
/// let error = parser.parse("<presence></presence>").unwrap_err();
/// assert_eq!(error.code(), ErrorCode::Limit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Limits {
    pub(crate) body_bytes: usize,
    pub(crate) depth: usize,
    pub(crate) attributes: usize,
    pub(crate) bindings: usize,
    pub(crate) name_bytes: usize,
    pub(crate) request_bytes: usize,
    pub(crate) parts: usize,
    pub(crate) nesting: usize,
    pub(crate) header_bytes: usize,
}

impl Limits {
    /// Extensions and multiparts are walked by recursion, so no setting may let input exhaust the stack.
    const DEPTH_CEILING: usize = 512;

    const DEFAULT: Self = Self {
        body_bytes: 16 << 20,
        depth: 64,
        attributes: 256,
        bindings: 128,
        name_bytes: 1024,
        request_bytes: 1 << 20,
        parts: 1024,
        nesting: 4,
        header_bytes: 64 << 10,
    };

    /// Admits whatever XML any other limits admit.
    #[cfg(any(feature = "serde", feature = "protection"))]
    pub(crate) const WIDEST: Self = Self {
        body_bytes: usize::MAX,
        depth: Self::DEPTH_CEILING,
        attributes: usize::MAX,
        bindings: usize::MAX,
        name_bytes: usize::MAX,
        ..Self::DEFAULT
    };

    /// Sets the size of a body, before decoding, and so that of a NOTIFY. The default is 16 MiB.
    pub fn body_bytes(self, body_bytes: usize) -> Self {
        Self { body_bytes, ..self }
    }

    /// Sets how deep elements nest, the root being 1. The default is 64.
    /// A value over 512 counts as 512, which protects the stack.
    pub fn depth(self, depth: usize) -> Self {
        Self { depth: depth.min(Self::DEPTH_CEILING), ..self }
    }

    /// Sets the attributes of one element, namespace declarations included. The default is 256.
    pub fn attributes(self, attributes: usize) -> Self {
        Self { attributes, ..self }
    }

    /// Sets the namespace declarations on an element and its ancestors. The default is 128.
    /// The time to read a name grows with this number.
    pub fn bindings(self, bindings: usize) -> Self {
        Self { bindings, ..self }
    }

    /// Sets the size of a name with its prefix, or of a namespace name. The default is 1,024.
    pub fn name_bytes(self, name_bytes: usize) -> Self {
        Self { name_bytes, ..self }
    }

    /// Sets the size of all the parts of a PUBLISH or a SUBSCRIBE together. The default is 1 MiB.
    ///
    /// Any request but a NOTIFY may also have one XML element for each 100 of these bytes, and at
    /// least 10,000. Each XML part counts as 500 or more.
    pub fn request_bytes(self, request_bytes: usize) -> Self {
        Self { request_bytes, ..self }
    }

    /// Sets the parts of a request, nested ones included. The default is 1,024.
    pub fn parts(self, parts: usize) -> Self {
        Self { parts, ..self }
    }

    /// Sets how deep multiparts nest, the outermost being 1. The default is 4.
    /// A value over 512 counts as 512, which protects the stack.
    pub fn nesting(self, nesting: usize) -> Self {
        Self { nesting: nesting.min(Self::DEPTH_CEILING), ..self }
    }

    /// Sets the size of one part's headers. The default is 64 KiB.
    pub fn header_bytes(self, header_bytes: usize) -> Self {
        Self { header_bytes, ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// The elements that are left to a request. They take far more memory than their bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ElementBudget {
    limit: usize,
    spent: usize,
}

impl ElementBudget {
    pub(crate) const UNLIMITED: Self = Self { limit: usize::MAX, spent: 0 };
    /// The least that a part counts, for the findings that it may have.
    const PART: usize = 500;

    pub(crate) fn of_request(limits: &Limits) -> Self {
        Self { limit: (limits.request_bytes / 100).max(10_000), spent: 0 }
    }

    pub(crate) fn spend_on_part(&mut self, xml: &[u8]) -> Result<(), ParseError> {
        // Counting takes a pass over the part, and a short part cannot have more than it counts anyway.
        let may_have_more = xml.len() > Self::PART * "<a>".len();
        if self.limit < usize::MAX && may_have_more {
            self.spend(Self::PART.max(Self::elements_in(xml)))
        } else {
            self.spend(Self::PART)
        }
    }

    /// Never too few, in any encoding that is read.
    pub(crate) fn elements_in(xml: &[u8]) -> usize {
        memchr::memchr_iter(b'<', xml).filter(|at| xml.get(at + 1) != Some(&b'/')).count()
    }

    pub(crate) fn spend(&mut self, elements: usize) -> Result<(), ParseError> {
        self.spent = self.spent.saturating_add(elements);
        if self.spent <= self.limit {
            return Ok(());
        }
        let message =
            format!("past the limit of {} elements in the parts of this request", self.limit);
        Err(ParseError::at_start(ErrorCode::Limit, message))
    }
}
