//! The public way in to the checks.

use super::path::Path;
use super::presence::check_presence;
use super::report::Report;
use super::settings::check_settings;
use super::violation::Violations;
use crate::diagnostic::Rule;
use crate::format::document::Document;
use crate::format::presence::Known;
use crate::format::presence::model::Presence;
use crate::format::settings::model::PocSettings;
use crate::format::settings::names::ROOT;
use crate::value::{Kind, Method, Service};

impl Document {
    /// Checks the document as [`Presence::validate`] does. Settings are checked as MCPTT's;
    /// [`PocSettings::validate`] takes another service.
    #[must_use]
    pub fn validate(
        &self,
        kind: impl Into<Option<Kind>>,
        method: impl Into<Option<Method>>,
    ) -> Violations {
        let kind = kind.into();
        match (self, kind.and_then(Kind::list)) {
            (Self::Presence(presence), _) => presence.validate(kind, method),
            (Self::Settings(_), Some(list)) => {
                wrong_root(list.root, ROOT.local, Known::Presence.local())
            }
            (Self::Settings(settings), None) => settings.validate(Service::Mcptt, method),
        }
    }
}

impl Presence {
    /// Checks the rules of `kind`, of RFC 3863 and of the `method` that carries the body.
    ///
    /// With no kind, it is told from the content. With no method, the rules by method are left out.
    #[must_use]
    pub fn validate(
        &self,
        kind: impl Into<Option<Kind>>,
        method: impl Into<Option<Method>>,
    ) -> Violations {
        match kind.into().or_else(|| self.kind()) {
            Some(Kind::Settings) => {
                wrong_root(Rule::SettingsRoot, Known::Presence.local(), ROOT.local)
            }
            kind => check_presence(self, kind, method.into()),
        }
    }
}

impl PocSettings {
    /// Checks the rules of 7.4.1.2.2, of RFC 4354 and of the `method` that carries the body.
    ///
    /// Settings do not show their service. It matters because MCData † sends no answer mode.
    #[must_use]
    pub fn validate(&self, service: Service, method: impl Into<Option<Method>>) -> Violations {
        check_settings(self, service, method.into())
    }
}

fn wrong_root(rule: Rule, found: &'static str, expected: &str) -> Violations {
    let mut report = Report::default();
    report.add(
        rule,
        Path::root(found),
        format_args!("the root is `{found}`; expected `{expected}`"),
    );
    report.violations
}
