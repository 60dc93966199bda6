//! Whether a NOTIFY has a main body, and whether it fits the subscription that the caller named.

use super::Classified;
use crate::procedure::receive::contents::Contents;
use crate::procedure::receive::findings::Findings;
use crate::rules::Rule;

pub(super) fn classify(contents: &Contents<'_>, findings: &mut Findings) -> Classified {
    if let Some(kind) = contents.subscription
        && contents.headers.event != Some(kind.event())
    {
        let message =
            format_args!("expected the Event {} for a subscription to {kind}", kind.event());
        findings.add_for_header(Rule::RequestEvent, "Event", message);
    }
    if contents.main_body.is_some() {
        return Classified::Notify;
    }
    // A NOTIFY may have no body (RFC 6665, 4.2.2). One that has signatures and no main body has lost it.
    let has_required_part = contents.parts.iter().any(|part| !part.raw.is_optional());
    if contents.subscription.is_some() && has_required_part {
        let message =
            format_args!("no part has the PIDF or the settings; expected one, or no body");
        findings.add_for_header(Rule::RequestBody, "Content-Type", message);
    }
    Classified::NotifyNothing
}
