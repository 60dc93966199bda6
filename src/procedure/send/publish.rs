//! The PUBLISH requests of clients and servers.

use super::request::Request;
use crate::body::{
    Alias, AliasStatus, Body, Client, ClientSettings, Entries, Group, GroupAffiliation, Member,
    UserAffiliation, UserAliases, UserSettings,
};
use crate::procedure::constants::MAX_EXPIRES;
use crate::procedure::headers::Headers;
use crate::value::{AliasId, ClientId, GroupId, PublishId, Service, UserId};

/// The Expires of a PUBLISH that removes what was published (RFC 3903, 4.5).
const REMOVE: u32 = 0;

fn publish_as_client<B: Body>(service: Service, expires: u32, body: B) -> Request<B> {
    let headers = Headers {
        expires: Some(expires),
        preferred_service: Some(service.icsi()),
        ..Headers::new(B::KIND.event())
    };
    Request { headers, body, service }
}

fn publish_as_server<B: Body>(service: Service, expires: u32, body: B) -> Request<B> {
    let mut request = publish_as_client(service, expires, body);
    request.headers = request.headers.asserted();
    request
}

/// Builds each kind of PUBLISH of a list, for the procedures below and for the states.
pub(crate) struct ListPublish {
    pub(crate) service: Service,
    pub(crate) publish_id: PublishId,
    /// For a list that has entries.
    pub(crate) expires: u32,
}

impl ListPublish {
    fn fresh(service: Service) -> Self {
        Self { service, publish_id: PublishId::fresh(), expires: MAX_EXPIRES }
    }

    /// A list with no entries is published as a removal (9.2.1.2 †, 9A.2.1.2 step 5).
    fn expires_for<T>(&self, entries: &[T]) -> u32 {
        if entries.is_empty() { REMOVE } else { self.expires }
    }

    pub(crate) fn affiliations(
        self,
        user: &UserId,
        client: &ClientId,
        groups: impl IntoIterator<Item = GroupId>,
    ) -> Request<UserAffiliation> {
        let client =
            Client { id: client.clone(), groups: groups.into_iter().map(Group::new).collect() };
        let expires = self.expires_for(&client.groups);
        let body = UserAffiliation::new(user.clone())
            .with_service(self.service)
            .with_client(client)
            .with_publish_id(self.publish_id);
        publish_as_client(self.service, expires, body)
    }

    pub(crate) fn aliases(
        self,
        user: &UserId,
        client: &ClientId,
        aliases: impl IntoIterator<Item = AliasId>,
    ) -> Request<UserAliases> {
        let mut body = UserAliases::new(user.clone(), client.clone()).with_service(self.service);
        body.aliases = aliases.into_iter().map(Alias::new).collect();
        let expires = self.expires_for(&body.aliases);
        publish_as_client(self.service, expires, body.with_publish_id(self.publish_id))
    }

    pub(crate) fn group_affiliation(
        self,
        group: &GroupId,
        member: Member,
    ) -> Request<GroupAffiliation> {
        let expires = self.expires_for(&member.clients);
        let body = GroupAffiliation::new(group.clone(), member)
            .with_service(self.service)
            .with_publish_id(self.publish_id);
        publish_as_server(self.service, expires, body)
    }

    pub(crate) fn alias_status(
        self,
        alias: &AliasId,
        user: &UserId,
        intent: AliasIntent,
    ) -> Request<AliasStatus> {
        let mut body =
            AliasStatus::for_user(alias.clone(), user.clone()).with_service(self.service);
        match intent {
            AliasIntent::Activate => {}
            AliasIntent::TakeOver => body.take_over = true,
            AliasIntent::Deactivate => body.holders = Entries::new(),
        }
        let expires = self.expires_for(&body.holders);
        publish_as_server(self.service, expires, body.with_publish_id(self.publish_id))
    }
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
    ListPublish::fresh(service).affiliations(user, client, groups)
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
    ListPublish::fresh(service).aliases(user, client, aliases)
}

/// Like [`set_aliases`], with `take-over`, which applies to every alias in the request (step 6d).
/// With no alias it is a plain deactivation.
pub fn take_over_aliases(
    service: Service,
    user: &UserId,
    client: &ClientId,
    aliases: impl IntoIterator<Item = AliasId>,
) -> Request<UserAliases> {
    let mut request = set_aliases(service, user, client, aliases);
    request.body.take_over = !request.body.aliases.is_empty();
    request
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
    publish_as_client(service, MAX_EXPIRES, UserSettings::new(settings))
}

/// Like [`publish_settings`], with Expires 0, which removes the settings (7.2.3).
pub fn remove_settings(service: Service, settings: ClientSettings) -> Request<UserSettings> {
    publish_as_client(service, REMOVE, UserSettings::new(settings))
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
    ListPublish::fresh(service).group_affiliation(group, member)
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
    ListPublish::fresh(service).alias_status(alias, user, intent)
}
