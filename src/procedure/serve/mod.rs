//! What a server answers to a request, and what it then stores.

mod alias_decision;
mod lists;
mod outcome;
mod owners;
mod settings_decision;
mod user_aliases;
mod user_groups;

pub use alias_decision::{AliasAction, AliasDecision, AliasFacts, AliasStep, decide_alias_publish};
pub use outcome::{Outcome, OwnerAnswer};
pub use settings_decision::{
    SettingsCheck, active_profile, decide_settings_publish, decide_settings_subscribe,
};
