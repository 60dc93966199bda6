//! Whether the key that protects a request may speak for those whom the request is about.

use std::sync::Arc;

use super::received::Received;
use crate::procedure::Response;
use crate::rules::Integrity;
use crate::value::Identifier;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct KeyOwner {
    /// What the key was derived from.
    pub(crate) identity: Arc<str>,
    /// True of an SPK, and of a key that the caller has marked.
    pub(crate) acts_for_others: bool,
}

impl Received {
    /// Refuses a request whose key does not speak for `party`, where `None` stands for a server. The
    /// owner and the party are compared as identifiers, so the letter case of a host does not matter.
    pub(crate) fn check_key_speaks_for(&self, party: Option<&Identifier>) -> Result<(), Response> {
        let Some(KeyOwner { identity, acts_for_others: false }) = &self.key_owner else {
            return Ok(());
        };
        let is_own = |party: &Identifier| {
            party.as_str() == &**identity
                || identity.parse().is_ok_and(|owner: Identifier| owner == *party)
        };
        if party.is_some_and(is_own) {
            Ok(())
        } else if matches!(self.integrity, Integrity::Signed { .. }) {
            Err(Response::NOT_INTACT)
        } else {
            Err(Response::NOT_DECRYPTED)
        }
    }
}

#[cfg(feature = "protection")]
mod by_request {
    use super::{Received, Response};
    use crate::diagnostic::{Quoted, Rule};
    use crate::procedure::{Incoming, RequestError, Topic};
    use crate::rules::{Path, Report};
    use crate::value::Role;

    impl Received {
        /// Checks that the request's key speaks for its [served user](Incoming::served_user), or for a
        /// server if only servers send it. [`Decrypting::parse_request`](crate::procedure::Decrypting::parse_request)
        /// makes this check, so a request that it gave passes.
        ///
        /// **Needs the feature `protection`.**
        ///
        /// # Errors
        ///
        /// The key is someone else's. The response is 403, with warning 139 if the request is signed,
        /// and with 140 if it is only encrypted.
        pub fn check_key_owner(&self) -> Result<(), RequestError> {
            self.check_key_owner_at(None)
        }

        pub(in crate::procedure) fn check_key_owner_at(
            &self,
            role: Option<Role>,
        ) -> Result<(), RequestError> {
            let user = self.request.served_user();
            if user.is_none() && !is_between_servers(&self.request, role) {
                return Ok(());
            }
            self.check_key_speaks_for(user.map(AsRef::as_ref)).map_err(|response| {
                let rule = if response == Response::NOT_INTACT {
                    Rule::RequestSigned
                } else {
                    Rule::RequestDecrypted
                };
                // The user's ID may have come encrypted, so the message does not quote it.
                let expected = if user.is_some() {
                    "the key of the user whom the request is about"
                } else {
                    "an SPK"
                };
                let owner = Quoted(self.key_owner().unwrap_or_default());
                let mut report = Report::default();
                report.add(
                    rule,
                    Path::header("Content-Type"),
                    format_args!("the key is that of {owner}; expected {expected}"),
                );
                RequestError::answered_with(response, report.violations)
            })
        }
    }

    fn is_between_servers(request: &Incoming, role: Option<Role>) -> bool {
        use Incoming::*;
        match request {
            PublishGroupAffiliation { .. }
            | PublishAliasStatus { .. }
            | PublishAboutAnother { .. }
            | Subscribe(Topic::GroupMember(..) | Topic::AliasHolder(..)) => true,
            NotifyGroupMember(_) => role != Some(Role::Client),
            NotifyGroupData(_) | NotifyAliasStatus(_) | NotifyOfUnknownKind(_) | NotifyNothing => {
                role == Some(Role::Participating)
            }
            _ => false,
        }
    }
}
