//! Reads values from the text of attributes and elements.

use std::ops::Range;

use chrono::{DateTime, Utc};

use super::spelling::means_value;
use crate::diagnostic::{Mended, Quoted, RepairCode};
use crate::value::{
    AccessToken, ActivationStatus, AffiliationStatus, AnswerMode, Basic, GroupState, Identifier,
    Priority, PublishId, date, parse_non_negative,
};
use crate::xml::{Place, RepairLog, Text, XmlValue, trim};

/// A value, with the repair that reading it took.
pub(crate) type Read<T> = Option<(T, Option<RepairCode>)>;

pub(crate) trait FromXml: XmlValue + Sized {
    /// Returns `None` for text that does not fit the type.
    fn from_xml(text: &str) -> Read<Self>;
}

/// Reads the text at `span`, and records any repair.
#[inline]
pub(crate) fn convert<T: FromXml>(
    text: &str,
    span: Range<usize>,
    mended: Mended,
    repairs: &mut RepairLog,
) -> Option<T> {
    let (value, repair) = T::from_xml(text)?;
    if let Some(code) = repair {
        repairs.record_for(mended, code, span, || {
            let mut right = String::new();
            value.write(Place::Content, &mut right);
            format!("{} should be `{right}`", Quoted(trim(text)))
        });
    }
    Some(value)
}

#[inline]
pub(crate) fn exact<T>(value: Option<T>) -> Read<T> {
    value.map(|value| (value, None))
}

/// Finds the value that `text` spells, or means to.
pub(crate) fn listed<T: Copy>(
    text: &str,
    values: &[T],
    spell: impl Fn(T) -> &'static str,
) -> Read<T> {
    let text = trim(text);
    let mut values = values.iter().copied();
    exact(values.clone().find(|&value| spell(value) == text)).or_else(|| {
        values
            .find(|&value| means_value(text, spell(value)))
            .zip(Some(Some(RepairCode::MisspeltValue)))
    })
}

impl FromXml for Text {
    fn from_xml(text: &str) -> Read<Self> {
        exact(Some(Self::trusted(text)))
    }
}

impl FromXml for PublishId {
    fn from_xml(text: &str) -> Read<Self> {
        exact(Some(Self(Text::trusted(text))))
    }
}

impl FromXml for DateTime<Utc> {
    #[inline]
    fn from_xml(text: &str) -> Read<Self> {
        date::parse(trim(text))
            .map(|(date, is_exact)| (date, (!is_exact).then_some(RepairCode::DateForm)))
    }
}

impl FromXml for bool {
    fn from_xml(text: &str) -> Read<Self> {
        let spellings = [("true", true), ("false", false), ("1", true), ("0", false)];
        listed(text, &spellings, |(spelling, _)| spelling)
            .map(|((_, value), repair)| (value, repair))
    }
}

impl FromXml for u64 {
    fn from_xml(text: &str) -> Read<Self> {
        exact(parse_non_negative(trim(text)))
    }
}

impl FromXml for Priority {
    fn from_xml(text: &str) -> Read<Self> {
        exact(Self::parse(trim(text)))
    }
}

impl FromXml for Basic {
    fn from_xml(text: &str) -> Read<Self> {
        listed(text, Self::ALL, Self::as_str)
    }
}

impl FromXml for AnswerMode {
    fn from_xml(text: &str) -> Read<Self> {
        listed(text, Self::ALL, Self::as_str)
    }
}

/// [`Identifier`], and those of users, groups, aliases and clients.
impl<T: From<Identifier> + XmlValue> FromXml for T {
    #[inline]
    fn from_xml(text: &str) -> Read<Self> {
        exact(Identifier::trusted(text).map(Self::from))
    }
}

/// Any word that is not blank is a status.
#[inline(always)]
fn status<T>(text: &str, words: &[&'static str], make: impl Fn(&str) -> T) -> Read<T> {
    if words.contains(&text) {
        return exact(Some(make(text)));
    }
    let unlisted = || exact(Some(trim(text)).filter(|word| !word.is_empty()));
    let (word, repair) = listed(text, words, |word| word).or_else(unlisted)?;
    Some((make(word), repair))
}

impl FromXml for AffiliationStatus {
    #[inline]
    fn from_xml(text: &str) -> Read<Self> {
        status(text, Self::LISTED, Self::trusted)
    }
}

impl FromXml for ActivationStatus {
    #[inline]
    fn from_xml(text: &str) -> Read<Self> {
        status(text, Self::LISTED, Self::trusted)
    }
}

impl FromXml for GroupState {
    fn from_xml(text: &str) -> Read<Self> {
        status(text, Self::LISTED, Self::trusted)
    }
}

impl FromXml for AccessToken {
    fn from_xml(text: &str) -> Read<Self> {
        exact(text.parse().ok())
    }
}
