//! Booleans, integers and a contact's priority.

use std::fmt::{self, Write};
use std::str::FromStr;

use crate::diagnostic::ValueError;
use crate::xml::{Place, XmlValue};

/// A contact's priority: from 0 to 1, in thousandths (RFC 3863, 4.1.5).
///
/// ```
/// use mcptt_codec::presence::Priority;
///
/// let priority: Priority = "0.80".parse()?;
/// assert_eq!(priority.thousandths(), 800);
/// assert_eq!(priority.to_string(), "0.8");
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde_with::SerializeDisplay, serde_with::DeserializeFromStr))]
pub struct Priority(u16);

impl Priority {
    /// Returns `None` past 1,000.
    #[must_use]
    pub const fn from_thousandths(thousandths: u16) -> Option<Self> {
        if thousandths <= 1000 { Some(Self(thousandths)) } else { None }
    }

    /// From 0 to 1,000.
    #[must_use]
    pub const fn thousandths(self) -> u16 {
        self.0
    }

    /// `qvalue = ( "0" [ "." 0*3DIGIT ] ) / ( "1" [ "." 0*3("0") ] )` (RFC 3261, 25.1)
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if whole.len() != 1 || fraction.len() > 3 {
            return None;
        }
        let mut digits = whole.bytes().chain(fraction.bytes()).chain([b'0'; 3]).take(4);
        let add = |sum: u16, digit: u8| {
            digit.is_ascii_digit().then(|| sum * 10 + u16::from(digit - b'0'))
        };
        digits.try_fold(0, add).and_then(Self::from_thousandths)
    }
}

impl fmt::Display for Priority {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The shortest form that reads back as this number has at most its three decimals.
        (f32::from(self.0) / 1000.0).fmt(formatter)
    }
}

impl FromStr for Priority {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let problem = "is not a number from 0 to 1 with at most three decimals";
        Self::parse(text).ok_or_else(|| ValueError::new(text, problem))
    }
}

/// `xs:nonNegativeInteger`, which may have a plus sign, and for zero a minus sign.
pub(crate) fn parse_non_negative(text: &str) -> Option<u64> {
    text.parse::<i128>().ok()?.try_into().ok()
}

// Writing to a `String` cannot fail.

impl XmlValue for Priority {
    fn write(&self, _: Place, out: &mut String) {
        _ = write!(out, "{self}");
    }
}

impl XmlValue for u64 {
    fn write(&self, _: Place, out: &mut String) {
        _ = write!(out, "{self}");
    }
}

impl XmlValue for bool {
    fn write(&self, _: Place, out: &mut String) {
        out.push_str(if *self { "true" } else { "false" });
    }
}
