//! The PUBLISH requests of clients and servers.

use super::message::Message;
use super::request::Request;
use crate::body::{
    Alias, AliasStatus, Body, Client, ClientSettings, Group, GroupAffiliation, Member,
    UserAffiliation, UserAliases, UserSettings,
};
use crate::format::info::model::Info;
use crate::procedure::constants::MAX_EXPIRES;
use crate::procedure::headers::Headers;
use crate::value::{
    AccessToken, AliasId, ClientId, GroupId, Identifier, PublishId, Service, UserId,
};

fn publish<B: Body>(service: Service, lasts: bool, body: B) -> Request<B> {
    let expires = Some(if lasts { MAX_EXPIRES } else { 0 });
    let headers = Headers {
        expires,
        preferred_service: Some(service.icsi()),
        ..Headers::new(B::KIND.event())
    };
    Request::new(Some(service), headers, body)
}

fn publish_as_server<B: Body>(service: Service, lasts: bool, body: B) -> Request<B> {
    let request = publish(service, lasts, body);
    Request { headers: request.headers.asserted(), ..request }
}

fn ending<B>(request: Request<B>) -> Request<B> {
    Request { headers: Headers { expires: Some(0), ..request.headers }, ..request }
}

/// The PUBLISH that sets a client's affiliations (9.2.1.2 †), with a fresh `p-id`.
///
/// `groups` are all the groups of interest: the server de-affiliates the client from any other.
/// Expires is 0 only when there is none.
///
/// ```
/// use mcptt_codec::procedure::{MAX_EXPIRES, publish_affiliations};
/// use mcptt_codec::{ClientId, Service};
///
/// let (user, client) = ("sip:alice@example.org".parse()?, ClientId::fresh());
/// let request = publish_affiliations(Service::Mcptt, &user, &client, ["sip:fire-1@example.org".parse()?]);
/// assert_eq!(request.headers.expires, Some(MAX_EXPIRES));
/// assert!(request.body.to_xml().contains(r#"<mcpttPI10:affiliation group="sip:fire-1@example.org"/>"#));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
///
/// # Panics
///
/// As [`PublishId::fresh`] does.
pub fn publish_affiliations(
    service: Service,
    user: &UserId,
    client: &ClientId,
    groups: impl IntoIterator<Item = GroupId>,
) -> Request<UserAffiliation> {
    let client =
        Client { id: client.clone(), groups: groups.into_iter().map(Group::new).collect() };
    let lasts = !client.groups.is_empty();
    let body = UserAffiliation::new(user.clone())
        .with_service(service)
        .with_client(client)
        .with_publish_id(PublishId::fresh());
    publish(service, lasts, body)
}

/// The PUBLISH that sets a user's aliases (9A.2.1.2), with a fresh `p-id-fa`.
///
/// `aliases` are all that the user wants active: the server deactivates any other.
/// Expires is 0 only when there is none.
///
/// ```
/// use mcptt_codec::{ClientId, Service, procedure};
///
/// // Of two aliases, keep one.
/// let (user, client) = ("sip:alice@example.org".parse()?, ClientId::fresh());
/// let request = procedure::set_aliases(Service::Mcptt, &user, &client, ["sip:guard-42@example.org".parse()?]);
/// assert_eq!(request.headers.expires, Some(procedure::MAX_EXPIRES));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
///
/// # Panics
///
/// As [`PublishId::fresh`] does.
pub fn set_aliases(
    service: Service,
    user: &UserId,
    client: &ClientId,
    aliases: impl IntoIterator<Item = AliasId>,
) -> Request<UserAliases> {
    let request = activate_aliases(service, user, client, aliases);
    if request.body.aliases.is_empty() { ending(request) } else { request }
}

/// The PUBLISH that activates or refreshes aliases (9A.2.1.2), with a fresh `p-id-fa`.
///
/// `aliases` are all that the user wants active, those that it already holds included (step 6a).
///
/// ```
/// use mcptt_codec::procedure::activate_aliases;
/// use mcptt_codec::{ClientId, Service};
///
/// let (user, client) = ("sip:alice@example.org".parse()?, ClientId::fresh());
/// let request = activate_aliases(Service::Mcptt, &user, &client, ["sip:driver-42@rail.example.org".parse()?]);
/// assert_eq!(request.headers.preferred_service, Some("urn:urn-7:3gpp-service.ims.icsi.mcptt"));
/// assert!(request.body.publish_id.is_some());
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
///
/// # Panics
///
/// As [`PublishId::fresh`] does.
pub fn activate_aliases(
    service: Service,
    user: &UserId,
    client: &ClientId,
    aliases: impl IntoIterator<Item = AliasId>,
) -> Request<UserAliases> {
    let mut body = UserAliases::new(user.clone(), client.clone())
        .with_service(service)
        .with_publish_id(PublishId::fresh());
    body.aliases = aliases.into_iter().map(Alias::new).collect();
    publish(service, true, body)
}

/// Like [`activate_aliases`], with `take-over`, which applies to every alias in the request (step 6d).
pub fn take_over_aliases(
    service: Service,
    user: &UserId,
    client: &ClientId,
    aliases: impl IntoIterator<Item = AliasId>,
) -> Request<UserAliases> {
    let request = activate_aliases(service, user, client, aliases);
    Request { body: request.body.with_take_over(), ..request }
}

/// Like [`activate_aliases`], with Expires 0 (step 5). `aliases` are those to deactivate (note 5).
///
/// **Most servers then drop all of the user's aliases**, listed or not: by RFC 3903, Expires 0
/// removes all that was published. To give up some and keep others, use [`set_aliases`].
pub fn deactivate_aliases(
    service: Service,
    user: &UserId,
    client: &ClientId,
    aliases: impl IntoIterator<Item = AliasId>,
) -> Request<UserAliases> {
    ending(activate_aliases(service, user, client, aliases))
}

