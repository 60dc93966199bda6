//! Typed models for the mcpttPresInfo, mcpttPresInfoFA and mcpttSettings namespaces of 3GPP TS 24.379,
//! with serializers, a lenient parser that tolerates the specification's typos, and validators for its
//! numbered construction rules.
//!
//! These XML bodies of mission-critical push-to-talk say which groups a user is affiliated to, which
//! functional aliases the user holds, and how a client answers. The crate does no I/O, and has no
//! `unsafe`. The [`manual`] explains it, and starts with a glossary.
//!
//! | To | Use |
//! |---|---|
//! | Read a body into typed values | The `parse` of a type in [`body`], such as [`UserAffiliation::parse`](body::UserAffiliation::parse) |
//! | See its repairs and warnings too, or read strictly | [`Parser::parse_body`] |
//! | Build a body and write it | That type's `new`, `with_…` and `to_xml` |
//! | Check a body against the construction rules | [`Presence::validate`], [`PocSettings::validate`] and [`Rule`] |
//! | Pass on whatever was sent, right or wrong | A document: [`Presence`], [`PocSettings`], [`Info`] or [`Filter`] |
//! | Join groups, or activate aliases | [`procedure::publish_affiliations`], [`procedure::set_aliases`] |
//! | Watch groups, aliases or settings | [`procedure::subscribe_to`] |
//! | Read a whole PUBLISH, SUBSCRIBE or NOTIFY, and answer it | [`Parser::parse_request`], and the tables in [`procedure`] |
//! | Read or write a response, with its Warning | [`Parser::parse_response`], [`procedure::ResponseMessage`] |
//! | Keep a client's groups and aliases, though messages are lost | [`client::Client`] |
//! | Be a participating or a controlling function | The states in [`server`] |
//! | Encrypt, sign or verify | The module `protection`, behind the feature of that name |
//! | Find all that is wrong, with its line and column | [`Parser::examine`], [`Parser::examine_request`] |
//!
//! ```
//! use mcptt_codec::body::UserAffiliation;
//!
//! let xml = r#"
//!     <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0"
//!               entity="sip:alice@example.org">
//!       <tuple id="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418">
//!         <status><m:affiliation group="sip:fire-1@example.org" status="affiliated"/></status>
//!       </tuple>
//!     </presence>"#;
//! let body = UserAffiliation::parse(xml)?;
//! assert_eq!(body.clients[0].groups[0].id.as_str(), "sip:fire-1@example.org");
//! # Ok::<(), mcptt_codec::BodyError>(())
//! ```
//!
//! Clause numbers are TS 24.379's unless an RFC is named. A fact marked † comes from open
//! implementations, and was not checked against the published specifications.
//!
//! # Features
//!
//! | Feature | What needs it |
//! |---|---|
//! | `serde`, which is on by default | Every `Serialize` and `Deserialize`, by which documents, typed bodies, requests and states are stored. It plays no part in reading XML |
//! | `protection` | The module of that name, and all else that encrypts, signs or verifies † |

#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(missing_docs, unreachable_pub, clippy::exhaustive_enums, clippy::exhaustive_structs)]
#![warn(clippy::missing_errors_doc, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

// Each module imports only from those above it.
mod macros;

mod caseless;

mod diagnostic;

mod limits;

#[cfg(feature = "serde")]
mod serde_form;

mod mime;

mod xml;

mod value;

mod format;

mod rules;

mod parser;

#[cfg(feature = "protection")]
pub mod protection;

pub mod body;

pub mod procedure;

mod state;

#[cfg(feature = "serde")]
mod stored;

mod link;

pub mod client;

pub mod server;

#[cfg(any(doc, doctest))]
pub mod manual;

/// Content that has no field of its own, which documents keep and write back.
///
/// | To | Use |
/// |---|---|
/// | Read what a peer added to an element | That element's `extensions` field, an [`Extensions`](extension::Extensions) |
/// | Add an element of your own | [`Element::new`](extension::Element::new), then [`Extensions::push`](extension::Extensions::push) |
/// | Add an attribute | [`Extensions::set_attribute`](extension::Extensions::set_attribute) |
pub mod extension {
    pub use crate::xml::{Attribute, Element, Extensions, Node};
}

/// What the example `inspect` has to read as the crate does. It is no part of the API.
#[doc(hidden)]
pub mod for_inspect {
    pub use crate::mime::parameter;
    pub use crate::procedure::follow::changes;
    pub use crate::value::Meaning;
    pub use crate::xml::proved_encoding;
}

/// The release of chrono whose dates this crate's API has.
pub use chrono;
/// The release of uuid that a [`ClientId`] converts from and to.
pub use uuid;

pub use body::error::{BodyError, InvalidBody};
pub use body::parse::ParsedBody;
pub use diagnostic::{
    ErrorCode, Location, ParseError, Repair, RepairCode, Repairs, Rule, ValueError,
};
pub use format::document::Document;
pub use format::field::Leaf;
pub use format::filter::model::{Filter, Selector};
pub use format::info::model::Info;
pub use format::part::PartDocument;
pub use format::presence::model::Presence;
pub use format::settings::model::PocSettings;
pub use format::{info, presence, settings};
pub use limits::Limits;
pub use mime::{Multipart, Part};
pub use parser::{ExaminedBody, Parsed, Parser};
pub use rules::{Confidentiality, Integrity, Severity, Violation, Violations};
pub use value::{
    AccessToken, ActivationStatus, AffiliationStatus, AliasId, AnswerMode, ClientId, GroupId,
    GroupState, Identifier, Kind, Method, PublishId, Role, Service, SettingsNamespace, Unlisted,
    UserId,
};
pub use xml::Text;

/// The code in the README runs as doctests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
