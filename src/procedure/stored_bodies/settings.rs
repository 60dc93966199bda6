//! A user's settings at its participating function (7.3.3 to 7.3.5).

use crate::body::UserSettings;
use crate::procedure::Response;
use crate::procedure::serve::settings_decision::{accept_settings, too_many_clients};
use crate::value::{ClientId, Service};

impl UserSettings {
    /// Takes a PUBLISH that [passed](crate::procedure::SettingsCheck::Passed), and stores its settings under
    /// the `client` that its info part names, whatever the entity's id. Expires 0 removes them.
    ///
    /// The answer is 200 with Expires, or 486 with the service's warning if the user already has
    /// `max_clients` others, which is its `max-simultaneous-authorizations`.
    #[doc(hidden)]
    #[deprecated(
        since = "0.1.0",
        note = "use `server::ServedUser`, in which settings expire and a log-off ends the groups"
    )]
    pub fn apply(
        &mut self,
        service: Service,
        client: &ClientId,
        wanted: &Self,
        expires: Option<u32>,
        max_clients: usize,
    ) -> Response {
        if expires == Some(0) {
            self.clients.remove(client);
        } else if self.clients.len() >= max_clients && !self.clients.contains(client) {
            return too_many_clients(service);
        } else {
            self.clients.insert(wanted.published_for(client));
        }
        accept_settings(expires)
    }
}
