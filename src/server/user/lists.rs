//! What a PUBLISH of groups or aliases does (9.2.2.2.3 †, 9A.2.2.2.3 †).

use std::collections::HashSet;

use chrono::{DateTime, Utc};

use super::ServedUser;
use super::decisions::{alias_not_allowed, client_of_list, left_out_by_n2};
use super::links::List;
use crate::body::{UserAffiliation, UserAliases};
use crate::diagnostic::ValueError;
use crate::link::TakeOver;
use crate::procedure::{MAX_EXPIRES, Response, decide_expires};
use crate::server::refusals::granted_seconds;
use crate::state::bounds::{MAX_CLIENTS, id_fits};
use crate::value::{AliasId, ClientId, Family, GroupId, Identifier};

impl ServedUser {
    /// Adds a group to a client's list without a PUBLISH (9.1), as for an emergency call or alert, for
    /// joining a chat group's call, or for the implicit groups of a REGISTER.
    ///
    /// Call it whenever the controlling function is to affiliate a client that has not asked for that.
    /// Otherwise this state takes the client off the group again. Then forget the entity tag of the
    /// client's groups, so that a client which has missed the NOTIFY gets a 412, and asks before it publishes.
    ///
    /// # Errors
    ///
    /// The group would be past N2, the user has too many clients, or an identifier or the list is
    /// past a [bound](crate::server::MAX_HELD). Nothing changes.
    pub fn affiliate_implicitly(
        &mut self,
        client: &ClientId,
        group: &GroupId,
        now: DateTime<Utc>,
    ) -> Result<(), ValueError> {
        self.handle_timeout(now);
        let is_held = self.groups.get(group.as_ref()).is_some_and(|link| link.holds_any());
        if !is_held && self.groups.held_oldest_first().len() >= self.profile.n2 {
            return Err(ValueError::new(group.as_str(), "would put the user's groups past N2"));
        }
        self.add_groups(client, std::slice::from_ref(group)).map_err(|_| {
            let cause = "would put the user's clients, its groups or an identifier past a bound";
            ValueError::new(group.as_str(), cause)
        })
    }

    pub(super) fn publish_groups(
        &mut self,
        list: &UserAffiliation,
        expires: Option<u32>,
    ) -> Result<Response, Response> {
        let seconds = granted_seconds(expires)?;
        let held = self.groups.entries().filter(|(_, entry)| entry.is_held());
        if let Some(client) = client_of_list(list, held.map(|(_, entry)| entry.id.clone().into()))?
        {
            let groups = match list.clients.first() {
                Some(listed) if seconds > 0 => {
                    listed.groups.iter().map(|group| group.id.as_ref()).collect()
                }
                _ => Vec::new(),
            };
            self.set_groups(&client, groups, seconds)?;
        }
        self.unsent.note_publish(Family::Affiliation, &list.publish_id);
        Ok(decide_expires(expires))
    }

    /// Adds groups to those that the client has, within N2. If a bound is in the way, it fails with
    /// those that are new, and nothing changes.
    pub(super) fn add_groups(
        &mut self,
        client: &ClientId,
        groups: &[GroupId],
    ) -> Result<(), Vec<Identifier>> {
        let held: Vec<Identifier> = self.groups.held_by(client.as_ref()).cloned().collect();
        let mut seen: HashSet<&Identifier> = held.iter().collect();
        let new: Vec<&Identifier> =
            groups.iter().map(AsRef::as_ref).filter(|&group| seen.insert(group)).collect();
        if new.is_empty() {
            return Ok(());
        }
        let all = held.iter().chain(new.iter().copied()).collect();
        if self.set_groups(client, all, MAX_EXPIRES).is_err() {
            return Err(new.into_iter().cloned().collect());
        }
        self.unsent.note_change(Family::Affiliation);
        Ok(())
    }

