//! Sending and reading a NOTIFY.

use chrono::{DateTime, Utc};

use super::constants::POC_SETTINGS_EVENT;
use super::message::{Headers, Request};
use crate::body::{AliasStatus, UserAffiliation, UserAliases, UserSettings};
use crate::macros::keywords;
use crate::value::{ActivationStatus, AliasId, PublishId, UserId};

/// The NOTIFY that tells a user's settings (7.3.6.2). Each client's profile is its active one.
pub fn notify_settings(settings: UserSettings) -> Request<UserSettings> {
    Request::new(Headers::new(POC_SETTINGS_EVENT), settings)
}

keywords! {
    /// What a NOTIFY says of one alias (9A.2.1.3).
    #[non_exhaustive]
    pub enum AliasState as "the state of an alias" {
        /// The alias is not listed.
        NotActivated = "not-activated",
        /// See [`ActivationStatus::Activating`].
        Activating = "activating",
        /// See [`ActivationStatus::Activated`].
        Activated = "activated",
        /// See [`ActivationStatus::Deactivating`].
        Deactivating = "deactivating",
        /// See [`ActivationStatus::TakeOverPossible`].
        TakeOverPossible = "take-over-possible",
        /// The alias is listed with an unlisted status, or with none, which item 9 of 9A.3.1.2 allows.
        Unstated = "unstated",
    }
}

impl AliasState {
    fn of(status: Option<&ActivationStatus>) -> Self {
        match status {
            Some(ActivationStatus::Activating) => Self::Activating,
            Some(ActivationStatus::Activated) => Self::Activated,
            Some(ActivationStatus::Deactivating) => Self::Deactivating,
            Some(ActivationStatus::TakeOverPossible) => Self::TakeOverPossible,
            Some(ActivationStatus::Other(_)) | None => Self::Unstated,
        }
    }
}

/// Reading a NOTIFY between servers.
impl AliasStatus {
    /// The state of this alias for a user.
    #[must_use]
    pub fn state_of(&self, user: &UserId) -> AliasState {
        self.holders
            .get(user.as_ref())
            .map_or(AliasState::NotActivated, |holder| AliasState::of(holder.status.as_ref()))
    }
}

fn echoes(notify: Option<&PublishId>, publish: Option<&PublishId>) -> bool {
    notify.is_some_and(|id| !id.is_blank()) && notify == publish
}

/// Reading a NOTIFY (9A.2.1.3).
impl UserAliases {
    /// The state of an alias for this user.
    ///
    /// ```
    /// use mcptt_codec::body::{Alias, UserAliases};
    /// use mcptt_codec::{ActivationStatus, AliasId, ClientId, procedure::AliasState};
    ///
    /// let driver: AliasId = "sip:driver-42@rail.example.org".parse()?;
    /// let notify = UserAliases::new("sip:alice@example.org".parse()?, ClientId::fresh());
    /// assert_eq!(notify.state_of(&driver), AliasState::NotActivated);
    /// let notify = notify.with_alias(Alias::new(driver.clone()).with_status(ActivationStatus::Activated));
    /// assert_eq!(notify.state_of(&driver), AliasState::Activated);
    /// # Ok::<(), mcptt_codec::ValueError>(())
    /// ```
    #[must_use]
    pub fn state_of(&self, alias: &AliasId) -> AliasState {
        self.aliases
            .get(alias)
            .map_or(AliasState::NotActivated, |alias| AliasState::of(alias.status.as_ref()))
    }

    /// Whether `publish` is the request that caused this NOTIFY, by their `p-id-fa`.
    #[must_use]
    pub fn answers(&self, publish: &Self) -> bool {
        echoes(self.publish_id.as_ref(), publish.publish_id.as_ref())
    }

    /// The time before which the client has to refresh its aliases (9A.2.1.2). It leaves out
    /// those that are being deactivated, and those that someone else holds.
    #[must_use]
    pub fn earliest_expiry(&self) -> Option<DateTime<Utc>> {
        let wanted = self.aliases.iter().filter(|alias| {
            !matches!(
                alias.status,
                Some(ActivationStatus::Deactivating | ActivationStatus::TakeOverPossible)
            )
        });
        wanted.filter_map(|alias| alias.expires).min()
    }
}

/// Reading a NOTIFY.
impl UserAffiliation {
    /// Whether `publish` is the request that caused this NOTIFY, by their `p-id`.
    #[must_use]
    pub fn answers(&self, publish: &Self) -> bool {
        echoes(self.publish_id.as_ref(), publish.publish_id.as_ref())
    }
}
