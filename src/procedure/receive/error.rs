//! Why a request cannot be served, and the answer to it.

use std::fmt;

use super::head::{Head, Verb};
use crate::diagnostic::{ErrorCode, ParseError};
use crate::mime::Part;
use crate::procedure::Response;
use crate::rules::{Rule, Violations};

const TOO_LARGE: Response = Response::new(413, "Request Entity Too Large");
const UNSUPPORTED: Response = Response::new(415, "Unsupported Media Type");
const BAD_ENCODING: Response =
    Response { offer: Some(("Accept-Encoding", "identity")), ..UNSUPPORTED };
const BAD_EVENT: Response = Response {
    offer: Some(("Allow-Events", "presence, poc-settings")),
    ..Response::new(489, "Bad Event")
};

/// Every type that the method may carry under its Event.
fn accepted(head: &Head) -> &'static str {
    macro_rules! types {
        ($($own:literal),* $(; $info:literal)?) => {
            concat!($($own, ", ",)* $(
                "application/vnd.3gpp.mcptt", $info, ", application/vnd.3gpp.mcdata", $info,
                ", application/vnd.3gpp.mcvideo", $info, ", application/mikey, ",
            )? "application/vnd.3gpp.mcptt-signed+xml, multipart/mixed")
        };
    }
    match (head.verb, head.is_about_settings()) {
        (Verb::Subscribe, _) => types!("application/simple-filter+xml"; "-info+xml"),
        (Verb::Notify, true) => types!("application/poc-settings+xml"),
        (Verb::Notify, false) => types!("application/pidf+xml"),
        (_, true) => types!("application/poc-settings+xml"; "-info+xml"),
        (_, false) => types!("application/pidf+xml"; "-info+xml"),
    }
}

/// A request that is bad. Send its [`response`](Self::response), and change nothing.
///
/// ```
/// let headers = [("Event", "poc-settings"), ("Content-Type", "text/plain")];
/// let error = mcptt_codec::Parser::lenient().parse_request("PUBLISH", headers, "manual").unwrap_err();
/// assert_eq!(error.response().status, 415);
/// assert_eq!(error.to_string(), "RFC3903/6 at Event: Event is poc-settings, and the body is `text/plain`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct RequestError(Box<(Response, Option<ParseError>, Violations)>);

impl RequestError {
    fn refused(error: ParseError, is_encoded: bool) -> Self {
        let response = match error.code() {
            ErrorCode::Limit => TOO_LARGE,
            ErrorCode::Encoding if is_encoded => BAD_ENCODING,
            _ => Response::BAD_REQUEST,
        };
        Self(Box::new((response, Some(error), Violations::default())))
    }

    pub(super) fn of_framing(error: ParseError) -> Self {
        Self::refused(error, true)
    }

    pub(super) fn of_part(error: ParseError, part: &Part) -> Self {
        Self::refused(error, part.encoding().is_some())
    }

    pub(super) fn of_rules(violations: Violations, head: &Head) -> Self {
        let breaks = |rule| violations.errors().any(|error| error.rule() == rule);
        let response = match head.event {
            _ if breaks(Rule::RequestSigned) => Response::NOT_INTACT,
            _ if breaks(Rule::RequestDecrypted) => Response::NOT_DECRYPTED,
            _ if !breaks(Rule::RequestEvent) => Response::BAD_REQUEST,
            None => BAD_EVENT,
            Some(_) => Response { offer: Some(("Accept", accepted(head))), ..UNSUPPORTED },
        };
        Self(Box::new((response, None, violations)))
    }

    /// 413 past a limit, 415 for a body of the wrong type or in an encoding, 489 for an MC body under
    /// another event, 403 with warning 139 if a signature fails and 140 if decryption does, and otherwise 400.
    pub fn response(&self) -> Response {
        self.0.0
    }

    /// Why the body or a part could not be read, with its place in the body.
    #[must_use]
    pub fn refusal(&self) -> Option<&ParseError> {
        self.0.1.as_ref()
    }

    /// If all could be read, the errors with any warnings.
    #[must_use]
    pub fn violations(&self) -> &Violations {
        &self.0.2
    }
}

/// Names the refusal, or the first error.
impl fmt::Display for RequestError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.refusal(), self.violations().errors().next()) {
            (Some(refusal), _) => refusal.fmt(formatter),
            (None, Some(first)) => {
                write!(formatter, "{} at {}: {}", first.rule(), first.path(), first.message())
            }
            (None, None) => formatter.write_str(self.response().reason),
        }
    }
}
