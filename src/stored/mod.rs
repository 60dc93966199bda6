//! The forms in which serde stores the four states. They are types of their own, so that a state's
//! fields can change without breaking what users have stored.
//!
//! ```text
//! read:   v1 --migrate--> v2 --Stored::open--> a state
//! write:                  v2 <--Stored::store-- a state
//! ```
//!
//! Each state has its conversions, and its checks for damage, in a file `stored.rs` beside it.

mod buffered;
mod config;
mod damage;
mod migrate;
mod parts;
mod v1;
pub(crate) mod v2;
mod version;

pub(crate) use config::StoredConfig;
pub(crate) use damage::{Damage, check_bound, check_stored_id, ensure};
pub(crate) use parts::check_new_id;
pub(crate) use version::{Stored, read};

/// Gives a state its `Serialize` and `Deserialize`.
macro_rules! impl_serde {
    ($state:ty) => {
        impl serde::Serialize for $state {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&self.store(), serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $state {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::stored::read(deserializer)
            }
        }
    };
}
pub(crate) use impl_serde;
