//! The enumerations that a later 3GPP release can add to.

use std::str::FromStr;

use crate::diagnostic::ValueError;
use crate::macros::display_as_str;
use crate::xml::{Place, Text, XmlValue};

/// A status value that the specification does not list. Reading XML or stored data makes one.
/// Keep it in the status type that it came from: another type may list the same word.
///
/// A later release of this crate may list the value, so test for it with the status's `as_str`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unlisted(pub(crate) Text);

impl Unlisted {
    /// The value as it was written.
    #[must_use]
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// Whether it is a word by which servers † say that an affiliation or an activation has ended,
    /// where the specification leaves the entry out. Letter case and hyphens do not matter.
    #[must_use]
    pub fn means_ended(&self) -> bool {
        const ENDED: [&str; 5] =
            ["notaffiliated", "notactivated", "noaffiliated", "deaffiliated", "deactivated"];
        let letters = || {
            self.as_str().bytes().filter(|&byte| byte != b'-').map(|byte| byte.to_ascii_lowercase())
        };
        ENDED.iter().any(|word| letters().eq(word.bytes()))
    }
}

display_as_str!(Unlisted);

macro_rules! statuses {
    ($(
        $(#[$meta:meta])*
        pub enum $name:ident as $what:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
        }
    )+) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde_with::SerializeDisplay))]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
            /// Any other value. Documents and typed bodies keep it, with a warning; `FromStr` refuses it.
            Other(Unlisted),
        }

        impl $name {
            pub(crate) const LISTED: &'static [&'static str] = &[$($text),+];

            /// The value as it stands in XML.
            #[must_use]
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $text,)+
                    Self::Other(unlisted) => unlisted.as_str(),
                }
            }

            pub(crate) fn unlisted(&self) -> Option<&Unlisted> {
                match self {
                    Self::Other(unlisted) => Some(unlisted),
                    _ => None,
                }
            }

            /// Takes text whose characters are known to be allowed.
            #[inline]
            pub(crate) fn trusted(text: &str) -> Self {
                match text {
                    $($text => Self::$variant,)+
                    _ => Self::Other(Unlisted(Text::trusted(text))),
                }
            }
        }

        display_as_str!($name);

        impl FromStr for $name {
            type Err = ValueError;

            fn from_str(text: &str) -> Result<Self, ValueError> {
                if Self::LISTED.contains(&text) {
                    return Ok(Self::trusted(text));
                }
                Err(ValueError::unlisted(text, $what, Self::LISTED))
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                // As the XML reader would take it, so that what is written reads back.
                let text = Text::deserialize(deserializer)?;
                let word = crate::xml::trim(text.as_str());
                match Self::LISTED.iter().find(|listed| listed.eq_ignore_ascii_case(word)) {
                    None if word.is_empty() => Err(serde::de::Error::custom(ValueError::unlisted(word, $what, Self::LISTED))),
                    listed => Ok(Self::trusted(listed.unwrap_or(&word))),
                }
            }
        }

        impl XmlValue for $name {
            fn write(&self, place: Place, out: &mut String) {
                match self {
                    Self::Other(unlisted) => unlisted.0.write(place, out),
                    listed => out.push_str(listed.as_str()),
                }
            }
        }
    )+};
}

statuses! {
    /// How far a client's affiliation to a group has come (table 9.3.1.2-1).
    pub enum AffiliationStatus as "an affiliation status" {
        /// Asked for, and not yet granted.
        Affiliating = "affiliating",
        /// In force.
        Affiliated = "affiliated",
        /// Being ended.
        Deaffiliating = "deaffiliating",
    }

    /// How far a user's activation of a functional alias has come (table 9A.3.1.2-1).
    pub enum ActivationStatus as "an activation status" {
        /// Asked for, and not yet granted.
        Activating = "activating",
        /// In force.
        Activated = "activated",
        /// Being ended.
        Deactivating = "deactivating",
        /// Someone else holds the alias, and this user may take it over.
        TakeOverPossible = "take-over-possible",
    }

    /// The value of `groupStatus` (table 9.3.1.2-3). A group in its normal state has none.
    pub enum GroupState as "a group status" {
        /// Imminent peril.
        InPeril = "in-peril",
        /// Emergency.
        Emergency = "emergency",
    }
}
