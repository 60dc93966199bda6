//! One part of a body, with its headers.

use std::borrow::Cow;
use std::fmt;

use memchr::memchr;

use super::parameters::{before_parameters, is_token, parameter, with_bare_media_type};
use crate::caseless;
use crate::diagnostic::ValueError;

const ENCODING_HEADERS: [&str; 2] = ["Content-Encoding", "Content-Transfer-Encoding"];

/// One part of a request's body, byte for byte.
///
/// `Debug` shows only its type and size, since an info part may hold an access token.
///
/// ```
/// use mcptt_codec::Part;
///
/// let part = Part::new("application/mikey", [1, 0, 255])?.with_header("Content-ID", "<key@example.org>")?;
/// assert_eq!((part.media_type(), part.header("content-id")), ("application/mikey", Some("<key@example.org>")));
/// assert!(Part::new("text/plain\r\nEvent: other", "").is_err());
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone)]
pub struct Part {
    /// With its type and subtype in lower case. Empty if the header is missing.
    pub(super) content_type: Cow<'static, str>,
    /// How many bytes of that are the type and subtype.
    media_type_length: usize,
    pub(super) headers: Vec<(String, String)>,
    pub(super) bytes: Vec<u8>,
    #[cfg(feature = "protection")]
    pub(crate) protection: PartProtection,
}

/// What is known of a part beyond what travels.
#[cfg(feature = "protection")]
#[derive(Clone)]
pub(crate) enum PartProtection {
    Unknown,
    ByCaller,
    /// It came encrypted as a whole, and this is its cleartext.
    Decrypted(Box<Part>),
}

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        (&self.content_type, &self.headers, &self.bytes)
            == (&other.content_type, &other.headers, &other.bytes)
    }
}

impl Eq for Part {}

impl Part {
    pub(crate) const UNLABELLED: Self = Self {
        content_type: Cow::Borrowed(""),
        media_type_length: 0,
        headers: Vec::new(),
        bytes: Vec::new(),
        #[cfg(feature = "protection")]
        protection: PartProtection::Unknown,
    };

