//! What a PUBLISH is, and what it needs.

use super::{Action, Judge, root_of};

use crate::diagnostic::Quoted;
use crate::format::info::Parameter;
use crate::format::info::names::Names;
use crate::format::part::PartDocument;
use crate::format::presence::attr;
use crate::format::presence::model::Presence;
use crate::format::settings::names::{ENTITY, ID};
use crate::procedure::{MAX_EXPIRES, decide_expires};
use crate::rules::{Path, Rule};
use crate::value::{Family, Kind};

impl Judge<'_> {
    pub(super) fn publish(&mut self) -> (Action, Option<Kind>) {
        let is_ending = self.head.expires == Some(0);
        let of_event = self.is_about_settings().then_some(Kind::Settings);
        let (action, kind) = match (self.list, self.presence()) {
            (_, Some(presence)) => (Action::Publish, self.published_kind(presence)),
            (Some(_), None) => (Action::Publish, of_event),
            _ if self.parts.is_empty() => (Action::Refresh, of_event),

            _ if is_ending && of_event.is_none() && self.info.is_some() => {
                (Action::Publish, Some(Kind::UserAffiliation))
            }
            _ if self.head.has_entity_tag => (Action::Refresh, of_event),
            _ if is_ending && of_event.is_some() => (Action::Publish, of_event),
            _ => {
                let message =
                    format_args!("there is no list and no settings; expected one, or SIP-If-Match");
                self.findings.about(None).add(
                    Rule::RequestBody,
                    Path::header("Content-Type"),
                    message,
                );
                (Action::Publish, of_event)
            }
        };
        match (kind, self.list) {
            (Some(kind), _) if action == Action::Publish => self.check_publish(kind),
            (None, Some(list))
                if self.info.is_some()
                    || self
                        .presence()
                        .is_some_and(|it| Family::ALL.iter().any(|&family| it.uses(family))) =>
            {
                let message = format_args!(
                    "this PIDF is of no one MC kind; expected affiliations or aliases"
                );
                self.findings.about(self.row.list).add(Rule::RequestBody, root_of(list), message);
            }
            (None, Some(_)) => return (Action::NotOurs, None),
            _ => {}
        }
        if kind.is_some() && !decide_expires(self.head.expires).is_success() {
            let found =
                self.head.expires.map_or("missing".to_owned(), |seconds| seconds.to_string());
            let message = format_args!(
                "Expires is {found}; expected 0 or {MAX_EXPIRES}, or a server answers 423"
            );
            self.findings.about(None).add(
                Rule::RequestExpires.warning(),
                Path::header("Expires"),
                message,
            );
        }
        (action, kind)
    }

    fn published_kind(&self, presence: &Presence) -> Option<Kind> {
        let shown = self.list?.kind.filter(|_| {
            presence.has_group_data() || presence.statuses().any(|status| status.has_entries())
        });
        let is_between_servers =
            || self.is_between_servers(presence.tuples.first().and_then(|tuple| tuple.id.as_ref()));
        Some(match shown {
            // No PUBLISH carries dynamic data.
            Some(Kind::GroupDynamicData) => Kind::GroupAffiliation,
            Some(kind) => kind,
            None => match (presence.family()?, is_between_servers()) {
                (Family::Affiliation, false) => Kind::UserAffiliation,
                (Family::Affiliation, true) => Kind::GroupAffiliation,
                (Family::Alias, false) => Kind::UserAliases,
                (Family::Alias, true) => Kind::AliasStatus,
            },
        })
    }

    fn check_publish(&mut self, kind: Kind) {
        let is_per_user = matches!(kind, Kind::UserAffiliation | Kind::UserAliases);
        let Some(info) = self.require_info(!is_per_user) else { return };
        let names = Names::of(info.service);
        self.require(
            names.request_uri,
            info.request_uri.is_some() || (kind == Kind::Settings && info.access_token.is_some()),
        );
        match kind {
            Kind::Settings => self.require(names.client, info.client.is_some()),
            _ => self.require(names.calling_user, is_per_user || info.calling_user.is_some()),
        }
        let (Some(list), false) = (self.list, self.is_opaque) else { return };
        let (root, report) = (root_of(list), self.row.list);
        if let (Some(target), Some(entity)) =
            (self.target(), self.presence().and_then(|presence| presence.entity.as_ref()))
            && target != entity
        {
            let (entity, target) = (Quoted(entity.as_str()), Quoted(target.as_str()));
            let message =
                format_args!("`entity` is {entity}; expected {target}, which the info part names");
            self.findings.about(report).add(
                Rule::RequestTarget.error_if(is_per_user),
                root.attribute(attr::ENTITY),
                message,
            );
        }
        if let (PartDocument::Settings(settings), Some(client)) =
            (&list.document, info.client.as_ref().and_then(Parameter::value))
            && let Some(index) = settings
                .entities
                .iter()
                .position(|entity| entity.id.as_ref().is_some_and(|id| id != client))
        {
            let message = format_args!(
                "these are another client's settings; the info part names {}",
                Quoted(client.as_str())
            );
            self.findings.about(report).add(
                Rule::RequestClient.warning(),
                root.item(ENTITY, index).attribute(ID),
                message,
            );
        }
    }
}
