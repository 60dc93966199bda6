//! Text that XML can carry.

use std::fmt;
use std::str::FromStr;

use smol_str::SmolStr;

use super::chars::find_forbidden;
use crate::diagnostic::ValueError;
use crate::macros::display_as_str;

/// A string that holds only characters that XML 1.0 allows (section 2.2), so it can be written.
///
/// ```
/// use mcptt_codec::Text;
///
/// assert_eq!("on <duty> & ready".parse::<Text>()?.as_str(), "on <duty> & ready");
/// assert!("bell \u{7}".parse::<Text>().is_err());
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde_with::SerializeDisplay, serde_with::DeserializeFromStr))]
pub struct Text(SmolStr);

impl Text {
    /// Wraps text that came from the reader, from another `Text` or from the crate itself.
    pub(crate) fn trusted(text: impl Into<SmolStr>) -> Self {
        Self(text.into())
    }

    pub(crate) fn check(text: &str) -> Result<(), ValueError> {
        let Some((offset, character)) = find_forbidden(text) else {
            return Ok(());
        };
        let code: u32 = character.into();
        let problem = format!("holds U+{code:04X} at byte {offset}, which XML cannot carry");
        Err(ValueError::new(text, &problem))
    }

    /// The text, unescaped.
    #[must_use]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

display_as_str!(Text);

impl fmt::Debug for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, formatter)
    }
}

impl FromStr for Text {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::check(text)?;
        Ok(Self::trusted(text))
    }
}
