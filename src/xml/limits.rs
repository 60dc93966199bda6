//! The bounds on what is read.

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
    pub(super) body_bytes: usize,
    pub(super) depth: usize,
    pub(super) attributes: usize,
    pub(super) bindings: usize,
    pub(super) name_bytes: usize,
}

impl Limits {
    /// Extensions are walked by recursion, so no setting may let input exhaust the stack.
    const DEPTH_CEILING: usize = 512;

    /// Admits whatever any other limits admit.
    #[cfg(feature = "serde")]
    pub(super) const WIDEST: Self = Self {
        body_bytes: usize::MAX,
        depth: Self::DEPTH_CEILING,
        attributes: usize::MAX,
        bindings: usize::MAX,
        name_bytes: usize::MAX,
    };

    /// Sets the size of a body, before decoding. The default is 16 MiB.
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
}

impl Default for Limits {
    fn default() -> Self {
        Self { body_bytes: 16 << 20, depth: 64, attributes: 256, bindings: 128, name_bytes: 1024 }
    }
}
