//! Tells which request the parts make. `parts` picks them, `account` sees that nothing that was sent
//! is left over, `tell` finds the request's row, and `agree` compares what its pieces say.

mod account;
mod agree;
mod parts;
mod row;
mod tell;

pub(super) use account::is_harmless;
use parts::Judge;
pub(super) use parts::Roles;
pub(super) use row::Row;

use super::findings::Findings;
use super::head::{Head, Verb};
use super::incoming::Incoming;
use super::part::ExaminedPart;
use crate::diagnostic::Location;
use crate::mime::Gap;
use crate::value::{Identifier, Kind, Service};

pub(super) struct Verdict {
    /// `None` if the request lacks what its row needs, or hides it.
    pub(super) row: Option<Row>,
    pub(super) roles: Roles,
    pub(super) kind: Option<Kind>,
    pub(super) service: Option<Service>,
    pub(super) target: Option<Identifier>,
}

/// `named` is the kind of a NOTIFY's subscription.
pub(super) fn judge(
    head: &Head,
    (parts, gap): (&[ExaminedPart], Option<(Gap, Location)>),
    named: Option<Kind>,
    is_opaque: bool,
    findings: &mut Findings,
) -> Verdict {
    // What a refused or sealed part would have said is not also missing.
    let mut unheard = Findings::default();
    let has_refusal =
        parts.iter().any(|part| matches!(part.body, Some(Err(_))) || part.sealed.is_some());
    let mut judge = Judge::new(
        head,
        parts,
        named,
        is_opaque,
        if has_refusal { &mut unheard } else { findings },
    );
    let is_one_state = judge.pick_parts();
    let service = judge.service();
    let shown = judge.list.and_then(|list| list.kind);
    let (kind, row) = match head.verb {
        Verb::Other => (judge.list.and(named).or(shown), Some(Row::whole(Incoming::NotOurs))),
        _ if !judge.fits_event() || !is_one_state => (shown, Some(Row::whole(Incoming::NotOurs))),
        _ if !judge.accounts_for_all(gap) => (shown, None),
        _ => judge.tell(service.or(head.service).unwrap_or_default()),
    };
    if !row.as_ref().is_some_and(Row::is_not_ours) {
        judge.compare(kind, service);
    }
    let is_per_user = head.verb == Verb::Publish
        && matches!(kind, Some(Kind::UserAffiliation | Kind::UserAliases));
    let entity = judge.presence().and_then(|presence| presence.entity.as_ref());
    let target =
        judge.target().or(entity.filter(|_| is_per_user && judge.info.is_none() && !is_opaque));
    Verdict { row, roles: judge.roles, kind, service, target: target.cloned() }
}
