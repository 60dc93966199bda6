//! What a server answers to a request, and what it then stores.

mod alias_decision;
mod settings_decision;

pub use alias_decision::{AliasAction, AliasDecision, AliasFacts, AliasStep, decide_alias_publish};
pub use settings_decision::{
    SettingsCheck, active_profile, decide_settings_publish, decide_settings_subscribe,
};
