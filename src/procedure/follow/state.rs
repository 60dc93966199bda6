//! What a NOTIFY says of one entry, which it may not list at all.

use crate::macros::keywords;
use crate::value::{ActivationStatus, AffiliationStatus, Meaning};

keywords! {
    /// What a NOTIFY says of one affiliation (9.2.1.3 †).
    #[non_exhaustive]
    pub enum AffiliationState as "the state of an affiliation" {
        /// It is not listed, or has a status that means so †: `not-affiliated`, `noaffiliated`, `deaffiliated`,
        /// `not-activated` or `deactivated`, in any letter case and with or without a hyphen.
        NotAffiliated = "not-affiliated",
        /// It is listed with any other status, or in a per-user body with none.
        Unstated = "unstated",
        /// See [`AffiliationStatus::Deaffiliating`].
        Deaffiliating = "deaffiliating",
        /// See [`AffiliationStatus::Affiliating`].
        Affiliating = "affiliating",
        /// See [`AffiliationStatus::Affiliated`].
        Affiliated = "affiliated",
    }
}

impl AffiliationState {
    pub(crate) fn of(status: Option<&AffiliationStatus>) -> Self {
        match status.map(Meaning::from) {
            Some(Meaning::Pending) => Self::Affiliating,
            Some(Meaning::Granted) => Self::Affiliated,
            Some(Meaning::Leaving) => Self::Deaffiliating,
            Some(Meaning::Ended | Meaning::Offered) => Self::NotAffiliated,
            Some(Meaning::Unknown) | None => Self::Unstated,
        }
    }
}

keywords! {
    /// What a NOTIFY says of one alias (9A.2.1.3).
    #[non_exhaustive]
    pub enum AliasState as "the state of an alias" {
        /// The alias is not listed, or has [a status that means so](AffiliationState::NotAffiliated).
        NotActivated = "not-activated",
        /// See [`ActivationStatus::Activating`].
        Activating = "activating",
        /// See [`ActivationStatus::Activated`].
        Activated = "activated",
        /// See [`ActivationStatus::Deactivating`].
        Deactivating = "deactivating",
        /// See [`ActivationStatus::TakeOverPossible`].
        TakeOverPossible = "take-over-possible",
        /// The alias is listed with any other status, or with none, which item 9 of 9A.3.1.2 allows.
        Unstated = "unstated",
    }
}

impl AliasState {
    pub(crate) fn of(status: Option<&ActivationStatus>) -> Self {
        match status.map(Meaning::from) {
            Some(Meaning::Pending) => Self::Activating,
            Some(Meaning::Granted) => Self::Activated,
            Some(Meaning::Leaving) => Self::Deactivating,
            Some(Meaning::Offered) => Self::TakeOverPossible,
            Some(Meaning::Ended) => Self::NotActivated,
            Some(Meaning::Unknown) | None => Self::Unstated,
        }
    }
}
