//! The checks on a state that serde reads. They find damage, and a later format.

#[cfg(feature = "serde")]
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

/// The first field of every state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FormatVersion;

#[cfg(feature = "serde")]
impl FormatVersion {
    const CURRENT: u32 = 1;
}

#[cfg(feature = "serde")]
impl Serialize for FormatVersion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(Self::CURRENT)
    }
}

#[cfg(feature = "serde")]
impl<'de> Deserialize<'de> for FormatVersion {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            Self::CURRENT => Ok(Self),
            other => Err(D::Error::custom(format_args!(
                "the state has format version {other}, and this release reads version {}",
                Self::CURRENT
            ))),
        }
    }
}

/// A part of a state that can have the right form and still be wrong.
#[cfg(feature = "serde")]
pub(crate) trait Damage {
    /// What is wrong with it, if anything is.
    fn damage(&self) -> Option<&'static str>;

    /// The ID under which it has to be stored, if it has one of its own.
    fn own_id(&self) -> Option<&crate::value::Identifier> {
        None
    }
}

/// For `deserialize_with`.
#[cfg(feature = "serde")]
pub(crate) fn checked<'de, D: Deserializer<'de>, T: Deserialize<'de> + Damage>(
    deserializer: D,
) -> Result<T, D::Error> {
    let value = T::deserialize(deserializer)?;
    match value.damage() {
        Some(damage) => Err(damaged(damage)),
        None => Ok(value),
    }
}

#[cfg(feature = "serde")]
pub(crate) fn damaged<E: Error>(damage: &str) -> E {
    E::custom(format_args!("the state is damaged: {damage}"))
}
