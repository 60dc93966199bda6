//! Why a request cannot be served, and the answer to it.

use std::fmt;

use super::headers::{RequestHeaders, SipMethod};
use crate::diagnostic::{ErrorCode, ParseError, Rule};
use crate::mime::Part;
use crate::procedure::Response;
use crate::rules::Violations;

const TOO_LARGE: Response = Response::new(413, "Request Entity Too Large");
const UNSUPPORTED_MEDIA_TYPE: Response = Response::new(415, "Unsupported Media Type");
const UNSUPPORTED_ENCODING: Response =
    UNSUPPORTED_MEDIA_TYPE.offering("Accept-Encoding", "identity");
const BAD_EVENT: Response =
    Response::new(489, "Bad Event").offering("Allow-Events", "presence, poc-settings");

/// The Accept of a 415: every type that the method may carry under its Event (RFC 3261, 21.4.13).
fn accepted_types(headers: &RequestHeaders) -> &'static str {
    // Macros, since `concat!` takes only literals and a `Response` holds only constant text.
    macro_rules! in_notify {
        ($($types:literal),+) => {
            concat!($($types, ", ",)+ "application/vnd.3gpp.mcptt-signed+xml, multipart/mixed")
        };
    }
    macro_rules! with_info_part {
        ($own_type:literal) => {
            in_notify!(
                $own_type,
                "application/vnd.3gpp.mcptt-info+xml",
                "application/vnd.3gpp.mcdata-info+xml",
                "application/vnd.3gpp.mcvideo-info+xml",
                "application/mikey"
            )
        };
    }
    let is_settings = headers.is_about_settings();
    match headers.method {
        SipMethod::Subscribe => with_info_part!("application/simple-filter+xml"),
        SipMethod::Notify if is_settings => in_notify!("application/poc-settings+xml"),
        SipMethod::Notify => in_notify!("application/pidf+xml"),
        _ if is_settings => with_info_part!("application/poc-settings+xml"),
        _ => with_info_part!("application/pidf+xml"),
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
pub struct RequestError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    response: Response,
    refusal: Option<ParseError>,
    violations: Violations,
}

impl RequestError {
    /// The headers or the multipart could not be read.
    pub(super) fn of_framing(error: ParseError) -> Self {
        Self::refused(error, UNSUPPORTED_ENCODING)
    }

    pub(super) fn of_part(error: ParseError, part: &Part) -> Self {
        // The code `encoding` also stands for bytes that are not in their charset, which is a bad request.
        let has_content_encoding = part.encoding().is_some();
        Self::refused(
            error,
            if has_content_encoding { UNSUPPORTED_ENCODING } else { Response::BAD_REQUEST },
        )
    }

    fn refused(error: ParseError, response_to_encoding: Response) -> Self {
        let response = match error.code() {
            ErrorCode::Limit => TOO_LARGE,
            ErrorCode::Encoding => response_to_encoding,
            _ => Response::BAD_REQUEST,
        };
        Self(Box::new(Details {
            response,
            refusal: Some(error),
            violations: Violations::default(),
        }))
    }

    pub(super) fn of_rules(violations: Violations, headers: &RequestHeaders) -> Self {
        let response = if violations.has_error_under(Rule::RequestSigned) {
            Response::NOT_INTACT
        } else if violations.has_error_under(Rule::RequestDecrypted) {
            Response::NOT_DECRYPTED
        } else if violations.has_error_under(Rule::RequestRole) {
            Response::FORBIDDEN
        } else if !violations.has_error_under(Rule::RequestEvent) {
            Response::BAD_REQUEST
        } else if headers.event.is_none() {
            BAD_EVENT
        } else {
            UNSUPPORTED_MEDIA_TYPE.offering("Accept", accepted_types(headers))
        };
        Self::answered_with(response, violations)
    }

    pub(super) fn answered_with(response: Response, violations: Violations) -> Self {
        Self(Box::new(Details { response, refusal: None, violations }))
    }

    /// 413 past a limit, 415 for a body of the wrong type or in an encoding, 489 for an MC body under
    /// another event, 403 with warning 139 if a signature fails and 140 if decryption does, 403 for
    /// a request that the parser's role never receives, and otherwise 400.
    pub fn response(&self) -> Response {
        self.0.response
    }

    /// Why the body or a part could not be read, with its place in the body.
    #[must_use]
    pub fn refusal(&self) -> Option<&ParseError> {
        self.0.refusal.as_ref()
    }

    /// If all could be read, the errors with any warnings.
    #[must_use]
    pub fn violations(&self) -> &Violations {
        &self.0.violations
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
