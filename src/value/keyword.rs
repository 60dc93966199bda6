//! The enumerations that the RFCs close.

use crate::macros::keywords;
use crate::xml::{Place, XmlValue};

keywords! {
    /// Whether a contact address can be reached (RFC 3863, 4.1.4).
    #[expect(clippy::exhaustive_enums, reason = "RFC 3863 closes it")]
    pub enum Basic as "a basic status" {
        /// It can.
        Open = "open",
        /// It cannot.
        Closed = "closed",
    }
}

keywords! {
    /// How a client answers a call (RFC 4354, 6.1).
    #[expect(clippy::exhaustive_enums, reason = "RFC 4354 closes it")]
    pub enum AnswerMode as "an answer mode" {
        /// Without the user.
        Automatic = "automatic",
        /// When the user accepts the call.
        Manual = "manual",
    }
}

impl XmlValue for Basic {
    fn write(&self, _: Place, out: &mut String) {
        out.push_str(self.as_str());
    }
}

impl XmlValue for AnswerMode {
    fn write(&self, _: Place, out: &mut String) {
        out.push_str(self.as_str());
    }
}
