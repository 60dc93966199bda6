//! Step 10: the typed request.

use super::classify::Classified;
use crate::body::parse::FromDocument;
use crate::body::{
    AliasStatus, Entries, GroupAffiliation, GroupDynamicData, GroupMembership, UserAffiliation,
    UserAliases, UserSettings,
};
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::procedure::Topic;
use crate::value::{AccessToken, AliasId, ClientId, GroupId, Kind, UserId};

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
    /// The same with Expires 0. Each listed client leaves all groups, and so has none here.
    /// If the PIDF was left out, it lists only a client that the info part names.
    LeaveAllGroups(UserAffiliation),
    /// The user is to hold just the listed aliases (9A.2.1.2).
    PublishAliases(UserAliases),
    /// The same with Expires 0. A list here is of aliases to give up (note 5); by RFC 3903 all end.
    DeactivateAliases(UserAliases),
    /// A participating function tells which of a user's clients are on a group (9.2.2.3.3 †). With Expires 0, the member has no client.
    #[non_exhaustive]
    PublishGroupAffiliation {
        /// The group.
        group: GroupId,
        /// The calling user, who is the body's member.
        user: UserId,
        /// The body.
        body: GroupAffiliation,
    },
    /// A participating function asks for an alias for a user; see [`decide_alias_publish`](crate::procedure::decide_alias_publish).
    /// With Expires 0, the body has no holder.
    #[non_exhaustive]
    PublishAliasStatus {
        /// The alias that the info part names.
        alias: AliasId,
        /// The calling user.
        user: UserId,
        /// The body.
        body: AliasStatus,
    },
    /// A SUBSCRIBE; with Expires 0 it only fetches. Any filter is in [`Received::filter`](super::Received::filter).
    Subscribe(Topic),
    /// A PUBLISH or SUBSCRIBE that renews what its SIP-If-Match or its dialog names, or with Expires 0 ends it.
    /// Any info part that it repeats counts for nothing. A filter in it goes to
    /// [`FilteredTopic::refresh`](crate::procedure::FilteredTopic::refresh).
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
    /// A NOTIFY whose MC body fits two kinds, as an empty list or a group of one may. Convert it with
    /// `TryFrom` to the body of its subscription's kind, or name that with [`Parser::subscription`](crate::Parser::subscription).
    NotifyOfUnknownKind(Presence),
    /// A NOTIFY with no body, or of a subscription that is pending. It says nothing of the list, which is not the same as an empty list.
    NotifyNothing,
    /// A request of these procedures whose values are encrypted, received without keys.
    Encrypted,
    /// A request that is sound, and of no procedure here: ordinary presence, another package or another method.
    NotOurs,
    /// A PUBLISH between servers whose list is about another group, alias or user than its info part
    /// names. It changes nothing, and gets 200 if it is authorised (9A.2.2.3.3 steps 3 to 9).
    #[non_exhaustive]
    PublishAboutAnother {
        /// What the info part names, as a [`Topic::GroupMember`] or a [`Topic::AliasHolder`].
        named: Topic,
        /// Whether it has `take-over`, which steps 5 and 6 judge first.
        take_over: bool,
    },
}

impl Incoming {
    /// The user whom a client's PUBLISH or SUBSCRIBE is about, and so whose participating function
    /// serves it. Other requests have none, and nor does one whose user only its token names.
    #[must_use]
    pub fn served_user(&self) -> Option<&UserId> {
        match self {
            Self::PublishSettings { user, .. } | Self::RemoveSettings { user, .. } => Some(user),
            Self::PublishAffiliations(list) | Self::LeaveAllGroups(list) => Some(&list.user),
            Self::PublishAliases(list) | Self::DeactivateAliases(list) => Some(&list.user),
            Self::Subscribe(
                Topic::Settings(user)
                | Topic::Affiliations(user)
                | Topic::ClientAffiliations(user, _)
                | Topic::Aliases(user),
            ) => Some(user),
            _ => None,
        }
    }

