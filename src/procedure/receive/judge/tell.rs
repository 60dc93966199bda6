//! Finds the row of a request in which all that was sent is accounted for.

use std::fmt::Arguments;

use super::parts::{Judge, root_of};
use super::row::{Row, typed};
use crate::body::{UserAffiliation, UserSettings};
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::info::names::Names;
use crate::format::info::{Parameter, RequestType};
use crate::format::presence::model::Presence;
use crate::format::root;
use crate::procedure::Topic;
use crate::procedure::receive::head::Verb;
use crate::procedure::receive::incoming::Incoming;
use crate::rules::{Path, Rule, is_near};
use crate::value::{ClientId, Family, Identifier, Kind, Service, UserId};

/// The kind, and the row unless the request lacks or hides what that needs.
type Told = (Option<Kind>, Option<Row>);

/// Picks a parameter, with its name.
type Field<T> = for<'i> fn(&'i Info, &Names) -> (&'i Option<Parameter<T>>, &'static str);

impl Judge<'_> {
    pub(super) fn tell(&mut self, service: Service) -> Told {
        let (head, is_bare) = (self.head, self.parts.is_empty());
        let of_event = head.is_about_settings().then_some(Kind::Settings);
        let whole = |request| (of_event, Some(Row::whole(request)));
        match (head.verb, self.list, self.presence()) {
            // A caller who gives no To leaves it to the body to tell.
            (Verb::Subscribe, ..) if head.is_in_dialog.unwrap_or(is_bare) => {
                whole(Incoming::Refresh)
            }
            _ if !self.is_marked() && (!is_bare || head.verb == Verb::Subscribe) => {
                whole(Incoming::NotOurs)
            }
            (Verb::Subscribe, ..) => self.subscription(of_event),
            (Verb::Publish, None, _) if head.has_entity_tag => whole(Incoming::Refresh),
            (Verb::Publish, None, _) if head.expires == Some(0) && self.is_info_alone() => {
                match of_event {
                    Some(_) => (of_event, self.settings()),
                    None => (Some(Kind::UserAffiliation), self.leaving(service)),
                }
            }
            (Verb::Publish, None, _) => {
                let message =
                    format_args!("there is no list and no settings; expected one, or SIP-If-Match");
                self.of_header(Rule::RequestBody, "Content-Type", message);
                (of_event, None)
            }
            (Verb::Publish, Some(_), None) => (of_event, self.settings()),
            (Verb::Publish, Some(list), Some(presence)) => {
                match self.published_kind(presence, list.kind) {
                    Some(kind) => (Some(kind), self.publication(kind)),
                    None => {
                        let message = format_args!(
                            "this PIDF is of no one MC kind; expected affiliations or aliases"
                        );
                        self.findings.about(self.roles.list).add(
                            Rule::RequestBody,
                            root_of(list),
                            message,
                        );
                        (None, None)
                    }
                }
            }
            (Verb::Notify | Verb::Other, list, _) => {
                let kind = of_event.or(self.named).or(list.and_then(|list| list.kind));
                (kind, self.notification(kind))
            }
        }
    }

    /// Whether nothing shows that a server or an alias is meant.
    fn is_info_alone(&self) -> bool {
        self.filter.is_none()
            && self.info.is_some_and(|info| info.request_type.is_none())
            && self.caller().is_none_or(|caller| Some(caller) == self.target())
    }

    /// Whether a calling user other than the target stands beside a tuple id that is no client ID.
    fn is_between_servers(&self, tuple: Option<&Identifier>) -> bool {
        let (caller, target) = (self.caller(), self.target());
        // A bare word may be a client's, unless it may be a slip in either of these.
        let is_named = |id: &Identifier| {
            [caller, target].into_iter().flatten().any(|it| {
                it == id
                    || (!id.is_uuid_urn()
                        && (it.may_be_client() || is_near(id.as_str(), it.as_str())))
            })
        };
        self.info.is_some_and(|info| info.calling_user.is_some())
            && (self.is_opaque || caller != target)
            && tuple.is_none_or(|id| !id.may_be_client() || is_named(id))
    }

    fn published_kind(&self, presence: &Presence, shown: Option<Kind>) -> Option<Kind> {
        let has_entries =
            presence.has_group_data() || presence.statuses().any(|it| it.has_entries());
        let is_between_servers =
            || self.is_between_servers(presence.tuples.first().and_then(|tuple| tuple.id.as_ref()));
        let names_each_alias =
            || presence.statuses().flat_map(|it| &it.functional_aliases).all(|it| it.id.is_some());
        Some(match shown.filter(|_| has_entries) {
            // No PUBLISH carries dynamic data.
            Some(Kind::GroupDynamicData) => Kind::GroupAffiliation,
            Some(Kind::AliasStatus) if names_each_alias() && !is_between_servers() => {
                Kind::UserAliases
            }
            Some(kind) => kind,
            None => match (presence.family()?, is_between_servers()) {
                (Family::Affiliation, false) => Kind::UserAffiliation,
                (Family::Affiliation, true) => Kind::GroupAffiliation,
                (Family::Alias, false) => Kind::UserAliases,
                (Family::Alias, true) => Kind::AliasStatus,
            },
        })
    }

    fn publication(&mut self, kind: Kind) -> Option<Row> {
        let make: fn(Presence) -> Option<Incoming> = match (kind, self.head.expires == Some(0)) {
            (Kind::UserAffiliation, false) => |list| typed(list).map(Incoming::PublishAffiliations),
            (Kind::UserAffiliation, true) => |list| typed(list).map(Incoming::LeaveAllGroups),
            (Kind::UserAliases, false) => |list| typed(list).map(Incoming::PublishAliases),
            (Kind::UserAliases, true) => |list| typed(list).map(Incoming::DeactivateAliases),
            (Kind::AliasStatus, _) => {
                return Some(Row::ForAlias(self.need_target()?, self.need_caller()?));
            }
            _ => return Some(Row::ForGroup(self.need_target()?, self.need_caller()?)),
        };
        if self.info.is_some() {
            self.need_target::<UserId>()?;
        } else {
            let message =
                format_args!("the request has no info part, so `entity` is taken as the user");
            self.of_header(Rule::RequestInfo.warning(), "Content-Type", message);
        }
        Some(Row::Listed(make))
    }

    fn leaving(&mut self, service: Service) -> Option<Row> {
        let body = UserAffiliation::new(self.need_target()?).with_service(service);
        let client = self.info?.client.as_ref().and_then(Parameter::value).cloned();
        Some(Row::whole(Incoming::LeaveAllGroups(
            client.into_iter().fold(body, UserAffiliation::with_client),
        )))
    }

    fn settings(&mut self) -> Option<Row> {
        let client: ClientId = self.need(|info, names| (&info.client, names.client))?;
        let (info, is_ending) = (self.info?, self.head.expires == Some(0));
        let token = info.access_token.as_ref().filter(|_| !is_ending || info.request_uri.is_none());
        Some(match token.map(|token| token.value().cloned()) {
            Some(token) if self.list.is_some() => Row::Authorise(token?, client),
            Some(token) => Row::whole(Incoming::AuthoriseService {
                token: token?,
                client,
                settings: UserSettings::default(),
            }),
            None if is_ending => {
                Row::whole(Incoming::RemoveSettings { user: self.need_target()?, client })
            }
            None => Row::SetSettings(self.need_target()?, client),
        })
    }

    fn subscription(&mut self, of_event: Option<Kind>) -> Told {
        let request_type = self.info.and_then(|info| info.request_type.as_ref()?.value().copied());
        let tuples: Vec<&Identifier> = self.filter.into_iter().flat_map(Filter::tuples).collect();
        let binds = |family| self.filter.is_some_and(|filter| filter.binds(family));
        let is_between_servers = tuples.iter().any(|id| self.is_between_servers(Some(id)));
        let kind = of_event.unwrap_or(match request_type {
            Some(RequestType::AliasHolders) => Kind::AliasStatus,
            None if self.filter.is_some_and(Filter::has_group_items) => Kind::GroupDynamicData,
            _ if is_between_servers && binds(Family::Alias) => Kind::AliasStatus,
            _ if is_between_servers => Kind::GroupAffiliation,
            Some(RequestType::UserAliases) => Kind::UserAliases,
            None if binds(Family::Alias) && !binds(Family::Affiliation) => Kind::AliasStatus,
            None => Kind::UserAffiliation,
        });
        if let Some(info) =
            self.info.filter(|info| info.has_other_request_type() && !self.is_opaque)
        {
            let message = format_args!(
                "the request type is unknown; expected one of a subscription, or none"
            );
            self.findings.about(self.roles.info).add(
                Rule::RequestInfo,
                Path::root(Names::of(info.service).root.local),
                message,
            );
        }
        let topic = self.need_target::<Identifier>().and_then(|target| {
            Some(match (kind, &tuples[..]) {
                (Kind::Settings, _) => Topic::Settings(target.into()),
                (Kind::UserAffiliation, &[client]) => {
                    Topic::ClientAffiliations(target.into(), client.clone().into())
                }
                (Kind::UserAffiliation, _) => Topic::Affiliations(target.into()),
                (Kind::UserAliases, _) => Topic::Aliases(target.into()),
                (Kind::GroupDynamicData, _) => {
                    Topic::GroupData(target.into(), self.filter?.selectors().to_vec())
                }
                (Kind::AliasStatus, _) if request_type == Some(RequestType::AliasHolders) => {
                    Topic::AliasHolders(target.into())
                }
                (Kind::AliasStatus, _) => Topic::AliasHolder(target.into(), self.watched_user()?),
                (Kind::GroupAffiliation, _) => {
                    Topic::GroupMember(target.into(), self.watched_user()?)
                }
            })
        });
        (Some(kind), topic.map(|topic| Row::whole(Incoming::Subscribe(topic))))
    }

    /// The calling user of a subscription between servers, if its filter discloses no one else.
    fn watched_user(&mut self) -> Option<UserId> {
        let (user, filter) = (self.need_caller().filter(|_| !self.is_opaque)?, self.filter?);
        let is_users = |id: &Identifier| *id == user && Some(id) != self.target();
        if filter.binds(Family::Affiliation) == filter.binds(Family::Alias) {
            self.refuse_filter(format_args!("a filter between servers binds the affiliation or the alias namespace; expected exactly one"))
        } else if filter.has_group_items()
            || filter.selectors().is_empty()
            || !filter.tuples().all(is_users)
        {
            self.refuse_filter(format_args!("a filter between servers selects something else; expected only the calling user's tuple"))
        } else {
            Some(user)
        }
    }

    fn refuse_filter<T>(&mut self, message: Arguments<'_>) -> Option<T> {
        self.findings.about(self.roles.filter).add(
            Rule::RequestTarget,
            Path::root(root::FILTER.local),
            message,
        );
        None
    }

    fn notification(&mut self, kind: Option<Kind>) -> Option<Row> {
        if let Some(named) = self.named.filter(|named| Some(named.event()) != self.head.event) {
            let message =
                format_args!("expected the Event {} for a subscription to {named}", named.event());
            self.of_header(Rule::RequestEvent, "Event", message);
        }
        Some(match kind {
            _ if self.list.is_none() => {
                if self.named.is_some() && self.parts.iter().any(|part| !part.raw.is_optional()) {
                    let message = format_args!(
                        "no part has the state of the subscription; expected one, or no body"
                    );
                    self.of_header(Rule::RequestBody, "Content-Type", message);
                }
                Row::whole(Incoming::NotifyNothing)
            }
            Some(Kind::Settings) => Row::NotifySettings,
            Some(Kind::UserAffiliation) => {
                Row::Listed(|list| typed(list).map(Incoming::NotifyAffiliations))
            }
            Some(Kind::UserAliases) => Row::Listed(|list| typed(list).map(Incoming::NotifyAliases)),
            Some(Kind::GroupDynamicData) => {
                Row::Listed(|list| typed(list).map(Incoming::NotifyGroupData))
            }
            Some(Kind::GroupAffiliation) => {
                Row::Listed(|list| typed(list).map(Incoming::NotifyGroupMember))
            }
            Some(Kind::AliasStatus) => {
                Row::Listed(|list| typed(list).map(Incoming::NotifyAliasStatus))
            }
            None => Row::Listed(|list| Some(Incoming::NotifyOfUnknownKind(list))),
        })
    }

    fn need_target<T: From<Identifier>>(&mut self) -> Option<T> {
        self.need(|info, names| (&info.request_uri, names.request_uri)).map(T::from)
    }

    fn need_caller(&mut self) -> Option<UserId> {
        self.need(|info, names| (&info.calling_user, names.calling_user))
    }

    /// The value of a parameter, unless it is missing, which is an error, or encrypted.
    fn need<T: Clone>(&mut self, field: Field<T>) -> Option<T> {
        let Some(info) = self.info else {
            let message = format_args!(
                "the request has no info part; expected one that says whom it is about"
            );
            self.of_header(Rule::RequestInfo, "Content-Type", message);
            return None;
        };
        let names = Names::of(info.service);
        let (parameter, name) = field(info, names);
        if parameter.is_none() {
            let root = Path::root(names.root.local);
            self.findings.about(self.roles.info).missing(
                Rule::RequestInfo,
                root.child(names.parameters).child(name),
                "it in this request",
            );
        }
        parameter.as_ref()?.value().cloned()
    }
}
