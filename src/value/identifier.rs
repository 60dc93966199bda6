//! The identifiers of users, groups, aliases and clients.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use uuid::Uuid;

use super::short_text::ShortText;
use super::uri;
use crate::caseless;
use crate::diagnostic::ValueError;
use crate::macros::display_as_str;
use crate::xml::{Place, Text, XmlValue, any_byte, escape, trim};

/// An identifier whose role depends on the kind of body, such as `entity` or a tuple's `id`.
///
/// Any text that is not blank will do, since peers send bare words too; the rules warn of those.
/// It is kept as written, but for white space around it. Equality, order and hashing ignore
/// letter case in a scheme and a UUID. In a SIP URI they also ignore the case of the host, of
/// parameters and of an escape, and whether an unreserved character is escaped (RFC 3261, 19.1.4).
///
/// ```
/// use mcptt_codec::{Identifier, UserId};
///
/// let id: Identifier = "SIP:Driver@Rail.Example.org".parse()?;
/// assert_eq!(id.as_str(), "SIP:Driver@Rail.Example.org");
/// assert_eq!(id, "sip:Driver@rail.example.org".parse::<UserId>()?);
/// assert_ne!(id, "sip:driver@rail.example.org".parse::<UserId>()?);
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Eq)]
#[cfg_attr(feature = "serde", derive(serde_with::SerializeDisplay, serde_with::DeserializeFromStr))]
pub struct Identifier(ShortText);

impl Identifier {
    /// Takes text whose characters are known to be allowed.
    #[inline]
    pub(crate) fn trusted(text: &str) -> Option<Self> {
        let text = trim(text);
        (!text.is_empty()).then(|| Self(ShortText::new(text)))
    }

    /// The identifier as it was written.
    #[must_use]
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// Whether this is a confidentiality-protected URI †, which has to be decrypted before it
    /// is compared: `sip:…;iv=…;key-id=…;alg=…@…`.
    #[must_use]
    pub fn is_protected(&self) -> bool {
        uri::is_protected(self.as_str())
    }

    /// Also true of a damaged one, which must fail to decrypt rather than pass for cleartext.
    pub(crate) fn seems_protected(&self) -> bool {
        uri::seems_protected(self.as_str())
    }

    /// The name of the key in a protected URI, even in one that is damaged.
    pub(crate) fn key_name(&self) -> Option<&str> {
        self.as_str().split_once(";key-id=")?.1.split([';', '@']).next()
    }

    #[cfg(feature = "protection")]
    pub(crate) fn as_protected(&self) -> Option<uri::ProtectedUri<'_>> {
        uri::ProtectedUri::parse(self.as_str())
    }

    pub(crate) fn is_absolute_uri(&self) -> bool {
        uri::is_absolute(self.as_str())
    }

    #[cfg(feature = "protection")]
    pub(crate) fn is_uri_or_uuid(&self) -> bool {
        uri::is_uri_or_uuid(self.as_str())
    }

    pub(crate) fn is_cleartext_address(&self) -> bool {
        uri::is_cleartext_address(self.as_str())
    }

    /// Whether it is a URN, a UUID or a bare word, and so no address. One slip does not change that.
    pub(crate) fn may_be_client(&self) -> bool {
        let text = self.as_str();
        let is_urn = caseless::strip_prefix(text, "urn").is_some() || text.contains("uuid");
        !text.contains('@') && (is_urn || !text.contains([':', '+']))
    }

    /// Text that equal identifiers share, but for letter case.
    #[inline]
    pub(crate) fn unescaped(&self) -> Cow<'_, str> {
        let text = self.as_str();
        if any_byte::<16>(text.as_bytes(), |byte| byte == b'%') {
            uri::canonical(text)
        } else {
            Cow::Borrowed(text)
        }
    }

    pub(crate) fn is_uuid_urn(&self) -> bool {
        uri::strip_uuid_urn(self.as_str()).and_then(uri::hyphenated_uuid).is_some()
    }
}

display_as_str!(Identifier);

impl fmt::Debug for Identifier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl FromStr for Identifier {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Text::check(text)?;
        Self::trusted(text)
            .ok_or_else(|| ValueError::new(text, "is blank, so it identifies nothing"))
    }
}

impl TryFrom<String> for Identifier {
    type Error = ValueError;

