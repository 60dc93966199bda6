//! What the user asks of a client, and what it can see.

use chrono::{DateTime, Utc};

use super::Client;
use crate::diagnostic::ValueError;
use crate::link::{Link, LinkEntry, TakeOver};
use crate::procedure::{AffiliationState, AliasState};
use crate::state::Clock;
use crate::state::bounds::{MAX_HELD, MAX_HELD_AND_LEFT, check_id, id_fits};
use crate::value::{AliasId, GroupId, Identifier};

impl Client {
    /// Asks for a group, beside those that the client has (9.2.1.2 †).
    ///
    /// # Errors
    ///
    /// The ID or the list is past a [bound](crate::server::MAX_HELD). Nothing changes.
    pub fn join(&mut self, group: &GroupId, now: DateTime<Utc>) -> Result<(), ValueError> {
        self.handle_timeout(now);
        ask_for(&mut self.groups, group.as_ref(), TakeOver::No, &self.clock)
    }

    /// Leaves a group, and keeps the others.
    pub fn leave(&mut self, group: &GroupId, now: DateTime<Utc>) {
        self.handle_timeout(now);
        give_up(&mut self.groups, group.as_ref(), &self.clock);
    }

    /// Asks for an alias, beside those that the user has (9A.2.1.2).
    ///
    /// # Errors
    ///
    /// As in [`join`](Self::join).
    pub fn activate(&mut self, alias: &AliasId, now: DateTime<Utc>) -> Result<(), ValueError> {
        self.handle_timeout(now);
        ask_for(&mut self.aliases, alias.as_ref(), TakeOver::No, &self.clock)
    }

    /// Asks for an alias, in another user's place if need be. A PUBLISH has one flag for all its
    /// aliases (9A.2.1.2 note 4), so any other that is still activating waits until this one is decided.
    ///
    /// # Errors
    ///
    /// As in [`join`](Self::join).
    pub fn take_over(&mut self, alias: &AliasId, now: DateTime<Utc>) -> Result<(), ValueError> {
        self.handle_timeout(now);
        ask_for(&mut self.aliases, alias.as_ref(), TakeOver::Yes, &self.clock)
    }

    /// Gives up an alias, and keeps the others.
    pub fn deactivate(&mut self, alias: &AliasId, now: DateTime<Utc>) {
        self.handle_timeout(now);
        give_up(&mut self.aliases, alias.as_ref(), &self.clock);
    }

    /// The state of one group.
    #[must_use]
    pub fn group_state(&self, group: &GroupId) -> AffiliationState {
        let status =
            self.groups.entries().get(group.as_ref()).and_then(LinkEntry::affiliation_status);
        status.map_or(AffiliationState::NotAffiliated, |status| AffiliationState::of(Some(&status)))
    }

    /// The state of one alias.
    #[must_use]
    pub fn alias_state(&self, alias: &AliasId) -> AliasState {
        match self.aliases.entries().get(alias.as_ref()).and_then(LinkEntry::activation_status) {
            Some(status) => AliasState::of(Some(&status)),
            None if self.offers.contains(alias) => AliasState::TakeOverPossible,
            None => AliasState::NotActivated,
        }
    }

    /// Each group that is affiliating, affiliated or deaffiliating, in the order in which they came.
    pub fn groups(&self) -> impl Iterator<Item = (GroupId, AffiliationState)> {
        self.groups.entries().iter().filter_map(|entry| {
            Some((
                entry.id.clone().into(),
                AffiliationState::of(Some(&entry.affiliation_status()?)),
            ))
        })
    }

    /// Each alias that is activating, activated or deactivating, and then those that can be taken over.
    pub fn aliases(&self) -> impl Iterator<Item = (AliasId, AliasState)> {
        let listed = self.aliases.entries().iter().filter_map(|entry| {
            Some((entry.id.clone().into(), AliasState::of(Some(&entry.activation_status()?))))
        });
        let offered = self.offers.iter().map(|alias| (alias.clone(), self.alias_state(alias)));
        listed.chain(offered.filter(|(_, state)| *state == AliasState::TakeOverPossible))
    }
}

fn has_room_for(link: &Link, id: &Identifier) -> bool {
    link.entries().len() < MAX_HELD_AND_LEFT || link.entries().contains(id)
}

fn ask_for(
    link: &mut Link,
    id: &Identifier,
    take_over: TakeOver,
    clock: &Clock,
) -> Result<(), ValueError> {
    check_id(id)?;
    let holds_too_many = link.entries().len() >= MAX_HELD && link.held().count() >= MAX_HELD;
    if !link.holds(id) && (holds_too_many || !has_room_for(link, id)) {
        return Err(ValueError::new(id.as_str(), "would put the client's list past its bound"));
    }
    link.join(id, take_over, None, clock);
    Ok(())
}

/// The network may hold an entry that the client has not heard of yet, so that is left too.
fn give_up(link: &mut Link, id: &Identifier, clock: &Clock) {
    let is_left_already = link.entries().contains(id) && !link.holds(id);
    if !is_left_already && id_fits(id) && has_room_for(link, id) {
        link.leave(id, clock);
    }
}
