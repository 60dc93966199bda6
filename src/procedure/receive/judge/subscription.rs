//! What a SUBSCRIBE or a NOTIFY is, and what it needs.

use super::{Action, Judge};

use crate::format::info::RequestType;
use crate::format::info::names::Names;
use crate::rules::{ExaminedBody, Path, Rule};
use crate::value::{Family, Kind};

impl Judge<'_> {
    pub(super) fn subscribe(&mut self) -> (Action, Option<Kind>) {
        let of_event = self.is_about_settings().then_some(Kind::Settings);
        let has_target = self.info.is_some_and(|info| info.request_uri.is_some());
        match (self.head.is_in_dialog, self.info.is_some() || self.filter.is_some()) {
            (Some(true), _) if !has_target => return (Action::Refresh, of_event),
            (Some(false), false) => return (Action::NotOurs, of_event),
            (None, false) => return (Action::Refresh, of_event),
            _ => {}
        }
        let request_type = self.info.and_then(|info| info.request_type.as_ref()?.value().copied());
        let kind = of_event.unwrap_or_else(|| match (request_type, self.filter) {
            (Some(RequestType::UserAliases), _) => Kind::UserAliases,
            (Some(RequestType::AliasHolders), _) => Kind::AliasStatus,
            (None, Some(filter)) if filter.has_group_items() => Kind::GroupDynamicData,
            (None, Some(filter))
                if filter.binds(Family::Alias) && !filter.binds(Family::Affiliation) =>
            {
                Kind::AliasStatus
            }
            (None, Some(filter)) if self.is_between_servers(filter.tuples().next()) => {
                Kind::GroupAffiliation
            }
            (None, _) => Kind::UserAffiliation,
        });
        if let Some(info) = self.require_info(true) {
            let names = Names::of(info.service);
            self.require(names.request_uri, has_target);
            self.require(
                names.calling_user,
                kind != Kind::AliasStatus || request_type.is_some() || info.calling_user.is_some(),
            );
            if of_event.is_none() && info.has_other_request_type() && !self.is_opaque {
                let message = format_args!(
                    "the request type is not one of a subscription, so this is taken as one to {kind}"
                );
                self.findings.about(self.row.info).add(
                    Rule::RequestInfo.warning(),
                    Path::root(names.root.local),
                    message,
                );
            }
        }
        (Action::Subscribe, Some(kind))
    }

    pub(super) fn notify(&mut self, named: Option<Kind>) -> (Action, Option<Kind>) {
        if let (Some(named), Some(event)) = (named, self.head.event)
            && named.event() != event
        {
            let message = format_args!(
                "Event is {event}; expected {} for a subscription to {named}",
                named.event()
            );
            self.findings.about(None).add(Rule::RequestEvent, Path::header("Event"), message);
        }
        let kind = self
            .is_about_settings()
            .then_some(Kind::Settings)
            .or(named)
            .or(self.list.and_then(|list| list.kind));
        let is_plain = kind.is_none() && self.list.is_some_and(ExaminedBody::is_plain_pidf);

        (if is_plain { Action::NotOurs } else { Action::Notify }, kind)
    }
}
