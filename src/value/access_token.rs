//! The credential in the info part.

use std::fmt;
use std::str::FromStr;

use crate::diagnostic::ValueError;
use crate::xml::{Place, Text, XmlValue, trim};

/// A user's access token (7.2.2). It has no `Display`, and `Debug` and errors never show it;
/// XML and serde do.
///
/// ```
/// let token: mcptt_codec::AccessToken = "eyJhbGciOi".parse()?;
/// assert_eq!(format!("{token:?}"), "AccessToken(…)");
/// assert_eq!(token.expose(), "eyJhbGciOi");
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde_with::DeserializeFromStr),
    serde(transparent)
)]
pub struct AccessToken(Text);

impl AccessToken {
    /// The token, without white space around it.
    #[must_use]
    pub fn expose(&self) -> &str {
        self.0.as_str()
    }
}

impl fmt::Debug for AccessToken {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("AccessToken(…)")
    }
}

impl FromStr for AccessToken {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        if Text::check(text).is_err() || trim(text).is_empty() {
            return Err(ValueError::new(
                "…",
                "is no access token: it is blank, or XML cannot carry it",
            ));
        }
        Ok(Self(Text::trusted(trim(text))))
    }
}

impl XmlValue for AccessToken {
    fn write(&self, place: Place, out: &mut String) {
        self.0.write(place, out);
    }
}
