//! Reads, validates and writes the XML bodies of mission-critical push-to-talk (3GPP TS 24.379):
//! affiliation, functional aliases and service settings. No I/O, no state, no `unsafe`.
//!
//! ```
//! use mcptt_codec::body::{Client, Group, UserAffiliation};
//! use mcptt_codec::{ClientId, GroupId};
//!
//! let fire: GroupId = "sip:fire-1@mcptt.example.org".parse()?;
//! let radio = Client::new(ClientId::fresh()).with_group(fire.clone());
//! let xml = UserAffiliation::new("sip:alice@mcptt.example.org".parse()?).with_client(radio).to_xml();
//!
//! let received = UserAffiliation::parse(xml.as_bytes())?;
//! assert_eq!(received.clients[0].groups[0], Group::new(fire));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read or build a body of a known kind | A typed body in [`body`]. What the rules require is not an `Option` |
//! | Get a request's headers, or a server's decision | [`procedure`] |
//! | Pass on or examine whatever was sent | A document: [`Presence`], [`PocSettings`] or either, [`Document`] |
//! | Log repairs, read strictly, give a charset or limits | [`Parser`] |
//! | Find the rules that a body breaks | [`Document::validate`] and [`Rule`] |
//!
//! Clause numbers are TS 24.379's unless an RFC is named. A fact marked † comes from open
//! implementations, and was not checked against the published specifications.
//!
//! The default feature `serde` lets documents, typed bodies and their parts be stored or logged
//! in a self-describing format such as JSON. It plays no part in reading XML.

#![warn(missing_docs, unreachable_pub, clippy::exhaustive_enums, clippy::exhaustive_structs)]
#![warn(clippy::missing_errors_doc, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

// Each module imports only from those above it.
mod macros;

mod diagnostic;

mod limits;

mod mime;

mod xml;

mod value;

mod format;

mod rules;

#[cfg(feature = "protection")]
pub mod protection;

pub mod body;

pub mod procedure;

/// Content that has no field of its own, which documents keep and write back.
pub mod extension {
    pub use crate::xml::{Attribute, Element, Extensions, Node};
}

pub use body::error::{BodyError, InvalidBody};
pub use body::parse::ParsedBody;
pub use diagnostic::{ErrorCode, Location, ParseError, Repair, RepairCode, Repairs, ValueError};
pub use format::document::Document;
pub use format::field::Leaf;
pub use format::filter::model::{Filter, Selector};
pub use format::info::model::Info;
pub use format::parser::{Parsed, Parser};
pub use format::part::PartDocument;
pub use format::presence::model::Presence;
pub use format::settings::model::PocSettings;
pub use format::{info, presence, settings};
pub use limits::Limits;
pub use mime::Part;
pub use rules::{Confidentiality, ExaminedBody, Rule, Severity, Violation, Violations};
pub use value::{
    AccessToken, ActivationStatus, AffiliationStatus, AliasId, AnswerMode, ClientId, GroupId,
    GroupState, Identifier, Kind, Method, PublishId, Service, SettingsNamespace, Unlisted, UserId,
};
pub use xml::Text;

/// The code in the manual runs as doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/bodies.md")]
    struct Bodies;
    #[doc = include_str!("../docs/reading.md")]
    struct Reading;
    #[doc = include_str!("../docs/sip.md")]
    struct Sip;
}
