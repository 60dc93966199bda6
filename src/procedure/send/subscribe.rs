//! The SUBSCRIBE requests of clients and servers.

use super::message::Message;
use crate::diagnostic::ValueError;
use crate::format::filter::model::{Filter, Selector};
use crate::format::info::RequestType;
use crate::format::info::model::Info;
use crate::procedure::constants::{FILTER_MEDIA_TYPE, MAX_EXPIRES};
use crate::procedure::headers::Headers;
use crate::value::{AliasId, ClientId, Family, GroupId, Identifier, Kind, Service, UserId};

/// What a SUBSCRIBE is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Subscription {
    /// To get the current list and all later changes.
    Start,
    /// To get only the current list.
    Fetch,
    /// To renew a subscription, within its dialog.
    Refresh,
    /// To unsubscribe, within the dialog.
    End,
}

impl Subscription {
    fn is_within_dialog(self) -> bool {
        matches!(self, Self::Refresh | Self::End)
    }
}

fn headers_of(service: Service, kind: Kind, subscription: Subscription) -> Headers {
    let (expires, is_initial) = match subscription {
        Subscription::Start => (MAX_EXPIRES, true),
        Subscription::Fetch => (0, true),
        Subscription::Refresh => (MAX_EXPIRES, false),
        Subscription::End => (0, false),
    };
    Headers {
        expires: Some(expires),
        preferred_service: is_initial.then(|| service.icsi()),
        accept: Some(kind.media_type()),
        ..Headers::new(kind.event())
    }
}

/// What a subscription is about.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topic {
    /// A user's settings (7.2.4).
    Settings(UserId),
    /// A user's affiliations at all of its clients (9.2.1.3 †).
    Affiliations(UserId),
    /// A user's affiliations at one client (9.2.1.3 †).
    ClientAffiliations(UserId, ClientId),
    /// A user's aliases (9A.2.1.3).
    Aliases(UserId),
    /// The users of an alias (9A.2.1.3 †).
    AliasHolders(AliasId),
    /// Some of a group's dynamic data (9.2.1.6 †). If none of [`Selector::GROUP_ITEMS`] is listed, all are asked for.
    GroupData(GroupId, Vec<Selector>),
    /// Between servers: one user's affiliation to a group (9.2.2.3.4 †).
    GroupMember(GroupId, UserId),
    /// Between servers: one user's hold on an alias (9A.2.2.3.4 †).
    AliasHolder(AliasId, UserId),
}

impl Topic {
    /// The kind of body that its NOTIFYs carry, for [`Parser::subscription`](crate::Parser::subscription).
    #[must_use]
    pub const fn kind(&self) -> Kind {
        match self {
            Self::Settings(_) => Kind::Settings,
            Self::Affiliations(_) | Self::ClientAffiliations(..) => Kind::UserAffiliation,
            Self::Aliases(_) => Kind::UserAliases,
            Self::GroupData(..) => Kind::GroupDynamicData,
            Self::GroupMember(..) => Kind::GroupAffiliation,
            Self::AliasHolders(_) | Self::AliasHolder(..) => Kind::AliasStatus,
        }
    }

    /// The user, group or alias that it is about, which is the request URI of its info part.
    #[must_use]
    pub fn target(&self) -> &Identifier {
        match self {
            Self::Settings(user)
            | Self::Affiliations(user)
            | Self::ClientAffiliations(user, _)
            | Self::Aliases(user) => user.as_ref(),
            Self::GroupData(group, _) | Self::GroupMember(group, _) => group.as_ref(),
            Self::AliasHolders(alias) | Self::AliasHolder(alias, _) => alias.as_ref(),
        }
    }

    /// A filter for several clients has no topic of its own. It narrows the topic of all the clients.
    pub(crate) fn of_affiliations(user: UserId, filter: Option<&Filter>) -> Self {
        let mut clients = filter.into_iter().flat_map(Filter::tuples);
        match (clients.next(), clients.next()) {
            (Some(client), None) => Self::ClientAffiliations(user, client.clone().into()),
            _ => Self::Affiliations(user),
        }
    }

