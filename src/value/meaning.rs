//! What a status means, whether it is that of a group or of an alias.

use super::{ActivationStatus, AffiliationStatus};

/// What a list says of an entry by its status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_enums, reason = "only the crate and `inspect` match on it")]
pub enum Meaning {
    /// It is in force.
    Granted,
    /// It was asked for, and is not yet granted.
    Pending,
    /// It is being ended.
    Leaving,
    /// Others hold the alias, and the user may take it over.
    Offered,
    /// It has ended, as if it were not listed.
    Ended,
    /// No standard has the status. It neither confirms an entry nor ends one.
    Unknown,
}

impl From<&AffiliationStatus> for Meaning {
    fn from(status: &AffiliationStatus) -> Self {
        match status {
            AffiliationStatus::Affiliated => Self::Granted,
            AffiliationStatus::Affiliating => Self::Pending,
            AffiliationStatus::Deaffiliating => Self::Leaving,
            AffiliationStatus::Other(word) if word.means_ended() => Self::Ended,
            AffiliationStatus::Other(_) => Self::Unknown,
        }
    }
}

impl From<&ActivationStatus> for Meaning {
    fn from(status: &ActivationStatus) -> Self {
        match status {
            ActivationStatus::Activated => Self::Granted,
            ActivationStatus::Activating => Self::Pending,
            ActivationStatus::Deactivating => Self::Leaving,
            ActivationStatus::TakeOverPossible => Self::Offered,
            ActivationStatus::Other(word) if word.means_ended() => Self::Ended,
            ActivationStatus::Other(_) => Self::Unknown,
        }
    }
}

impl Meaning {
    /// In a NOTIFY, an entry that has no status is granted (9.3.1.2).
    pub fn of_entry(status: Option<impl Into<Self>>) -> Self {
        status.map_or(Self::Granted, Into::into)
    }

    /// Whether the entry counts as listed.
    #[must_use]
    pub fn is_listed(self) -> bool {
        matches!(self, Self::Granted | Self::Pending | Self::Unknown)
    }
}
