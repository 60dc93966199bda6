//! The aliases at a user's server (9A.2.2.2 †).

use chrono::{DateTime, Utc};

use super::lists::{Lists, Phase, Slot, Step};
use super::outcome::{Outcome, OwnerAnswer};
use crate::body::{Alias, AliasStatus, Entries, UserAliases};
use crate::procedure::follow::{AliasState, Change};
use crate::procedure::response::{Response, decide_expires};
use crate::procedure::send::{AliasIntent, Request, publish_alias_status};
use crate::value::{ActivationStatus, AliasId, ClientId, PublishId, Service};

type Served = Outcome<AliasId, AliasState, Request<AliasStatus>>;

/// A user's server stores this body, one for all the user's clients, and it is the NOTIFY too.
impl UserAliases {
    /// Takes a client's PUBLISH (9A.2.2.2.3 †), with its Expires. 0 gives up all aliases.
    ///
    /// The answer is 423 as from [`decide_expires`], 403 if an alias is not in the user's profile (for MCPTT
    /// with warning 201), and 500 if `wanted` is of another user or service than this body.
    pub fn apply(
        &mut self,
        wanted: &Self,
        expires: Option<u32>,
        now: DateTime<Utc>,
        is_in_profile: impl Fn(&AliasId) -> bool,
    ) -> Served {
        let response = decide_expires(expires)
            .if_stored_for((&self.user, self.service) == (&wanted.user, wanted.service));
        let Some(seconds) = response.expires else { return Outcome::unchanged(response) };
        if seconds > 0 && !wanted.aliases.iter().all(|alias| is_in_profile(&alias.id)) {
            let text = "201 user not authorized to change the functional alias status";
            return Outcome::unchanged(Response {
                warning_text: (self.service == Service::Mcptt).then_some(text),
                ..Response::FORBIDDEN
            });
        }
        (self.client, self.take_over) = (wanted.client.clone(), false);
        let mut step = Step::new(self, now);
        step.publish(&wanted.client, &wanted.aliases, seconds, usize::MAX);
        let mut outcome = step.finish(Some((response, &wanted.publish_id)));
        for Request { body, .. } in &mut outcome.to_forward {
            body.take_over = wanted.take_over && !body.holders.is_empty();
        }
        outcome
    }

    /// Takes the answer of an alias's server. `sent` is the last PUBLISH that was forwarded to it.
    pub fn hear(
        &mut self,
        sent: &AliasStatus,
        answer: OwnerAnswer<'_, AliasStatus>,
        now: DateTime<Utc>,
    ) -> Served {
        let (user, client) = (self.user.clone(), self.client.clone());
        let mut step = Step::new(self, now);
        match answer {
            OwnerAnswer::Notified(AliasStatus { alias, tuple_id, holders, publish_id, .. }) => {
                // Item 8 of 9A.3.1.2 has a client ID as the holder.
                let own = holders.get(user.as_ref()).or(holders.get(client.as_ref()));
                let holder =
                    own.or(holders.first().filter(|it| *tuple_id == user && it.id.may_be_client()));
                let listing = holder.map(|it| (phase(it.status.as_ref()), it.expires));
                if *alias == sent.alias
                    && (holder.is_some() || *tuple_id == user || tuple_id == alias)
                {
                    step.notified(
                        alias,
                        [&sent.publish_id, publish_id],
                        sent.holders.iter().map(|_| &client),
                        |_| listing,
                    );
                }
            }
            OwnerAnswer::Refused => step.settle(&sent.alias, |_, _| None),
            OwnerAnswer::TakeOverPossible => {
                step.settle(&sent.alias, |_, phase| phase.is_held().then_some(Phase::Offered))
            }
        }
        step.finish(None)
    }

    /// Drops what has expired, and publishes again the aliases that are `due` by [`Outcome::publish_again`].
    pub fn advance(&mut self, due: &[AliasId], now: DateTime<Utc>) -> Served {
        let mut step = Step::new(self, now);
        step.renew(due);
        step.finish(None)
    }
}

fn phase(status: Option<&ActivationStatus>) -> Phase {
    match status {
        Some(ActivationStatus::Activating) => Phase::Joining,
        Some(ActivationStatus::Deactivating) => Phase::Leaving,
        Some(ActivationStatus::TakeOverPossible) => Phase::Offered,
        _ => Phase::Joined,
    }
}

impl Slot for Alias {
    fn new(id: AliasId, phase: Phase, expires: Option<DateTime<Utc>>) -> Self {
        let status = match phase {
            Phase::Joining => ActivationStatus::Activating,
            Phase::Joined => ActivationStatus::Activated,
            Phase::Leaving => ActivationStatus::Deactivating,
            Phase::Offered => ActivationStatus::TakeOverPossible,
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

impl Lists for UserAliases {
    type Slot = Alias;
    type Key = AliasId;
    type State = AliasState;
    type Forward = Request<AliasStatus>;

    fn lists(&self) -> impl Iterator<Item = (&ClientId, &Entries<Alias>)> {
        std::iter::once((&self.client, &self.aliases))
    }

    fn edit(&mut self, mut edit: impl FnMut(&ClientId, &mut Entries<Alias>)) {
        edit(&self.client, &mut self.aliases);
    }

    fn publish_id(&mut self) -> &mut Option<PublishId> {
        &mut self.publish_id
    }

    fn changes(&self, before: &Self) -> Vec<Change<AliasId, AliasState>> {
        self.changes_since(before)
    }

    fn forward(&self, alias: &AliasId, clients: Vec<&ClientId>) -> Self::Forward {
        let intent =
            if clients.is_empty() { AliasIntent::Deactivate } else { AliasIntent::Activate };
        publish_alias_status(self.service, alias, &self.user, intent)
    }
}
