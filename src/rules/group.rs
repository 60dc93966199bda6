//! Items 3 to 8 of the list for group dynamic data (9.3.1.2).

use super::path::Path;
use super::report::{A_BOOLEAN, Form, Report};
use crate::diagnostic::Rule;
use crate::format::presence::model::Presence;
use crate::format::presence::{AdditionalData, GroupStatus, Known, attr};
use crate::value::GroupState;
use crate::xml::KnownName;

/// A body that has no use for these elements gets only warnings.
pub(super) fn check_group_data(
    report: &mut Report,
    root: &Path<'_>,
    presence: &Presence,
    is_used: bool,
) {
    let kept = &presence.extensions;
    let name = Known::GroupStatus.name(presence.own_service());
    let is_set = presence.group_status.is_some();
    report.single(
        Rule::DynamicDataGroupStatus.error_if(is_used),
        root,
        name,
        is_set,
        kept,
        "in-peril or emergency",
    );
    if let Some(status) = &presence.group_status {
        check_group_status(report, root.child(name.local), status, is_used);
    }

    let name = Known::AdditionalData.name(presence.own_service());
    let is_set = presence.additional_data.is_some();
    report.single(
        Rule::DynamicDataAdditionalData.error_if(is_used),
        root,
        name,
        is_set,
        kept,
        "only attributes",
    );
    if let Some(data) = &presence.additional_data {
        check_additional_data(report, root.child(name.local), name, data, is_used);
    }
}

fn check_group_status(report: &mut Report, path: Path<'_>, status: &GroupStatus, is_used: bool) {
    if let Some(unlisted) = status.state.unlisted() {
        report.unlisted(Rule::DynamicDataGroupStatus, path, unlisted, GroupState::LISTED);
    }
    let user = status.modified_by.as_ref().map(AsRef::as_ref);
    let path = path.attribute(attr::MODIFIED_BY);
    report.optional_identifier(
        Rule::DynamicDataModifiedBy.error_if(is_used),
        path,
        user,
        &status.extensions,
        Form::Uri,
    );
}

/// Each attribute may also have come as a child, which the reader keeps if it cannot move it.
fn check_additional_data(
    report: &mut Report,
    path: Path<'_>,
    name: KnownName,
    data: &AdditionalData,
    is_used: bool,
) {
    let kept = &data.extensions;
    for (rule, local, alias) in [
        (Rule::DynamicDataBroadcastAlias, attr::BROADCAST_ALIAS, &data.broadcast_alias),
        (Rule::DynamicDataRegroupAlias, attr::REGROUP_ALIAS, &data.regroup_alias),
    ] {
        let rule = rule.error_if(is_used);
        let alias = alias.as_ref().map(AsRef::as_ref);
        let is_there =
            report.optional_identifier(rule, path.attribute(local), alias, kept, Form::Uri);
        report.single(
            rule,
            &path,
            name.namespace.name(local),
            is_there,
            kept,
            Form::Uri.expected(),
        );
    }
    let (rule, local) = (Rule::DynamicDataCallOngoing.error_if(is_used), attr::CALL_ONGOING);
    let is_there =
        report.attribute(rule, path.attribute(local), data.call_ongoing.is_some(), kept, A_BOOLEAN);
    report.single(rule, &path, name.namespace.name(local), is_there, kept, A_BOOLEAN);
}
