//! Whole SIP requests: what to send for each procedure, what a received one means, and what to answer.
//!
//! The caller's SIP stack keeps the dialogs and transactions, and checks tokens. Each function here
//! is about one message. The states in [`client`](crate::client) and [`server`](crate::server) are
//! built on them, and keep both sides in agreement when messages are lost.
//!
//! # A client
//!
//! | To | Call | The server receives |
//! |---|---|---|
//! | Ask for service authorisation (7.2.2) | [`publish_settings`], then [`to_message_with_token`](Request::to_message_with_token) | [`Incoming::AuthoriseService`] |
//! | Change or remove its settings (7.2.3) | [`publish_settings`] or [`remove_settings`], then [`to_message_for_user`](Request::to_message_for_user) | [`Incoming::PublishSettings`], [`Incoming::RemoveSettings`] |
//! | Join or leave groups (9.2.1.2 †) | [`publish_affiliations`] | [`Incoming::PublishAffiliations`], [`Incoming::LeaveAllGroups`] |
//! | Activate or deactivate aliases (9A.2.1.2) | [`set_aliases`] | [`Incoming::PublishAliases`], [`Incoming::DeactivateAliases`] |
//! | Take an alias over (9A.2.1.2) | [`take_over_aliases`] | [`Incoming::PublishAliases`] |
//! | Watch groups, aliases or settings | [`subscribe_to`], with a [`Topic`] | [`Incoming::Subscribe`] |
//! | Learn why a request was refused | [`Parser::parse_response`](crate::Parser::parse_response), which gives a [`ReceivedResponse`] with each [`Warning`] | |
//! | Read a NOTIFY | [`Parser::parse_request`](crate::Parser::parse_request), then the body's `state_of` or [`changes_since`](Change) | |
//!
//! # A server
//!
//! | To | Call |
//! |---|---|
//! | Learn what a request asks | [`Parser::parse_request`](crate::Parser::parse_request), which gives a [`Received`] with an [`Incoming`] |
//! | Answer a bad request | [`RequestError::response`] |
//! | Answer a PUBLISH of groups or aliases | [`decide_expires`] |
//! | Answer a PUBLISH of settings (7.3.3, 7.3.4) | [`decide_settings_publish`] and [`active_profile`] |
//! | Answer a PUBLISH as an alias's controlling function (9A.2.2.3.3) | [`decide_alias_publish`] |
//! | Answer a SUBSCRIBE | [`decide_subscribe`], or for settings [`decide_settings_subscribe`] |
//! | Answer a SUBSCRIBE that changes its filter | [`FilteredTopic::refresh`] |
//! | Add a Warning, an entity tag or a body to an answer | [`ResponseMessage`] |
//! | Notify a subscriber | [`notify`], [`notify_document`] or [`notify_nothing`] |
//! | Ask who holds an alias (9A.2.2.2.8 †) | [`subscribe_to_holders_as_server`] |
//! | Tell a controlling function of a user (9.2.2.2.6 †, 9A.2.2.2.6 †) | [`publish_group_affiliation`] or [`publish_alias_status`] |
//!
//! # A tool
//!
//! [`Parser::examine_request`](crate::Parser::examine_request) gives an [`ExaminedRequest`], with each
//! part and the place of each fault, whether or not the request is valid.

mod alias_decision;
mod constants;
mod entity_tag;
mod filtered_topic;
pub(crate) mod follow;
mod headers;
mod receive;
mod response;
mod send;
mod settings_decision;
mod warning;

pub use alias_decision::{AliasAction, AliasDecision, AliasFacts, AliasStep, decide_alias_publish};
pub use constants::*;
pub use entity_tag::EntityTag;
pub use filtered_topic::FilteredTopic;
pub use follow::{AffiliationState, AliasState, Change};
pub use headers::Headers;
pub use receive::*;
pub use response::{Response, decide_expires, decide_subscribe};
pub use send::*;
pub use settings_decision::{
    SettingsCheck, active_profile, decide_settings_publish, decide_settings_subscribe,
};
pub use warning::Warning;

#[cfg(feature = "protection")]
pub(crate) use receive::KeyOwner;
