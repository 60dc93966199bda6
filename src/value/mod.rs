//! Identifiers, dates, statuses, services and namespaces.

pub(crate) mod date;
mod identifier;
mod keyword;
pub(crate) mod namespace;
mod number;
mod publish_id;
mod service;
mod status;
mod uri;

pub use identifier::{AliasId, ClientId, GroupId, Identifier, UserId};
pub use keyword::{AnswerMode, Basic};
pub use number::Priority;
pub(crate) use number::parse_non_negative;
pub use publish_id::PublishId;
pub use service::{Family, Service, SettingsNamespace};
pub use status::{ActivationStatus, AffiliationStatus, GroupState, Unlisted};
