//! The stateless part of each procedure: bodies, header values and decisions.
//!
//! The caller owns SIP, the mcptt-info body, tokens, keys, timers and all storage, and passes in
//! the facts that a decision needs. Every header value is a constant or a number.
//!
//! | Clause | Client | Server |
//! |---|---|---|
//! | 9.2.1.2 † | [`publish_affiliations`] | |
//! | 9A.2.1.2 | [`activate_aliases`], [`take_over_aliases`], [`deactivate_aliases`], [`AliasActivation`] | |
//! | 9A.2.1.3, 7.2.4 | [`subscribe`], [`UserAliases::state_of`](crate::body::UserAliases::state_of) | |
//! | 9A.2.2.3.3 | | [`decide_alias_publish`] |
//! | 7.2.2, 7.2.3, 7.3.6.2 | [`publish_settings`], [`remove_settings`] | [`notify_settings`] |
//! | 7.3.3, 7.3.4, 7.3.6.1 | | [`decide_settings_publish`], [`active_profile`], [`decide_settings_subscribe`] |

mod alias_decision;
mod constants;
mod message;
mod notify;
mod publish;
mod settings_decision;
mod subscribe;

pub use alias_decision::{AliasAction, AliasDecision, AliasFacts, AliasStep, decide_alias_publish};
pub use constants::*;
pub use message::{Headers, Request, Response};
pub use notify::{AliasState, notify_settings};
pub use publish::{
    AliasActivation, activate_aliases, deactivate_aliases, publish_affiliations, publish_settings,
    remove_settings, take_over_aliases,
};
pub use settings_decision::{
    SettingsCheck, active_profile, decide_settings_publish, decide_settings_subscribe,
};
pub use subscribe::{Package, Subscription, subscribe};
