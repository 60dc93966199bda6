//! A server's decisions on one request. They store nothing: the states in `server` act on them.

mod alias_decision;
pub(crate) mod expiry;
pub(crate) mod group_decision;
pub(crate) mod list_decision;
pub(crate) mod settings_decision;

pub use alias_decision::{AliasAction, AliasDecision, AliasFacts, AliasStep, decide_alias_publish};
pub use settings_decision::{
    SettingsCheck, active_profile, decide_settings_publish, decide_settings_subscribe,
};