    fn set_groups(
        &mut self,
        client: &ClientId,
        groups: Vec<&Identifier>,
        seconds: u32,
    ) -> Result<(), Response> {
        if !groups.is_empty() {
            self.check_room_for(client)?;
        }
        let mut list = self.list(client.as_ref(), groups, seconds);
        let left_out = left_out_by_n2(
            self.groups.staying(&list),
            list.targets.iter().copied(),
            self.profile.n2,
        );
        let is_left_out: HashSet<&Identifier> = left_out.iter().collect();
        list.targets.retain(|group| !is_left_out.contains(group));
        self.groups.check_bounds(&list)?;
        self.groups.set_list(&list, &mut self.numbering, &self.clock);
        self.unsent.note_left_out(client, left_out);
        Ok(())
    }

    /// Aliases belong to the user, so this list stands whichever client has sent it.
    pub(super) fn publish_aliases(
        &mut self,
        body: &UserAliases,
        expires: Option<u32>,
    ) -> Result<Response, Response> {
        let may_have = |alias: &AliasId| {
            self.profile.allows(alias)
                || self.aliases.get(alias.as_ref()).is_some_and(|link| link.holds_any())
        };
        let seconds = granted_seconds(expires)?;
        if seconds > 0 && !body.aliases.iter().all(|alias| may_have(&alias.id)) {
            return Err(alias_not_allowed(self.service));
        }
        if !id_fits(&body.client) {
            return Err(Response::ID_TOO_LONG);
        }
        // With Expires 0 the list is of aliases to give up (9A.2.1.2 note 5), and by RFC 3903 all end.
        let wanted = if seconds > 0 { &body.aliases[..] } else { &[] };
        let user = self.user.clone();
        let mut list = self.list(
            user.as_ref(),
            wanted.iter().map(|alias| alias.id.as_ref()).collect(),
            seconds,
        );
        if body.take_over {
            list.take_over = TakeOver::Yes;
        }
        self.aliases.check_bounds(&list)?;

        self.aliases.set_list(&list, &mut self.numbering, &self.clock);
        self.alias_client = Some(body.client.clone());
        self.clients_with_aliases.retain(|client| *client != body.client);
        if self.clients_with_aliases.len() >= MAX_CLIENTS {
            self.clients_with_aliases.remove(0);
        }
        self.clients_with_aliases.push(body.client.clone());
        self.offers = wanted.iter().map(|alias| (alias.id.clone(), false)).collect();
        self.unsent.note_publish(Family::Alias, &body.publish_id);
        Ok(decide_expires(expires))
    }

    /// Renews a client's groups, or the user's aliases, for `seconds`, or with 0 ends it.
    pub(super) fn refresh_list(
        &mut self,
        family: Family,
        entry_id: &Identifier,
        seconds: u32,
    ) -> Result<(), Response> {
        if seconds == 0 {
            self.end_list(family, entry_id);
            return Ok(());
        }
        let held: Vec<Identifier> = self.links_mut(family).held_by(entry_id).cloned().collect();
        if held.is_empty() {
            return Err(Response::NO_PUBLICATION);
        }
        self.set_list(family, &self.list(entry_id, held.iter().collect(), seconds));
        Ok(())
    }

    /// Ends a client's groups, or the user's aliases.
    pub(super) fn end_list(&mut self, family: Family, entry_id: &Identifier) {
        if family == Family::Alias
            && std::mem::take(&mut self.offers).into_values().any(|is_offered| is_offered)
        {
            self.unsent.note_change(family);
        }
        if self.links_mut(family).held_by(entry_id).next().is_some() {
            self.set_list(family, &self.list(entry_id, Vec::new(), 0));
            self.unsent.note_change(family);
        }
    }

    /// For a list that adds nothing, and so needs no check.
    fn set_list(&mut self, family: Family, list: &List<'_>) {
        let links = if family == Family::Alias { &mut self.aliases } else { &mut self.groups };
        links.set_list(list, &mut self.numbering, &self.clock);
    }

    fn list<'a>(
        &self,
        entry_id: &'a Identifier,
        targets: Vec<&'a Identifier>,
        seconds: u32,
    ) -> List<'a> {
        List {
            entry_id,
            targets,
            take_over: TakeOver::No,
            expires: self.clock.now.plus_seconds(seconds),
        }
    }
}
