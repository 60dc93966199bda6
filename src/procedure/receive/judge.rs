//! Tells which request the parts make, and checks that it has what its procedure needs.

use std::collections::BTreeMap;

use memchr::memmem;

use super::examine::ExaminedPart;
use super::head::{Head, Verb};
use crate::diagnostic::Quoted;
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::info::names::Names;
use crate::format::info::{Parameter, RequestType};
use crate::format::part::PartDocument;
use crate::format::presence::attr;
use crate::format::presence::model::Presence;
use crate::format::root;
use crate::procedure::{MAX_EXPIRES, POC_SETTINGS_EVENT, decide_expires};
use crate::rules::{ExaminedBody, Path, Report, Rule, Violations};
use crate::value::{Family, Identifier, Kind, Service};

/// The violations of a request, by the part that they are about. Those of its headers have none.
#[derive(Default)]
pub(super) struct Findings(BTreeMap<Option<usize>, Report>);

impl Findings {
    pub(super) fn about(&mut self, part: Option<usize>) -> &mut Report {
        self.0.entry(part).or_default()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.values().all(|report| report.0.is_empty())
    }

    #[cfg(feature = "protection")]
    pub(super) fn put(&mut self, part: usize, violations: Violations) {
        self.0.insert(Some(part), Report(violations));
    }

    pub(super) fn take(&mut self, part: Option<usize>) -> Violations {
        self.0.remove(&part).unwrap_or_default().0
    }
}

/// What a request does, and which of its parts serve that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Row {
    pub(super) action: Action,
    pub(super) info: Option<usize>,
    pub(super) filter: Option<usize>,
    /// The PIDF or settings part.
    pub(super) list: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Action {
    #[default]
    NotOurs,
    Refresh,
    Publish,
    Subscribe,
    Notify,
}

pub(super) struct Verdict {
    pub(super) row: Row,
    pub(super) kind: Option<Kind>,
    pub(super) service: Option<Service>,
    pub(super) target: Option<Identifier>,
}

struct Judge<'a> {
    head: &'a Head,
    parts: &'a [ExaminedPart],
    findings: &'a mut Findings,
    row: Row,
    info: Option<&'a Info>,
    filter: Option<&'a Filter>,
    list: Option<&'a ExaminedBody>,
    /// Whether values are still encrypted, so that none can be compared.
    is_opaque: bool,
}

/// `named` is the kind of a NOTIFY's subscription.
pub(super) fn judge(
    head: &Head,
    parts: &[ExaminedPart],
    named: Option<Kind>,
    is_opaque: bool,
    findings: &mut Findings,
) -> Verdict {
    // What a refused part would have said is not also missing.
    let mut unheard = Findings::default();
    let has_refusal = parts.iter().any(|part| matches!(part.body, Some(Err(_))));
    let findings = if has_refusal { &mut unheard } else { findings };
    let mut judge = Judge {
        head,
        parts,
        findings,
        row: Row::default(),
        info: None,
        filter: None,
        list: None,
        is_opaque,
    };
    let is_one_state = judge.pick_parts();
    let service = judge.service();
    let shown = judge.list.and_then(|list| list.kind);
    let (action, kind) = match head.verb {
        Verb::Other => (Action::NotOurs, judge.list.and(named).or(shown)),
        _ if !judge.fits_event() || !is_one_state => (Action::NotOurs, shown),
        Verb::Publish => judge.publish(),
        Verb::Subscribe => judge.subscribe(),
        Verb::Notify => judge.notify(named),
    };
    let is_per_user = action == Action::Publish
        && matches!(kind, Some(Kind::UserAffiliation | Kind::UserAliases));
    let entity = judge.presence().and_then(|presence| presence.entity.as_ref());
    let target =
        judge.target().or(entity.filter(|_| is_per_user && judge.info.is_none() && !is_opaque));
    Verdict { row: Row { action, ..judge.row }, kind, service, target: target.cloned() }
}

fn root_of(body: &ExaminedBody) -> Path<'static> {
    Path::root(body.document.root().local)
}

impl<'a> Judge<'a> {
    fn bodies(&self) -> impl Iterator<Item = (usize, &'a ExaminedBody)> + Clone + use<'a> {
        self.parts
            .iter()
            .enumerate()
            .filter_map(|(index, part)| Some((index, part.body.as_ref()?.as_ref().ok()?)))
    }

    fn presence(&self) -> Option<&'a Presence> {
        if let PartDocument::Presence(presence) = &self.list?.document {
            Some(presence)
        } else {
            None
        }
    }

