//! The rules for settings: 7.4.1.2.2, RFC 4354 and the answer mode that a request needs.

use super::path::Path;
use super::report::{A_BOOLEAN, Form, Report};
use super::unread_content;
use super::violation::Violations;
use crate::diagnostic::Rule;
use crate::format::settings::model::{Entity, PocSettings, Setting};
use crate::format::settings::names::{
    AM, ENTITY, ID, INNER_INDEX, IPAB, ISB, MULTIPLEX_SUPPORT, ROOT, SELECTED_INDEX, SSS,
    SettingNames,
};
use crate::value::{Identifier, Method, Service, SettingsNamespace, parse_non_negative};
use crate::xml::{Element, Extensions, trim};

const AN_INDEX: &str = "a non-negative integer";

pub(super) fn check_settings(
    settings: &PocSettings,
    service: Service,
    method: Option<Method>,
) -> Violations {
    let needs_answer_mode = match (service, method) {
        // MCData † has no calls to answer.
        (Service::Mcdata, _) | (_, None) => None,
        (_, Some(Method::Publish)) => Some(Rule::SettingsPublishAnswerMode),
        (_, Some(Method::Notify)) => Some(Rule::SettingsNotifyAnswerMode),
    };
    let mut report = Report::default();
    let root = Path::root(ROOT.local);
    if settings.entities.is_empty() {
        // A server that has no settings yet notifies none (RFC 4354, 5.7).
        let check = Rule::SettingsEntities.error_if(method == Some(Method::Publish));
        report.missing(check, root.child(ENTITY.local), "one for each client");
    }
    report.unique(Rule::SettingsEntities, &root, (ENTITY, ID), &settings.entities, id);
    for (index, entity) in settings.entities.iter().enumerate() {
        let (path, kept) = (root.item(ENTITY, index), &entity.extensions);
        report.identifier(
            Rule::SettingsEntities,
            path.attribute(ID),
            id(entity),
            kept,
            Form::ClientId,
        );
        check_setting(&mut report, &path, ISB, entity.session_barring.as_ref(), kept, None);
        check_setting(&mut report, &path, AM, entity.answer_mode.as_ref(), kept, needs_answer_mode);
        check_setting(&mut report, &path, IPAB, entity.alert_barring.as_ref(), kept, None);
        check_setting(&mut report, &path, SSS, entity.simultaneous_sessions.as_ref(), kept, None);
        check_index(&mut report, &path, entity);
        report.single(
            Rule::PocSetting,
            &path,
            MULTIPLEX_SUPPORT,
            entity.multiplex_support.is_some(),
            kept,
            A_BOOLEAN,
        );
    }
    unread_content::check_settings(&mut report, settings);
    report.violations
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
    let expected =
        if names.is_flag { "an `active` attribute, true or false" } else { "automatic or manual" };
    let path = entity.child(names.outer.local);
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
                    required.map_or(Rule::PocSetting.error(), Rule::warning),
                    path.child(names.child.local),
                    expected,
                );
            }
        }
        (None, Some(rule)) => {
            report.missing(rule.warning(), path, "the answer mode, which this request carries")
        }
        (None, None) => {}
    }
}

fn check_index(report: &mut Report, path: &Path<'_>, entity: &Entity) {
    let rule = Rule::SettingsProfileIndex;
    let typed = entity.profile_index.as_ref();
    let mut count = usize::from(typed.is_some());
    for &settings in SettingsNamespace::ALL {
        let name = settings.namespace().name(SELECTED_INDEX);
        // A sender that does not know its peer's namespace can give the same index in both.
        let in_other = typed.filter(|typed| typed.namespace != settings).map(|typed| typed.index);
        for copy in entity.extensions.elements().iter().filter(|kept| kept.is(name)) {
            if in_other.is_none() || number_in(copy) != in_other {
                report.kept_copy(rule.error(), path, name, (copy, count), AN_INDEX);
            }
            count += 1;
        }
    }
    if count == 0 {
        // Step 12 of 7.3.3 and 7.3.4 has the server choose.
        report.missing(rule.warning(), path.child(SELECTED_INDEX), AN_INDEX);
    }
}

/// The one number that a kept index holds, flat or nested.
fn number_in(index: &Element) -> Option<u64> {
    let (own, mut children) = (index.text(), index.elements());
    let text = match (children.next(), children.next()) {
        (None, _) => own,
        (Some(inner), None) if inner.name() == INNER_INDEX && trim(&own).is_empty() => inner.text(),
        _ => return None,
    };
    parse_non_negative(trim(&text))
}
