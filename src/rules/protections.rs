//! The protections that a request came with (6.6).

/// Whether a request or a body came with encrypted values (6.6.2 †).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Confidentiality {
    /// It has none.
    Clear,
    /// It has some, and they were not decrypted.
    #[non_exhaustive]
    Encrypted {
        /// The key that the first one names, as it is written there: the base64 of an XPK-ID.
        key_name: Option<String>,
    },
    /// It had some, and all were decrypted. This takes the feature `protection`.
    #[non_exhaustive]
    Decrypted {
        /// The XPK-ID of their one key.
        key_id: u32,
    },
}

/// Whether a request came signed (6.6.3). Anyone can strip the signatures, so only
/// demanding them protects a receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Integrity {
    /// It has no signatures part.
    Unsigned,
    /// It has one, which was not checked: no keys were given, or its key or algorithm is not known.
    Unchecked,
    /// Every signature holds, and each part that the crate reads has one. This takes the feature `protection`.
    #[non_exhaustive]
    Signed {
        /// The XPK-ID of their one key.
        key_id: u32,
    },
    /// A signature does not hold, or a part has none. Such a request can only be examined.
    Broken,
}
