//! Refusals and repairs while reading, placed by offsets into the decoded text.

use std::ops::Range;

use crate::diagnostic::{ErrorCode, LIST_CAP, Mended, RepairCode};

#[derive(Debug)]
pub(super) struct Finding<Code> {
    pub(super) code: Code,
    pub(super) span: Range<usize>,
    pub(super) message: String,
}

/// A refusal that has no line and column yet.
#[derive(Debug)]
pub(crate) struct Fault(pub(super) Box<Finding<ErrorCode>>);

impl Fault {
    #[cold]
    pub(crate) fn new(code: ErrorCode, span: Range<usize>, message: impl Into<String>) -> Self {
        Self(Box::new(Finding { code, span, message: message.into() }))
    }

    /// Hides each quotation in the message that may be a secret: all but markup and known names.
    pub(crate) fn masked(mut self, is_known: impl Fn(&str) -> bool) -> Self {
        let is_safe =
            |text: &str| text.len() < 2 || text.starts_with(['&', '<', ']', '-']) || is_known(text);
        let pieces = self.0.message.split('`').enumerate();
        let pieces = pieces.map(|(at, text)| if at % 2 == 0 || is_safe(text) { text } else { "…" });
        self.0.message = pieces.collect::<Vec<_>>().join("`");
        self
    }

    #[cold]
    pub(super) fn malformed(span: Range<usize>, message: impl Into<String>) -> Self {
        Self::new(ErrorCode::Malformed, span, message)
    }

    #[cold]
    pub(super) fn limit(span: Range<usize>, limit: usize, unit: &str) -> Self {
        Self::new(ErrorCode::Limit, span, format!("past the limit of {limit} {unit}"))
    }
}

/// The repairs so far. Those past the cap are counted, and their messages are never built.
#[derive(Debug, Default)]
pub(crate) struct RepairLog {
    pub(super) listed: Vec<(Finding<RepairCode>, Option<Mended>)>,
    pub(super) count: usize,
}

impl RepairLog {
    /// For a repair of mere form.
    #[inline]
    pub(crate) fn record(
        &mut self,
        code: RepairCode,
        span: Range<usize>,
        message: impl FnOnce() -> String,
    ) {
        self.record_for(None, code, span, message);
    }

    #[cold]
    pub(crate) fn record_for(
        &mut self,
        mended: impl Into<Option<Mended>>,
        code: RepairCode,
        span: Range<usize>,
        message: impl FnOnce() -> String,
    ) {
        if self.count < LIST_CAP {
            self.listed.push((Finding { code, span, message: message() }, mended.into()));
        }
        self.count += 1;
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.listed.truncate(count);
        self.count = count;
    }
}