    fn info(&self, service: Service) -> Info {
        let (mut info, request_type) = match self {
            Self::Settings(user) | Self::Affiliations(user) | Self::ClientAffiliations(user, _) => {
                (Info::about(service, user, None), None)
            }
            Self::Aliases(user) => {
                (Info::about(service, user, None), Some(RequestType::UserAliases))
            }
            Self::AliasHolders(alias) => {
                (Info::about(service, alias, None), Some(RequestType::AliasHolders))
            }
            Self::GroupData(group, _) => (Info::about(service, group, None), None),
            Self::GroupMember(group, user) => {
                (Info::about(service, group, Some(user.as_ref())), None)
            }
            Self::AliasHolder(alias, user) => {
                (Info::about(service, alias, Some(user.as_ref())), None)
            }
        };
        info.request_type = request_type.map(Into::into);
        info
    }

    fn filter(&self, service: Service) -> Result<Option<Filter>, ValueError> {
        let (family, id) = match self {
            Self::Settings(_)
            | Self::Affiliations(_)
            | Self::Aliases(_)
            | Self::AliasHolders(_) => return Ok(None),
            Self::ClientAffiliations(_, client) => (Family::Affiliation, client.as_ref()),
            Self::GroupMember(_, user) => (Family::Affiliation, user.as_ref()),
            Self::AliasHolder(_, user) => (Family::Alias, user.as_ref()),
            Self::GroupData(_, items) => {
                // Without one of these, a server would take the group for a user.
                let has_item = items.iter().any(|item| Selector::GROUP_ITEMS.contains(item));
                let items = items.iter().chain(if has_item { &[] } else { Selector::GROUP_ITEMS });
                return Filter::new(service, Family::Affiliation, items.cloned()).map(Some);
            }
        };
        Filter::new(service, family, [Selector::Tuple(id.clone())]).map(Some)
    }
}

/// The whole SUBSCRIBE, with its info part and any filter. One within a dialog has no body.
///
/// ```
/// use mcptt_codec::procedure::{Subscription, Topic, subscribe_to};
/// use mcptt_codec::{Selector, Service};
///
/// let topic = Topic::GroupData("sip:fire-1@example.org".parse()?, vec![Selector::GroupState]);
/// assert_eq!(subscribe_to(Service::Mcptt, &topic, Subscription::Start)?.parts().len(), 2);
/// assert!(subscribe_to(Service::Mcptt, &topic, Subscription::End)?.body().is_empty());
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
///
/// # Errors
///
/// An identifier that the filter has to name holds both kinds of quote.
pub fn subscribe_to(
    service: Service,
    topic: &Topic,
    subscription: Subscription,
) -> Result<Message, ValueError> {
    let mut headers = headers_of(service, topic.kind(), subscription);
    if subscription.is_within_dialog() {
        return Ok(Message::new("SUBSCRIBE", headers, None, None));
    }
    if matches!(topic, Topic::GroupMember(..) | Topic::AliasHolder(..)) {
        headers = headers.asserted();
    }
    let filter = topic.filter(service)?.map(|filter| (FILTER_MEDIA_TYPE, filter.to_xml()));
    Ok(Message::new("SUBSCRIBE", headers, Some(topic.info(service)), filter))
}

/// The SUBSCRIBE by which a server asks an alias's controlling function who holds the alias, as it
/// must to route a call to it (9A.2.2.2.8 †). It is received as [`Topic::AliasHolders`].
///
/// ```
/// use mcptt_codec::Service;
/// use mcptt_codec::procedure::{Subscription, subscribe_to_holders_as_server};
///
/// let driver = "sip:driver-42@example.org".parse()?;
/// let message = subscribe_to_holders_as_server(Service::Mcptt, &driver, Subscription::Fetch)?;
/// assert!(message.headers().any(|(name, _)| name == "P-Asserted-Service"));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
///
/// # Errors
///
/// The alias holds both kinds of quote, so no filter can name it.
pub fn subscribe_to_holders_as_server(
    service: Service,
    alias: &AliasId,
    subscription: Subscription,
) -> Result<Message, ValueError> {
    let headers = headers_of(service, Kind::AliasStatus, subscription);
    if subscription.is_within_dialog() {
        return Ok(Message::new("SUBSCRIBE", headers, None, None));
    }
    let filter = Filter::new(service, Family::Alias, [Selector::Tuple(alias.clone().into())])?;
    let info = Info::about(service, alias, None);
    Ok(Message::new(
        "SUBSCRIBE",
        headers.asserted(),
        Some(info),
        Some((FILTER_MEDIA_TYPE, filter.to_xml())),
    ))
}
