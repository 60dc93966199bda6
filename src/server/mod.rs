//! The states of a participating function and of a controlling function. They answer requests, and
//! keep the two functions in agreement whatever is lost between them.
//!
//! A program that only reads and writes bodies or requests has no need of them. The manual has
//! [a page for them](crate::manual::server).
//!
//! | To | Keep one | For each |
//! |---|---|---|
//! | Serve users, as a participating function | [`ServedUser`] | User and service |
//! | Own groups, as a controlling function | [`ControlledGroup`] | Group and service |
//! | Own aliases, as a controlling function | [`ControlledAlias`] | Alias and service |
//!
//! A state has no I/O, clock or randomness of its own, and serde stores it whole. States share
//! nothing, so a server can keep them in any store, and spread them over machines by their IDs.
//!
//! # The calling contract
//!
//! 1. Tell the state what has happened, with the time: a request, a response, a NOTIFY, an operator's
//!    change, or that its timer has fired. Keep the response that a handler returns.
//! 2. Call `poll_action` until it gives `None`, and prepare the message of each [`Action`].
//! 3. Set the state's timer to `poll_timeout`, and store the state. Drop it if it `is_empty`.
//! 4. Only then send the response and the other messages. Otherwise a crash loses a leave that was
//!    already confirmed, and the user stays on the group.
//!
//! The time may be stepped. If it goes back, each wait keeps the length that it had left, and no expiry moves.
//!
//! The stack keeps what is SIP's:
//!
//! - It authenticates each request's [`Sender`].
//! - It gives each accepted PUBLISH an entity tag, and keeps the [`Publication`] that the tag names
//!   (RFC 3903). A PUBLISH that has a tag and no body goes to `handle_refresh`. It keeps one tag for each
//!   `Publication`, and forgets that of a client's groups after [`ServedUser::affiliate_implicitly`]: the
//!   412 is what tells a client that someone else has changed its list.
//! - It keeps each accepted subscription as a [`FilteredTopic`](crate::procedure::FilteredTopic), and
//!   sends the state's `notification` after each SUBSCRIBE, and for each [`Update`] that concerns it.
//! - It keeps the transactions and the dialogs, and meets a 401, a 407 or a 3xx.
//!
//! ```
//! use mcptt_codec::procedure::publish_affiliations;
//! use mcptt_codec::server::{Action, Config, Sender, ServedUser, UserProfile};
//! use mcptt_codec::{ClientId, Parser, PublishId, Role, Service, UserId};
//!
//! let (alice, now): (UserId, _) = ("sip:alice@example.org".parse()?, chrono::DateTime::UNIX_EPOCH);
//! let config = Config::default();
//! let mut served = ServedUser::new(Service::Mcptt, alice.clone(), UserProfile::new(10), config, PublishId::fresh())?;
//!
//! let join = publish_affiliations(Service::Mcptt, &alice, &ClientId::fresh(), ["sip:fire-1@example.org".parse()?]).to_message();
//! let received = Parser::lenient().role(Role::Participating).parse_request("PUBLISH", join.headers(), join.body())?;
//! assert_eq!(served.handle_request(&received, &Sender::User(alice), now).status(), 200);
//!
//! let mut methods = Vec::new();
//! while let Some(action) = served.poll_action() {
//!     if let Action::Send(outgoing) = action {
//!         methods.push(outgoing.message.method());
//!     }
//! }
//! assert_eq!(methods, ["SUBSCRIBE", "PUBLISH"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod alias;
mod controlling;
mod group;
mod profile;
mod publication;
mod refusals;
mod sender;
mod user;

pub use alias::ControlledAlias;
pub use group::{ControlledGroup, Membership};
pub use profile::UserProfile;
pub use publication::Publication;
pub use sender::Sender;
pub use user::ServedUser;

pub use crate::state::bounds::{
    MAX_CLIENTS, MAX_HELD, MAX_HELD_AND_LEFT, MAX_ID_BYTES, MAX_MEMBERS,
};
pub use crate::state::{Action, Config, Outgoing, Transaction, Update};
