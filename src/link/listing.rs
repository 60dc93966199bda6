//! What a NOTIFY says of a link's entries, whichever kind of body it has.

use chrono::{DateTime, Utc};

use crate::body::{Entries, entry};
use crate::state::Time;
use crate::value::{Identifier, Meaning, PublishId};

pub(super) struct Listed {
    pub(super) id: Identifier,
    pub(super) status: Meaning,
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

    pub(crate) fn add(
        &mut self,
        id: &Identifier,
        status: Option<impl Into<Meaning>>,
        expires: Option<DateTime<Utc>>,
    ) {
        let status = Meaning::of_entry(status);
        if status.is_listed() {
            self.listed.insert(Listed {
                id: id.clone(),
                status,
                expires: expires.map(Time::of_expiry),
            });
        }
    }

    /// Those whose status is known.
    pub(super) fn held(&self) -> impl Iterator<Item = &Listed> {
        self.listed.iter().filter(|listed| listed.status != Meaning::Unknown)
    }
}

entry!(Listed, by Identifier);
