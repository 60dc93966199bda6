//! A user's clients: their settings, how many there may be, and log-off (7.3.3 to 7.3.5).

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};

use super::ServedUser;
use super::decisions::{accept_settings, too_many_clients};
use crate::body::{ClientSettings, Profile};
use crate::procedure::{MAX_EXPIRES, Response, ResponseMessage};
use crate::state::bounds::{MAX_CLIENTS, id_fits};
use crate::state::{Time, Timed};
use crate::value::{ClientId, Family, Identifier, SettingsNamespace};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct PublishedSettings {
    pub(super) settings: ClientSettings,
    pub(super) expires: Time,
}

impl Timed for PublishedSettings {
    fn due(&self) -> Option<Time> {
        Some(self.expires)
    }
}

impl ServedUser {
    /// Logs a client off, as when its settings are removed or expire (7.3.5 †). That ends its groups,
    /// and with the user's last client it ends the aliases too. Call it when a client that was
    /// authorised by REGISTER loses its registration.
    pub fn log_off(&mut self, client: &ClientId, now: DateTime<Utc>) {
        self.handle_timeout(now);
        self.end_client(client);
    }

    pub(super) fn end_client(&mut self, client: &ClientId) {
        // A repeated removal must not end the aliases that another client has activated since.
        let was_known = self.active_clients().contains(client.as_ref())
            || self.clients_with_aliases.contains(client);
        self.clients_with_aliases.retain(|other| other != client);
        if self.settings.remove(client).is_some() {
            self.unsent.note_settings();
        }
        self.end_list(Family::Affiliation, client.as_ref());
        if was_known && self.active_clients().is_empty() && self.clients_with_aliases.is_empty() {
            self.end_list(Family::Alias, self.user.clone().as_ref());
        }
    }

    /// Steps 8 to 13 of 7.3.3 and 7.3.4.
    pub(super) fn publish_settings(
        &mut self,
        mut settings: ClientSettings,
        expires: Option<u32>,
    ) -> Result<ResponseMessage, Response> {
        let client = settings.id.clone();
        self.check_room_for(&client)?;

        let active_index = self.profile.active_index(settings.profile_index());
        let namespace =
            settings.profile.map_or(SettingsNamespace::Mcs, |profile| profile.namespace);
        settings.profile = active_index.map(|index| Profile::new(namespace, index));
        let until = self.clock.now.plus_seconds(expires.unwrap_or(MAX_EXPIRES));
        self.settings.insert(client.clone(), PublishedSettings { settings, expires: until });
        self.unsent.note_settings();
        // The settings have been taken, so a bound cannot refuse the request any more.
        let implicit = active_index.map(|index| self.profile.implicit_groups(index).to_vec());
        if let Err(left_out) = self.add_groups(&client, &implicit.unwrap_or_default()) {
            self.unsent.note_left_out(&client, left_out);
        }

        let response = ResponseMessage::from(accept_settings(expires));
        let has_other_client = self.active_clients().len() > 1;
        Ok(if has_other_client { response.with_multiple_devices(self.service) } else { response })
    }

    pub(super) fn refresh_settings(
        &mut self,
        client: &ClientId,
        expires: Option<u32>,
    ) -> Result<Response, Response> {
        if expires == Some(0) {
            self.end_client(client);
        } else {
            let until = self.clock.now.plus_seconds(expires.unwrap_or(MAX_EXPIRES));
            self.settings
                .update(client, |stored| stored.expires = until)
                .ok_or(Response::NO_PUBLICATION)?;
        }
        Ok(accept_settings(expires))
    }

    /// The clients that have settings or groups. One that was authorised by REGISTER has no settings.
    fn active_clients(&self) -> BTreeSet<&Identifier> {
        let with_groups = self.groups.entries().filter(|(_, entry)| entry.is_held());
        let with_settings = self.settings.iter().map(|(client, _)| client.as_ref());
        with_settings.chain(with_groups.map(|(_, entry)| &entry.id)).collect()
    }

    /// A client that has logged off frees its place in the profile's limit at once. It counts
    /// towards the state's own bound until its groups have stopped deaffiliating.
    pub(super) fn check_room_for(&self, client: &ClientId) -> Result<(), Response> {
        if !id_fits(client) {
            return Err(Response::ID_TOO_LONG);
        }
        let mut clients = self.active_clients();
        let is_past_limit =
            clients.insert(client.as_ref()) && clients.len() > self.profile.max_clients;
        clients.extend(self.groups.entries().map(|(_, entry)| &entry.id));
        if is_past_limit || clients.len() > MAX_CLIENTS {
            return Err(too_many_clients(self.service));
        }
        Ok(())
    }
}
