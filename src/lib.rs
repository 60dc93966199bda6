//! Sends, receives and checks the SIP requests of mission-critical push-to-talk (3GPP TS 24.379):
//! affiliation, functional aliases and service settings. No I/O, no state, no `unsafe`.
//!
//! ```
//! use mcptt_codec::procedure::{Incoming, publish_affiliations};
//! use mcptt_codec::{ClientId, Parser, Service};
//!
//! let (user, fire) = ("sip:alice@example.org".parse()?, "sip:fire-1@example.org".parse()?);
//! let request = publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), [fire]);
//! let message = request.to_message();
//!
//! let received = Parser::lenient().parse_request(message.method(), message.headers(), message.body())?;
//! assert_eq!(received.request, Incoming::PublishAffiliations(request.body));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Send a request | [`procedure`] |
//! | Serve one | `apply` on the stored body, such as [`UserAffiliation::apply`](body::UserAffiliation::apply) |
//! | Encrypt, sign or verify | The module `protection`, behind the feature of that name |
//! | Receive a request | [`Parser::parse_request`], which gives an [`Incoming`](procedure::Incoming) |
//! | Read or build a body of a known kind | A typed body in [`body`]. What the rules require is not an `Option` |
//! | Pass on or examine whatever was sent | A document: [`Presence`], [`PocSettings`], [`Info`] or [`Filter`] |
//! | Log repairs, read strictly, give a charset or limits | [`Parser`] |
//! | Find all that is wrong, and where | [`Parser::examine_request`], [`Parser::examine`] and [`Rule`] |
//!
//! Clause numbers are TS 24.379's unless an RFC is named. A fact marked † comes from open
//! implementations, and was not checked against the published specifications.
//!
//! The default feature `serde` lets documents, typed bodies and their parts be stored or logged
//! in a self-describing format such as JSON. It plays no part in reading XML.
//! The feature `protection` adds the module of that name, for encrypted requests †.

#![warn(missing_docs, unreachable_pub, clippy::exhaustive_enums, clippy::exhaustive_structs)]
#![warn(clippy::missing_errors_doc, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

// Each module imports only from those above it.
mod macros;

mod caseless;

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
pub use rules::{Confidentiality, ExaminedBody, Integrity, Rule, Severity, Violation, Violations};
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
    #[doc = include_str!("../docs/server.md")]
    struct Server;
    #[doc = include_str!("../docs/requests.md")]
    struct Requests;
    #[cfg(feature = "protection")]
    #[doc = include_str!("../docs/protection.md")]
    struct Protection;
}
