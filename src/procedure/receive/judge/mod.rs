//! Tells which request the parts make, and checks that it has what its procedure needs.

mod parts;
mod publish;
mod subscription;

use std::collections::BTreeMap;

use super::head::{Head, Verb};
use super::part::ExaminedPart;
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::info::names::Names;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::procedure::POC_SETTINGS_EVENT;
use crate::rules::{ExaminedBody, Path, Report, Rule, Violations};
use crate::value::{Identifier, Kind, Service};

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
}
