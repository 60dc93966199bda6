//! A client's PUBLISH requests.

use super::constants::{MAX_EXPIRES, POC_SETTINGS_EVENT, PRESENCE_EVENT};
use super::message::{Headers, Request};
use crate::body::{
    Alias, Client, ClientSettings, Group, UserAffiliation, UserAliases, UserSettings,
};
use crate::value::{AliasId, ClientId, GroupId, PublishId, Service, UserId};

fn headers(service: Service, event: &'static str, expires: u32) -> Headers {
    Headers {
        expires: Some(expires),
        preferred_service: Some(service.icsi()),
        ..Headers::new(event)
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
    let client =
        Client { id: client.clone(), groups: groups.into_iter().map(Group::new).collect() };
    let expires = if client.groups.is_empty() { 0 } else { MAX_EXPIRES };
    let body = UserAffiliation::new(user.clone())
        .with_service(service)
        .with_client(client)
        .with_publish_id(PublishId::fresh());
    Request::new(headers(service, PRESENCE_EVENT, expires), body)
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
    body.aliases.extend(aliases.into_iter().map(Alias::new));
    Request::new(headers(service, PRESENCE_EVENT, MAX_EXPIRES), body)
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
/// Step 6a does not say what such a body lists, and by RFC 3903 Expires 0 removes all that was
/// published. So a client that keeps some aliases should then activate those again.
pub fn deactivate_aliases(
    service: Service,
    user: &UserId,
    client: &ClientId,
    aliases: impl IntoIterator<Item = AliasId>,
) -> Request<UserAliases> {
    Request {
        headers: headers(service, PRESENCE_EVENT, 0),
        ..activate_aliases(service, user, client, aliases)
    }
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
/// assert_eq!(request.content_type, "application/poc-settings+xml");
/// ```
pub fn publish_settings(service: Service, settings: ClientSettings) -> Request<UserSettings> {
    Request::new(headers(service, POC_SETTINGS_EVENT, MAX_EXPIRES), UserSettings::new(settings))
}

/// Like [`publish_settings`], with Expires 0, which removes the settings (7.2.3).
pub fn remove_settings(service: Service, settings: ClientSettings) -> Request<UserSettings> {
    Request {
        headers: headers(service, POC_SETTINGS_EVENT, 0),
        ..publish_settings(service, settings)
    }
}
