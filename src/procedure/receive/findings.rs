//! The violations of a request as a whole.

use std::collections::BTreeMap;

use crate::rules::{Report, Violations};

/// By the part that they are about. Those of its headers have none.
#[derive(Default)]
pub(super) struct Findings(BTreeMap<Option<usize>, Report>);

impl Findings {
    pub(super) fn about(&mut self, part: Option<usize>) -> &mut Report {
        self.0.entry(part).or_default()
    }

    pub(super) fn has_errors(&self) -> bool {
        self.0.values().any(|report| report.0.has_errors())
    }

    pub(super) fn take(&mut self, part: Option<usize>) -> Violations {
        self.0.remove(&part).unwrap_or_default().0
    }
}
