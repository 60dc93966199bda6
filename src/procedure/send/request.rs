//! A PUBLISH while its body is still typed, and the info part that goes with each kind of body.

use super::message::Message;
use crate::body::{
    AliasStatus, Body, GroupAffiliation, UserAffiliation, UserAliases, UserSettings,
};
use crate::format::info::model::Info;
use crate::procedure::headers::Headers;
use crate::value::{AccessToken, Identifier, Service, UserId};

/// A body, with the header values of the request that carries it. Change either if need be, then
/// make the [`Message`](crate::procedure::Message) to send.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Request<B> {
    /// The request's headers.
    pub headers: Headers,
    /// The typed body.
    pub body: B,
    pub(super) service: Service,
}

impl<B: Body> Request<B> {
    fn to_message_with(&self, info: Info) -> Message {
        let main_body = Some((B::KIND.media_type(), self.body.to_xml()));
        Message::new("PUBLISH", self.headers, Some(info), main_body)
    }
}

impl Info {
    pub(super) fn about(
        service: Service,
        target: &impl AsRef<Identifier>,
        calling_user: Option<&Identifier>,
    ) -> Self {
        let mut info = Self::new(service);
        info.request_uri = Some(target.as_ref().clone().into());
        info.calling_user = calling_user.map(|user| UserId::from(user.clone()).into());
        info
    }
}

impl Request<UserAffiliation> {
    /// The whole request, with its info part.
    pub fn to_message(&self) -> Message {
        self.to_message_with(Info::about(self.body.service, &self.body.user, None))
    }
}

impl Request<UserAliases> {
    /// The whole request, with its info part.
    pub fn to_message(&self) -> Message {
        self.to_message_with(Info::about(self.body.service, &self.body.user, None))
    }
}

impl Request<GroupAffiliation> {
    /// The whole request, with its info part. The member is the calling user.
    pub fn to_message(&self) -> Message {
        let GroupAffiliation { service, group, member, .. } = &self.body;
        self.to_message_with(Info::about(*service, group, Some(member.id.as_ref())))
    }
}

impl Request<AliasStatus> {
    /// The whole request, with its info part. The tuple's id is the calling user.
    pub fn to_message(&self) -> Message {
        let AliasStatus { service, alias, tuple_id, .. } = &self.body;
        self.to_message_with(Info::about(*service, alias, Some(tuple_id)))
    }
}

/// Settings do not name their user, so the info part has to.
impl Request<UserSettings> {
    /// The whole request that also asks for service authorisation (7.2.2).
    pub fn to_message_with_token(&self, token: &AccessToken) -> Message {
        let mut info = Info::new(self.service);
        info.access_token = Some(token.clone().into());
        self.to_message_with_client(info)
    }

    /// The whole request of a user who is already authorised (7.2.3).
    pub fn to_message_for_user(&self, user: &UserId) -> Message {
        self.to_message_with_client(Info::about(self.service, user, None))
    }

    fn to_message_with_client(&self, mut info: Info) -> Message {
        info.client = self.body.clients.first().map(|client| client.id.clone().into());
        self.to_message_with(info)
    }
}
