//! A document of either format.

use crate::format::presence::model::Presence;
use crate::format::settings::model::PocSettings;

use crate::macros::other_serializers;
use crate::xml::{Layout, Writable};

/// A body whose format was told by its root element.
///
/// ```
/// use mcptt_codec::{Document, Kind};
///
/// let document = Document::parse(r#"<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings"/>"#)?;
/// assert!(matches!(document, Document::Settings(_)));
/// assert_eq!(document.kind(), Some(Kind::Settings));
/// # Ok::<(), mcptt_codec::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
#[expect(
    clippy::large_enum_variant,
    reason = "there is one for a body, and a box would hinder `match`"
)]
pub enum Document {
    /// `application/pidf+xml`.
    Presence(Presence),
    /// `application/poc-settings+xml`.
    Settings(PocSettings),
}

impl Document {
    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();
}

impl Writable for Document {
    fn write(&self, out: &mut String, layout: Layout) {
        match self {
            Self::Presence(presence) => presence.write(out, layout),
            Self::Settings(settings) => settings.write(out, layout),
        }
    }
}

impl From<Presence> for Document {
    fn from(presence: Presence) -> Self {
        Self::Presence(presence)
    }
}

impl From<PocSettings> for Document {
    fn from(settings: PocSettings) -> Self {
        Self::Settings(settings)
    }
}
