//! The error of making a value.

use super::Quoted;

/// Text that cannot become the value that was asked for.
///
/// ```
/// let error = "sip:a\0".parse::<mcptt_codec::UserId>().unwrap_err();
/// assert_eq!(error.to_string(), r"`sip:a\0` holds U+0000 at byte 5, which XML cannot carry");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ValueError(Box<str>);

impl ValueError {
    /// `problem` continues a sentence that starts with the quoted text.
    pub(crate) fn new(text: &str, problem: &str) -> Self {
        Self(format!("{} {problem}", Quoted(text)).into())
    }

    pub(crate) fn unlisted(text: &str, what: &str, listed: &[&str]) -> Self {
        const MAX_NAMED: usize = 12;
        if listed.len() > MAX_NAMED {
            return Self::new(text, &format!("is not {what}"));
        }
        Self::new(text, &format!("is not {what}; expected one of {}", listed.join(", ")))
    }
}
