//! A server's decisions on settings (7.3.3, 7.3.4, 7.3.6.1).

use crate::procedure::response::{Response, decide_subscribe};
use crate::value::UserId;

/// The outcome of the checks that a server makes before it uses a settings PUBLISH.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SettingsCheck {
    /// The protected content could not be decrypted (step 3 of 7.3.3 and 7.3.4). This is tried first.
    NotDecrypted,
    /// The request had an access token, and service authorisation failed (7.3.3 step 6).
    NotAuthorised,
    /// It had none, and the user has no binding, or an expired one (7.3.4 step 6). The 404 has warning 141 †.
    NotBound,
    /// The user is authorised or bound.
    Passed,
}

/// The response to a settings PUBLISH (7.3.3, 7.3.4). The caller adds what RFC 3903 asks for.
///
/// ```
/// use mcptt_codec::procedure::{SettingsCheck, decide_settings_publish};
///
/// let response = decide_settings_publish(SettingsCheck::NotAuthorised);
/// assert_eq!((response.status, response.warning_text), (403, Some("101 service authorisation failed")));
/// ```
pub fn decide_settings_publish(check: SettingsCheck) -> Response {
    match check {
        SettingsCheck::NotDecrypted => Response::NOT_DECRYPTED,
        SettingsCheck::NotAuthorised => {
            Response::FORBIDDEN.warning("101 service authorisation failed")
        }
        SettingsCheck::NotBound => Response::USER_UNKNOWN,
        SettingsCheck::Passed => Response::OK,
    }
}

/// Whether a settings SUBSCRIBE is allowed: a user may watch only its own (7.3.6.1 steps 3 and 4).
/// `expires` is that of the request, and the 200 is that of [`decide_subscribe`].
pub fn decide_settings_subscribe(
    originating: &UserId,
    served: &UserId,
    expires: Option<u32>,
) -> Response {
    if originating == served { decide_subscribe(expires, None) } else { Response::FORBIDDEN }
}

/// The index of a client's active profile: the `selected` one, else the `pre_selected` one, else
/// the only one that is `stored` (steps 11 and 12 of 7.3.3 and 7.3.4).
///
/// ```
/// use mcptt_codec::procedure::active_profile;
///
/// assert_eq!(active_profile(Some(2), Some(1), &[1, 2]), Some(2));
/// assert_eq!(active_profile(None, None, &[7]), Some(7));
/// assert_eq!(active_profile(None, None, &[1, 2]), None);
/// ```
#[must_use]
pub fn active_profile(
    selected: Option<u64>,
    pre_selected: Option<u64>,
    stored: &[u64],
) -> Option<u64> {
    selected.or(pre_selected).or(match stored {
        [only] => Some(*only),
        _ => None,
    })
}
