//! What a state asks of the caller's SIP stack.

use super::notification::Update;
use crate::macros::serialize_fields;
use crate::procedure::{Message, Topic};
use crate::value::{ClientId, GroupId, PublishId};

/// What `poll_action` gives. A client's state only sends, and a group's or an alias's only notifies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "an action is matched at once, and never stored")]
pub enum Action {
    /// Send this request, and pass its final response to `handle_response`.
    Send(Outgoing),
    /// For each subscription that this [concerns](Update::concerns), send the state's `notification`.
    Notify(Update),
    /// A client's list got its 200, but these groups were left out to keep within N2. The client
    /// learns that from its NOTIFY, so this is only for a log.
    #[non_exhaustive]
    LeftOut {
        /// The client that asked.
        client: ClientId,
        /// The groups, in the order in which they were listed.
        groups: Vec<GroupId>,
    },
}

/// A PUBLISH or a SUBSCRIBE to send. Encrypt and sign its message if the network asks for that.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outgoing {
    /// Names the request to `handle_response`. Its topic says where the request goes.
    pub transaction: Transaction,
    /// The method, headers and body.
    pub message: Message,
    /// Whether it is a SUBSCRIBE within the dialog that the stack has for the topic. If the stack
    /// has none, as after a restart, it sends nothing and reports a 481.
    ///
    /// Any other SUBSCRIBE starts a new dialog, which takes the place of the topic's old one.
    pub is_in_dialog: bool,
}

/// Names one request that a state has asked to send. States with different seeds never make equal ones.
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transaction {
    pub(crate) number: u64,
    pub(crate) topic: Topic,
    /// That of the state, since its successor counts from 1 again. Format version 1 had none.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) seed: Option<PublishId>,
}

serialize_fields!(Transaction: number, topic, [seed]);

impl Transaction {
    /// What the request is about. Its [`target`](Topic::target) is the user, group or alias whose
    /// server gets it.
    #[must_use]
    pub fn topic(&self) -> &Topic {
        &self.topic
    }
}
