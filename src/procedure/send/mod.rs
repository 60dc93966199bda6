//! From a procedure's arguments to headers and bytes.

mod message;
mod notify;
mod publish;
mod request;
mod subscribe;

pub use message::Message;
pub use notify::{notify, notify_nothing, notify_settings};
pub use publish::{
    AliasActivation, AliasIntent, activate_aliases, deactivate_aliases, publish_affiliations,
    publish_alias_status, publish_group_affiliation, publish_settings, remove_settings,
    set_aliases, take_over_aliases,
};
pub use request::Request;
pub use subscribe::{Package, Subscription, Topic, subscribe, subscribe_to};
