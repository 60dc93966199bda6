//! The entity tag of a publication (RFC 3903).

use std::str::FromStr;

use crate::diagnostic::ValueError;
use crate::macros::display_as_str;

/// A client stores the tag, so its length needs a bound. Real ones have some tens of bytes.
const MAX_BYTES: usize = 1024;

/// The value of SIP-ETag and of SIP-If-Match, by which a server names a publication.
///
/// RFC 3903, 12 asks for a token. Some servers send base64 or a quoted word, and expect it back as
/// it is, so any visible ASCII is taken except the comma, which would start a second tag.
///
/// ```
/// use mcptt_codec::procedure::EntityTag;
///
/// assert_eq!("dx200xyz".parse::<EntityTag>()?.as_str(), "dx200xyz");
/// assert!("a\r\nEvent: other".parse::<EntityTag>().is_err());
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[cfg_attr(feature = "serde", derive(serde_with::SerializeDisplay, serde_with::DeserializeFromStr))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EntityTag(Box<str>);

impl EntityTag {
    /// The tag as it stands in a header.
    #[must_use]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

display_as_str!(EntityTag);

impl FromStr for EntityTag {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let is_allowed = |byte: u8| byte.is_ascii_graphic() && byte != b',';
        if (1..=MAX_BYTES).contains(&text.len()) && text.bytes().all(is_allowed) {
            Ok(Self(text.into()))
        } else {
            Err(ValueError::new(
                text,
                "is not one entity tag of 1 to 1,024 visible ASCII characters",
            ))
        }
    }
}
