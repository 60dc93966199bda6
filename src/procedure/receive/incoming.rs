//! The typed requests.

use super::error::RequestError;
use super::examine::{ExaminedRequest, Reading};
use super::head::Head;
use super::judge::Action;
use crate::body::parse::FromDocument;
use crate::body::{
    AliasStatus, GroupAffiliation, GroupDynamicData, GroupMembership, UserAffiliation, UserAliases,
    UserSettings,
};
use crate::diagnostic::Repairs;
use crate::format::filter::model::Filter;
use crate::format::info::model::{Info, Parameter};
use crate::format::parser::Parser;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::mime::Part;
use crate::procedure::Topic;
use crate::rules::{Confidentiality, Violations};
use crate::value::{AccessToken, AliasId, ClientId, GroupId, Identifier, Kind, Service, UserId};

/// What a request asks or tells. The caller still has to authorise it.
///
/// A PUBLISH has passed no check of its Expires; [`decide_expires`](crate::procedure::decide_expires) makes it.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Incoming {
    /// A client asks for service authorisation, for as long as Expires says, and gives its settings (7.3.3).
    #[non_exhaustive]
    AuthoriseService {
        /// The credential, from which the server learns the user.
        token: AccessToken,
        /// The client that the info part names.
        client: ClientId,
        /// The settings.
        settings: UserSettings,
    },
    /// A client of an authorised user sets its settings (7.3.4).
    #[non_exhaustive]
    PublishSettings {
        /// The user.
        user: UserId,
        /// The client that the info part names.
        client: ClientId,
        /// The settings.
        settings: UserSettings,
    },
    /// The same with Expires 0, which removes them.
    #[non_exhaustive]
    RemoveSettings {
        /// The user.
        user: UserId,
        /// The client that the info part names.
        client: ClientId,
    },
    /// Each listed client is to be on just its listed groups (9.2.1.2 †).
    PublishAffiliations(UserAffiliation),
    /// The same with Expires 0: each listed client leaves all groups, whatever its list says.
    /// If the PIDF was left out, it lists only a client that the info part names.
    LeaveAllGroups(UserAffiliation),
    /// The user is to hold just the listed aliases (9A.2.1.2).
    PublishAliases(UserAliases),
    /// The same with Expires 0. A list here is of aliases to give up (note 5); by RFC 3903 all end.
    DeactivateAliases(UserAliases),
    /// A server tells which of a user's clients are on a group; with Expires 0, none is (9.2.2.3.3 †).
    #[non_exhaustive]
    PublishGroupAffiliation {
        /// The group that the info part names. A body about another is to be answered and ignored.
        group: GroupId,
        /// The calling user, with the same caveat.
        user: UserId,
        /// The body.
        body: GroupAffiliation,
    },
    /// A server asks for an alias for a user; see [`decide_alias_publish`](crate::procedure::decide_alias_publish).
    #[non_exhaustive]
    PublishAliasStatus {
        /// The alias that the info part names.
        alias: AliasId,
        /// The calling user.
        user: UserId,
        /// The body.
        body: AliasStatus,
    },
    /// A SUBSCRIBE; with Expires 0 it only fetches. Any filter is in [`Received::filter`].
    Subscribe(Topic),
    /// A PUBLISH or SUBSCRIBE that renews what its SIP-If-Match or its dialog names, or with Expires 0 ends it.
    Refresh,
    /// A NOTIFY of a user's settings.
    NotifySettings(UserSettings),
    /// A NOTIFY of a user's affiliations.
    NotifyAffiliations(UserAffiliation),
    /// A NOTIFY of a user's aliases.
    NotifyAliases(UserAliases),
    /// A NOTIFY of a group's dynamic data.
    NotifyGroupData(GroupDynamicData),
    /// A NOTIFY of one user's affiliation to a group.
    NotifyGroupMember(GroupMembership),
    /// A NOTIFY of an alias's holders.
    NotifyAliasStatus(AliasStatus),
    /// A NOTIFY whose MC body shows no kind, as an empty list may not. [`Parser::subscription`] avoids this.
    NotifyOfUnknownKind(Presence),
    /// A NOTIFY with no body. It says nothing of the state, which is not the same as an empty list.
    NotifyNothing,
    /// A request of these procedures whose values are encrypted, received without keys.
    Encrypted,
    /// A request that is sound, and of no procedure here: plain presence, another package or another method.
    NotOurs,
}

