//! The requests that a user's clients send to the participating function.

use chrono::{DateTime, Utc};

use super::ServedUser;
use super::decisions::accept_settings;
use crate::procedure::{
    Incoming, Received, Response, ResponseMessage, Topic, decide_expires, decide_subscribe,
};
use crate::server::refusals::{check_right_state, granted_seconds, refuse_other, to_response};
use crate::server::{Publication, Sender};
use crate::value::Family;

impl ServedUser {
    /// Answers a PUBLISH or an initial SUBSCRIBE about this user. Find the state by
    /// [`Incoming::served_user`], or for a service authorisation by the user whom the token names.
    /// Checking that token, and whether the user is bound (7.3.4), is the caller's.
    ///
    /// | The answer is | If |
    /// |---|---|
    /// | 400 | A list could be that of several clients, or an identifier is too long |
    /// | 403 | The sender may not act for the user, it watches settings that are not its own, or a new alias is not in the profile |
    /// | 423 | A list's Expires is neither 0 nor 4294967295 |
    /// | 486 | The user has too many clients, or a list is past a [bound](crate::server::MAX_HELD) |
    /// | 500 | The request is about another user or service than this state |
    ///
    /// After a refusal, nothing has changed. Groups past N2 are left out, and the answer is still 200.
    pub fn handle_request(
        &mut self,
        received: &Received,
        sender: &Sender,
        now: DateTime<Utc>,
    ) -> ResponseMessage {
        self.handle_timeout(now);
        to_response(self.answer(received, sender))
    }

    /// Answers a PUBLISH that has an entity tag and no body (RFC 3903, 4.3 and 4.5). It renews what
    /// the client has now, which may be less than it published. With Expires 0 it removes that.
    /// The answer is 412 if nothing is left to renew.
    pub fn handle_refresh(
        &mut self,
        publication: &Publication,
        expires: Option<u32>,
        now: DateTime<Utc>,
    ) -> ResponseMessage {
        self.handle_timeout(now);
        to_response(self.refresh(publication, expires))
    }

    fn answer(
        &mut self,
        received: &Received,
        sender: &Sender,
    ) -> Result<ResponseMessage, Response> {
        let (request, expires) = (&received.request, received.expires);
        let user = match request {
            Incoming::AuthoriseService { .. } => &self.user,
            _ => request.served_user().ok_or(refuse_other(request))?,
        };
        check_right_state((user, received.service) == (&self.user, self.service))?;
        sender.check(received, user)?;
        let response = match request {
            Incoming::AuthoriseService { client, settings, .. }
            | Incoming::PublishSettings { client, settings, .. }
                if expires != Some(0) =>
            {
                return self.publish_settings(settings.published_for(client), expires);
            }
            Incoming::AuthoriseService { client, .. } | Incoming::RemoveSettings { client, .. } => {
                self.end_client(client);
                accept_settings(expires)
            }
            Incoming::PublishAffiliations(list) | Incoming::LeaveAllGroups(list) => {
                self.publish_groups(list, expires)?
            }
            Incoming::PublishAliases(list) | Incoming::DeactivateAliases(list) => {
                self.publish_aliases(list, expires)?
            }
            // No one may watch on behalf of the user (7.3.6.1 step 3).
            Incoming::Subscribe(Topic::Settings(user)) if sender.id() != user => {
                Response::FORBIDDEN
            }
            Incoming::Subscribe(_) => decide_subscribe(expires, received.filter.as_ref()),
            other => refuse_other(other),
        };
        Ok(response.into())
    }

    fn refresh(
        &mut self,
        publication: &Publication,
        expires: Option<u32>,
    ) -> Result<Response, Response> {
        match publication {
            Publication::Settings(user, client) if *user == self.user => {
                self.refresh_settings(client, expires)
            }
            Publication::Groups(user, client) if *user == self.user => {
                self.refresh_list(Family::Affiliation, client.as_ref(), granted_seconds(expires)?)?;
                Ok(decide_expires(expires))
            }
            Publication::Aliases(user) if *user == self.user => {
                self.refresh_list(Family::Alias, user.as_ref(), granted_seconds(expires)?)?;
                Ok(decide_expires(expires))
            }
            _ => Err(Response::WRONG_STATE),
        }
    }
}
