//! Text that needs no allocation when it is short.

use arrayvec::ArrayString;

/// Room for a UUID URN, and for most SIP URIs.
const INLINE_BYTES: usize = 48;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum ShortText {
    Inline(ArrayString<INLINE_BYTES>),
    Boxed(Box<str>),
}

impl ShortText {
    #[inline(always)]
    pub(super) fn new(text: &str) -> Self {
        ArrayString::from(text).map_or_else(|_| Self::Boxed(text.into()), Self::Inline)
    }

    #[inline]
    pub(super) fn as_str(&self) -> &str {
        match self {
            Self::Inline(text) => text,
            Self::Boxed(text) => text,
        }
    }
}