/// A request that was read, with all that came with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Received {
    /// What it asks or tells.
    pub request: Incoming,
    /// The service that its parts show, else the one that its headers name, else MCPTT.
    pub service: Service,
    /// Expires; a larger number counts as 4294967295.
    pub expires: Option<u32>,
    /// Its info part, with the parameters that `request` has no use for.
    pub info: Option<Box<Info>>,
    /// Its filter, by which to [`narrow`](Filter::narrow) each NOTIFY.
    pub filter: Option<Filter>,
    /// Whether it came encrypted.
    pub confidentiality: Confidentiality,
    /// The repairs that reading it took.
    pub repairs: Repairs,
    /// The rules that it breaks; none is an error.
    pub warnings: Violations,
    /// Every part as it came, for the caller's own types and for checking a signature.
    pub parts: Vec<Part>,
}

impl Parser {
    /// Reads a whole request from its method, its headers as names and values, and its body.
    ///
    /// Pass all the headers. It uses Event, Expires, P-Preferred-Service, P-Asserted-Service,
    /// SIP-If-Match, To, and those that start with `Content-`, in their compact forms too.
    ///
    /// ```
    /// use mcptt_codec::procedure::{Incoming, set_aliases};
    /// use mcptt_codec::{ClientId, Parser, Service};
    ///
    /// let (user, driver) = ("sip:alice@example.org".parse()?, "sip:driver-42@example.org".parse()?);
    /// let request = set_aliases(Service::Mcptt, &user, &ClientId::fresh(), [driver]);
    /// let message = request.to_message();
    ///
    /// let received = Parser::lenient().parse_request("PUBLISH", message.headers(), message.body())?;
    /// assert_eq!(received.request, Incoming::PublishAliases(request.body));
    ///
    /// let error = Parser::lenient().parse_request("PUBLISH", message.headers(), &message.body()[..99]).unwrap_err();
    /// assert_eq!(error.response().status, 400);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The body or a part is refused, or a rule is broken at error level.
    pub fn parse_request(
        &self,
        method: &str,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<Received, RequestError> {
        let head = Head::read(method, headers).map_err(RequestError::of_framing)?;
        Reading::new(self, &head, body.as_ref())
            .map_err(RequestError::of_framing)?
            .judge(false)
            .into_received()
    }
}

impl ExaminedRequest {
    pub(super) fn into_received(self) -> Result<Received, RequestError> {
        let Self {
            kind,
            service,
            target,
            expires,
            confidentiality,
            mut repairs,
            mut violations,
            row,
            event,
            ..
        } = self;
        let (mut info, mut filter, mut list) = (None, None, None);
        let mut parts = Vec::with_capacity(self.parts.len());
        for (index, part) in self.parts.into_iter().enumerate() {
            match part.body {
                Some(Err(error)) => return Err(RequestError::of_part(error, &part.raw)),
                Some(Ok(body)) => {
                    repairs.append(body.repairs);
                    violations.append(body.violations);
                    match body.document {
                        PartDocument::Info(it) if row.info == Some(index) => info = Some(it),
                        PartDocument::Filter(it) if row.filter == Some(index) => filter = Some(it),
                        document if row.list == Some(index) => list = Some(document),
                        _ => {}
                    }
                }
                None => {}
            }
            parts.push(part.raw);
        }
        let service = service.unwrap_or_default();
        let fields =
            Fields { service, target, info: info.as_deref(), is_ending: expires == Some(0) };
        let request = match row.action {
            _ if violations.has_errors() => None,
            Action::NotOurs => Some(Incoming::NotOurs),
            _ if matches!(confidentiality, Confidentiality::Encrypted { .. }) => {
                Some(Incoming::Encrypted)
            }
            Action::Refresh => Some(Incoming::Refresh),
            Action::Publish => kind.and_then(|kind| fields.publish(kind, list)),
            Action::Subscribe => {
                kind.and_then(|kind| fields.topic(kind, filter.as_ref())).map(Incoming::Subscribe)
            }
            Action::Notify => notification(kind, list),
        };
        match request {
            Some(request) => Ok(Received {
                request,
                service,
                expires,
                info,
                filter,
                confidentiality,
                repairs,
                warnings: violations,
                parts,
            }),
            None => Err(RequestError::of_rules(violations, event)),
        }
    }
}

/// What a request with no error has. None of the conversions from it fails.
struct Fields<'a> {
    service: Service,
    target: Option<Identifier>,
    info: Option<&'a Info>,
    is_ending: bool,
}

