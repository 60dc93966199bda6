//! The rules for settings: 7.4.1.2.2, RFC 4354 and the answer mode that a request needs.

use super::catalogue::Rule;
use super::kind::Method;
use super::path::Path;
use super::report::{A_BOOLEAN, Check, Form, Report};
use super::violation::{Severity, Violations};
use crate::settings::known::{
    AM, ENTITY, IPAB, ISB, MULTIPLEX_SUPPORT, ROOT, SELECTED_INDEX, SSS, SettingNames,
};
use crate::settings::model::{Entity, PocSettings, Setting};
use crate::value::{Identifier, Service, SettingsNamespace};
use crate::xml::{Element, Extensions};

const AN_INDEX: &str = "a non-negative integer";

/// `absent_index` is the severity of an entity that has no profile index at all.
pub(crate) fn check_settings(
    settings: &PocSettings,
    service: Service,
    method: Option<Method>,
    absent_index: Severity,
) -> Violations {
    let needs_answer_mode: Option<Rule> =
        method.filter(|_| service != Service::Mcdata).map(|method| match method {
            Method::Publish => Rule::SettingsPublishAnswerMode,
            Method::Notify => Rule::SettingsNotifyAnswerMode,
        });
    let mut report: Report = Report::default();
    let root: Path<'_> = Path::root(ROOT.local);
    if settings.entities.is_empty() {
        report.missing(Rule::SettingsEntities, root.child(ENTITY.local), "one for each client");
    }
    report.unique(Rule::SettingsEntities, &root, (ENTITY.local, "id"), &settings.entities, id);
    for (index, entity) in settings.entities.iter().enumerate() {
        let (path, kept): (Path<'_>, &Extensions) =
            (root.item(ENTITY.local, index), &entity.extensions);
        report.identifier(
            Rule::SettingsEntities,
            path.attribute("id"),
            id(entity),
            kept,
            Form::ClientId,
        );
        check_setting(&mut report, &path, ISB, entity.session_barring.as_ref(), kept, None);
        check_setting(&mut report, &path, AM, entity.answer_mode.as_ref(), kept, needs_answer_mode);
        check_setting(&mut report, &path, IPAB, entity.alert_barring.as_ref(), kept, None);
        check_setting(&mut report, &path, SSS, entity.simultaneous_sessions.as_ref(), kept, None);
        check_index(&mut report, &path, entity, absent_index);
        report.single(
            Rule::PocSetting,
            &path,
            MULTIPLEX_SUPPORT,
            entity.multiplex_support.is_some(),
            kept,
            A_BOOLEAN,
        );
    }
    report.0
}

fn id(entity: &Entity) -> Option<&Identifier> {
    entity.id.as_ref().map(AsRef::as_ref)
}

/// `required` is the 3GPP rule, if any, that asks for the value. It then covers a missing child.
fn check_setting<T>(
    report: &mut Report,
    entity: &Path<'_>,
    names: &SettingNames,
    setting: Option<&Setting<T>>,
    kept: &Extensions,
    required: Option<Rule>,
) {
    let expected: &str =
        if names.is_flag { "an `active` attribute, true or false" } else { "automatic or manual" };
    let path: Path<'_> = entity.child(names.outer.local);
    report.single(Rule::PocSetting, entity, names.outer, setting.is_some(), kept, expected);
    match (setting, required) {
        (Some(Setting { child, extensions }), _) => {
            if !report.single(
                Rule::PocSetting,
                &path,
                names.child,
                child.is_some(),
                extensions,
                expected,
            ) {
                report.missing(
                    required.unwrap_or(Rule::PocSetting),
                    path.child(names.child.local),
                    expected,
                );
            }
        }
        (None, Some(rule)) => {
            report.missing(rule, path, "the answer mode, which this request carries")
        }
        (None, None) => {}
    }
}

fn check_index(report: &mut Report, path: &Path<'_>, entity: &Entity, absent: Severity) {
    let rule: Rule = Rule::SettingsProfileIndex;
    let is_index = |kept: &&Element| {
        SettingsNamespace::ALL
            .iter()
            .any(|settings| kept.is(settings.namespace().name(SELECTED_INDEX)))
    };
    let mut count: usize = usize::from(entity.profile_index.is_some());
    for copy in entity.extensions.elements().iter().filter(is_index) {
        report.kept_copy(rule.error(), path, SELECTED_INDEX, (copy, count), AN_INDEX);
        count += 1;
    }
    if count == 0 {
        report.missing(Check(rule, absent), path.child(SELECTED_INDEX), AN_INDEX);
    }
}
