//! Who sent a request, and whether it may act for the user whom the request is about.

use crate::procedure::{Received, Response};
use crate::value::{Identifier, UserId};

/// The sender of a request, as the stack has authenticated it. A request names any user that it
/// likes, so a state answers 403 unless the sender may act for that user.
///
/// If the request came encrypted or signed, its key has to speak for the sender too.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sender {
    /// A user, who may act only for itself. For service authorisation, it is the user whom the token names.
    User(UserId),
    /// One who may act for the request's user, on the caller's word: a dispatcher, or that user's
    /// participating function.
    Authorised(Identifier),
}

impl Sender {
    pub(super) fn check(&self, received: &Received, user: &UserId) -> Result<(), Response> {
        if matches!(self, Self::User(sender) if sender != user) {
            return Err(Response::FORBIDDEN);
        }
        self.check_key(received)
    }

    pub(super) fn id(&self) -> &Identifier {
        match self {
            Self::User(user) => user.as_ref(),
            Self::Authorised(id) => id,
        }
    }

    pub(super) fn check_key(&self, received: &Received) -> Result<(), Response> {
        received.check_key_speaks_for(Some(self.id()))
    }
}