impl Fields<'_> {
    fn parameter<T: Clone>(&self, field: fn(&Info) -> &Option<Parameter<T>>) -> Option<T> {
        field(self.info?).as_ref()?.value().cloned()
    }

    fn publish(self, kind: Kind, list: Option<PartDocument>) -> Option<Incoming> {
        let (client, user) =
            (self.parameter(|info| &info.client), self.parameter(|info| &info.calling_user));
        let presence = match list {
            Some(PartDocument::Presence(presence)) => *presence,
            Some(PartDocument::Settings(settings)) => {
                return self.settings(client?, UserSettings::from_valid(settings)?);
            }
            _ if kind == Kind::Settings => return self.settings(client?, UserSettings::default()),
            _ => {
                let body = UserAffiliation::new(self.target?.into()).with_service(self.service);
                return Some(Incoming::LeaveAllGroups(
                    client.into_iter().fold(body, UserAffiliation::with_client),
                ));
            }
        };
        Some(match (kind, self.is_ending) {
            (Kind::UserAffiliation, false) => {
                Incoming::PublishAffiliations(FromDocument::from_valid(presence)?)
            }
            (Kind::UserAffiliation, true) => {
                Incoming::LeaveAllGroups(FromDocument::from_valid(presence)?)
            }
            (Kind::UserAliases, false) => {
                Incoming::PublishAliases(FromDocument::from_valid(presence)?)
            }
            (Kind::UserAliases, true) => {
                Incoming::DeactivateAliases(FromDocument::from_valid(presence)?)
            }
            (Kind::AliasStatus, _) => Incoming::PublishAliasStatus {
                alias: self.target?.into(),
                user: user?,
                body: FromDocument::from_valid(presence)?,
            },
            _ => Incoming::PublishGroupAffiliation {
                group: self.target?.into(),
                user: user?,
                body: FromDocument::from_valid(presence)?,
            },
        })
    }

    fn settings(self, client: ClientId, settings: UserSettings) -> Option<Incoming> {
        Some(match self.parameter(|info| &info.access_token) {
            Some(token) if !self.is_ending || self.target.is_none() => {
                Incoming::AuthoriseService { token, client, settings }
            }
            _ if self.is_ending => Incoming::RemoveSettings { user: self.target?.into(), client },
            _ => Incoming::PublishSettings { user: self.target?.into(), client, settings },
        })
    }

    fn topic(self, kind: Kind, filter: Option<&Filter>) -> Option<Topic> {
        let (user, request_type) =
            (self.parameter(|info| &info.calling_user), self.parameter(|info| &info.request_type));
        let (target, mut tuples) = (self.target?, filter.into_iter().flat_map(Filter::tuples));
        Some(match kind {
            Kind::Settings => Topic::Settings(target.into()),
            Kind::UserAffiliation => match (tuples.next(), tuples.next()) {
                (Some(client), None) => {
                    Topic::ClientAffiliations(target.into(), client.clone().into())
                }
                _ => Topic::Affiliations(target.into()),
            },
            Kind::UserAliases => Topic::Aliases(target.into()),
            Kind::GroupDynamicData => Topic::GroupData(target.into(), filter?.selectors().to_vec()),
            Kind::GroupAffiliation => Topic::GroupMember(target.into(), user?),
            Kind::AliasStatus if request_type.is_some() => Topic::AliasHolders(target.into()),
            Kind::AliasStatus => Topic::AliasHolder(target.into(), user?),
        })
    }
}

fn notification(kind: Option<Kind>, list: Option<PartDocument>) -> Option<Incoming> {
    let presence = match list {
        Some(PartDocument::Presence(presence)) => *presence,
        Some(PartDocument::Settings(settings)) => {
            return FromDocument::from_valid(settings).map(Incoming::NotifySettings);
        }
        _ => return Some(Incoming::NotifyNothing),
    };
    match kind {
        Some(Kind::UserAffiliation) => {
            FromDocument::from_valid(presence).map(Incoming::NotifyAffiliations)
        }
        Some(Kind::UserAliases) => FromDocument::from_valid(presence).map(Incoming::NotifyAliases),
        Some(Kind::GroupDynamicData) => {
            FromDocument::from_valid(presence).map(Incoming::NotifyGroupData)
        }
        Some(Kind::GroupAffiliation) => {
            FromDocument::from_valid(presence).map(Incoming::NotifyGroupMember)
        }
        Some(Kind::AliasStatus) => {
            FromDocument::from_valid(presence).map(Incoming::NotifyAliasStatus)
        }
        Some(Kind::Settings) | None => Some(Incoming::NotifyOfUnknownKind(presence)),
    }
}