/// What caused an alias to be activated.
///
/// ```
/// use mcptt_codec::procedure::AliasActivation;
///
/// let profile_forbids = true;
/// assert!(AliasActivation::ByLocation.suppresses_manual_deactivation(profile_forbids));
/// assert!(!AliasActivation::ByUser.suppresses_manual_deactivation(profile_forbids));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AliasActivation {
    /// The user's request.
    ByUser,
    /// Entering or leaving a location area.
    ByLocation,
}

impl AliasActivation {
    /// Whether the client must suppress the user's request to deactivate the alias (9A.2.1.2).
    /// `profile_forbids` is the alias's `manual-deactivation-not-allowed-if-location-criteria-met`.
    #[must_use]
    pub fn suppresses_manual_deactivation(self, profile_forbids: bool) -> bool {
        self == Self::ByLocation && profile_forbids
    }
}

/// The PUBLISH that sets or refreshes a client's settings (7.2.2, 7.2.3). Its header values are
/// those of 7.2.1A †.
///
/// ```
/// use mcptt_codec::body::{ClientSettings, Profile};
/// use mcptt_codec::{AnswerMode, ClientId, Service, SettingsNamespace, procedure};
///
/// let settings = ClientSettings::new(ClientId::fresh(), Profile::new(SettingsNamespace::Mcs, 1))
///     .with_answer_mode(AnswerMode::Manual);
/// let request = procedure::publish_settings(Service::Mcptt, settings);
/// let first = request.to_message_with_token(&"eyJhbGciOi".parse()?);
/// let later = request.to_message_for_user(&"sip:alice@example.org".parse()?);
/// assert_eq!((first.parts().len(), later.parts().len()), (2, 2));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
pub fn publish_settings(service: Service, settings: ClientSettings) -> Request<UserSettings> {
    publish(service, true, UserSettings::new(settings))
}

/// Like [`publish_settings`], with Expires 0, which removes the settings (7.2.3).
pub fn remove_settings(service: Service, settings: ClientSettings) -> Request<UserSettings> {
    ending(publish_settings(service, settings))
}

/// The PUBLISH by which a participating function tells a group's controlling function which of a
/// user's clients are affiliated (9.2.2.3.3 †), with a fresh `p-id`. Expires is 0 when none is.
///
/// ```
/// use mcptt_codec::{ClientId, Service, body::Member, procedure};
///
/// let member = Member::new("sip:alice@example.org".parse()?).with_client(ClientId::fresh());
/// let request = procedure::publish_group_affiliation(Service::Mcptt, &"sip:fire-1@example.org".parse()?, member);
/// assert!(request.to_message().headers().any(|(name, _)| name == "P-Asserted-Service"));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
///
/// # Panics
///
/// As [`PublishId::fresh`] does.
pub fn publish_group_affiliation(
    service: Service,
    group: &GroupId,
    member: Member,
) -> Request<GroupAffiliation> {
    let body = GroupAffiliation::new(group.clone(), member)
        .with_service(service)
        .with_publish_id(PublishId::fresh());
    publish_as_server(service, !body.member.clients.is_empty(), body)
}

/// What a participating function asks of an alias for one user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AliasIntent {
    /// To activate or refresh it.
    Activate,
    /// To activate it, in another user's place if need be.
    TakeOver,
    /// To deactivate it: Expires 0, and an empty list.
    Deactivate,
}

/// The PUBLISH by which a participating function asks an alias's controlling function on a user's
/// behalf (9A.2.2.3.3), with a fresh `p-id-fa`.
///
/// ```
/// use mcptt_codec::Service;
/// use mcptt_codec::procedure::{AliasIntent, publish_alias_status};
///
/// let (alias, user) = ("sip:driver-42@example.org".parse()?, "sip:alice@example.org".parse()?);
/// assert!(publish_alias_status(Service::Mcptt, &alias, &user, AliasIntent::TakeOver).body.take_over);
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
///
/// # Panics
///
/// As [`PublishId::fresh`] does.
pub fn publish_alias_status(
    service: Service,
    alias: &AliasId,
    user: &UserId,
    intent: AliasIntent,
) -> Request<AliasStatus> {
    let mut body = AliasStatus::for_user(alias.clone(), user.clone())
        .with_service(service)
        .with_publish_id(PublishId::fresh());
    let lasts = intent != AliasIntent::Deactivate;
    body.holders.retain(|_| lasts);
    body.take_over = intent == AliasIntent::TakeOver;
    publish_as_server(service, lasts, body)
}

impl<B: Body> Request<B> {
    /// A NOTIFY has no info part.
    fn to_message_with(&self, info: Info) -> Message {
        let (method, info) =
            if self.service.is_some() { ("PUBLISH", Some(info)) } else { ("NOTIFY", None) };
        Message::new(method, self.headers, info, Some((B::KIND.media_type(), self.body.to_xml())))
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
        let mut info = Info::new(self.service.unwrap_or_default());
        info.access_token = Some(token.clone().into());
        self.to_message_with_client(info)
    }

    /// The whole request of a user who is already authorised (7.2.3).
    pub fn to_message_for_user(&self, user: &UserId) -> Message {
        self.to_message_with_client(Info::about(self.service.unwrap_or_default(), user, None))
    }

    fn to_message_with_client(&self, mut info: Info) -> Message {
        info.client = self.body.clients.first().map(|client| client.id.clone().into());
        self.to_message_with(info)
    }
}
