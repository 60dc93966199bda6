//! The identifier of a PUBLISH request.

use std::str::FromStr;

use uuid::Uuid;

use crate::diagnostic::ValueError;
use crate::macros::display_as_str;
use crate::xml::{Place, Text, XmlValue};

/// The value of `p-id` or `p-id-fa`, by which a NOTIFY names the PUBLISH that caused it
/// (9A.2.1.3). It is an `xs:string`, so white space and letter case count.
///
/// ```
/// use mcptt_codec::PublishId;
///
/// assert_ne!(PublishId::fresh(), PublishId::fresh());
/// assert_eq!("pub-1".parse::<PublishId>()?.as_str(), "pub-1");
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct PublishId(pub(crate) Text);

impl PublishId {
    /// Makes a globally unique value (9A.2.1.2 step 6e): a random UUID.
    ///
    /// # Panics
    ///
    /// The operating system has no randomness to give.
    #[must_use]
    pub fn fresh() -> Self {
        Self(Text::trusted(&*Uuid::new_v4().hyphenated().encode_lower(&mut Uuid::encode_buffer())))
    }

    /// The value as it was written.
    #[must_use]
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    pub(crate) fn is_blank(&self) -> bool {
        crate::xml::trim(self.as_str()).is_empty()
    }
}

display_as_str!(PublishId);

impl FromStr for PublishId {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        text.parse().map(Self)
    }
}

impl XmlValue for PublishId {
    fn write(&self, place: Place, out: &mut String) {
        self.0.write(place, out);
    }
}
