//! What a client tells its user.

use crate::procedure::Warning;
use crate::value::{AliasId, GroupId};

/// What [`Client::poll_event`](crate::client::Client::poll_event) gives.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// Something became of a group.
    Group(GroupId, EventKind),
    /// Something became of an alias.
    Alias(AliasId, EventKind),
    /// A NOTIFY listed this many entries that are past a [bound](crate::server::MAX_HELD). The client
    /// does not keep them, so its next PUBLISH will end them.
    NotKept(usize),
    /// A request got a 404, which is what a participating function says of a user whom it does not
    /// know, as after it has lost its state. The settled groups and aliases stay. Do the service
    /// authorisation again, and then call [`republish`](crate::client::Client::republish).
    ///
    /// It is given once, after all other events, however many requests got that answer meanwhile.
    NotAuthorised,
}

/// What became of a group or an alias.
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case", deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// It is now affiliated or activated. The user need not have asked for it: it may be an implicit
    /// affiliation, or the doing of a dispatcher or of the user's other client.
    Granted,
    /// The PUBLISH that asked for it was refused.
    #[non_exhaustive]
    Refused {
        /// The response's status code.
        status: u16,
        /// The Warning with an MC code, or else the first one. Its text is cut after 512 bytes.
        warning: Option<Warning>,
    },
    /// The PUBLISH got its 200, and no NOTIFY listed the entry. That is how a server keeps within N2.
    LeftOut,
    /// It was affiliating or activating, and was then dropped. That is how a participating function
    /// passes on the refusal of a controlling function.
    Declined,
    /// It was still pending at the time of [`give_up_after`](crate::client::Config::give_up_after), and was withdrawn.
    TimedOut,
    /// It was affiliated or activated, and the network has ended it, as by an expulsion or a take-over.
    Ended,
    /// The user's leave is complete. The participating function has taken it, or no longer lists the entry.
    Left,
    /// The alias is held by others, and the user may take it over.
    TakeOverPossible,
}