    /// Makes a part. `content_type` may have parameters.
    ///
    /// # Errors
    ///
    /// `content_type` is not the media type of a single part.
    pub fn new(content_type: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, ValueError> {
        check_value(content_type)?;
        let mut part = Self { bytes: bytes.into(), ..Self::UNLABELLED };
        part.read_header("Content-Type", content_type)?;
        let names = part.content_type[..part.media_type_length].split_once('/');
        if !names.is_some_and(|(kind, subtype)| is_token(kind) && is_token(subtype))
            || part.is_multipart()
        {
            return Err(ValueError::new(content_type, "is not the media type of a single part"));
        }
        Ok(part)
    }

    /// For a `content_type` that the crate itself gives, which needs no check.
    pub(crate) fn trusted(
        content_type: impl Into<Cow<'static, str>>,
        bytes: impl Into<Vec<u8>>,
    ) -> Self {
        let content_type = content_type.into();
        Self {
            media_type_length: before_parameters(&content_type).len(),
            content_type,
            bytes: bytes.into(),
            ..Self::UNLABELLED
        }
    }

    #[cfg(feature = "protection")]
    pub(crate) fn set_text(&mut self, text: String) {
        // The text is UTF-8, whatever `charset` the part had.
        if !self.parameters().is_empty() {
            self.content_type.to_mut().truncate(self.media_type_length);
        }
        self.headers.retain(|(name, _)| !is_any(name, &ENCODING_HEADERS));
        (self.bytes, self.protection) = (text.into(), PartProtection::Unknown);
    }

    /// Says that you have protected this part yourself, so that an encrypted message sends it as it is.
    ///
    /// **Needs the feature `protection`.**
    #[cfg(feature = "protection")]
    #[must_use]
    pub fn already_protected(self) -> Self {
        Self { protection: PartProtection::ByCaller, ..self }
    }

    /// For a received part of your own type that came encrypted as a whole, the part as its sender gave it.
    /// `None` for any other part, and for one that the request's key does not decrypt.
    ///
    /// **Needs the feature `protection`.**
    #[cfg(feature = "protection")]
    #[must_use]
    pub fn cleartext(&self) -> Option<&Self> {
        if let PartProtection::Decrypted(cleartext) = &self.protection {
            Some(cleartext)
        } else {
            None
        }
    }

    pub(crate) fn set_header(&mut self, name: &str, value: String) {
        self.headers.retain(|(other, _)| !caseless::eq(other, name));
        self.headers.push((name.to_owned(), value));
    }

    /// Adds a header such as Content-ID or Content-Disposition.
    ///
    /// # Errors
    ///
    /// `name` is not that of a content header, is Content-Type or Content-Length,
    /// or `value` holds a control character.
    pub fn with_header(mut self, name: &str, value: &str) -> Result<Self, ValueError> {
        check_value(value)?;
        let is_word =
            |word: &str| word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        if caseless::strip_prefix(name, "Content-")
            .is_none_or(|word| !is_word(word) || is_any(word, &["Type", "Length"]))
        {
            return Err(ValueError::new(name, "is not a header that can be added to a part"));
        }
        self.read_header(name, value)?;
        Ok(self)
    }

    /// Takes a header if it is about the content. The length is left to the framing.
    pub(crate) fn read_header(&mut self, name: &str, value: &str) -> Result<(), ValueError> {
        let Some(word) =
            caseless::strip_prefix(name, "Content-").filter(|word| !is_any(word, &["Length"]))
        else {
            return Ok(());
        };
        // A lone part's headers are written out again among those of a request.
        let Some(mut value) =
            unfolded(value).filter(|value| is_token(name) && is_header_text(value))
        else {
            return Err(ValueError::new(name, "holds a character that a header cannot carry"));
        };
        let is_same = if is_any(word, &["Type"]) {
            if before_parameters(&value).contains([' ', '\t', '(']) {
                value = with_bare_media_type(value);
            }
            self.media_type_length = before_parameters(&value).len();
            value[..self.media_type_length].make_ascii_lowercase();
            let earlier = std::mem::replace(&mut self.content_type, value.into());
            earlier.is_empty() || earlier == self.content_type
        } else {
            self.headers.push((name.to_owned(), value));
            true
        };
        if is_same { Ok(()) } else { Err(ValueError::new(name, "stands twice, with two values")) }
    }

    /// The type and subtype, in lower case. A part that names none is `text/plain`.
    #[must_use]
    pub fn media_type(&self) -> &str {
        if self.content_type.is_empty() {
            self.content_type()
        } else {
            &self.content_type[..self.media_type_length]
        }
    }

    /// The media type with its parameters.
    #[must_use]
    pub fn content_type(&self) -> &str {
        if self.content_type.is_empty() { "text/plain" } else { &self.content_type }
    }

    /// The value of another content header, whatever the case of its name.
    #[must_use]
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// The content, as it travels: a transfer or content encoding is not undone.
    #[must_use]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    #[cfg(feature = "protection")]
    pub(crate) fn is_xml(&self) -> bool {
        self.media_type().ends_with("+xml") || self.media_type().ends_with("/xml")
    }

    /// Whether it has a Content-Type.
    pub(crate) fn is_labelled(&self) -> bool {
        !self.content_type.is_empty()
    }

    pub(super) fn is_multipart(&self) -> bool {
        self.content_type.starts_with("multipart/")
    }

    pub(super) fn parameters(&self) -> &str {
        &self.content_type[self.media_type_length..]
    }

    /// The `charset` parameter, unless it is empty.
    pub(crate) fn charset(&self) -> Result<Option<String>, ValueError> {
        let value = parameter(self.parameters(), "charset")?;
        let label = value.as_ref().and_then(|value| value.split('(').next());
        Ok(label.filter(|label| !label.is_empty()).map(str::to_owned))
    }

    /// A part of an optional multipart stays optional when the nesting is gone, unless it says otherwise.
    pub(super) fn make_optional(&mut self) {
        const NAME: &str = "Content-Disposition";
        let disposition = self.header(NAME).unwrap_or("render");
        if parameter(disposition, "handling") == Ok(None) {
            self.set_header(NAME, format!("{disposition};handling=optional"));
        }
    }

    /// Gives it another type and subtype, and keeps the parameters.
    pub(crate) fn set_media_type(&mut self, media_type: &str) {
        self.content_type.to_mut().replace_range(..self.media_type_length, media_type);
        self.media_type_length = media_type.len();
    }

    /// Whether a receiver that does not know its type may pass it over (RFC 5621, 8.2).
    pub(crate) fn is_optional(&self) -> bool {
        let handling = self
            .header("Content-Disposition")
            .map(|disposition| parameter(disposition, "handling"));
        matches!(handling, Some(Ok(Some(value))) if caseless::eq(&value, "optional"))
    }

    /// Its media type, for a message. If the blank line after the header was lost, XML has run into
    /// it, and may hold an access token.
    pub(crate) fn shown_type(&self) -> &str {
        self.media_type().split(['<', ' ', '\t']).next().unwrap_or_default()
    }

    /// The transfer or content encoding that hides the content, if any does.
    pub(crate) fn encoding(&self) -> Option<&str> {
        let hides = |&(name, value): &(&str, &str)| {
            is_any(name, &ENCODING_HEADERS)
                && !is_any(value, &["", "identity", "7bit", "8bit", "binary"])
        };
        self.headers().find(hides).map(|(_, value)| value)
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.headers().map(|(name, _)| name).collect();
        write!(formatter, "Part({:?}, {names:?}, {} bytes)", self.shown_type(), self.bytes.len())
    }
}

/// Takes the line ends out of a folded value (RFC 3261, 7.3.1). `None` if one of them starts no fold.
fn unfolded(value: &str) -> Option<String> {
    let value = value.trim_ascii();
    if memchr(b'\n', value.as_bytes()).is_none() {
        return Some(value.to_owned());
    }
    value.lines().skip(1).all(|line| line.starts_with([' ', '\t'])).then(|| value.lines().collect())
}

fn is_header_text(value: &str) -> bool {
    // A fold that never stops early lets the compiler test many bytes at once.
    let is_visible_ascii =
        value.bytes().fold(true, |so_far, byte| so_far & matches!(byte, b' '..=b'~'));
    is_visible_ascii || !value.contains(|letter: char| letter.is_control() && letter != '\t')
}

#[inline]
fn is_any(word: &str, words: &[&str]) -> bool {
    words.iter().any(|other| caseless::eq(word, other))
}

fn check_value(value: &str) -> Result<(), ValueError> {
    if value.contains(char::is_control) {
        return Err(ValueError::new(
            value,
            "holds a control character, which a header cannot carry",
        ));
    }
    Ok(())
}
