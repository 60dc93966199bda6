//! Reads a state's format version before anything else, and then the state in that version.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqAccessDeserializer};
use serde::de::{DeserializeOwned, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::buffered::Buffered;
use super::damage::Damage;
use super::migrate::Migrated;

const VERSION_KEY: &str = "format_version";

/// A state that serde stores.
pub(crate) trait Stored: Sized {
    /// Its form in the current format version.
    type Form: Migrated + DeserializeOwned;

    fn store(&self) -> Self::Form;

    fn open(form: Self::Form) -> Result<Self, Damage>;
}

pub(crate) fn read<'de, D: Deserializer<'de>, S: Stored>(deserializer: D) -> Result<S, D::Error> {
    deserializer.deserialize_struct(S::Form::NAME, S::Form::FIELDS, AnyVersion(PhantomData))
}

/// `fields` are all but the version.
fn read_version<'de, D: Deserializer<'de>, S: Stored>(
    version: u64,
    fields: D,
) -> Result<S, D::Error> {
    let form = match version {
        1 => S::Form::migrate(Deserialize::deserialize(fields)?)
            .map_err(D::Error::custom)?
            .keeping_trying(),
        2 => S::Form::deserialize(fields)?.keeping_trying(),
        3 => S::Form::deserialize(fields)?,
        other => {
            return Err(D::Error::custom(format_args!(
                "the state has format version {other}, and this release reads versions 1 to 3"
            )));
        }
    };
    S::open(form).map_err(D::Error::custom)
}

struct AnyVersion<S>(PhantomData<S>);

impl<'de, S: Stored> Visitor<'de> for AnyVersion<S> {
    type Value = S;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a stored {}", S::Form::NAME)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<S, A::Error> {
        let mut version: Option<u64> = None;
        let mut fields: Vec<(String, Buffered<A::Error>)> = Vec::new();
        while let Some(key) = map.next_key::<String>()? {
            if key != VERSION_KEY {
                // A store that sorts its keys, as `serde_json::Value` does, has fields before the version.
                fields.push((key, map.next_value()?));
            } else if fields.is_empty() {
                return read_version(map.next_value()?, MapAccessDeserializer::new(map));
            } else if version.replace(map.next_value()?).is_some() {
                return Err(A::Error::duplicate_field(VERSION_KEY));
            }
        }
        let version = version.ok_or_else(|| A::Error::missing_field(VERSION_KEY))?;
        read_version(version, MapDeserializer::new(fields.into_iter()))
    }

    /// For a format that writes no field names. Version 2 left fields out there, so it cannot be read.
    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<S, A::Error> {
        match fields.next_element::<u32>()? {
            Some(2) => Err(A::Error::custom("the state was stored without its field names")),
            Some(version) => read_version(version.into(), SeqAccessDeserializer::new(fields)),
            None => Err(A::Error::missing_field(VERSION_KEY)),
        }
    }
}
