//! The violations of the rules for a whole request.

use std::collections::BTreeMap;
use std::fmt::Arguments;

use crate::rules::{Check, Path, Report, Violations};

/// They are kept by the index of the part that they point into, since a violation's line and
/// column are found later, by reading that part again. Those under `None` point into no part.
#[derive(Default)]
pub(super) struct Findings(BTreeMap<Option<usize>, Report>);

impl Findings {
    pub(super) fn of_request(&mut self) -> &mut Report {
        self.0.entry(None).or_default()
    }

    pub(super) fn of_part(&mut self, index: usize) -> &mut Report {
        self.0.entry(Some(index)).or_default()
    }

    pub(super) fn add_for_header(
        &mut self,
        check: impl Into<Check>,
        name: &'static str,
        message: Arguments<'_>,
    ) {
        self.of_request().add(check, Path::header(name), message);
    }

    pub(super) fn has_errors(&self) -> bool {
        self.0.values().any(|report| report.violations.has_errors())
    }

    pub(super) fn take_of_request(&mut self) -> Violations {
        self.0.remove(&None).unwrap_or_default().violations
    }

    pub(super) fn take_of_part(&mut self, index: usize) -> Violations {
        self.0.remove(&Some(index)).unwrap_or_default().violations
    }
}
