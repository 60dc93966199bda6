//! Text that needs no allocation when it is short.

use std::sync::Arc;

use arrayvec::ArrayString;

/// Room for a UUID URN, and for most SIP URIs.
const INLINE_BYTES: usize = 48;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum ShortText {
    Inline(ArrayString<INLINE_BYTES>),
    /// Shared, since a list of changes repeats a client's ID for each of its groups.
    Shared(Arc<str>),
}

impl ShortText {
    #[inline(always)]
    pub(super) fn new(text: &str) -> Self {
        ArrayString::from(text).map_or_else(|_| Self::Shared(text.into()), Self::Inline)
    }

    #[inline]
    pub(super) fn as_str(&self) -> &str {
        match self {
            Self::Inline(text) => text,
            Self::Shared(text) => text,
        }
    }
}
