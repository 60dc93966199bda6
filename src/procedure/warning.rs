//! The Warning header, in which a server says why it refuses a request (4.4; RFC 3261, 20.43).

use std::fmt::{self, Write};
use std::str::FromStr;

use crate::diagnostic::ValueError;
use crate::mime::{split_unquoted, unquote_prefix};

/// "Miscellaneous warning", the warn-code under which every MC code is sent.
const MISCELLANEOUS: u16 = 399;

/// The warn-agent until the server names itself. RFC 3261, 25.1 allows a pseudonym.
const UNNAMED_AGENT: &str = "mc-server";

/// One value of a Warning header, such as `399 ptt.example.org "141 user unknown to the participating function"`.
/// The three digits inside the quotes are the MC code. `Display` writes the value, and `FromStr` reads one.
///
/// ```
/// use mcptt_codec::procedure::Warning;
///
/// let warning: Warning = r#"399 ptt.example.org "141 user unknown to the participating function""#.parse()?;
/// assert_eq!(warning.mc_code(), Some(141));
/// assert_eq!(warning.text(), "user unknown to the participating function");
/// assert!(Warning::new("one line\r\nEvent: other").is_err());
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[cfg_attr(feature = "serde", derive(serde_with::SerializeDisplay, serde_with::DeserializeFromStr))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Warning {
    warn_code: u16,
    agent: String,
    /// All that stands between the quotes, with any MC code. It never holds a control character.
    warn_text: String,
}

impl Warning {
    /// Makes a warning with the warn-code 399 and any text.
    ///
    /// # Errors
    ///
    /// `text` holds a control character.
    pub fn new(text: &str) -> Result<Self, ValueError> {
        if text.contains(char::is_control) {
            return Err(ValueError::new(
                text,
                "holds a control character, which a header cannot carry",
            ));
        }
        Ok(Self::of_text(text))
    }

    /// Makes a warning with an MC code, such as one of table 4.4.2-2.
    ///
    /// # Errors
    ///
    /// `code` does not have three digits, or `text` holds a control character.
    pub fn mc(code: u16, text: &str) -> Result<Self, ValueError> {
        if !(100..=999).contains(&code) {
            return Err(ValueError::new(&code.to_string(), "is not an MC code of three digits"));
        }
        Self::new(&format!("{code} {text}"))
    }

    /// Puts a space in the place of each control character.
    pub(super) fn of_text(text: &str) -> Self {
        let warn_text = text.replace(char::is_control, " ");
        Self { warn_code: MISCELLANEOUS, agent: UNNAMED_AGENT.to_owned(), warn_text }
    }

    /// For an event, of which one refusal can cause a thousand.
    pub(crate) fn shortened(&self) -> Self {
        const MAX_BYTES: usize = 512;
        let end = (0..=MAX_BYTES).rfind(|&end| self.warn_text.is_char_boundary(end)).unwrap_or(0);
        let agent = if self.agent.len() > MAX_BYTES { UNNAMED_AGENT } else { &self.agent };
        Self {
            warn_code: self.warn_code,
            agent: agent.to_owned(),
            warn_text: self.warn_text[..end].to_owned(),
        }
    }

    /// Names the server that gives the warning. Until then it is `mc-server`.
    ///
    /// # Errors
    ///
    /// `host` is not a host with an optional port, or a token.
    pub fn with_agent(self, host: &str) -> Result<Self, ValueError> {
        if !is_agent(host) {
            return Err(ValueError::new(
                host,
                "is not a host or a token, as the agent of a Warning is",
            ));
        }
        Ok(Self { agent: host.to_owned(), ..self })
    }

    /// SIP's own code, before the agent. It is 399 in every MC warning.
    #[must_use]
    pub fn warn_code(&self) -> u16 {
        self.warn_code
    }

    /// The server that gave the warning.
    #[must_use]
    pub fn agent(&self) -> &str {
        &self.agent
    }

    /// The MC code, if the warn-code is 399 and the text starts with three digits.
    #[must_use]
    pub fn mc_code(&self) -> Option<u16> {
        self.mc_code_and_text().map(|(code, _)| code)
    }

    /// The text, without any MC code.
    #[must_use]
    pub fn text(&self) -> &str {
        self.mc_code_and_text().map_or(&self.warn_text, |(_, text)| text)
    }

    fn mc_code_and_text(&self) -> Option<(u16, &str)> {
        if self.warn_code == MISCELLANEOUS { split_code(&self.warn_text) } else { None }
    }

    /// The value to send. One that was received may have an agent that is neither a host nor a token.
    pub(super) fn to_header(&self) -> String {
        if is_agent(&self.agent) {
            return self.to_string();
        }
        Self { agent: UNNAMED_AGENT.to_owned(), ..self.clone() }.to_string()
    }

    /// Reads each value of a header that has been unfolded.
    pub(super) fn each_in(header: &str) -> impl Iterator<Item = Result<Self, ValueError>> {
        // A text that has no quotes runs to the end, with any commas in it.
        let separator = if header.contains('"') { b',' } else { b'\n' };
        split_unquoted(header, separator).filter(|value| !value.trim().is_empty()).map(str::parse)
    }
}

/// Three digits that stand as a word at the start, and the text after them.
fn split_code(text: &str) -> Option<(u16, &str)> {
    let (digits, rest) = text.trim_start().split_at_checked(3)?;
    let is_code = digits.bytes().all(|byte| byte.is_ascii_digit())
        && (rest.is_empty() || rest.starts_with(char::is_whitespace));
    if is_code { Some((digits.parse().ok()?, rest.trim_start())) } else { None }
}

/// `hostport | token` (RFC 3261, 25.1).
fn is_agent(text: &str) -> bool {
    let is_made_of = |others: &[u8]| {
        text.bytes().all(|byte| byte.is_ascii_alphanumeric() || others.contains(&byte))
    };
    !text.is_empty() && (is_made_of(b"-.:[]") || is_made_of(b"-.!%*_+`'~"))
}

impl FromStr for Warning {
    type Err = ValueError;

    /// `warn-code SP warn-agent SP warn-text`. Peers leave out the agent or the quotes too.
    fn from_str(value: &str) -> Result<Self, ValueError> {
        let unreadable = || ValueError::new(value, "is not a code, an agent and a quoted text");
        let (warn_code, rest) = split_code(value.trim()).ok_or_else(unreadable)?;
        let agent_end = rest.find([' ', '\t', '"']).unwrap_or(rest.len());
        let (agent, text) = (&rest[..agent_end], rest[agent_end..].trim_start());
        let text = match unquote_prefix(text) {
            Some((unquoted, "")) => unquoted,
            _ if text.starts_with('"') => return Err(unreadable()),
            _ => text.to_owned(),
        };
        let warning = Self { warn_code, ..Self::of_text(&text) };
        // An odd agent is no reason to lose the MC code.
        match agent {
            "" => Ok(warning),
            _ if agent.bytes().all(|byte| byte.is_ascii_graphic() && !b",\\".contains(&byte)) => {
                Ok(Self { agent: agent.to_owned(), ..warning })
            }
            _ => Err(unreadable()),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:03} {} \"", self.warn_code, self.agent)?;
        for character in self.warn_text.chars() {
            if matches!(character, '"' | '\\') {
                formatter.write_char('\\')?;
            }
            formatter.write_char(character)?;
        }
        formatter.write_char('"')
    }
}
