//! From a procedure's arguments to headers and bytes.

mod message;
mod notify;
mod parts;
mod publish;
mod request;
mod response_message;
#[cfg(test)]
mod shortcut_tests;
mod subscribe;

pub use message::Message;
pub use notify::{notify, notify_document, notify_nothing};
pub(crate) use publish::ListPublish;
pub use publish::{
    AliasActivation, AliasIntent, publish_affiliations, publish_alias_status,
    publish_group_affiliation, publish_settings, remove_settings, set_aliases, take_over_aliases,
};
pub use request::Request;
pub use response_message::ResponseMessage;
pub use subscribe::{Subscription, Topic, subscribe_to, subscribe_to_holders_as_server};
