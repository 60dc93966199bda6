//! The refusals that all three states share. Inside a state, a handler fails with its refusal before
//! it changes anything.

use crate::procedure::{Incoming, Response, ResponseMessage, decide_expires};

/// The answer to a request that a state does not serve.
pub(super) fn refuse_other(request: &Incoming) -> Response {
    if *request == Incoming::Encrypted { Response::NOT_DECRYPTED } else { Response::FORBIDDEN }
}

/// Fails with 500 if the server has passed a request to the state of another user, group, alias or service.
pub(super) fn check_right_state(is_about_this_state: bool) -> Result<(), Response> {
    if is_about_this_state { Ok(()) } else { Err(Response::WRONG_STATE) }
}

/// The seconds that a PUBLISH of groups or aliases is granted. Fails with 423.
pub(super) fn granted_seconds(expires: Option<u32>) -> Result<u32, Response> {
    let response = decide_expires(expires);
    response.expires.ok_or(response)
}

pub(super) fn to_response(
    outcome: Result<impl Into<ResponseMessage>, Response>,
) -> ResponseMessage {
    outcome.map_or_else(Response::into, Into::into)
}
