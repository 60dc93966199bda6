//! Identifiers, dates, statuses, services and namespaces.

mod access_token;
pub(crate) mod date;
mod identifier;
mod keyword;
mod kind;
mod meaning;
pub(crate) mod namespace;
mod number;
mod publish_id;
mod role;
mod service;
mod short_text;
mod status;
mod uri;

pub use access_token::AccessToken;
pub(crate) use identifier::AnyId;
pub use identifier::{AliasId, ClientId, GroupId, Identifier, UserId};
pub use keyword::{AnswerMode, Basic};
pub use kind::{Kind, Method};
pub use number::Priority;
pub(crate) use number::parse_non_negative;
pub use publish_id::PublishId;
pub use role::Role;
pub use service::{Family, Service, SettingsNamespace};
pub use status::{ActivationStatus, AffiliationStatus, GroupState, Unlisted};

pub use meaning::Meaning;
