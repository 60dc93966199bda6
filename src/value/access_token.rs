//! The credential in the info part.

use std::fmt;
use std::str::FromStr;

use crate::diagnostic::ValueError;
use crate::xml::{Place, Text, WITHHELD, XmlValue, trim};

/// A user's access token (7.2.2). Only the XML that is sent has it. `Debug` and errors hide it, and serde
/// writes `[withheld]`. To store one, store [`expose`](Self::expose).
///
/// ```
/// let token: mcptt_codec::AccessToken = "eyJhbGciOi".parse()?;
/// assert_eq!(format!("{token:?}"), "AccessToken(…)");
/// assert_eq!(token.expose(), "eyJhbGciOi");
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AccessToken(Option<Text>);

impl AccessToken {
    /// The token, without white space around it. It is empty if the token is withheld.
    #[must_use]
    pub fn expose(&self) -> &str {
        self.0.as_ref().map_or("", Text::as_str)
    }

    /// Whether this was read from the placeholder that serde writes. No XML gets such a token.
    #[must_use]
    pub fn is_withheld(&self) -> bool {
        self.0.is_none()
    }
}

impl fmt::Debug for AccessToken {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.is_withheld() {
            "AccessToken(withheld)"
        } else {
            "AccessToken(…)"
        })
    }
}

impl FromStr for AccessToken {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        if Text::check(text).is_err() || ["", WITHHELD].contains(&trim(text)) {
            return Err(ValueError::new(
                "…",
                "is no access token: it is blank or withheld, or XML cannot carry it",
            ));
        }
        Ok(Self(Some(Text::trusted(trim(text)))))
    }
}

impl XmlValue for AccessToken {
    fn write(&self, place: Place, out: &mut String) {
        if let Some(token) = &self.0 {
            token.write(place, out);
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for AccessToken {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(WITHHELD)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for AccessToken {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)?.as_str() {
            WITHHELD => Ok(Self(None)),
            token => token.parse().map_err(serde::de::Error::custom),
        }
    }
}
