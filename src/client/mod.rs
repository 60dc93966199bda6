//! A client's state: it keeps the groups and aliases that its user wants, and publishes them until
//! the participating function agrees, whatever is lost on the way.
//!
//! A program that only reads and writes bodies or requests has no need of it. The manual has
//! [a page for it](crate::manual::client).
//!
//! | To | Use |
//! |---|---|
//! | Join or leave a group | [`Client::join`], [`Client::leave`] |
//! | Activate, take over or deactivate an alias | [`Client::activate`], [`Client::take_over`], [`Client::deactivate`] |
//! | Learn what was granted, refused or ended | [`Client::poll_event`] |
//! | Recover from a reboot, an outage or a lost authorisation | [`Client::resubscribe`], [`Client::republish`] |
//! | Show what the user has now | [`Client::groups`], [`Client::aliases`] |
//! | Connect it to a SIP stack | The calling contract on [`Client`] |

mod events;
mod network;
mod recovery;
#[cfg(feature = "serde")]
mod stored;
mod wishes;

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use events::Events;

use crate::diagnostic::ValueError;
use crate::link::{Link, Numbering, Side};
use crate::state::bounds::check_id;
pub use crate::state::{Action, Config, Event, EventKind, Outgoing, Transaction};
use crate::state::{Clock, Time};
use crate::value::{AliasId, ClientId, PublishId, Service, UserId};

/// One client of one user, in one service. It has no I/O, clock or randomness of its own, and serde
/// stores it whole.
///
/// # The calling contract
///
/// Tell it of each of these, with the time:
///
/// - what the user wants: [`join`](Self::join), [`leave`](Self::leave), [`activate`](Self::activate),
///   [`take_over`](Self::take_over) and [`deactivate`](Self::deactivate);
/// - the final response to each of its requests: [`handle_response`](Self::handle_response);
/// - each NOTIFY, read with all its headers: [`handle_notify`](Self::handle_notify);
/// - that its timer has fired: [`handle_timeout`](Self::handle_timeout);
/// - that its dialogs are gone: [`resubscribe`](Self::resubscribe).
///
/// After that, and after making or loading it, call [`poll_action`](Self::poll_action) and
/// [`poll_event`](Self::poll_event) until they give `None`, and set the timer to
/// [`poll_timeout`](Self::poll_timeout). Changes that are made between two polls go in one PUBLISH.
/// If you store the client, **store, then send**: a crash between the two must not undo what was sent.
///
/// The time may be stepped. If it goes back, each wait keeps the length that it had left.
///
/// The stack keeps the transactions and one dialog for each topic, and meets a 401, a 407 or a 3xx.
/// Service authorisation comes first, and is the caller's: see [`publish_settings`](crate::procedure::publish_settings).
/// Call [`republish`](Self::republish) after each later one.
///
/// ```
/// use mcptt_codec::client::{Action, Client, Config, Event, EventKind};
/// use mcptt_codec::procedure::ReceivedResponse;
/// use mcptt_codec::{ClientId, PublishId, Service};
///
/// let (user, now) = ("sip:alice@example.org".parse()?, chrono::DateTime::UNIX_EPOCH);
/// let mut radio = Client::new(Service::Mcptt, user, ClientId::fresh(), Config::default(), PublishId::fresh(), now)?;
/// radio.join(&"sip:fire-1@example.org".parse()?, now)?;
///
/// // Here every request is refused. A real stack sends `outgoing.message`, and reads the response.
/// while let Some(Action::Send(outgoing)) = radio.poll_action() {
///     radio.handle_response(&outgoing.transaction, &ReceivedResponse::new(403), now);
/// }
/// assert!(matches!(radio.poll_event(), Some(Event::Group(_, EventKind::Refused { status: 403, .. }))));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Client {
    service: Service,
    user: UserId,
    id: ClientId,
    clock: Clock,
    numbering: Numbering,
    groups: Link,
    aliases: Link,
    /// The aliases that the last NOTIFY listed as `take-over-possible`.
    offers: BTreeSet<AliasId>,
    events: Events,
}

impl Client {
    /// Makes a client that subscribes to its user's groups and aliases at once.
    ///
    /// Each `p-id`, and the spread of each wait, is made from `seed` and a counter. So give every new
    /// state its own, from [`PublishId::fresh`].
    ///
    /// # Errors
    ///
    /// `user` or `id` is longer than [`MAX_ID_BYTES`](crate::server::MAX_ID_BYTES).
    pub fn new(
        service: Service,
        user: UserId,
        id: ClientId,
        config: Config,
        seed: PublishId,
        now: DateTime<Utc>,
    ) -> Result<Self, ValueError> {
        check_id(&user)?;
        check_id(&id)?;
        let clock = Clock::new(Time::of_clock(now), config, &seed);
        Ok(Self {
            service,
            user,
            id,
            clock,
            numbering: Numbering::new(seed),
            groups: Link::new(Side::ClientGroups, &clock),
            aliases: Link::new(Side::ClientAliases, &clock),
            offers: BTreeSet::new(),
            events: Events::default(),
        })
    }

    /// The user.
    #[must_use]
    pub fn user(&self) -> &UserId {
        &self.user
    }

    /// The client's own ID.
    #[must_use]
    pub fn id(&self) -> &ClientId {
        &self.id
    }

    /// The service.
    #[must_use]
    pub fn service(&self) -> Service {
        self.service
    }

    /// The timers.
    pub fn config(&self) -> Config {
        self.clock.config
    }

    /// The next thing to tell the user. The latest 4,096 are kept.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop()
    }
}
