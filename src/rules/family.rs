//! Guards against a body whose entries would be passed over, so that it read as an empty list.

use super::list::List;
use super::path::Path;
use super::report::Report;
use crate::format::presence::Status;
use crate::format::presence::model::Presence;
use crate::value::Family;

fn other(family: Family) -> Family {
    match family {
        Family::Affiliation => Family::Alias,
        Family::Alias => Family::Affiliation,
    }
}

/// Whether the list's body has elements named `functionalAlias`.
fn has_aliases(list: &List) -> bool {
    list.family == Family::Alias || list.member_aliases.is_some()
}

/// Reports a body that is purely of the other family, and tells whether it is.
pub(super) fn check_family(
    report: &mut Report,
    root: Path<'_>,
    presence: &Presence,
    list: &List,
) -> bool {
    let any = |has: fn(&Status) -> bool| presence.statuses().any(has);
    let has_affiliations = || any(|status| !status.affiliations.is_empty());
    let has_alias_entries = || any(|status| !status.functional_aliases.is_empty());
    let (own, other) = (list.family, other(list.family));
    let is_other = if presence.uses(own) {
        // Entries that are only in the wrong namespace are lost content instead.
        match own {
            Family::Affiliation => {
                !has_affiliations()
                    && !has_aliases(list)
                    && (has_alias_entries() || any(|status| !status.affiliation_aliases.is_empty()))
            }
            Family::Alias => !has_alias_entries() && has_affiliations(),
        }
    } else {
        presence.uses(other) || (presence.declares(other) && !presence.declares(own))
    };
    if is_other {
        let uri = own.namespace(presence.own_service()).uri;
        let message = format_args!("this is an {other} body; expected {own} entries, in `{uri}`");
        report.add(list.entries.unique, root, message);
    }
    is_other
}