    fn try_from(text: String) -> Result<Self, ValueError> {
        text.parse()
    }
}

impl PartialEq for Identifier {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
            || (self.unescaped().eq_ignore_ascii_case(&other.unescaped())
                && self.cmp(other).is_eq())
    }
}

impl Ord for Identifier {
    fn cmp(&self, other: &Self) -> Ordering {
        uri::canonical(self.as_str()).cmp(&uri::canonical(other.as_str()))
    }
}

impl PartialOrd for Identifier {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        uri::canonical(self.as_str()).hash(state);
    }
}

impl AsRef<Self> for Identifier {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl XmlValue for Identifier {
    fn write(&self, place: Place, out: &mut String) {
        escape(self.as_str(), place, out);
    }
}

/// Lets the crate replace an identifier of any type by its encrypted or decrypted form.
pub(crate) trait AnyId {
    fn identifier_mut(&mut self) -> &mut Identifier;
}

impl AnyId for Identifier {
    fn identifier_mut(&mut self) -> &mut Self {
        self
    }
}

macro_rules! identifiers {
    ($($(#[$meta:meta])* $name:ident, $example:literal;)+) => {$(
        $(#[$meta])*
        ///
        /// It is made, kept and compared like an [`Identifier`].
        ///
        /// ```
        #[doc = concat!("let id: mcptt_codec::", stringify!($name), " = \"", $example, "\".parse()?;")]
        #[doc = concat!("assert_eq!(id.as_str(), \"", $example, "\");")]
        /// # Ok::<(), mcptt_codec::ValueError>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
        pub struct $name(Identifier);

        impl $name {
            /// The identifier as it was written.
            #[must_use]
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }

            /// See [`Identifier::is_protected`].
            #[must_use]
            pub fn is_protected(&self) -> bool {
                self.0.is_protected()
            }
        }

        display_as_str!($name);

        impl FromStr for $name {
            type Err = ValueError;

            fn from_str(text: &str) -> Result<Self, ValueError> {
                text.parse().map(Self)
            }
        }

        impl TryFrom<String> for $name {
            type Error = ValueError;

            fn try_from(text: String) -> Result<Self, ValueError> {
                text.parse()
            }
        }

        impl From<Identifier> for $name {
            fn from(id: Identifier) -> Self {
                Self(id)
            }
        }

        impl From<$name> for Identifier {
            fn from(id: $name) -> Self {
                id.0
            }
        }

        impl AsRef<Identifier> for $name {
            fn as_ref(&self) -> &Identifier {
                &self.0
            }
        }

        impl $crate::value::AnyId for $name {
            fn identifier_mut(&mut self) -> &mut Identifier {
                &mut self.0
            }
        }

        impl PartialEq<$name> for Identifier {
            fn eq(&self, other: &$name) -> bool {
                *self == other.0
            }
        }

        impl XmlValue for $name {
            fn write(&self, place: Place, out: &mut String) {
                self.0.write(place, out);
            }
        }
    )+};
}

identifiers! {
    /// An MCPTT ID, MCData ID or MCVideo ID: a user (9.3.1.2).
    UserId, "sip:alice@mcptt.example.org";
    /// A group ID (9.3.1.2).
    GroupId, "sip:fire-1@mcptt.example.org";
    /// A functional alias ID: a role, such as the driver of one train (9A.3.1.2).
    AliasId, "sip:driver-42@rail.example.org";
    /// A client ID: one device of a user, as a rule a UUID URN (9.3.1.2).
    ClientId, "urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418";
}

impl ClientId {
    /// Makes a random UUID URN. A client does this once, and stores the result.
    ///
    /// # Panics
    ///
    /// The operating system has no randomness to give.
    #[must_use]
    pub fn fresh() -> Self {
        Uuid::new_v4().into()
    }
}

impl From<Uuid> for ClientId {
    fn from(uuid: Uuid) -> Self {
        Self(Identifier(ShortText::new(&uuid.urn().to_string())))
    }
}

/// Takes a UUID URN, or a bare UUID with its hyphens.
impl TryFrom<&ClientId> for Uuid {
    type Error = ValueError;

    fn try_from(id: &ClientId) -> Result<Self, ValueError> {
        uri::uuid(id.as_str()).ok_or_else(|| ValueError::new(id.as_str(), "is not a UUID"))
    }
}
