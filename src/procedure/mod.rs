//! Whole requests, sent and received, and a server's decisions and new states.
//!
//! The caller owns SIP, the checking of tokens, timers and all storage, and passes in the facts
//! that a decision needs. [`Parser::parse_request`](crate::Parser::parse_request) receives each of these:
//!
//! | Clause | Send | Received as | Decide |
//! |---|---|---|---|
//! | 7.2.2 | [`publish_settings`] | [`Incoming::AuthoriseService`] | [`decide_settings_publish`], [`active_profile`], [`UserSettings::apply`](crate::body::UserSettings::apply) |
//! | 7.2.3 | [`publish_settings`], [`remove_settings`] | [`Incoming::PublishSettings`], [`Incoming::RemoveSettings`] | The same |
//! | 9.2.1.2 † | [`publish_affiliations`] | [`Incoming::PublishAffiliations`], [`Incoming::LeaveAllGroups`] | [`UserAffiliation::apply`](crate::body::UserAffiliation::apply) |
//! | 9A.2.1.2 | [`set_aliases`], [`take_over_aliases`] | [`Incoming::PublishAliases`], [`Incoming::DeactivateAliases`] | [`UserAliases::apply`](crate::body::UserAliases::apply) |
//! | 9.2.2.3.3 † | [`publish_group_affiliation`] | [`Incoming::PublishGroupAffiliation`] | [`GroupDynamicData::apply`](crate::body::GroupDynamicData::apply) |
//! | 9A.2.2.3.3 | [`publish_alias_status`] | [`Incoming::PublishAliasStatus`] | [`AliasStatus::apply`](crate::body::AliasStatus::apply) |
//! | Each [`Topic`]'s | [`subscribe_to`] | [`Incoming::Subscribe`] | [`decide_settings_subscribe`], [`decide_subscribe`] |
//! | Its NOTIFY | [`notify`], [`notify_nothing`] | [`Incoming::NotifyAffiliations`] and its like | The body's `changes_since` and `refresh` |

mod constants;
mod follow;
mod headers;
mod receive;
mod response;
mod send;
mod serve;

pub use constants::*;
pub use follow::{AffiliationState, AliasState, Change};
pub use headers::Headers;
pub use receive::*;
pub use response::{Response, decide_expires, decide_subscribe};
pub use send::*;
pub use serve::*;
