//! What a NOTIFY says of a link's entries, whichever kind of body it has.

use chrono::{DateTime, Utc};

use crate::body::{Entries, entry};
use crate::state::Time;
use crate::value::{ActivationStatus, AffiliationStatus, Identifier, PublishId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ListedAs {
    /// `affiliated`, `activated`, or no status.
    Granted,
    /// `affiliating` or `activating`.
    Pending,
    /// A status that no standard has. It neither confirms an entry nor ends one.
    Unknown,
}

pub(super) struct Listed {
    pub(super) id: Identifier,
    pub(super) status: ListedAs,
    pub(super) expires: Option<Time>,
}

/// The entries that a NOTIFY lists. One that is leaving, that has ended or that can only be taken over
/// counts as not listed. One whose `expires` has passed is listed, since the peer's clock is not ours.
pub(crate) struct Listing<'a> {
    pub(super) listed: Entries<Listed>,
    pub(super) publish_id: Option<&'a PublishId>,
}

impl<'a> Listing<'a> {
    pub(crate) fn new(publish_id: &'a Option<PublishId>) -> Self {
        Self { listed: Entries::new(), publish_id: publish_id.as_ref() }
    }

    pub(crate) fn add_affiliation(
        &mut self,
        id: &Identifier,
        status: &Option<AffiliationStatus>,
        expires: Option<DateTime<Utc>>,
    ) {
        let status = match status {
            Some(AffiliationStatus::Affiliated) | None => ListedAs::Granted,
            Some(AffiliationStatus::Affiliating) => ListedAs::Pending,
            Some(AffiliationStatus::Deaffiliating) => return,
            Some(AffiliationStatus::Other(word)) if word.means_ended() => return,
            Some(AffiliationStatus::Other(_)) => ListedAs::Unknown,
        };
        self.add(id, status, expires);
    }

    pub(crate) fn add_activation(
        &mut self,
        id: &Identifier,
        status: &Option<ActivationStatus>,
        expires: Option<DateTime<Utc>>,
    ) {
        let status = match status {
            Some(ActivationStatus::Activated) | None => ListedAs::Granted,
            Some(ActivationStatus::Activating) => ListedAs::Pending,
            Some(ActivationStatus::Deactivating | ActivationStatus::TakeOverPossible) => return,
            Some(ActivationStatus::Other(word)) if word.means_ended() => return,
            Some(ActivationStatus::Other(_)) => ListedAs::Unknown,
        };
        self.add(id, status, expires);
    }

    fn add(&mut self, id: &Identifier, status: ListedAs, expires: Option<DateTime<Utc>>) {
        let expires = expires.map(Time::of_expiry);
        self.listed.insert(Listed { id: id.clone(), status, expires });
    }

    /// Those whose status is known.
    pub(super) fn held(&self) -> impl Iterator<Item = &Listed> {
        self.listed.iter().filter(|listed| listed.status != ListedAs::Unknown)
    }
}

entry!(Listed, by Identifier);