    fn target(&self) -> Option<&'a Identifier> {
        self.info?.request_uri.as_ref()?.value().filter(|_| !self.is_opaque)
    }

    fn is_about_settings(&self) -> bool {
        self.head.event == Some(POC_SETTINGS_EVENT)
    }

    /// Tells whether they make one state. Related lists in a NOTIFY (RFC 4662) are several, and no fault.
    fn pick_parts(&mut self) -> bool {
        let has_own = self.bodies().any(|(_, body)| !body.is_plain_pidf());
        let has_own_list = self.bodies().any(|(_, body)| {
            matches!(body.document, PartDocument::Presence(_)) && !body.is_plain_pidf()
        });
        let mut is_one_state = true;
        for (index, body) in self.bodies() {
            let (part, root) = (&self.parts[index], body.document.root());
            if let Some(expected) =
                root::of_media_type(part.raw.media_type()).filter(|&expected| expected != root)
            {
                let message = format_args!(
                    "the root is `{}`; expected `{}` in {}",
                    root.local,
                    expected.local,
                    part.raw.media_type()
                );
                self.findings.about(Some(index)).add(Rule::RequestParts, root_of(body), message);
            }
            let is_required = part.is_mixed && self.head.verb != Verb::Other;
            if body.is_plain_pidf()
                && ((has_own_list && !is_required)
                    || (self.list.is_some() && !(has_own && is_required)))
            {
                continue;
            }
            let (first, is_repeat) = match &body.document {
                PartDocument::Info(info) => {
                    (&mut self.row.info, !std::ptr::eq(*self.info.get_or_insert(info), info))
                }
                PartDocument::Filter(filter) => (
                    &mut self.row.filter,
                    !std::ptr::eq(*self.filter.get_or_insert(filter), filter),
                ),
                _ => (&mut self.row.list, !std::ptr::eq(*self.list.get_or_insert(body), body)),
            };
            let first = *first.get_or_insert(index) + 1;
            if is_repeat {
                is_one_state &= self.head.verb != Verb::Notify || part.is_mixed;
                let is_error =
                    part.is_mixed || matches!(self.head.verb, Verb::Publish | Verb::Subscribe);
                let message = format_args!(
                    "part {} does the job of part {first} again; expected one of them",
                    index + 1
                );
                self.findings.about(Some(index)).add(
                    Rule::RequestParts.error_if(is_error),
                    root_of(body),
                    message,
                );
            }
        }
        is_one_state
    }

    fn service(&mut self) -> Option<Service> {
        let of_list = self.presence().and_then(Presence::service);
        let service = self
            .info
            .map(|info| info.service)
            .or(of_list)
            .or(self.filter.and_then(|filter| filter.services().next()))?;
        for (index, body) in self.bodies() {
            let binds_it = matches!(&body.document, PartDocument::Filter(filter) if filter.services().any(|bound| bound == service));
            if let Some(other) = body
                .service
                .filter(|&other| other != service && !binds_it && body.kind != Some(Kind::Settings))
            {
                let message = format_args!(
                    "this part is {other}'s; expected {service}, as in the rest of the request"
                );
                self.findings.about(Some(index)).add(Rule::RequestParts, root_of(body), message);
            }
        }
        Some(service)
    }

    /// Tells whether the request can be ours. Other packages use the info part and filters too.
    fn fits_event(&mut self) -> bool {
        if self.head.event.is_some() && self.has_mislabelled_part() {
            return false;
        }
        let is_settings = self.list.map(|list| list.kind == Some(Kind::Settings));
        let is_foreign = self.head.verb != Verb::Subscribe
            && !self.parts.is_empty()
            && self.bodies().next().is_none();
        let found = match (self.head.event, is_settings) {
            (None, _) if self.list.is_none_or(ExaminedBody::is_plain_pidf) => return false,
            (Some(_), None) if is_foreign && self.is_about_settings() => {
                Quoted(self.parts[0].raw.media_type()).to_string()
            }
            (Some(_), None) => return !is_foreign,
            (Some(_), Some(is_settings)) if is_settings == self.is_about_settings() => return true,
            (_, is_settings) => {
                if is_settings == Some(true) { "settings" } else { "PIDF" }.to_owned()
            }
        };
        let event = self.head.event.unwrap_or("neither presence nor poc-settings");
        self.findings.about(None).add(
            Rule::RequestEvent,
            Path::header("Event"),
            format_args!("Event is {event}, and the body is {found}"),
        );
        false
    }

    fn publish(&mut self) -> (Action, Option<Kind>) {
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

    /// Without that part, a request would pass for another: a refresh, or one that ends all.
    fn has_mislabelled_part(&mut self) -> bool {
        let marks = [
            (self.row.list, "PresInfo"),
            (self.row.list, "poc:poc-settings"),
            (self.row.filter, "ns:simple-filter"),
            (self.row.info, "-Params"),
        ];
        let holds_missing = |part: &&ExaminedPart| {
            marks.iter().any(|(read, mark)| {
                read.is_none() && memmem::find(part.raw.bytes(), mark.as_bytes()).is_some()
            })
        };
        let Some(part) = self.parts.iter().filter(|part| part.body.is_none()).find(holds_missing)
        else {
            return false;
        };
        let message = format_args!(
            "a part of the type {} holds MC content; expected that content's own type",
            Quoted(part.raw.media_type())
        );
        self.findings.about(None).add(Rule::RequestEvent, Path::header("Content-Type"), message);
        true
    }

    /// Whether `id` is the calling user's, and the request is about another.
    fn is_between_servers(&self, id: Option<&Identifier>) -> bool {
        match (self.info.and_then(|info| info.calling_user.as_ref()), id) {
            (Some(_), Some(id)) if self.is_opaque => !id.is_uuid_urn(),
            (Some(user), Some(id)) => {
                user.value().is_some_and(|user| id == user) && self.target() != Some(id)
            }
            _ => false,
        }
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
            use crate::format::settings::names::{ENTITY, ID};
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

    fn require_info(&mut self, is_needed: bool) -> Option<&'a Info> {
        if self.info.is_none() {
            let outcome = if is_needed {
                "; expected one that says whom it is about"
            } else {
                ", so `entity` is taken as the user"
            };
            let message = format_args!("the request has no info part{outcome}");
            self.findings.about(None).add(
                Rule::RequestInfo.error_if(is_needed),
                Path::header("Content-Type"),
                message,
            );
        }
        self.info
    }

    fn require(&mut self, name: &'static str, is_there: bool) {
        if let Some(names) = self.info.filter(|_| !is_there).map(|info| Names::of(info.service)) {
            let root = Path::root(names.root.local);
            self.findings.about(self.row.info).missing(
                Rule::RequestInfo,
                root.child(names.parameters).child(name),
                "it in this request",
            );
        }
    }

    fn subscribe(&mut self) -> (Action, Option<Kind>) {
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

    fn notify(&mut self, named: Option<Kind>) -> (Action, Option<Kind>) {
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
