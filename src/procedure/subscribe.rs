//! A client's SUBSCRIBE requests.

use super::constants::{
    MAX_EXPIRES, PIDF_MEDIA_TYPE, POC_SETTINGS_EVENT, POC_SETTINGS_MEDIA_TYPE, PRESENCE_EVENT,
};
use super::message::Headers;
use crate::value::Service;

/// The event package of a subscription.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Package {
    /// Affiliations or aliases. For aliases, the mcptt-info part has
    /// [`ALIAS_STATUS_REQUEST_TYPE`](super::ALIAS_STATUS_REQUEST_TYPE).
    Presence,
    /// Service settings.
    Settings,
}

/// What a SUBSCRIBE is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Subscription {
    /// To get the current state and all later changes.
    Start,
    /// To get only the current state.
    Fetch,
    /// To renew a subscription, within its dialog.
    Refresh,
    /// To unsubscribe, within the dialog.
    End,
}

/// The header values of a SUBSCRIBE (9A.2.1.3, 7.2.4). [`Headers`] has an example.
#[must_use]
pub fn subscribe(service: Service, package: Package, subscription: Subscription) -> Headers {
    let (event, accept) = match package {
        Package::Presence => (PRESENCE_EVENT, PIDF_MEDIA_TYPE),
        Package::Settings => (POC_SETTINGS_EVENT, POC_SETTINGS_MEDIA_TYPE),
    };
    let (expires, is_initial) = match subscription {
        Subscription::Start => (MAX_EXPIRES, true),
        Subscription::Fetch => (0, true),
        Subscription::Refresh => (MAX_EXPIRES, false),
        Subscription::End => (0, false),
    };
    Headers {
        event,
        expires: Some(expires),
        preferred_service: is_initial.then(|| service.icsi()),
        accept: Some(accept),
    }
}
