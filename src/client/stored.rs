//! Converts a client to and from its stored form.

use std::collections::BTreeSet;

use super::Client;
use super::events::{Events, MAX_EVENTS};
use crate::link::{Link, Numbering, Side};
use crate::state::Clock;
use crate::state::bounds::MAX_HELD;
use crate::stored::{Damage, Stored, check_bound, check_new_id, check_stored_id, impl_serde, v2};

impl_serde!(Client);

impl Stored for Client {
    type Form = v2::Client;

    fn store(&self) -> v2::Client {
        v2::Client {
            format_version: v2::Version,
            service: self.service,
            user: self.user.clone(),
            client: self.id.clone(),
            clock: self.clock.store(),
            numbering: self.numbering.store(),
            groups: self.groups.store(),
            aliases: self.aliases.store(),
            offers: self.offers.iter().cloned().collect(),
            events: self.events.queue.iter().cloned().collect(),
            is_not_authorised: self.events.is_not_authorised,
        }
    }

    fn open(form: v2::Client) -> Result<Self, Damage> {
        check_stored_id(form.user.as_str())?;
        check_stored_id(form.client.as_str())?;
        check_bound(form.events.len(), MAX_EVENTS)?;
        check_bound(form.offers.len(), MAX_HELD)?;
        let mut offers = BTreeSet::new();
        for alias in &form.offers {
            check_new_id(alias.as_ref(), offers.insert(alias.clone()))?;
        }
        Ok(Self {
            service: form.service,
            user: form.user,
            id: form.client,
            clock: Clock::open(form.clock, &form.numbering.seed)?,
            numbering: Numbering::open(form.numbering),
            groups: Link::open(form.groups, Side::ClientGroups)
                .map_err(|error| error.under("groups"))?,
            aliases: Link::open(form.aliases, Side::ClientAliases)
                .map_err(|error| error.under("aliases"))?,
            offers,
            events: Events { queue: form.events.into(), is_not_authorised: form.is_not_authorised },
        })
    }
}
