//! A user's aliases at its participating function (9A.2.2.2 †).

use chrono::{DateTime, Utc};

use super::lists::{Echo, Edit, ListEntry, Notified, Phase, UserBody};
use super::outcome::{Outcome, OwnerAnswer};
use crate::body::{Alias, AliasStatus, Entries, UserAliases};
use crate::procedure::serve::list_decision::decide_alias_list;
use crate::procedure::{AliasIntent, AliasState, Change, Request, Response, publish_alias_status};
use crate::value::{ActivationStatus, AliasId, ClientId, PublishId};

type AliasesOutcome = Outcome<AliasId, AliasState, Request<AliasStatus>>;

impl UserAliases {
    /// Takes a client's PUBLISH (9A.2.2.2.3 †), with its Expires. 0 gives up all aliases.
    ///
    /// The answer is 423 as from [`decide_expires`](crate::procedure::decide_expires), 403 if an alias is not in the
    /// user's profile (for MCPTT with warning 201), and 500 if `wanted` is of another user or service than this body.
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ServedUser::handle_request`")]
    pub fn apply(
        &mut self,
        wanted: &Self,
        expires: Option<u32>,
        now: DateTime<Utc>,
        is_in_profile: impl Fn(&AliasId) -> bool,
    ) -> AliasesOutcome {
        if (&self.user, self.service) != (&wanted.user, wanted.service) {
            return Outcome::unchanged(Response::WRONG_STATE);
        }
        let response = decide_alias_list(wanted, expires, is_in_profile);
        let Some(seconds) = response.expires else { return Outcome::unchanged(response) };
        (self.client, self.take_over) = (wanted.client.clone(), false);
        let mut edit = Edit::new(self, now);
        edit.set_list(&wanted.client, &wanted.aliases, seconds, usize::MAX);
        edit.retry_joins(&wanted.client);
        let mut outcome = edit.finish_publish(response, &wanted.publish_id);
        for Request { body, .. } in &mut outcome.to_forward {
            body.take_over = wanted.take_over && !body.holders.is_empty();
        }
        outcome
    }

    /// Takes the answer of an alias's controlling function. `sent` is the last PUBLISH that was forwarded
    /// to it. If a NOTIFY lists a user who has given the alias up, the deactivation is forwarded again.
    #[doc(hidden)]
    #[deprecated(
        since = "0.1.0",
        note = "use `server::ServedUser::handle_response` and `handle_notify`"
    )]
    pub fn hear(
        &mut self,
        sent: &AliasStatus,
        answer: OwnerAnswer<'_, AliasStatus>,
        now: DateTime<Utc>,
    ) -> AliasesOutcome {
        let (user, client) = (self.user.clone(), self.client.clone());
        let mut edit = Edit::new(self, now);
        match answer {
            OwnerAnswer::Notified(body) => {
                let holder = body.holders.get(client.as_ref()).or(body.holder_for(&user));
                if body.alias == sent.alias && (holder.is_some() || body.is_about(&user)) {
                    let listed = holder.map(|holder| Notified {
                        client: &client,
                        phase: phase(holder.status.as_ref()),
                        expires: holder.expires,
                    });
                    let echo = Echo::of(&body.publish_id, &sent.publish_id);
                    edit.take_notify(&body.alias, echo, listed.into_iter().collect());
                }
            }
            OwnerAnswer::Refused => edit.take_refusal(&sent.alias),
            OwnerAnswer::TakeOverPossible => {
                edit.change_phases(&sent.alias, |_, phase| {
                    phase.is_held().then_some(Phase::TakeOverPossible)
                });
            }
        }
        edit.finish()
    }

    /// Drops what has expired, and publishes again the aliases that are `due` by [`Outcome::publish_again`].
    #[doc(hidden)]
    #[deprecated(since = "0.1.0", note = "use `server::ServedUser::handle_timeout`")]
    pub fn advance(&mut self, due: &[AliasId], now: DateTime<Utc>) -> AliasesOutcome {
        let mut edit = Edit::new(self, now);
        edit.renew(due);
        edit.finish()
    }
}

fn phase(status: Option<&ActivationStatus>) -> Phase {
    match status {
        Some(ActivationStatus::Activating) => Phase::Joining,
        Some(ActivationStatus::Deactivating) => Phase::Leaving,
        Some(ActivationStatus::TakeOverPossible) => Phase::TakeOverPossible,
        _ => Phase::Joined,
    }
}

impl ListEntry for Alias {
    fn new(id: AliasId, phase: Phase, expires: Option<DateTime<Utc>>) -> Self {
        let status = match phase {
            Phase::Joining => ActivationStatus::Activating,
            Phase::Joined => ActivationStatus::Activated,
            Phase::Leaving => ActivationStatus::Deactivating,
            Phase::TakeOverPossible => ActivationStatus::TakeOverPossible,
        };
        Self { id, status: Some(status), expires }
    }

    fn phase(&self) -> Phase {
        phase(self.status.as_ref())
    }

    fn expires(&self) -> Option<DateTime<Utc>> {
        self.expires
    }
}

impl UserBody for UserAliases {
    type Entry = Alias;
    type ChangeId = AliasId;
    type State = AliasState;
    type Publish = Request<AliasStatus>;

    fn lists(&self) -> impl Iterator<Item = (&ClientId, &Entries<Alias>)> {
        std::iter::once((&self.client, &self.aliases))
    }

    fn lists_mut(&mut self) -> impl Iterator<Item = (&ClientId, &mut Entries<Alias>)> {
        std::iter::once((&self.client, &mut self.aliases))
    }

    /// Aliases belong to the user, so all its clients have one list.
    fn list_of(&mut self, _: &ClientId) -> &mut Entries<Alias> {
        &mut self.aliases
    }

    fn set_publish_id(&mut self, publish_id: Option<PublishId>) {
        self.publish_id = publish_id;
    }

    fn changes(&self, before: &Self) -> Vec<Change<AliasId, AliasState>> {
        self.changes_since(before)
    }

    fn publish_for(&self, alias: &AliasId, clients: Vec<&ClientId>) -> Self::Publish {
        let intent =
            if clients.is_empty() { AliasIntent::Deactivate } else { AliasIntent::Activate };
        publish_alias_status(self.service, alias, &self.user, intent)
    }
}