    /// Fills in a request that broke no rule at error level. The rules demand every value that is
    /// taken here, so `None` does not happen.
    pub(super) fn from_valid(
        classified: Classified,
        kind: Option<Kind>,
        expires: Option<u32>,
        info: Option<&Info>,
        filter: Option<&Filter>,
        main_body: Option<PartDocument>,
    ) -> Option<Self> {
        let token = || info?.access_token.as_ref()?.value().cloned();
        let target = || info?.request_uri.as_ref()?.value().cloned();
        let calling_user = || info?.calling_user.as_ref()?.value().cloned();
        let client = || info?.client.as_ref()?.value().cloned();
        Some(match classified {
            Classified::AuthoriseService => Self::AuthoriseService {
                token: token()?,
                client: client()?,
                // With Expires 0, the settings may be left out.
                settings: if main_body.is_some() {
                    settings(main_body)?
                } else {
                    UserSettings::default()
                },
            },
            Classified::PublishSettings => Self::PublishSettings {
                user: target()?.into(),
                client: client()?,
                settings: settings(main_body)?,
            },
            Classified::RemoveSettings => {
                Self::RemoveSettings { user: target()?.into(), client: client()? }
            }
            Classified::PublishAffiliations => Self::PublishAffiliations(list(main_body)?),
            Classified::LeaveAllGroups if main_body.is_some() => {
                let mut body: UserAffiliation = list(main_body)?;
                for client in body.clients.items_mut() {
                    client.groups = Entries::new();
                }
                Self::LeaveAllGroups(body)
            }
            Classified::LeaveAllGroups => {
                let mut body = UserAffiliation::new(target()?.into()).with_service(info?.service);
                if let Some(client) = client() {
                    body = body.with_client(client);
                }
                Self::LeaveAllGroups(body)
            }
            Classified::PublishAliases => Self::PublishAliases(list(main_body)?),
            Classified::DeactivateAliases => Self::DeactivateAliases(list(main_body)?),
            Classified::PublishGroupAffiliation => {
                Self::of_member(target()?.into(), calling_user()?, list(main_body)?, expires)
            }
            Classified::PublishAliasStatus => {
                Self::of_holder(target()?.into(), calling_user()?, list(main_body)?, expires)
            }
            Classified::SubscribeSettings => Self::Subscribe(Topic::Settings(target()?.into())),
            Classified::SubscribeAffiliations => {
                Self::Subscribe(Topic::of_affiliations(target()?.into(), filter))
            }
            Classified::SubscribeAliases => Self::Subscribe(Topic::Aliases(target()?.into())),
            Classified::SubscribeGroupData => {
                Self::Subscribe(Topic::GroupData(target()?.into(), filter?.selectors().to_vec()))
            }
            Classified::SubscribeAliasHolders => {
                Self::Subscribe(Topic::AliasHolders(target()?.into()))
            }
            Classified::SubscribeGroupMember => {
                Self::Subscribe(Topic::GroupMember(target()?.into(), calling_user()?))
            }
            Classified::SubscribeAliasHolder => {
                Self::Subscribe(Topic::AliasHolder(target()?.into(), calling_user()?))
            }
            Classified::Refresh => Self::Refresh,
            Classified::Notify => match kind {
                Some(Kind::Settings) => Self::NotifySettings(settings(main_body)?),
                Some(Kind::UserAffiliation) => Self::NotifyAffiliations(list(main_body)?),
                Some(Kind::UserAliases) => Self::NotifyAliases(list(main_body)?),
                Some(Kind::GroupDynamicData) => Self::NotifyGroupData(list(main_body)?),
                Some(Kind::GroupAffiliation) => Self::NotifyGroupMember(list(main_body)?),
                Some(Kind::AliasStatus) => Self::NotifyAliasStatus(list(main_body)?),
                None => Self::NotifyOfUnknownKind(presence(main_body)?),
            },
            Classified::NotifyNothing => Self::NotifyNothing,
            Classified::NotMc => Self::NotOurs,
        })
    }

    fn of_member(
        group: GroupId,
        user: UserId,
        mut body: GroupAffiliation,
        expires: Option<u32>,
    ) -> Self {
        if body.group != group || body.member.id != user {
            return Self::PublishAboutAnother {
                named: Topic::GroupMember(group, user),
                take_over: false,
            };
        }
        if expires == Some(0) {
            body.member.clients = Entries::new();
        }
        Self::PublishGroupAffiliation { group, user, body }
    }

    fn of_holder(
        alias: AliasId,
        user: UserId,
        mut body: AliasStatus,
        expires: Option<u32>,
    ) -> Self {
        // Item 5 of 9A.3.1.2 makes the tuple's id the alias. Only the holders then show whom it is about.
        let is_about_user = body.tuple_id == user
            || (body.tuple_id == alias && body.holders.iter().all(|holder| holder.id == user));
        if body.alias != alias || !is_about_user {
            return Self::PublishAboutAnother {
                named: Topic::AliasHolder(alias, user),
                take_over: body.take_over,
            };
        }
        if expires == Some(0) {
            body.holders = Entries::new();
        }
        Self::PublishAliasStatus { alias, user, body }
    }
}

fn presence(main_body: Option<PartDocument>) -> Option<Presence> {
    match main_body? {
        PartDocument::Presence(presence) => Some(*presence),
        _ => None,
    }
}

fn list<B: FromDocument<Document = Presence>>(main_body: Option<PartDocument>) -> Option<B> {
    B::from_valid(presence(main_body)?)
}

fn settings(main_body: Option<PartDocument>) -> Option<UserSettings> {
    match main_body? {
        PartDocument::Settings(settings) => UserSettings::from_valid(settings),
        _ => None,
    }
}
